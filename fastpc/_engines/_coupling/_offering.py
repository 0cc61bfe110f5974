"""Puts a program into the paper's unit form, and offers the loop's pairs as points of it."""

import math

import numpy as np
import scipy.sparse as sp

from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._reduce._program import Point, Program


def paper_work(program: Program, eps: float) -> float:
    """The paper's bound on operations, up to its constant."""
    rows, columns = program.matrix.shape
    return program.matrix.nonzeros + (rows + columns) * math.log(rows * columns + 2) / eps**2


class Coupling:
    """The paper's engine on the unit form, with a row for each upper bound on x."""

    def __init__(self, program: Program, eps: float, seed: int) -> None:
        from fastpc._engines._coupling._engine import CouplingEngine

        self._program, self._team = program, program.matrix.team
        # One scale for both sides would leave the float range when b and c are far apart.
        self._value = float(np.max(program.reach * program.target[COLUMNS]))
        self._loop = CouplingEngine(self._unit_form(), eps, seed, self._team.pulse)

    @property
    def counts(self) -> dict[str, int]:
        return {"samples": self._loop.samples, "increments": self._loop.increments}

    def advance(self, work: int) -> Point | None:
        before = self._loop.work
        has_offer = self._loop.advance(work)
        self._team.pulse(self._loop.work - before)
        return self.present() if has_offer else None

    def present(self) -> Point:
        program = self._program
        x, y = self._loop.pair()
        rows, upper = program.matrix.shape[ROWS], program.upper[COLUMNS]
        scale = self._value / max(x.sum(), y.sum(), 1e-300)
        x *= scale / program.target[COLUMNS]
        prices = y[:rows] * scale * program.per_capacity
        if upper is None:
            return Point(program, prices, x)
        # With bounds, repair takes the scale as it comes: set it by the loads that y weighs.
        load = program.matrix.product(ROWS, x) * program.per_capacity
        loads = np.r_[load, (x / upper)[np.isfinite(upper)]]
        typical = (y * loads).sum() / max(y.sum(), 1e-300) or 1.0
        return Point(program, prices / typical, np.minimum(x / typical, upper))

    def _unit_form(self) -> sp.csr_array | sp.csc_array:
        program = self._program
        per_row, per_column = program.per_capacity, self._value / program.target[COLUMNS]
        unit = program.matrix.to_scipy((per_row, per_column))
        np.minimum(unit.data, 1e300, out=unit.data)
        if (upper := program.upper[COLUMNS]) is None:
            return unit
        bounded = np.flatnonzero(np.isfinite(upper)).astype(np.int32)
        arrays = (per_column / upper)[bounded], bounded, np.arange(len(bounded) + 1, dtype=np.int32)
        bounds = sp.csr_array(arrays, shape=(len(bounded), len(upper)))
        return sp.vstack([unit, bounds], format="csr")
