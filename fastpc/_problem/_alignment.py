"""Puts pandas objects in the order of the rows or columns that their labels name."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def has_labels(*given: Any) -> bool:
    """Whether any is a Series or a DataFrame. None can be unless the caller has imported pandas."""
    if (pandas := sys.modules.get("pandas")) is not None:
        labelled = pandas.Series, pandas.DataFrame
        for each in given:
            if each is not None and isinstance(each, labelled):
                return True
    return False


def is_frame(given: Any) -> bool:
    return has_labels(given) and given.ndim == 2


class Axis:
    """The rows or the columns. Without labels, it takes those of the first vector that has some."""

    def __init__(self, what: str, labels: Sequence[Any] | None = None) -> None:
        self._owner = f"the {what}s"
        self.labels = None if labels is None else _listed(labels)

    @property
    def names(self) -> list[Any] | None:
        """The labels, unless they only count from 0."""
        return None if self.labels is None or _is_default(self.labels) else self.labels

    def arranged(self, name: str, given: Any) -> Any:
        """A vector in this order. Anything without labels is returned as it is."""
        if not has_labels(given):
            return given
        if given.ndim == 2:
            if 1 not in given.shape:
                return given
            given = given.iloc[:, 0] if given.shape[1] == 1 else given.iloc[0]
        return given.to_numpy()[self.order(name, given.index)]

    def order(self, name: str, index: Any) -> list[int] | slice:
        """Where each of these lines is in `index`."""
        given = _listed(index)
        if self.labels is None:
            self.labels, self._owner = given, name
        wanted = self.labels
        if given == wanted:
            return slice(None)
        has_default = _is_default(given) or _is_default(wanted)
        if set(given).isdisjoint(wanted):  # a CSV file gives 7 as an index, and "7" as a heading
            given, wanted = list(map(str, given)), list(map(str, wanted))
        places = {label: place for place, label in enumerate(given)}
        shared = places.keys() & wanted
        if len(shared) == len(given) == len(wanted):
            return [places[label] for label in wanted]
        if given == wanted or (has_default and (not shared or len(given) != len(wanted))):
            return slice(None)
        difference = f"the labels of {name} are not those of {self._owner}: "
        difference += _difference(name, given, wanted)
        is_in_place = len(given) == len(wanted) and all(
            one == other or (one not in shared and other not in shared)
            for one, other in zip(given, wanted, strict=True)
        )
        if shared and not (has_default or is_in_place):
            raise ValueError(
                f"{difference}. Reindex it, or pass {name}.to_numpy() to go by position"
            )
        _warn(f"{difference}. It was taken by position; pass {name}.to_numpy() if that is meant")
        return slice(None)


def axes_of(
    A: Any, row_names: Sequence[Any] | None = None, column_names: Sequence[Any] | None = None
) -> tuple[Axis, Axis]:
    """By a DataFrame's labels, and where it has none of its own by the names."""
    rows, columns = Axis("row", row_names), Axis("column", column_names)
    if is_frame(A):
        for axis, index in ((rows, A.index), (columns, A.columns)):
            labels = _listed(index)
            if axis.labels is None or not _is_default(labels):
                axis.labels = labels
    return rows, columns


def in_named_order(A: Any, *names_by_side: Sequence[Any] | None) -> Any:
    """A DataFrame whose labels are these names in another order is put in theirs."""
    for side, names in enumerate(names_by_side if is_frame(A) else ()):
        labels = _listed(A.axes[side])
        if names is not None and len(set(labels)) == len(names) and set(labels) == set(names):
            A = A.reindex(_listed(names), axis=side)
    return A


def as_entries(name: str, given: Any, labels: Sequence[Any] | None = None) -> Any:
    """A Series as a mapping, if it is from `value_counts` or is indexed by some of these labels.

    Otherwise it is a list of its values.
    """
    if not has_labels(given) or given.ndim != 1 or given.dtype.kind not in "biuf":
        return given
    index = _listed(given.index)
    is_named = any(isinstance(label, str) for label in index)
    if given.name == "count" or (is_named and set(index) <= set(labels or ())):
        return dict(zip(index, given.tolist(), strict=True))
    if is_named:
        _warn(f"{name} was read as a list of its values; pass its to_dict() if they are amounts")
    return given


def arranged_starts(options: Any, rows: Axis, columns: Axis) -> dict[str, Any]:
    """The options of a solve, with `y0` and `x0` in order."""
    starts = {"y0": rows, "x0": columns}
    return options | {name: axis.arranged(name, options.get(name)) for name, axis in starts.items()}


def _listed(labels: Any) -> list[Any]:
    return labels.tolist() if hasattr(labels, "tolist") else list(labels)


def _is_default(labels: list[Any]) -> bool:
    return all(type(label) is int and label == place for place, label in enumerate(labels))


def _difference(name: str, given: list[Any], wanted: list[Any]) -> str:
    for labels, others, fault in ((wanted, set(given), "lacks"), (given, set(wanted), "also has")):
        for label in labels:
            if label not in others:
                return f"{name} {fault} {label!r}"
    return "some are repeated"


def _warn(message: str) -> None:
    """At the caller's own line, so that each such line is warned once."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith((_PACKAGE, "<string>")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)
