"""HiGHS's simplex method on some of a model's constraints and variables."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fastpc._model import Model
from fastpc._types import Floats, Indices

Statuses = NDArray[np.int8]

# The values of HighsBasisStatus.
AT_LOWER, BASIC, AT_UPPER = 0, 1, 2
# HiGHS is done with fewer entries than this before anyone could press Ctrl-C.
QUICK_NONZEROS = 3000
SETTINGS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e100,
    "infinite_bound": 1e100,
    "infinite_cost": 1e100,
    "solver": "simplex",
}


@dataclass
class Basis:
    """The status of each of the caller's constraints and variables. Empty if there is none."""

    constraints: Statuses = field(default_factory=lambda: np.zeros(0, np.int8))
    variables: Statuses = field(default_factory=lambda: np.zeros(0, np.int8))

    def restricted(self, chosen: np.ndarray) -> "Basis":
        """For the chosen variables, of which those beyond its end are new."""
        padded = np.append(self.variables, np.int8(AT_LOWER))
        return Basis(self.constraints, padded[np.minimum(chosen, len(self.variables))])

    def extended(self, chosen: np.ndarray, size: int) -> "Basis":
        """The inverse of `restricted`."""
        variables = np.full(size, AT_LOWER, np.int8)
        variables[chosen] = self.variables
        return Basis(self.constraints, variables)


class Vertex(NamedTuple):
    """Over all of the model's constraints and variables, and zero outside the part solved."""

    x: Floats
    y: Floats


class Units(NamedTuple):
    """Powers of two that bring the data near 1, where HiGHS's absolute tolerances are apt."""

    constraints: Floats
    variables: Floats
    objective: float


def power_of_two(values: Floats) -> Floats:
    """The nearest from below, and 1 in place of zero or infinity."""
    usable = np.where((values > 0) & (values < np.inf), values, 1.0)
    return np.ldexp(0.5, np.frexp(usable)[1])


class Simplex:
    """Each solve starts from `basis` if that holds one, and leaves its own there."""

    def __init__(self, model: Model, units: Units, basis: Basis, tick: Callable[[], None]) -> None:
        import highspy

        self._api = highspy
        self._model, self._units, self._basis, self._tick = model, units, basis, tick

    def solve(self, constraints: Indices, variables: Indices) -> tuple[Vertex | None, int]:
        """The optimum, or None if HiGHS finds none, and the pivots that it took."""
        highs = self._api.Highs()
        for name, value in SETTINGS.items():
            highs.setOptionValue(name, value)
        nonzeros = self._pass_model(highs, constraints, variables)
        if len(self._basis.constraints):
            self._pass_basis(highs, constraints, variables)
        if nonzeros < QUICK_NONZEROS:
            highs.run()
        else:
            self._run_aside(highs)
        pivots = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        if highs.getModelStatus() != self._api.HighsModelStatus.kOptimal:
            return None, pivots
        return self._read(highs, constraints, variables), pivots

    def _pass_model(self, highs: Any, constraints: Indices, variables: Indices) -> int:
        model, units = self._model, self._units
        per_row, unit = 1 / units.constraints[constraints], units.variables[variables]
        part = model.matrix.select(*model.by_side(constraints, variables))
        scaled = part.to_scipy(model.by_side(per_row, unit))
        A = sp.csc_array(scaled if model.kind == "packing" else scaled.T)
        b, far = model.b[constraints] * per_row, np.full(len(constraints), np.inf)
        upper = np.full(len(unit), np.inf) if model.upper is None else model.upper[variables] / unit
        cost = model.c[variables] * unit / units.objective
        cost, lower_b, upper_b = (-cost, -far, b) if model.kind == "packing" else (cost, b, far)
        by_columns, minimise, no_offset = 1, 1, 0.0
        highs.passModel(
            *(len(variables), len(constraints), A.nnz, by_columns, minimise, no_offset),
            *(cost, np.zeros(len(cost)), upper, lower_b, upper_b),
            *(A.indptr, A.indices, A.data, np.zeros(len(cost), np.int32)),
        )
        return int(A.nnz)

    def _pass_basis(self, highs: Any, constraints: Indices, variables: Indices) -> None:
        names = sorted(self._api.HighsBasisStatus.__members__.values(), key=int)
        basis = self._api.HighsBasis()
        basis.row_status = [names[status] for status in self._basis.constraints[constraints].tolist()]
        basis.col_status = [names[status] for status in self._basis.variables[variables].tolist()]
        basis.alien = True  # HiGHS mends a basis of the wrong size or rank
        highs.setBasis(basis)

    def _run_aside(self, highs: Any) -> None:
        """In a thread, so that the clock, the callback and Ctrl-C need not wait for HiGHS."""
        is_abandoned = threading.Event()
        failures: list[BaseException] = []

        def run() -> None:
            try:
                highs.run()
            except BaseException as failure:
                failures.append(failure)

        for hook in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
            hook.subscribe(lambda event: event.interrupt(is_abandoned.is_set()))
        worker = threading.Thread(target=run, name="fastpc-highs")
        try:
            worker.start()
            while worker.is_alive():
                self._tick()
                worker.join(0.02)
        finally:
            is_abandoned.set()
        if failures:
            raise failures[0]

    def _read(self, highs: Any, constraints: Indices, variables: Indices) -> Vertex:
        model, units, solution = self._model, self._units, highs.getSolution()
        sign = -1.0 if model.kind == "packing" else 1.0
        x, y = np.zeros(len(model.c)), np.zeros(len(model.b))
        x[variables] = np.maximum(solution.col_value, 0.0) * units.variables[variables]
        y[constraints] = np.maximum(sign * np.asarray(solution.row_dual), 0.0)
        y *= units.objective / units.constraints
        found = highs.getBasis()
        self._basis.constraints = np.full(len(y), BASIC, np.int8)
        self._basis.constraints[constraints] = list(map(int, found.row_status))
        self._basis.variables = np.full(len(x), AT_LOWER, np.int8)
        self._basis.variables[variables] = list(map(int, found.col_status))
        return Vertex(x + 0.0, y + 0.0)
