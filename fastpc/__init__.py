"""Fast packing and covering LPs, with answers that are proofs."""

from importlib import import_module
from typing import Any

from fastpc._result import Progress, Result, Stats, Status

__version__ = "0.1.0"

# Loaded on first use, to keep `import fastpc` quick.
_LAZY = {
    "Problem": "_problem",
    "solve": "_problem",
    "read": "_files",
    "linprog": "_linprog",
    "solve_packing": "_api",
    "solve_covering": "_api",
}

__all__ = ["Progress", "Result", "Stats", "Status"]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'fastpc' has no attribute {name!r}")
    return getattr(import_module(f"fastpc.{_LAZY[name]}"), name)
