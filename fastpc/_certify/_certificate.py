"""The best feasible pair seen so far."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from fastpc._certify._box import BoxRepair
from fastpc._certify._repair import first_covering, first_packing, repair_covering, repair_packing
from fastpc._matrix._matrix import ROWS
from fastpc._program import Point, Program
from fastpc._types import Floats

Repair = Callable[[Point], tuple[float, Floats]]


def gap_between(one: float, other: float) -> float:
    """The larger over the smaller, minus 1."""
    low, high = (one, other) if one < other else (other, one)
    return 0.0 if low == high else high / low - 1 if low > 0 else math.inf


class Certificate:
    """`packing` is (c·x, x) and `covering` is (b·y, y), both feasible from the start.

    Each is replaced in one assignment, so an interruption always finds a true pair.
    """

    _repair_packing: Repair
    _repair_covering: Repair

    def __init__(self, program: Program) -> None:
        self._offset = program.offset
        self.checks = 0
        self.packing = first_packing(program)
        if (upper := program.upper[ROWS]) is None:
            self._repair_packing = partial(repair_packing, program)
            self._repair_covering = partial(repair_covering, program)
            self.covering = first_covering(program)
        else:
            box = BoxRepair(program, upper)
            self._repair_packing = box.packing
            self._repair_covering = lambda point: box.covering(point.value[ROWS])
            self.covering = box.covering(np.zeros_like(upper))
        if not self.covering[0] < math.inf:
            raise ValueError(
                "a row of A can be met only through entries so small that the solution could "
                "overflow; rescale the problem"
            )

    @property
    def bracket(self) -> tuple[float, float]:
        """The packing and covering objectives, with the program's offset."""
        return self.packing[0] + self._offset, self.covering[0] + self._offset

    def offer(self, point: Point) -> None:
        """Repairs both sides of `point`, keeps what improves, and sets `point.gap`."""
        packing = self._repair_packing(point)
        if self.packing[0] < packing[0] < math.inf:
            self.packing = packing
        covering = self._repair_covering(point)
        if covering[0] < self.covering[0]:
            self.covering = covering
        point.gap = gap_between(packing[0] + self._offset, covering[0] + self._offset)
        self.checks += 1
