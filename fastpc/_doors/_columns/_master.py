"""A restricted master problem that is solved again and again as it changes."""

import math
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from fastpc._doors._columns._checks import (
    Ids,
    checked_column,
    checked_costs,
    checked_entries,
    checked_limits,
    row_count,
)
from fastpc._doors._columns._state import State
from fastpc._doors._columns._store import ColumnStore
from fastpc._drive._keywords import SolveOptions
from fastpc._drive._options import whole
from fastpc._engines._gradient._metric import Memory
from fastpc._engines._vertex._basis import Basis
from fastpc._native._team import Team
from fastpc._problem import _validate
from fastpc._problem._alignment import Axis, axes_of, is_frame
from fastpc._problem._problem import NATURAL_SENSE, check_kind, check_sense
from fastpc._reduce._faults import LARGEST, SMALLEST, check_range
from fastpc._types import Floats, GivenKind, Kind, Sense
from fastpc._verdict._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

PICKLE_VERSION = 2


class Master:
    """An LP that is built a column at a time, and solved from where its last solve ended.

    The kinds are "covering" (`min c·x, A x >= b`), "packing" (`max c·x, A x <= b`), "partitioning"
    (`A x == b`) and "mixed" (`at_least <= A x <= at_most`). The last two take costs of any sign,
    and a `sense` that defaults to "min".

    Columns get the ids 0, 1, 2, ... and keep them. A result's `x` is indexed by id, with zeros
    for removed columns. A call that raises leaves the master as it was. Calls from several threads
    take turns. pandas objects are matched by label, with the first that had labels for the rows.
    """

    __module__ = "fastpc"  # pickles name the class by its public path

    def __init__(
        self,
        kind: GivenKind,
        b: ArrayLike | None = None,
        *,
        at_least: ArrayLike | None = None,
        at_most: ArrayLike | None = None,
        sense: Sense | None = None,
    ) -> None:
        check_kind(kind)
        form: Kind = "mixed" if kind == "partitioning" else kind
        sense = NATURAL_SENSE[form] if sense is None else sense
        check_sense(sense)
        if form != "mixed" and sense != NATURAL_SENSE[form]:
            raise ValueError(f"a {kind} master cannot have the sense {sense!r}; a mixed one can")
        rows = (
            row_count(at_least=at_least, at_most=at_most)
            if kind == "mixed" and b is None
            else row_count(b=b)
        )
        self._kind, self._store = kind, ColumnStore(rows, SMALLEST, LARGEST)
        self._store.has_signed_costs = form == "mixed"
        self._state, self._lock = State(form, sense, self._store), threading.RLock()
        self._labels: list[Any] | None = None  # of the rows
        self._state.at_least, self._state.at_most = np.zeros(rows), np.full(rows, np.inf)
        self.set_rhs(b, at_least=at_least, at_most=at_most)

    @property
    def kind(self) -> GivenKind:
        """As it was given, or "mixed" once a row of another kind has been added."""
        return self._kind

    @property
    def sense(self) -> Sense:
        """Either "min" or "max"."""
        return self._state.sense

    @property
    def b(self) -> Floats:
        """A copy of the right-hand side: for mixed rows, `at_most` if finite, else `at_least`."""
        with self._lock:
            is_capped = (self.at_most < np.inf) | (self._kind == "packing")
            return np.where(is_capped, self.at_most, self.at_least)

    @property
    def at_least(self) -> Floats:
        """A copy of the rows' lower limits."""
        return self._state.at_least.copy()

    @property
    def at_most(self) -> Floats:
        """A copy of the rows' upper limits."""
        return self._state.at_most.copy()

    @property
    def ids(self) -> Ids:
        """The ids of the columns that are present, in ascending order."""
        with self._lock:
            return self._store.arrays()[-1].copy()

    def __len__(self) -> int:
        return self._store.live

    def __repr__(self) -> str:
        return f"Master({self._kind!r}, rows={self._store.rows}, columns={len(self)})"

    def column(self, id: int) -> tuple[float, NDArray[np.intp], Floats]:
        """The cost, rows and values of a column."""
        with self._lock:
            try:
                return self._store.column(whole("id", id, least=0))
            except (KeyError, OverflowError):
                raise _no_column(id) from None

    def bounds(self, ids: ArrayLike | Iterable[int]) -> tuple[Floats, Floats]:
        """The lower and the upper bounds of these columns."""
        with self._lock:
            try:
                return self._store.bounds(_validate.integers("ids", ids))
            except KeyError as error:
                raise _no_column(error) from None

    def add_column(
        self,
        cost: float,
        rows: ArrayLike | Mapping[Any, float],
        values: ArrayLike = 1.0,
        *,
        upper: float | None = math.inf,
    ) -> int:
        """Adds the column with `values` in `rows`, and returns its id. Repeated rows add up.

        `rows` may be a mapping from row to value.
        """
        if upper is None:
            upper = math.inf
        elif upper is not math.inf:
            upper = _validate.vector("upper", upper, 1, allows_inf=True)[0]
        with self._lock:
            self._state.check_idle()
            store = self._store
            id = store.add(cost, rows, values, upper)
            if id < 0:
                is_signed = store.has_signed_costs
                id = store.add(
                    *checked_column(
                        cost, rows, values, store.rows, self._labels, is_signed=is_signed
                    ),
                    upper,
                )
            if id < 0:
                raise ValueError("values are so large that their sum could overflow")
            return id

    def add_columns(self, costs: ArrayLike, A: Any, *, upper: ArrayLike | None = None) -> Ids:
        """Adds each column of the dense or sparse matrix `A`, and returns their ids."""
        by_row, by_column = Axis("row", self._labels), axes_of(A)[1]
        costs, upper = by_column.arranged("costs", costs), by_column.arranged("upper", upper)
        if is_frame(A):
            A = A.iloc[by_row.order("A", A.index)]
        matrix = _validate.matrix(A, Team(), flips=False)
        rows, columns = matrix.shape
        costs = checked_costs("costs", costs, columns, is_signed=self._store.has_signed_costs)
        if upper is not None:
            upper = _validate.vector("upper", upper, columns, allows_inf=True)
        new = sp.csc_array(matrix.to_scipy((np.ones(rows), np.ones(columns))))
        start, index = new.indptr.astype(np.int64), new.indices.astype(np.int32)
        with self._changing():
            if rows != self._store.rows:
                raise ValueError(f"A has {rows} rows, but the master has {self._store.rows}")
            ids = self._store.extend(costs, start, index, new.data)
            if upper is not None:
                self._store.set_bounds(ids, np.zeros(columns), upper)
            self._labels = by_row.names
            return ids

    def remove_columns(self, ids: ArrayLike | Iterable[int]) -> None:
        """Removes columns. The others keep their ids, and these are not used again."""
        ids = _validate.integers("ids", ids)
        with self._changing():
            self._store.remove(ids)

    def set_bounds(
        self,
        ids: ArrayLike | Iterable[int],
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
    ) -> None:
        """Replaces the bounds that are given. Bounds that cross make the master infeasible."""
        ids = _validate.integers("ids", ids)
        with self._changing():
            least, most = self._store.bounds(ids)
            if lower is not None:
                least = _validate.vector("lower", lower, len(ids))
            if upper is not None:
                most = _validate.vector("upper", upper, len(ids), allows_inf=True)
            self._store.set_bounds(ids, least, most)

    def set_costs(self, ids: ArrayLike | Iterable[int], costs: ArrayLike) -> None:
        """Replaces the costs of these columns."""
        ids = _validate.integers("ids", ids)
        with self._changing():
            is_signed = self._store.has_signed_costs
            self._store.set_costs(ids, checked_costs("costs", costs, len(ids), is_signed=is_signed))

    def add_row(
        self,
        ids: ArrayLike | Iterable[int] | Mapping[int, float],
        values: ArrayLike = 1.0,
        *,
        at_least: float | None = None,
        at_most: float | None = None,
    ) -> int:
        """Adds the row with `values` in the columns `ids`, and returns its index.

        Repeated ids add up. A row of another kind than the master's makes that mixed.
        """
        if at_least is None and at_most is None:
            raise ValueError("a row needs at_least, at_most or both")
        (low,), (high,) = checked_limits(at_least, at_most, 1)
        ids, values = checked_entries("ids", ids, values)
        ids, place = np.unique(ids, return_inverse=True)
        values = _validate.vector("values", np.bincount(place, values, len(ids)), len(ids))
        is_capped = high < np.inf
        fits = {
            "covering": not is_capped,
            "packing": is_capped and low <= 0,
            "partitioning": low == high,
        }
        with self._changing():
            state, store = self._state, self._store
            store.bounds(ids)  # which finds an unknown id even where its value is zero
            store.add_row(ids[values > 0], values[values > 0])
            state.at_least = np.append(state.at_least, max(low, 0.0))
            state.at_most = np.append(state.at_most, high)
            self._labels = self._labels and [*self._labels, store.rows - 1]
            if state.last is not None:
                state.last = np.append(state.last[0], 0.0), state.last[1]
            if not fits.get(self._kind):
                self._kind = state.kind = "mixed"
                store.has_signed_costs = True
            return store.rows - 1

    def set_rhs(
        self,
        b: ArrayLike | None = None,
        *,
        at_least: ArrayLike | None = None,
        at_most: ArrayLike | None = None,
    ) -> None:
        """Replaces the right-hand side or, in a mixed master, the limits that are given."""
        with self._changing():
            state, kind, by_row = self._state, self._kind, Axis("row", self._labels)
            if kind == "mixed" and b is not None:
                raise ValueError("a mixed master takes at_least and at_most, and no b")
            if kind == "mixed":
                state.at_least, state.at_most = checked_limits(
                    state.at_least if at_least is None else by_row.arranged("at_least", at_least),
                    state.at_most if at_most is None else by_row.arranged("at_most", at_most),
                    self._store.rows,
                )
            elif at_least is not None or at_most is not None:
                raise ValueError(f"a {kind} master takes b, and no at_least or at_most")
            else:
                self._set_b(by_row.arranged("b", b))
            self._labels = by_row.names

    def _set_b(self, given: Any) -> None:
        state, kind = self._state, self._kind
        may_be_open = kind == "packing" and given is not None
        b = _validate.vector("b", given, self._store.rows, allows_inf=may_be_open).copy()
        check_range("b", b)
        state.at_least = state.at_least if kind == "packing" else b
        state.at_most = state.at_most if kind == "covering" else b
        if kind == "packing":  # a row with no limit is what the reduction of mixed rows drops
            state.kind = "mixed" if (b == np.inf).any() else kind

    def solve(self, **options: "Unpack[SolveOptions]") -> Result:
        """Solves from where the last solve ended, with the options of `solve_mixed`."""
        with self._lock:
            return self._state.solve(options)

    def copy(self) -> "Master":
        """An independent master with the same ids and the same warm start."""
        other = Master.__new__(type(self))
        other.__setstate__(self.__getstate__())
        return other

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._lock:
            self._state.check_idle()
            try:
                yield
            except KeyError as error:
                raise _no_column(error) from None

    def __getstate__(self) -> dict[str, Any]:
        """Plain data only, so that old pickles do not depend on private classes."""
        with self._lock:
            state, columns = self._state, tuple(array.copy() for array in self._store.arrays())
            return {
                "version": PICKLE_VERSION,
                "kind": self._kind,
                "sense": state.sense,
                "limits": (state.at_least, state.at_most),
                "columns": columns,
                "bounds": self._store.bounds(columns[-1]),
                "issued": self._store.issued,
                "last": state.last,
                "basis": (state.basis.constraints, state.basis.variables),
                "memory": state.memory.state,
                "labels": self._labels,
            }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > PICKLE_VERSION:
            raise ValueError("this Master was pickled by a newer version of fastpc")
        kind, sense = state["kind"], state.get("sense")
        if kind == "mixed":
            at_least, at_most = state["limits"]
            Master.__init__(self, kind, at_least=at_least, at_most=at_most, sense=sense)
        else:
            b = state["b"] if state["version"] == 1 else state["limits"][kind != "covering"]
            Master.__init__(self, kind, b, sense=sense)
        types = np.float64, np.int64, np.int32, np.float64, np.int64
        ids = self._store.extend(*map(np.ascontiguousarray, state["columns"], types))
        lower, upper = state.get("bounds", (0.0, np.inf))
        if np.any(lower) or np.any(upper < np.inf):
            self._store.set_bounds(ids, lower, upper)
        self._store.skip_to(state["issued"])
        self._state.last, self._state.basis = state["last"], Basis(*state["basis"])
        self._state.memory = Memory(*state["memory"])
        self._labels = state.get("labels")


def _no_column(id: object) -> ValueError:
    return ValueError(f"there is no column with the id {id}")
