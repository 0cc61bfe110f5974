"""Limited-memory BFGS directions for variables that are bounded below by zero."""

from collections import deque
from functools import partial

import numpy as np

from fastpc._matrix._matrix import inner
from fastpc._native._team import Team
from fastpc._types import Floats, Pair

MEMORY = 12


class Curvature:
    """What recent steps have shown of the inverse Hessian, around the diagonal `steps`."""

    def __init__(self, team: Team, common: int, stride: float) -> None:
        """All ranks have the first `common` variables."""
        self._team, self._stride = team, stride
        self._inner = partial(inner, team, shared=common)
        self.steps = np.zeros(0)
        self._pairs: deque[Pair] = deque(maxlen=MEMORY)

    def restart(self, steps: Floats) -> None:
        self.steps = steps
        self._pairs.clear()

    def learn(self, move: Floats, change: Floats) -> None:
        """`change` is that of the gradient over the `move`."""
        if (bend := self._inner(move, change)) > 0:
            self._pairs.append((move, change))
            self._stride = bend / self._inner(change * (move != 0), self.steps * change)

    def direction(self, point: Floats, gradient: Floats) -> Floats:
        """The step to subtract. Variables that the gradient holds at zero stay there."""
        is_free = (point > 0) | (gradient < 0)
        step, used = gradient * is_free, []
        for move, change in reversed(self._pairs):
            move = move * is_free
            if (bend := self._inner(move, change)) > 0:
                share = self._inner(move, step) / bend
                step -= share * change
                used.append((move, change, bend, share))
        step *= self._stride * self.steps * is_free
        for move, change, bend, share in reversed(used):
            step += (share - self._inner(change, step) / bend) * move
        self._team.pulse(4 * len(used) * len(step))
        return step
