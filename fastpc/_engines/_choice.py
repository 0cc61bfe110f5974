"""Which engine a program gets."""

import numpy as np

from fastpc._engines._coupling._offering import Coupling
from fastpc._engines._engine import Engine, Settings
from fastpc._engines._gradient._engine import GradientEngine
from fastpc._engines._gradient._metric import Memory
from fastpc._engines._gradient._start import starting_point
from fastpc._engines._relay import Relay
from fastpc._engines._smoothing._engine import SmoothingEngine
from fastpc._engines._smoothing._groups import find_groups
from fastpc._engines._succession import Succession
from fastpc._matrix._matrix import ROWS
from fastpc._reduce._program import Point, Program
from fastpc._reduce._reduction import Reduction

# From a start within this gap, the gradient engine is done before smoothing has caught up.
GOOD_START = 0.05


def check_coupling(reduction: Reduction) -> None:
    """Raises ValueError if the paper's algorithm cannot take the program."""
    if (upper := reduction.program.upper[ROWS]) is not None:
        column = reduction.label(ROWS, int(np.argmax(np.isfinite(upper))))
        raise ValueError(
            f"method='coupling' cannot take upper bounds that bind in a covering problem, as that "
            f"of {column} may; use method='auto' or 'pdhg'"
        )


def make_engine(
    program: Program, settings: Settings, eps: float, start: Point | None, memory: Memory
) -> Engine:
    """`start` has been certified. The paper's algorithm has no use for one beyond that."""
    if settings.method == "coupling":
        return Coupling(program, eps, settings.draw_seed())

    def gradient(point: Point | None) -> Engine:
        return GradientEngine(program, eps, point, memory)

    def successor(last: Point) -> Engine:
        start = starting_point(program, *last.value)
        start.gap = last.gap
        return gradient(start)

    if settings.method == "pdhg" or program.upper[ROWS] is not None:
        return gradient(start)
    is_cold = start is None or start.gap > GOOD_START
    if is_cold and (groups := find_groups(program)) is not None:
        leader: Engine = Succession(SmoothingEngine(program, eps, groups), successor)
    else:
        leader = gradient(start)
    return Relay(program, eps, leader, lambda: Coupling(program, eps, settings.draw_seed()))
