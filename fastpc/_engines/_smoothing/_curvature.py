"""Limited-memory BFGS directions for variables that are bounded below by zero."""

from collections import deque

import numpy as np

from fastpc._native._team import Team
from fastpc._reduce._program import inner
from fastpc._types import Floats, Pair

MEMORY = 12


class Curvature:
    """What recent steps have shown of the inverse Hessian, around the diagonal `steps`."""

    def __init__(self, team: Team, stride: float) -> None:
        self._team, self._stride = team, stride
        self.steps = np.zeros(0)
        self._pairs: deque[Pair] = deque(maxlen=MEMORY)

    def restart(self, steps: Floats) -> None:
        self.steps = steps
        self._pairs.clear()

    def learn(self, move: Floats, change: Floats) -> None:
        """`change` is that of the gradient over the `move`."""
        if (bend := inner(self._team, move, change)) > 0:
            self._pairs.append((move, change))
            self._stride = bend / inner(self._team, change * (move != 0), self.steps * change)

    def direction(self, point: Floats, gradient: Floats) -> Floats:
        """The step to subtract. Variables that the gradient holds at zero stay there."""
        team, is_free = self._team, (point > 0) | (gradient < 0)
        step, used = gradient * is_free, []
        for move, change in reversed(self._pairs):
            move = move * is_free
            if (bend := inner(team, move, change)) > 0:
                share = inner(team, move, step) / bend
                step -= share * change
                used.append((move, change, bend, share))
        step *= self._stride * self.steps * is_free
        for move, change, bend, share in reversed(used):
            step += (share - inner(team, change, step) / bend) * move
        team.pulse(4 * len(used) * len(step))
        return step
