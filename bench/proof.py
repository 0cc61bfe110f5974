"""The gap that an answer proves: fastpc's as it stands, a peer's after a repair."""

from typing import Any

import numpy as np
import scipy.sparse as sp

import fastpc
from bench.instance import Instance
from fastpc._types import Floats


def relative_gap(low: float, high: float) -> float:
    return max(float(high) / float(low) - 1, 0.0) if low > 0 else np.inf


def verified_gap(instance: Instance, result: fastpc.Result, eps: float) -> float:
    """The gap recomputed from the data. Raises if the pair is infeasible or its claim is false."""
    if instance.kind == "mixed":
        return _verified_distance(instance, result, eps)
    kind, A, b, c = instance[:4]
    x, y, z, upper = result.x, result.y, result.z, instance.limits
    way = 1 if kind == "packing" else -1
    slack = 1e-9 if eps < 1e-6 else 0.0  # what a vertex is allowed
    bounds_hold = min(x.min(), y.min(), z.min()) >= 0 and (x <= upper).all()
    rows_hold = (way * (A @ x) <= way * b + slack * b).all()
    if not (bounds_hold and rows_hold and (way * (A.T @ y) + z >= way * c - slack * c).all()):
        raise AssertionError(f"fastpc's pair is infeasible: {result}")
    bound = float(b @ y + way * (upper[z > 0] @ z[z > 0]))
    gap = relative_gap(*(float(c @ x), bound)[::way])
    if result.success and gap > max(eps, 1e-8):
        raise AssertionError(f"fastpc's pair proves only {gap:.3g}: {result}")
    return gap


def _verified_distance(instance: Instance, result: fastpc.Result, eps: float) -> float:
    if (instance.c - instance.A.T @ result.y + result.z < 0).any():
        raise AssertionError(f"fastpc's dual is infeasible: {result}")
    distance = MixedRepair(instance).distance(result.x, result.y)
    if result.success and distance > max(eps, 1e-8):
        raise AssertionError(f"fastpc's pair proves only {distance:.3g}: {result}")
    return distance


class MixedRepair:
    """For mixed rows, the gap is the larger of the gap and the violation."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.rows = instance, sp.csr_array(instance.A)
        self.low, self.high = instance.row_limits

    def gap(self, primal: Floats, dual: Floats) -> float:
        """With the better of paying for each underpriced column, and lowering its rows."""
        A, (least, most) = self.rows, (np.isfinite(self.high), np.isfinite(self.low))
        x = np.clip(np.nan_to_num(primal), 0, self.instance.limits)
        y = np.clip(np.nan_to_num(dual), np.where(least, -np.inf, 0), np.where(most, np.inf, 0))
        lack = np.maximum(A.T @ y - self.instance.c, 0) * (x < self.instance.limits)
        share = np.minimum(lack / np.maximum(A.T @ abs(y), 1e-300) * (1 + 1e-9), 1)
        lowered = y - abs(y) * (
            _reduce(np.maximum, A, share[A.indices]) + 1e-12 * (share.max() < 1)
        )
        return min(self.distance(x, y), self.distance(x, lowered))

    def distance(self, x: Floats, y: Floats) -> float:
        activity, reduced = self.rows @ x, self.instance.c - self.rows.T @ y
        limit, is_paid = np.clip(activity, self.low, self.high), reduced < 0
        violation = (abs(activity - limit) / np.maximum(limit, 1e-300)).max()
        bound = self.low[y > 0] @ y[y > 0] + self.high[y < 0] @ y[y < 0]
        bound += self.instance.limits[is_paid] @ reduced[is_paid]
        return max(relative_gap(*sorted((bound, self.instance.c @ x))), float(violation))


class Repair:
    """Makes any pair feasible, by the better of global and local scaling, and gives its gap.

    It works on the unit form, max |x| with Mx <= 1 and min |y| with M'y >= 1, so b and c must be
    positive. Upper bounds must all be finite, or all infinite.
    """

    def __init__(self, instance: Instance) -> None:
        kind, A, b, c = instance[:4]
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
        kind, _, b, c, upper = self.instance[:5]
        x, y = (np.where(np.isfinite(v) & (v > 0), v, 0.0) for v in (primal * c, dual * b))
        if upper is not None:
            return self._bounded_bracket(np.minimum(x, upper * c), y, upper * c)
        if kind == "covering":
            x, y = y, x
        payoff = y @ (self.rows @ x)
        scales = (1.0, x.sum() / payoff) if payoff > 0 else (1.0,)
        return self._packed(x), min(self._covered(scale * y) for scale in scales)

    def _bounded_bracket(self, primal: Floats, dual: Floats, upper: Floats) -> tuple[float, float]:
        """Any dual gives a bound, once each variable's own bound is paid for."""
        if self.instance.kind == "packing":
            worst = _reduce(np.maximum, self.columns, (self.rows @ primal)[self.columns.indices])
            rent = upper @ np.maximum(1 - self.columns @ dual, 0)
            return float((primal / np.maximum(worst, 1)).sum()), float(dual.sum() + rent)
        for limit in (primal, upper):  # the variables in use first, and then all with room
            room = np.minimum(limit, upper - primal)
            lack = np.maximum(1 - self.columns @ primal, 0)
            asked = np.minimum(lack / np.maximum(self.columns @ room, 1e-300), 1)
            primal = primal + room * _reduce(np.maximum, self.rows, asked[self.rows.indices])
        rent = upper @ np.maximum(self.rows @ dual - 1, 0)
        return float(dual.sum() - rent), float(primal.sum())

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
