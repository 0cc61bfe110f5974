"""Numbers things by name, and looks up amounts by name."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, ValuesView
from itertools import count
from typing import Any

import numpy as np

from fastpc._problem._alignment import Axis, has_labels
from fastpc._problem._validate import real_array
from fastpc._types import Floats, Indices

# Whole numbers are looked up in a table if that is at most this many times their count.
_TABLE_SHARE = 4


def numbered(items: Sequence[Any] | np.ndarray) -> tuple[list[Any], Indices]:
    """The distinct items, in an order that no hash affects, and the place of each item in it."""
    if (whole := integer_array(items)) is not None:
        return _numbered_integers(whole)
    firsts: dict[Any, int] = {}
    listed = items.tolist() if isinstance(items, np.ndarray) else items
    try:
        first = np.fromiter(map(firsts.setdefault, listed, count()), np.int64, len(items))
    except TypeError as error:
        raise TypeError(f"a member or a vertex must be hashable ({error})") from None
    if None in firsts or any(name != name for name in firsts):
        raise ValueError("a member or a vertex is missing: it is None or NaN")
    try:
        names = sorted(firsts)
    except TypeError:
        names = sorted(firsts, key=repr)
    places = np.empty(len(items), np.int32)
    places[[firsts[name] for name in names]] = np.arange(len(names))
    return names, places[first]


def integer_array(items: Sequence[Any] | np.ndarray) -> np.ndarray | None:
    """None unless all are integers that NumPy holds exactly."""
    if not isinstance(items, np.ndarray):
        if not items or type(items[0]) is not int or set(map(type, items)) != {int}:
            return None
        items = np.array(items)
    return items if items.dtype.kind in "iu" else None


def places_of(items: Sequence[Any], names: Sequence[Any]) -> Indices:
    places = {name: place for place, name in enumerate(names)}
    return np.fromiter(map(places.__getitem__, items), np.int32, len(items))


def _numbered_integers(items: np.ndarray) -> tuple[list[int], Indices]:
    if len(items) and items.min() >= 0 and (most := int(items.max())) < _TABLE_SHARE * len(items):
        is_present = np.zeros(most + 1, bool)
        is_present[items] = True
        places = np.cumsum(is_present, dtype=np.int32) - 1
        return np.flatnonzero(is_present).tolist(), places[items]
    names, inverse = np.unique(items, return_inverse=True)
    return names.tolist(), inverse.astype(np.int32)


def keyed(given: Any, names: Sequence[Any]) -> Any:
    """A Series that has every name once, as a mapping. Anything else stays as it is."""
    if has_labels(given) and given.ndim == 1 and given.index.is_unique:
        mapping = dict(given.items())
        if all(name in mapping for name in names):
            return mapping
    return given


def amounts(
    argument: str,
    given: Any,
    what: str,
    names: Sequence[Any],
    *,
    is_signed: bool = False,
    allows_inf: bool = False,
) -> Floats:
    """One for each name, from a scalar, a sequence, a mapping or a Series."""
    if has_labels(given):
        given = Axis(what, names).arranged(argument, keyed(given, names))
    elif type(given).__module__.startswith("networkx"):  # a view of pairs, such as G.degree
        given = dict(given)
    if isinstance(given, Mapping):
        given = [_looked_up(argument, given, what, name) for name in names]
    elif isinstance(given, ValuesView):
        given = list(given)
    values = real_array(argument, given, np.inf if allows_inf else None).astype(np.float64)
    if values.ndim == 0:
        values = np.full(len(names), values)
    if values.shape != (len(names),):
        raise ValueError(
            f"{argument} has shape {values.shape}, but needs ({len(names)},): one for each {what}"
        )
    is_good = (np.isfinite(values) | (allows_inf & (values > 0))) & (is_signed | (values >= 0))
    if not is_good.all():
        at = int(is_good.argmin())
        rule = "finite" if is_signed else "finite and non-negative"
        raise ValueError(f"{argument} of {what} {names[at]!r} is {values[at]}, but must be {rule}")
    return values


def _looked_up(argument: str, mapping: Mapping[Any, Any], what: str, name: Any) -> Any:
    if isinstance(mapping, defaultdict) and name not in mapping and mapping.default_factory:
        return mapping.default_factory()  # looking it up would change the caller's mapping
    try:
        return mapping[name]
    except KeyError:
        raise ValueError(f"{argument} has no entry for {what} {name!r}") from None
