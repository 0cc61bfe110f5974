"""Turns what a library holds into a GeneralLP."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._doors._recognise import GeneralLP, OutsideOurClass
from fastpc._types import Floats


class Names(Sequence[str]):
    """Those of a library's objects. Only a message needs one, and they can be slow to make."""

    def __init__(self, named: Sequence[Any]) -> None:
        self._named = named

    def __len__(self) -> int:
        return len(self._named)

    def __getitem__(self, index: Any) -> Any:
        return str(self._named[index].name)


def filled(values: Iterable[Any], missing: float) -> Floats:
    """With `missing` in place of None."""
    return np.array([missing if value is None else value for value in values], dtype=np.float64)


def from_terms(lengths: Sequence[int], columns: Any, values: Any, width: int) -> tuple[Floats, Any]:
    """The costs and the matrix, from the terms of the objective and then of each row."""
    starts = np.cumsum([0, *lengths])
    terms = sp.csr_array((values, columns, starts), (len(lengths), width), dtype=np.float64)
    return terms[:1].toarray()[0], terms[1:]


def checked_lp(A: Any, *, is_whole: Any, **fields: Any) -> GeneralLP:
    """Raises ValueError for numbers that no solver could use."""
    A, marks = sp.csr_array(A, dtype=np.float64, copy=True), np.asarray(is_whole, dtype=bool)
    A.sum_duplicates()
    A.eliminate_zeros()
    try:
        lp = GeneralLP(A, integrality=marks if marks.any() else None, **fields)
    except OutsideOurClass as refusal:
        raise ValueError(refusal.cause) from None
    if not (is_finite := np.isfinite(A.data)).all():
        row = int(np.searchsorted(A.indptr, is_finite.argmin(), "right")) - 1
        raise ValueError(f"{lp.row(row)} has a non-finite entry")
    if not np.isfinite(lp.offset):
        raise ValueError(f"the objective's constant is {lp.offset}")
    return lp
