"""Fast packing and covering LPs, with answers that are proofs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fastpc._result import Progress, Result, Stats, Status

try:
    from fastpc import _simd  # noqa: F401
except ImportError as error:
    raise ImportError(
        f"fastpc in {__path__[0]} is not compiled. If this is a source checkout, run Python from "
        "another directory, or compile it in place with `pip install -e .`"
    ) from error

from fastpc._api import solve_covering, solve_packing

if TYPE_CHECKING:
    from fastpc._columns import Master, Pricing, generate_columns
    from fastpc._files import read
    from fastpc._game import GameResult, solve_game
    from fastpc._linprog import linprog
    from fastpc._problem import Problem, solve

__version__ = "0.1.0"

__all__ = [
    "GameResult",
    "Master",
    "Pricing",
    "Problem",
    "Progress",
    "Result",
    "Stats",
    "Status",
    "generate_columns",
    "linprog",
    "read",
    "solve",
    "solve_covering",
    "solve_game",
    "solve_packing",
]

# Loaded on first use, to keep `import fastpc` quick.
_LAZY = {
    "_columns": ("Master", "Pricing", "generate_columns"),
    "_files": ("read",),
    "_game": ("GameResult", "solve_game"),
    "_linprog": ("linprog",),
    "_problem": ("Problem", "solve"),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _LAZY.items():
            if name in names:
                globals()[name] = getattr(import_module(f"fastpc.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'fastpc' has no attribute {name!r}")
