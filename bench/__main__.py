"""Runs benchmark suites, or writes the benchmark page from their results."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter

from bench import page, results
from bench.report import markdown_table, target_table
from bench.suites import TITLES, Settings, suite


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    add = parser.add_argument
    names = [*TITLES, "page"]
    add("suites", nargs="+", choices=names, metavar="SUITE", help=", ".join(names))
    add("--only", action="append", metavar="NAME", help="just the cases whose name contains this")
    add("--limit", type=float, metavar="SECONDS", help="for one run; each suite has a default")
    add("--reuse-peers", action="store_true", help="time only fastpc, against stored peer times")
    add("--results", type=Path, default=results.ROOT / "bench" / "results", metavar="FOLDER")
    add("--docs", type=Path, default=results.ROOT / "docs", metavar="FOLDER")
    options = parser.parse_args(argv)
    if options.limit is not None and not options.limit > 0:
        parser.error("--limit must be positive")
    for name in options.suites:
        if name == "page":
            page.write(options.results, options.docs)
        else:
            _run(name, options)


def _run(name: str, options: argparse.Namespace) -> None:
    """Measures the chosen cases. Stored rows of the others stay, so a run can be split up."""
    module = suite(name)
    cases = module.cases()
    chosen = [case for case in cases if any(part in case for part in options.only or [""])]
    if not chosen:
        raise SystemExit(f"--only matches no case of {name}. It has: {'; '.join(cases)}.")
    rows, environment = results.load(options.results, name), results.environment()
    for case in chosen:
        start = perf_counter()
        stored = rows.get(case, {}).get("peers") if options.reuse_peers else None
        settings = Settings(options.limit or module.LIMIT, stored)
        rows[case] = module.measure(cases[case], settings) | {
            "environment": environment,
            "limit": settings.limit,
            "reused_peers": stored is not None,
        }
        rows = {key: rows[key] for key in (*cases, *rows) if key in rows}
        results.save(options.results, name, rows)
        print(f"{name}: {case} measured in {perf_counter() - start:.1f} s", file=sys.stderr)
    report = module.report({case: rows[case] for case in chosen})
    print(f"## {TITLES[name]}\n\n{markdown_table(report.table)}\n")
    if report.targets:
        print(f"{target_table(report.targets)}\n")
    for loss in report.losses:
        print(f"- Lost: {loss}.")


if __name__ == "__main__":
    main()
