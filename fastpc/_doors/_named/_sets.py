"""Set covering, packing and partitioning."""

from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np
import scipy.sparse as sp

from fastpc._doors._named._names import amounts, keyed, numbered, places_of
from fastpc._doors._named._patterns import REPEATED_MEMBERS, ones_at, pattern_of_lists
from fastpc._problem._alignment import as_entries, has_labels, is_frame
from fastpc._problem._problem import Problem
from fastpc._types import GivenKind, Kind

_PLAIN = frozenset((set, frozenset, list, tuple))


def from_sets(
    sets: Mapping[Any, Iterable[Any]] | Iterable[Iterable[Any]],
    kind: GivenKind,
    *,
    costs: Any = 1,
    demands: Any = 1,
) -> Problem:
    """The Problem with a column for each set and a row for each member, under their own names.

    `sets` is `{name: members}` or a list. `kind` is "covering", "packing" or "partitioning": each
    member is in at least, at most or exactly its demand's worth of the chosen sets. A set that is
    a mapping or a Counter says how much of each member it holds.

    `costs` (profits, for packing) and `demands` are scalars, mappings by name, or sequences. Sets
    keep their order, and members are sorted. A key of `demands` that no set has is a row too.
    """
    if kind not in ("covering", "packing", "partitioning"):
        raise ValueError(f"kind must be 'covering', 'packing' or 'partitioning', not {kind!r}")
    names, groups = _named_sets(sets)
    listed: list[Any] = []
    starts, held = [0], {}
    for name, members in zip(names, groups, strict=True):
        if type(members) not in _PLAIN:
            if isinstance(members, str | bytes) or not isinstance(members, Iterable):
                raise TypeError(f"set {name!r} must be a collection, not {members!r:.60}")
            if isinstance(members := as_entries(f"set {name!r}", members), Mapping):
                held[len(starts) - 1] = amounts(f"set {name!r}", members, "member", [*members])
        listed.extend(members)
        starts.append(len(listed))
    elements, rows = numbered(listed)
    demands = keyed(demands, elements)
    if isinstance(demands, Mapping) and not demands.keys() <= set(elements):
        elements = numbered([*elements, *demands])[0]
        rows = places_of(listed, elements)

    A = ones_at(pattern_of_lists(rows.copy(), np.array(starts), len(elements))).T
    notes = (REPEATED_MEMBERS,) if A.nnz < len(listed) else ()
    for column, values in held.items():
        order = rows[starts[column] : starts[column + 1]].argsort()
        A.data[A.indptr[column] : A.indptr[column + 1]] = values[order]
    A.eliminate_zeros()
    return Problem(
        cast(Kind, kind),
        A,
        amounts("demands", demands, "member", elements, allows_inf=kind == "packing"),
        amounts("costs", costs, "set", names, is_signed=kind == "partitioning"),
        row_names=elements,
        column_names=names,
        notes=notes,
    )


def _named_sets(sets: Any) -> tuple[list[Any], list[Any]]:
    is_array = isinstance(sets, np.ndarray) and sets.ndim == 2 and sets.shape[1] > 2
    if is_frame(sets) or sp.issparse(sets) or (is_array and np.isin(sets, (0, 1)).all()):
        raise TypeError("sets is a matrix; give that to fastpc.Problem, or list each set's members")
    if isinstance(sets, Mapping) or has_labels(sets):
        return list(sets.keys()), [members for _, members in sets.items()]
    if isinstance(sets, str | bytes) or not isinstance(sets, Iterable):
        raise TypeError(f"sets must be a mapping or a list of sets, not {type(sets).__name__}")
    groups = list(sets)
    return list(range(len(groups))), groups
