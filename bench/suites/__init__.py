"""One module for each suite. Its docstring is the method as the page gives it, and it has:

- `LIMIT`, the default seconds for one run;
- `cases()`, the cases by name;
- `measure(case, settings)`, one case's row, with anything reusable under the key "peers";
- `report(rows)`, the table, targets and losses, from rows keyed by name.
"""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from bench.report import Row

TITLES = {
    "applications": "Applications",
    "speed": "Time to a proven gap",
    "exact": "Exact optimum",
    "columns": "Column generation",
    "mixed": "Mixed rows",
    "partitioning": "A partitioning loop",
    "integer": "Whole solutions",
    "whole_scale": "Whole solutions at scale",
    "modelling": "Modelling libraries",
    "reading": "Reading MPS and LP",
    "small": "Small problems",
    "threads": "Threads",
    "ranks": "Ranks",
    "scaling": "Scaling and memory",
    "engines": "Which engine wins where",
    "coupling": "The coupling engine's costs",
    "paper": "The paper's experiment",
}


class Settings(NamedTuple):
    limit: float
    stored_peers: Row | None = None


def suite(name: str) -> ModuleType:
    return import_module(f"{__name__}.{name}")
