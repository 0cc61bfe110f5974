"""Minimises the smooth dual, and cools it as the gap closes.

The gap has two parts: what the soft choices lose, which cooling lowers, and what the prices are
still off, which descent lowers. Descent is quicker while it is warm.
"""

import math

import numpy as np

from fastpc._engines._smoothing._blocks import Blocks
from fastpc._engines._smoothing._curvature import Curvature
from fastpc._engines._smoothing._dual import SoftDual
from fastpc._matrix._matrix import inner
from fastpc._reduce._program import Point, Program
from fastpc._types import Floats, Indices

FIRST_WARMTH, COOLING = 0.08, 0.45
# Below this, float32 profits are too coarse for the soft maximum.
LEAST_WARMTH = 1e-4
# It cools when the prices lose less than this many times what the choices do, and less than
# MOST_PRICE_LOSS, unless the choices lose less than SOFT_SHARE of the wanted gap.
PRICE_LOSS, MOST_PRICE_LOSS, SOFT_SHARE = 8, 0.07, 0.75
# The diagonal is measured again after this many steps. It is raised by this share of what a row of
# the same worth typically has, and so that no price moves by more than TRUST of its row's worth.
REFIT_EVERY, LEAST_BEND, TRUST = 3, 0.06, 0.4
# A step must gain this share of what the gradient promised, to within the rounding of the value.
SUFFICIENT, ROUNDING = 1e-4, 3e-7
SHORTEST_STEP = 1e-3
# The repair is tried out once the estimated gap is within this factor of the wanted one,
# before cooling, and now and then to correct the estimate.
NEARLY, CALIBRATE_EVERY = 1.3, 8
# Choices below this share of the wanted gap are dust, and the gap aimed at leaves room for that.
DUST = 0.03
# The engine is spent when the gap has not halved in this many steps and as many as came before.
PATIENCE = 60
# It is also spent at this gap, from which the gradient engine is quicker.
FINEST_GAP = 3e-5


class SmoothingEngine:
    def __init__(self, program: Program, eps: float, groups: tuple[Indices, Floats]) -> None:
        self._team, self._eps = program.matrix.team, eps
        blocks = Blocks(program, *groups)
        self._dual = SoftDual(blocks)
        load, self._row_worth = self._dual.survey()
        self._prices = self._row_worth * np.clip(1 - 1 / load, 0, 1)
        self._common = blocks.common
        slots_per_entry = self._team.sum(blocks.slots) / (self._team.sum(blocks.entries) + 1)
        self._curvature = Curvature(self._team, self._common, math.sqrt(min(slots_per_entry, 1)))
        self._warmth, self._aim = FIRST_WARMTH, (1 - 2 * DUST) * eps
        # Repair pays for the worst of a column's rows, and the estimate for the average one.
        self._loss_per_overload = 1.0
        self._steps = self._steps_at_progress = 0
        self._gap_at_progress = math.inf
        self._offered: Point | None = None
        self.is_spent = False
        self._refit()

    @property
    def counts(self) -> dict[str, int]:
        return {"evaluations": self._dual.evaluations}

    def present(self) -> Point:
        return self._dual.point(self._prices, DUST * min(self._eps, 0.01))

    def advance(self, work: int) -> Point | None:
        if self._offered is not None:  # the certificate found less in it than we did
            self._aim *= min(max(self._eps / self._offered.gap, 0.3), 0.9)
            self._offered = None
        until = self._team.work + work
        while self._team.work < until:
            self._descend()
            gap, soft_gap = self._gaps()
            if gap < self._gap_at_progress / 2:
                self._gap_at_progress, self._steps_at_progress = gap, self._steps
            is_stalled = self._steps > PATIENCE + 2 * self._steps_at_progress
            self.is_spent = is_stalled or gap < FINEST_GAP
            if gap <= self._aim or self.is_spent:
                self._offered = self.present()
                return self._offered
            if self._should_cool(gap, soft_gap):
                self._warmth *= COOLING
                self._refit()
        return None

    def _refit(self) -> None:
        self._gradient, bends = self._dual.evaluate(self._prices, self._warmth, True)
        self._curvature.restart(self._steps_for(bends))

    def _steps_for(self, bends: Floats) -> Floats:
        scaled = bends * self._row_worth
        own = scaled[self._team.first_own(self._common) :]
        least = LEAST_BEND * self._team.sum(own.sum()) / max(self._team.sum(len(own)), 1) + 1e-6
        return self._row_worth / (scaled + least + np.abs(self._gradient) / TRUST)

    def _descend(self) -> None:
        """One projected step, shortened until the value falls."""
        dual, before, length = self._dual, self._dual.value, 1.0
        direction = self._curvature.direction(self._prices, self._gradient)
        self._steps += 1
        wants_bends = self._steps % REFIT_EVERY == 0
        while True:
            prices = np.maximum(self._prices - length * direction, 0.0)
            move = prices - self._prices
            promised = inner(self._team, self._gradient, move, self._common)
            gradient, bends = dual.evaluate(prices, self._warmth, wants_bends)
            rise = dual.value - before
            if rise <= SUFFICIENT * promised + ROUNDING * before or length < SHORTEST_STEP:
                break
            # To the lowest point of the parabola, within reason.
            length *= (
                min(max(promised / (2 * (promised - rise)), 0.1), 0.5) if promised < 0 else 0.1
            )
        self._curvature.learn(move, gradient - self._gradient)
        self._prices, self._gradient = prices, gradient
        if wants_bends:
            self._curvature.steps = self._steps_for(bends)

    def _should_cool(self, gap: float, soft_gap: float) -> bool:
        is_too_soft = soft_gap > SOFT_SHARE * self._aim and self._warmth > LEAST_WARMTH
        return is_too_soft and gap - soft_gap < min(PRICE_LOSS * soft_gap, MOST_PRICE_LOSS)

    def _gaps(self) -> tuple[float, float]:
        """The gap that the present pair would prove, and the part of it that cooling removes."""
        dual = self._dual
        overload = np.maximum(-self._gradient, 0.0)
        estimate = inner(self._team, self._row_worth, overload, self._common)
        gaps = self._gaps_at(dual.worth - self._loss_per_overload * estimate)
        is_decisive = gaps[0] <= NEARLY * self._aim or self._should_cool(*gaps)
        if is_decisive or self._steps % CALIBRATE_EVERY == 0:
            feasible = dual.repaired(self._gradient)
            if estimate > 0:
                self._loss_per_overload = (dual.worth - feasible) / estimate
            return self._gaps_at(feasible)
        return gaps

    def _gaps_at(self, feasible: float) -> tuple[float, float]:
        if not feasible > 0:
            return math.inf, 0.0
        return self._dual.bound / feasible - 1, self._dual.softness / feasible
