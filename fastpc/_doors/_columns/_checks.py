"""What a master accepts for its columns and rows."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastpc._doors._named._names import places_of
from fastpc._problem import _validate
from fastpc._problem._alignment import as_entries
from fastpc._reduce._faults import check_range
from fastpc._types import Floats, Pair

Ids = NDArray[np.int64]


def checked_costs(name: str, costs: Any, size: int, *, is_signed: bool) -> Floats:
    vector = _validate.vector(name, costs, size, least=-np.inf if is_signed else 0.0)
    check_range(name, vector)
    return vector


def checked_entries(
    name: str, places: Any, values: Any, labels: Sequence[Any] | None = None
) -> tuple[Ids, Floats]:
    """`places` may be a mapping to the values, which `values` then multiplies.

    Places that are not integers are looked up among the `labels`.
    """
    factors, places = 1.0, as_entries(name, places, labels)
    if isinstance(places, Mapping):
        if np.ndim(values):
            raise TypeError(f"{name} is a mapping, which gives the values, so leave values out")
        factors = _validate.vector("values", values, 1)[0]
        places, values = list(places), list(places.values())
    if labels is not None:
        places = _places_of_labels(name, places, labels)
    places = _validate.integers(name, places)
    if np.ndim(values) and np.size(values) != len(places):
        raise ValueError(f"values has {np.size(values)} entries, but {name} has {len(places)}")
    return places, factors * _validate.vector("values", values, len(places))


def _places_of_labels(name: str, given: Any, labels: Sequence[Any]) -> Any:
    given = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if all(isinstance(each, Real) for each in given):
        return given
    try:
        return places_of(given, labels)
    except KeyError as error:
        raise ValueError(f"{name} has {error}, which is not the label of a row") from None


def checked_column(
    cost: Any,
    rows: Any,
    values: Any,
    size: int,
    labels: Sequence[Any] | None = None,
    *,
    is_signed: bool,
) -> tuple[float, Ids, Floats]:
    """A column in the store's own types, or an error that says what is wrong with it."""
    if np.ndim(cost):
        raise TypeError("cost must be a single number")
    price = checked_costs("cost", cost, 1, is_signed=is_signed)
    rows, values = checked_entries("rows", rows, values, labels)
    if len(rows) and not 0 <= rows.min() <= rows.max() < size:
        at = np.argmax((rows < 0) | (rows >= size))
        raise ValueError(f"rows[{at}] is {rows[at]}, but the master has rows 0 to {size - 1}")
    return float(price[0]), rows, values


def checked_limits(at_least: Any, at_most: Any, size: int) -> Pair:
    limits = _validate.limits(at_least, at_most, size)
    check_range("at_least", limits[0])
    check_range("at_most", limits[1])
    return limits[0], limits[1].copy()


def row_count(**vectors: Any) -> int:
    """The length of the first that is not a scalar."""
    given = {
        name: _validate.real_array(name, v, 0.0) for name, v in vectors.items() if v is not None
    }
    for array in given.values():
        if array.ndim == 1:
            return len(array)
    shape = f", not shape {next(iter(given.values())).shape}" if given else ""
    raise ValueError(f"{' or '.join(vectors)} must be a vector with an entry for each row{shape}")
