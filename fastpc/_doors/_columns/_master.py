"""A restricted master problem that is solved again and again as it changes."""

import threading
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from fastpc._doors._columns._state import State
from fastpc._doors._columns._store import ColumnStore
from fastpc._drive._keywords import SolveOptions
from fastpc._drive._options import whole
from fastpc._engines._gradient._metric import Memory
from fastpc._engines._vertex._basis import Basis
from fastpc._native._team import Team
from fastpc._problem import _validate
from fastpc._reduce._faults import LARGEST, SMALLEST, check_range
from fastpc._types import Floats, Kind
from fastpc._verdict._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

Ids = NDArray[np.int64]

PICKLE_VERSION = 1


class Master:
    """`min c·x, A x >= b` ("covering") or `max c·x, A x <= b` ("packing"), a column at a time.

    Columns get the ids 0, 1, 2, ... and keep them. A result's `x` is indexed by id, with zeros
    for removed columns. A call that raises leaves the master as it was. Calls from several threads
    take turns.
    """

    __module__ = "fastpc"  # pickles name the class by its public path

    def __init__(self, kind: Kind, b: ArrayLike) -> None:
        if kind not in ("covering", "packing"):
            raise ValueError(f"kind must be 'covering' or 'packing', not {kind!r}")
        rows = _validate.real_array("b", b)
        if rows.ndim != 1:
            raise ValueError(
                f"b must be a vector with an entry for each row, not shape {rows.shape}"
            )
        self._store = ColumnStore(len(rows), SMALLEST, LARGEST)
        self._state = State(kind, self._store)
        self._lock = threading.RLock()
        self.set_rhs(rows)

    @property
    def kind(self) -> Kind:
        """Either "covering" or "packing"."""
        return self._state.kind

    @property
    def b(self) -> Floats:
        """A copy of the right-hand side."""
        return self._state.b.copy()

    @property
    def ids(self) -> Ids:
        """The ids of the columns that are present, in ascending order."""
        with self._lock:
            return self._store.arrays()[-1].copy()

    def __len__(self) -> int:
        return self._store.live

    def __repr__(self) -> str:
        return f"Master({self._state.kind!r}, rows={self._store.rows}, columns={len(self)})"

    def column(self, id: int) -> tuple[float, NDArray[np.intp], Floats]:
        """The cost, rows and values of a column."""
        with self._lock:
            try:
                return self._store.column(whole("id", id, least=0))
            except (KeyError, OverflowError):
                raise ValueError(f"there is no column with the id {id}") from None

    def add_column(self, cost: float, rows: ArrayLike, values: ArrayLike = 1.0) -> int:
        """Adds the column with `values` in `rows`, and returns its id. Repeated rows add up."""
        with self._lock:
            self._state.check_idle()
            id = self._store.add(cost, rows, values)
            if id < 0:
                id = self._store.add(*checked_column(cost, rows, values, self._store.rows))
            if id < 0:
                raise ValueError("values are so large that their sum could overflow")
            return id

    def add_columns(self, costs: ArrayLike, A: Any) -> Ids:
        """Adds each column of the dense or sparse matrix `A`, and returns their ids."""
        matrix = _validate.matrix(A, Team(), flips=False)
        rows, columns = matrix.shape
        if rows != self._store.rows:
            raise ValueError(f"A has {rows} rows, but the master has {self._store.rows}")
        costs = _validate.vector("costs", costs, columns)
        check_range("costs", costs)
        new = sp.csc_array(matrix.to_scipy((np.ones(rows), np.ones(columns))))
        start, index = new.indptr.astype(np.int64), new.indices.astype(np.int32)
        with self._lock:
            self._state.check_idle()
            return self._store.extend(costs, start, index, new.data)

    def remove_columns(self, ids: ArrayLike | Iterable[int]) -> None:
        """Removes columns. The others keep their ids, and these are not used again."""
        ids = _validate.integers("ids", ids)
        with self._lock:
            self._state.check_idle()
            try:
                self._store.remove(ids)
            except KeyError as error:
                raise ValueError(f"there is no column with the id {error}") from None

    def set_rhs(self, b: ArrayLike) -> None:
        """Replaces the right-hand side."""
        b = _validate.vector("b", b, self._store.rows).copy()
        check_range("b", b)
        with self._lock:
            self._state.check_idle()
            self._state.b = b

    def solve(self, **options: "Unpack[SolveOptions]") -> Result:
        """Solves from where the last solve ended, with the options of `solve_covering`."""
        with self._lock:
            return self._state.solve(options)

    def __getstate__(self) -> dict[str, Any]:
        """Plain data only, so that old pickles do not depend on private classes."""
        with self._lock:
            return {
                "version": PICKLE_VERSION,
                "kind": self._state.kind,
                "b": self._state.b,
                "columns": tuple(array.copy() for array in self._store.arrays()),
                "issued": self._store.issued,
                "last": self._state.last,
                "basis": (self._state.basis.constraints, self._state.basis.variables),
                "memory": self._state.memory.state,
            }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > PICKLE_VERSION:
            raise ValueError("this Master was pickled by a newer version of fastpc")
        Master.__init__(self, state["kind"], state["b"])
        types = np.float64, np.int64, np.int32, np.float64, np.int64
        self._store.extend(*map(np.ascontiguousarray, state["columns"], types))
        self._store.skip_to(state["issued"])
        self._state.last, self._state.basis = state["last"], Basis(*state["basis"])
        self._state.memory = Memory(*state["memory"])


def checked_column(cost: Any, rows: Any, values: Any, size: int) -> tuple[float, Ids, Floats]:
    """A column in the store's own types, or an error that says what is wrong with it."""
    if np.ndim(cost):
        raise TypeError("cost must be a single number")
    price = _validate.vector("cost", cost, 1)
    check_range("cost", price)
    rows = _validate.integers("rows", rows)
    if len(rows) and not 0 <= rows.min() <= rows.max() < size:
        at = np.argmax((rows < 0) | (rows >= size))
        raise ValueError(f"rows[{at}] is {rows[at]}, but the master has rows 0 to {size - 1}")
    if np.ndim(values) and np.size(values) != len(rows):
        raise ValueError(f"values has {np.size(values)} entries, but rows has {len(rows)}")
    return float(price[0]), rows, _validate.vector("values", values, len(rows))
