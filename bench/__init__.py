"""Benchmarks of fastpc against HiGHS, OR-Tools PDLP and GLPK. Run `python -m bench --help`."""
