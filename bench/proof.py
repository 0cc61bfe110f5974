"""The gap that an answer proves: fastpc's as it stands, a peer's after a repair."""

from typing import Any

import numpy as np
import scipy.sparse as sp

import fastpc
from bench.instances import Instance
from fastpc._types import Floats


def relative_gap(low: float, high: float) -> float:
    return max(float(high) / float(low) - 1, 0.0) if low > 0 else np.inf


def verified_gap(instance: Instance, result: fastpc.Result, eps: float) -> float:
    """The gap recomputed from the data. Raises if the pair is infeasible or its claim is false."""
    kind, A, b, c = instance
    x, y = result.x, result.y
    if kind == "covering":
        A, b, c, x, y = A.T, c, b, y, x
    slack = 1e-9 if eps < 1e-6 else 0.0  # what a vertex is allowed
    signs_hold = (x >= 0).all() and (y >= 0).all()
    if not (signs_hold and (A @ x <= b * (1 + slack)).all() and (A.T @ y >= c * (1 - slack)).all()):
        raise AssertionError(f"fastpc's pair is infeasible: {result}")
    gap = relative_gap(float(c @ x), float(b @ y))
    if result.success and gap > max(eps, 1e-8):
        raise AssertionError(f"fastpc's pair proves only {gap:.3g}: {result}")
    return gap


class Repair:
    """Makes any pair feasible, by the better of global and local scaling, and gives its gap.

    It works on the unit form, max |x| with Mx <= 1 and min |y| with M'y >= 1, so b and c must be
    positive.
    """

    def __init__(self, instance: Instance) -> None:
        kind, A, b, c = instance
        if min(b.min(), c.min()) <= 0:
            raise ValueError("the repair needs positive b and c")
        self.instance = instance
        unit = sp.diags(1 / b) @ sp.csr_array(A) @ sp.diags(1 / c)
        self.rows = sp.csr_array(unit if kind == "packing" else unit.T)
        self.columns = sp.csr_array(self.rows.T)
        # Each column's largest entry and its row: the cheapest way to cover that column.
        entries = self.columns.tocoo()
        self.largest = _reduce(np.maximum, self.columns, entries.data)
        at_largest = entries.data == self.largest[entries.row]
        self.cheapest = np.zeros(len(self.largest), dtype=np.intp)
        self.cheapest[entries.row[at_largest]] = entries.col[at_largest]

    def gap(self, primal: Floats, dual: Floats) -> float:
        return relative_gap(*self.bracket(primal, dual))

    def bracket(self, primal: Floats, dual: Floats) -> tuple[float, float]:
        kind, _, b, c = self.instance
        x, y = (np.where(np.isfinite(v) & (v > 0), v, 0.0) for v in (primal * c, dual * b))
        if kind == "covering":
            x, y = y, x
        payoff = y @ (self.rows @ x)
        scales = (1.0, x.sum() / payoff) if payoff > 0 else (1.0,)
        return self._packed(x), min(self._covered(scale * y) for scale in scales)

    def _packed(self, x: Floats) -> float:
        """Divides each variable by its own rows' worst load, which never loses to one divisor."""
        worst = _reduce(np.maximum, self.columns, (self.rows @ x)[self.columns.indices])
        return float((x[x > 0] / worst[x > 0]).sum())

    def _covered(self, y: Floats) -> float:
        coverage = self.columns @ y
        raised = np.zeros_like(y)
        np.maximum.at(raised, self.cheapest, (1 - coverage) / self.largest)
        best = self._trimmed(y + raised)
        return min(best, self._trimmed(y)) if coverage.min() > 0 else best

    def _trimmed(self, y: Floats) -> float:
        least = _reduce(np.minimum, self.rows, (self.columns @ y)[self.rows.indices])
        return float((y[least > 0] / least[least > 0]).sum())


def _reduce(operation: np.ufunc, matrix: Any, values: Floats) -> Floats:
    """Reduces one value per entry of a CSR matrix along its rows. An empty row gives 0."""
    filled = np.diff(matrix.indptr) > 0
    reduced = np.zeros(len(filled))
    reduced[filled] = operation.reduceat(values, matrix.indptr[:-1][filled])
    return reduced
