"""HiGHS's simplex method on a growing part of a model."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from fastpc._engines._vertex._attempts import Attempt, Outcome, row_limits
from fastpc._engines._vertex._basis import AT_LOWER, BASIC, Basis
from fastpc._engines._vertex._guest import Guest
from fastpc._engines._vertex._units import units_of
from fastpc._problem._model import Model
from fastpc._types import Floats, Indices, Mask

# With fewer entries than this, HiGHS is done or out of iterations too soon to need interrupting.
QUICK_NONZEROS = 5000
DUAL, PRIMAL = 1, 4
SETTINGS = {
    "output_flag": False,
    "ipm_iteration_limit": 200,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e100,
    "infinite_bound": 1e100,
    "infinite_cost": 1e100,
    # The data comes scaled. HiGHS's own scaling is misled by tiny entries.
    "simplex_scale_strategy": 0,
}
LENIENT = {
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
    "simplex_scale_strategy": 2,
}
STEPS = "simplex", "ipm", "crossover"
RAY_SETTINGS = {"presolve": "off", "solver": "simplex", "simplex_strategy": DUAL}
NO_SOLUTION = highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible


class Simplex:
    def __init__(
        self,
        model: Model,
        variables: Mask,
        attempt: Attempt,
        threads: int,
        tick: Callable[[], None],
    ) -> None:
        self._model, self._units = model, units_of(model, variables, attempt.cost_rank)
        self._limits, self._farthest = row_limits(model, attempt.leeway), attempt.farthest
        self._sign, self._threads = -model.way, threads
        self._lower = np.zeros(len(model.c)) if model.lower is None else model.lower
        self._upper = np.full(len(model.c), np.inf) if model.upper is None else model.upper
        self._highs = highspy.Highs()
        self._set(SETTINGS | {"solver": attempt.solver} | (LENIENT if attempt.is_lenient else {}))
        self._guest = Guest(self._highs, tick)
        # In HiGHS's order.
        self._constraints = self._variables = np.zeros(0, np.int32)

    def include(self, constraints: Mask, variables: Mask) -> None:
        """Adds those that it does not have yet, and keeps its basis."""
        model, units, highs = self._model, self._units, self._highs
        rows, columns = _new(constraints, self._constraints), _new(variables, self._variables)
        # New columns alone leave the basis feasible.
        highs.setOptionValue("simplex_strategy", DUAL if len(rows) else PRIMAL)
        if len(rows):
            A = sp.csr_array(self._block(rows, self._variables))
            bounds = [limit[rows] / units.constraints[rows] for limit in self._limits]
            highs.addRows(len(rows), *bounds, A.nnz, A.indptr, A.indices, A.data)
            self._constraints = np.concatenate([self._constraints, rows])
        if len(columns):
            A, unit = (
                sp.csc_array(self._block(self._constraints, columns)),
                units.variables[columns],
            )
            cost = self._sign * model.c[columns] * unit / units.objective
            lower, upper = self._lower[columns] / unit, self._upper[columns] / unit
            lower[lower < -self._farthest] = -np.inf
            highs.addCols(len(unit), cost, lower, upper, A.nnz, A.indptr, A.indices, A.data)
            self._variables = np.concatenate([self._variables, columns])

    def solve(self) -> tuple[Outcome | None, int]:
        """What HiGHS finds, over the whole model, and the pivots taken."""
        highs, model, units = self._highs, self._model, self._units
        lines = len(self._constraints) + len(self._variables)
        highs.setOptionValue("simplex_iteration_limit", min(1000 + 100 * lines, 2**31 - 1))
        if highs.getNumRow() + highs.getNumCol() != lines:
            return None, 0  # HiGHS refused some of the data
        pivots = self._run()
        if model.is_mixed and highs.getModelStatus() in NO_SOLUTION:
            # Only the dual simplex method leaves a ray. Asked without one, HiGHS would run again,
            # and in the caller's thread.
            if not highs.getDualRayExist()[1]:
                self._set(RAY_SETTINGS)
                highs.clearSolver()
                pivots += self._run()
            if highs.getModelStatus() in NO_SOLUTION and highs.getDualRayExist()[1]:
                return (self._duals(highs.getDualRay()[2]), None), pivots
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None, pivots
        solution = highs.getSolution()
        x = np.zeros(len(model.c))
        x[self._variables] = solution.col_value
        x = np.clip(x * units.variables, self._lower, self._upper) + 0.0
        return (self._duals(solution.row_dual), x), pivots

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _run(self) -> int:
        self._guest.run(self._threads, is_quick=self._highs.getNumNz() < QUICK_NONZEROS)
        self._highs.setOptionValue("solver", "simplex")  # from the basis that there now is
        counts = (self._highs.getInfoValue(f"{name}_iteration_count")[1] for name in STEPS)
        return sum(max(count, 0) for count in counts)

    def _duals(self, found: Any) -> Floats:
        y, units = np.zeros(len(self._model.b)), self._units
        y[self._constraints] = found
        y = np.clip(self._sign * y, *self._model.dual_range())
        return y * (units.objective / units.constraints) + 0.0

    def load(self, basis: Basis) -> None:
        names = sorted(highspy.HighsBasisStatus.__members__.values(), key=int)
        rows, columns = basis.constraints[self._constraints], basis.variables[self._variables]
        given = highspy.HighsBasis()
        given.row_status = [names[status] for status in rows.tolist()]
        given.col_status = [names[status] for status in columns.tolist()]
        # HiGHS mends an alien basis, as is needed once a basic column was removed.
        given.alien = bool((rows == BASIC).sum() + (columns == BASIC).sum() != len(rows))
        given.valid = True
        self._highs.setBasis(given)

    def save(self, basis: Basis) -> None:
        found = self._highs.getBasis()
        if not found.valid:  # as when presolve found no solution
            return
        constraints = np.full(len(self._model.b), BASIC, np.int8)
        variables = np.full(len(self._model.c), AT_LOWER, np.int8)
        constraints[self._constraints] = list(map(int, found.row_status))
        variables[self._variables] = list(map(int, found.col_status))
        basis.constraints, basis.variables = constraints, variables

    def _block(self, constraints: Indices, variables: Indices) -> Any:
        """The scaled entries of A, for indices in any order."""
        if not len(constraints) or not len(variables):
            return (len(constraints), len(variables))
        model, units = self._model, self._units
        rows, columns = np.sort(constraints), np.sort(variables)
        part = model.matrix.select(*model.by_side(rows, columns))
        A = part.to_scipy(model.by_side(1 / units.constraints[rows], units.variables[columns]))
        A = A.T if model.kind == "covering" else A
        if not np.array_equal(rows, constraints):
            A = A[np.searchsorted(rows, constraints)]
        if not np.array_equal(columns, variables):
            A = A[:, np.searchsorted(columns, variables)]
        return A


def _new(wanted: Mask, present: Indices) -> Indices:
    wanted = wanted.copy()
    wanted[present] = False
    return np.flatnonzero(wanted).astype(np.int32)
