"""A packing, covering or mixed LP with its names, sense and offset."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, get_args

import numpy as np
import scipy.sparse as sp

from fastpc._problem._alignment import axes_of, has_labels, in_named_order
from fastpc._problem._validate import dense_matrix, real_array, sound
from fastpc._types import Floats, GivenKind, Kind, Mask, Sense

NATURAL_SENSE: dict[Kind, Sense] = {"packing": "max", "covering": "min", "mixed": "min"}
_BY_ROW, _BY_COLUMN = ("b", "at_least", "at_most"), ("c", "upper", "lower", "integrality")


def check_kind(kind: object) -> None:
    if kind not in get_args(GivenKind):
        raise ValueError(
            f"kind must be 'packing', 'covering', 'partitioning' or 'mixed', not {kind!r}"
        )


def check_sense(sense: object) -> None:
    if sense not in ("min", "max"):
        raise ValueError(f"sense must be 'min' or 'max', not {sense!r}")


def relaxed_note(integrality: Mask) -> str:
    return (
        f"integrality is relaxed for {integrality.sum()} of {len(integrality)} variables, unless "
        "you solve with --integer (integer=True)"
    )


@dataclass(frozen=True, repr=False, eq=False)
class Problem:
    """`A x <= b` (packing) or `A x >= b` (covering), with `lower <= x <= upper`.

    `A` and `c` are non-negative. So is `b`, unless lower bounds are negative or a packing row
    is infeasible. `upper` is None without finite upper bounds, and `lower` when all are zero.
    The objective is `offset + c·x` in the kind's natural sense ("max" for packing, "min" for
    covering) and `offset - c·x` in the other. `notes` say how a file was interpreted.

    A mixed problem has `at_least <= A x <= at_most` and the objective `offset + c·x`, for a `c` of
    any sign. Its `b` is `at_most` where that is finite, and otherwise `at_least`. The kind
    "partitioning" makes one with both limits equal to `b`.

    `integrality` marks the variables that `integer=True` makes whole. None stands for all.

    pandas objects are matched by label, and their labels are the names unless others are given.
    """

    __module__ = "fastpc"  # pickles name the class by its public path

    kind: Kind
    A: Any
    b: Floats
    c: Floats
    upper: Floats | None = None
    _: KW_ONLY
    lower: Floats | None = None
    row_names: Sequence[Any] | None = None
    column_names: Sequence[Any] | None = None
    offset: float = 0.0
    sense: Sense | None = None
    name: str = ""
    notes: tuple[str, ...] = ()
    at_least: Floats | None = None
    at_most: Floats | None = None
    integrality: Mask | None = None

    def __post_init__(self) -> None:
        check_kind(self.kind)
        has_limits = self.at_least is not None or self.at_most is not None
        if has_limits != (self.kind == "mixed"):
            needs = "takes b, and no" if has_limits else "needs"
            raise ValueError(f"a {self.kind} problem {needs} at_least or at_most")
        if has_labels(*vars(self).values()):
            self._arrange_by_label()
        if str(self.kind) == "partitioning":
            b = 1.0 if self.b is None else self.b
            for field, value in (("kind", "mixed"), ("at_least", b), ("at_most", b)):
                object.__setattr__(self, field, value)
        if self.sense is None:
            object.__setattr__(self, "sense", NATURAL_SENSE[self.kind])
        check_sense(self.sense)
        if not np.isfinite(self.offset):
            raise ValueError(f"offset must be finite, not {self.offset}")
        if not sp.issparse(self.A):
            object.__setattr__(self, "A", dense_matrix("A", self.A))
        if self.A.ndim != 2:
            raise ValueError(f"A must have 2 dimensions, not {self.A.ndim}")
        m, n = self.A.shape
        if self.kind == "mixed":
            low = _vector("at_least", 0.0 if self.at_least is None else self.at_least, m, 0.0)
            high = np.inf if self.at_most is None else self.at_most
            high = _vector("at_most", high, m, np.inf)
            b = np.where(high < np.inf, high, low)
            for field, value in (("at_least", low), ("at_most", high), ("b", b)):
                object.__setattr__(self, field, value)
        for field, size in (("b", m), ("c", n), ("upper", n), ("lower", n)):
            given = getattr(self, field)
            if given is not None or field in ("b", "c"):
                is_limit = field == "upper" or (field == "b" and self.kind == "packing")
                object.__setattr__(
                    self, field, _vector(field, given, size, np.inf if is_limit else None)
                )
        if self.integrality is not None:
            object.__setattr__(
                self, "integrality", _vector("integrality", self.integrality, n) != 0
            )
        for field, size in (("row_names", m), ("column_names", n)):
            names = getattr(self, field)
            if names is not None and len(names) != size:
                raise ValueError(f"{field} has {len(names)} names where A needs {size}")

    def _arrange_by_label(self) -> None:
        object.__setattr__(self, "A", in_named_order(self.A, self.row_names, self.column_names))
        axes = axes_of(self.A, self.row_names, self.column_names)
        for axis, fields, names in zip(
            axes, (_BY_ROW, _BY_COLUMN), ("row_names", "column_names"), strict=True
        ):
            for field in fields:
                object.__setattr__(self, field, axis.arranged(field, getattr(self, field)))
            if getattr(self, names) is None:
                object.__setattr__(self, names, axis.names)

    @property
    def sign(self) -> float:
        """The objective is `offset + sign * c·x`."""
        return 1.0 if self.kind == "mixed" or self.sense == NATURAL_SENSE[self.kind] else -1.0

    @property
    def has_constant(self) -> bool:
        """Whether the objective has a constant part: the offset or `c·lower`."""
        return bool(self.offset or (self.lower is not None and self.c @ self.lower))

    @property
    def nonzeros(self) -> int:
        """The number of nonzero entries of `A`."""
        return int(np.count_nonzero(sound("A", self.A).data if sp.issparse(self.A) else self.A))

    def __repr__(self) -> str:
        m, n = self.A.shape
        name = f"name={self.name!r}, " if self.name else ""
        return f"Problem({name}kind={self.kind!r}, rows={m}, columns={n}, nonzeros={self.nonzeros})"


def _vector(field: str, given: Any, size: int, no_limit: float | None = None) -> Floats:
    vector = real_array(field, 1.0 if given is None else given, no_limit)
    vector = vector.astype(np.float64, copy=False)
    if vector.ndim == 0:
        return np.full(size, vector)
    if vector.shape != (size,):
        raise ValueError(f"{field} has shape {vector.shape} where A needs ({size},)")
    return vector
