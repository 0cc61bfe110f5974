"""Which engine a program gets."""

from collections.abc import Callable

import numpy as np

from fastpc._engines._coupling._offering import Coupling
from fastpc._engines._engine import Engine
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
from fastpc._types import Method

# From a start within this gap, the gradient engine is done before smoothing has caught up.
GOOD_START = 0.05


def check_coupling(reduction: Reduction) -> None:
    """Raises ValueError if the paper's algorithm cannot take the program."""
    if reduction.program.is_mixed:
        raise ValueError(
            "method='coupling' cannot take mixed rows: the paper's algorithm is for packing or "
            "covering alone; use method='auto' or 'pdhg'"
        )
    if (upper := reduction.program.upper[ROWS]) is not None:
        column = reduction.label(ROWS, int(np.argmax(np.isfinite(upper))))
        raise ValueError(
            f"method='coupling' cannot take upper bounds that bind in a covering problem, as that "
            f"of {column} may; use method='auto' or 'pdhg'"
        )


def make_engine(
    program: Program,
    method: Method,
    draw_seed: Callable[[], int],
    eps: float,
    start: Point | None,
    memory: Memory,
) -> Engine:
    """`start` has been certified. The paper's algorithm has no use for one beyond that."""
    if method == "coupling":
        return Coupling(program, eps, draw_seed())

    def gradient(point: Point | None) -> Engine:
        return GradientEngine(program, eps, point, memory)

    def successor(last: Point) -> Engine:
        start = starting_point(program, *last.value)
        start.gap = last.gap
        return gradient(start)

    if method == "pdhg" or program.is_mixed or program.upper[ROWS] is not None:
        return gradient(start)
    is_cold = start is None or start.gap > GOOD_START
    if is_cold and (groups := find_groups(program)) is not None:
        leader: Engine = Succession(SmoothingEngine(program, eps, groups), successor)
    else:
        leader = gradient(start)
    if program.matrix.team.ranks > 1:  # the coupling engine samples from all of the matrix
        return leader
    return Relay(program, eps, leader, lambda: Coupling(program, eps, draw_seed()))
