"""A general LP, and its constraints seen as one-sided inequalities."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fastpc._matrix._matrix import Matrix
from fastpc._native._team import Team
from fastpc._problem._labels import label
from fastpc._problem._validate import matrix, sound
from fastpc._types import Floats, Sense

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# Limits that cross by less than this, relatively, were meant to be equal.
ROUNDING = 1e-14


class OutsideOurClass(ValueError):
    """The LP is outside the class that fastpc solves."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        return (
            f"not a packing, covering or mixed LP: {self.cause}; "
            "use a general solver such as HiGHS (highspy or scipy.optimize.linprog)"
        )


@dataclass
class GeneralLP:
    """Optimise `offset + cost·x` over `row_lower <= A x <= row_upper`, `lower <= x <= upper`."""

    A: Any
    row_lower: Floats
    row_upper: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    sense: Sense
    offset: float = 0.0
    row_names: Sequence[str] | None = None
    column_names: Sequence[str] | None = None
    integrality: Mask | None = None

    def __post_init__(self) -> None:
        self.A = as_rows(self.A)
        for field, name_of, may_be in (
            ("row_lower", self.row, -np.inf),
            ("row_upper", self.row, np.inf),
            ("cost", self.column, np.nan),
            ("lower", self.column, -np.inf),
            ("upper", self.column, np.inf),
        ):
            vector = np.asarray(getattr(self, field), dtype=np.float64)
            setattr(self, field, vector)
            if not (good := np.isfinite(vector) | (vector == may_be)).all():
                first = int(good.argmin())
                what = "cost" if field == "cost" else field.removeprefix("row_") + " bound"
                raise OutsideOurClass(f"the {what} of {name_of(first)} is {vector[first]}")

    @property
    def way(self) -> float:
        """The objective times this is minimised."""
        return 1.0 if self.sense == "min" else -1.0

    def entries(self, row: int) -> Floats:
        return self.A[[row]].toarray()[0] if sp.issparse(self.A) else self.A[row]

    def row(self, index: int) -> str:
        return label("row", self.row_names, index)

    def column(self, index: int) -> str:
        return label("column", self.column_names, index)


@dataclass(frozen=True)
class Sides:
    """The finite sides of the rows in order, each as `sign * A[row] @ x <= limit`.

    A packing side has no negative entry in this form, and a covering side no positive one.
    """

    row: Indices
    sign: Floats
    limit: Floats
    has_positive: Mask
    has_negative: Mask

    @classmethod
    def of(cls, lp: GeneralLP) -> "Sides":
        least, greatest = row_extremes(lp.A)
        if not (finite := np.isfinite(least) & np.isfinite(greatest)).all():
            raise OutsideOurClass(f"{lp.row(int(finite.argmin()))} has a non-finite entry")
        limits = np.column_stack([lp.row_upper, -lp.row_lower])
        row, is_lower = np.nonzero(np.isfinite(limits))
        positive, negative = greatest[row] > 0, least[row] < 0
        return cls(
            row,
            1.0 - 2.0 * is_lower,
            limits[row, is_lower],
            np.where(is_lower, negative, positive),
            np.where(is_lower, positive, negative),
        )

    def entries(self, A: Any, chosen: Indices) -> sp.coo_array:
        """The nonzero entries of the chosen sides, in order."""
        entries = sp.coo_array(scale_rows(A[self.row[chosen]], self.sign[chosen]), copy=True)
        entries.eliminate_zeros()
        return entries


def scale_rows(A: Any, signs: Floats) -> Any:
    """`A` with rows negated where `signs` is -1. `A` itself if there are none."""
    if (signs > 0).all():
        return A
    if sp.issparse(A):
        data = A.data * np.repeat(signs, np.diff(A.indptr))
        return sp.csr_array((data, A.indices, A.indptr), shape=A.shape)
    return -A if (signs < 0).all() else A * signs[:, None]


def split_by_sign(A: Any) -> tuple[Any, Matrix]:
    """The positive entries, and the negative ones negated."""
    positive = A.maximum(0) if sp.issparse(A) else np.maximum(A, 0)
    return positive, matrix(positive - A, Team(1), flips=False)


def row_lengths(A: Any) -> Indices:
    """The number of nonzeros in each row."""
    return np.asarray((A != 0).sum(axis=1)).ravel()


def as_rows(A: Any) -> Any:
    """A float64 array, or CSR without duplicates. It may share the caller's memory."""
    if not sp.issparse(A):
        return np.asarray(A, dtype=np.float64)
    A = sp.csr_array(sound("A", A), dtype=bool if A.dtype == bool else np.float64)
    if not A.has_canonical_format:
        A = A.copy()
        A.sum_duplicates()
    return A.astype(np.float64, copy=False)


def row_extremes(A: Any) -> tuple[Floats, Floats]:
    if not sp.issparse(A):
        return A.min(axis=1, initial=0.0), A.max(axis=1, initial=0.0)
    least, greatest = np.zeros((2, A.shape[0]))
    occupied = np.flatnonzero(np.diff(A.indptr))
    least[occupied] = np.minimum.reduceat(A.data, A.indptr[occupied])
    greatest[occupied] = np.maximum.reduceat(A.data, A.indptr[occupied])
    return least, greatest
