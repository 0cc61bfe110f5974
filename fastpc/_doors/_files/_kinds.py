"""The kind and the sense of a problem, from what its file and the caller say."""

from dataclasses import replace
from typing import cast

import numpy as np

from fastpc._doors._files._source import Malformed
from fastpc._problem._problem import NATURAL_SENSE, Problem
from fastpc._types import GivenKind, Kind, Sense

BARE = ("mtx", "npz", "npy", "csv", "triplets")
MODELS = ("mps", "lp")
_SETS = ("orlib-rows", "orlib-columns", "sets")
_KIND_OF_SENSE: dict[Sense, Kind] = {"max": "packing", "min": "covering"}


def with_kind(
    problem: Problem, format: str, kind: GivenKind | None, sense: Sense | None, implied: Kind | None
) -> Problem:
    """The readers of models have applied `sense`. A table's headings may imply a kind."""
    if implied and format == "csv":
        asked = kind or (sense and _KIND_OF_SENSE[sense])
        if asked not in (implied, "partitioning"):
            note = f"the headings suggest {implied}, " + (
                f"but it was read as {asked}, as asked" if asked else "so it was read as that"
            )
            problem = replace(problem, notes=(*problem.notes, note))
        kind = kind if asked else implied
    if format not in BARE + _SETS or problem.kind == "mixed":
        is_partitioning = problem.kind == "mixed" and np.all(problem.at_least == problem.at_most)
        if kind not in (None, problem.kind) and not (kind == "partitioning" and is_partitioning):
            raise Malformed(f"the file holds a {problem.kind} problem, but kind says {kind}")
    elif kind is None and sense is None and format in _SETS:
        note = (
            f"covering was assumed, as the {format} format does not say; give kind= (--kind) for "
            "packing or partitioning"
        )
        problem = replace(problem, notes=(*problem.notes, note))
    elif kind == "mixed" or not (kind or sense):
        lists = ". A list of sets needs --format sets, and one of edges --graph" * (format == "csv")
        raise Malformed(
            f"{'a bare matrix' if format in BARE else 'the file'} does not say what its rows ask "
            f"for; give kind='packing', kind='covering' or kind='partitioning' (--kind){lists}"
        )
    else:
        chosen = kind or _KIND_OF_SENSE[cast(Sense, sense)]
        problem = replace(problem, kind=cast(Kind, chosen), sense=None)
    if sense is None or format in MODELS:
        return problem
    if problem.kind != "mixed" and sense != problem.sense:
        raise Malformed(
            f"a {problem.kind} problem is {NATURAL_SENSE[problem.kind]}imised, but sense says "
            f"{sense} (--{sense}imize)"
        )
    return replace(problem, sense=sense)
