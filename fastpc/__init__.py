"""Fast packing and covering LPs, with answers that are proofs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

try:
    from fastpc._native import _simd  # noqa: F401
except ImportError as error:
    raise ImportError(
        f"fastpc in {__path__[0]} is not compiled. If this is a source checkout, run Python from "
        "another directory, or compile it in place with `pip install -e .`"
    ) from error

from fastpc._doors._arrays import solve, solve_covering, solve_mixed, solve_packing
from fastpc._problem._problem import Problem
from fastpc._verdict._result import Progress, Result, Stats, Status

if TYPE_CHECKING:
    from fastpc._doors._columns import Master, Pricing, generate_columns
    from fastpc._doors._files import read
    from fastpc._doors._game import GameResult, solve_game
    from fastpc._doors._linprog import linprog
    from fastpc._doors._named import from_graph, from_sets

__version__ = "0.2.0"

__all__ = [
    "GameResult",
    "Master",
    "Pricing",
    "Problem",
    "Progress",
    "Result",
    "Stats",
    "Status",
    "from_graph",
    "from_sets",
    "generate_columns",
    "linprog",
    "read",
    "solve",
    "solve_covering",
    "solve_game",
    "solve_mixed",
    "solve_packing",
]

# Loaded on first use, to keep `import fastpc` quick.
_LAZY = {
    "_columns": ("Master", "Pricing", "generate_columns"),
    "_files": ("read",),
    "_game": ("GameResult", "solve_game"),
    "_linprog": ("linprog",),
    "_named": ("from_graph", "from_sets"),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _LAZY.items():
            if name in names:
                globals()[name] = getattr(import_module(f"fastpc._doors.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'fastpc' has no attribute {name!r}")
