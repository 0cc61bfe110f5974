"""Importing this makes fastpc a solver for Pyomo: `SolverFactory("fastpc").solve(model)`."""

from fastpc._doors._extras import needing

with needing("pyomo"):
    from fastpc._doors._modelling import _pyomo

__all__: list[str] = []

_pyomo.register()
