"""Chooses the rows and columns that are worth iterating on."""

import numpy as np
from numpy.typing import NDArray

from fastpc._gradient._pressures import Pressures
from fastpc._gradient._tune import T
from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._program import Point, Program
from fastpc._types import Floats

# For each side, ascending indices, or None for all.
Members = tuple[NDArray[np.int32] | None, NDArray[np.int32] | None]
EVERYTHING: Members = (None, None)

SPARE = 16


def first_members(program: Program, prior: tuple[Floats, Floats]) -> Members:
    """On the long side of a lopsided matrix, the constraints that the priors press hardest."""
    matrix, shape = program.matrix, program.matrix.shape
    side = ROWS if shape[ROWS] > shape[COLUMNS] else COLUMNS
    if shape[side] <= T["tall"] * shape[1 - side]:
        return EVERYTHING
    activity = matrix.product(side, prior[1 - side])
    if not matrix.is_dense:
        matrix.storage(side)
    pressures = Pressures(program, side, activity, np.zeros(shape[side]))
    if T["tight0"]:
        pressures.keep_tightest(prior[1 - side], 0.0)
    chosen = pressures.choose(int(T["q0"] * shape[1 - side]) + SPARE)
    return (chosen, None) if side == ROWS else (None, chosen)


def next_members(program: Program, point: Point, growth: float) -> Members:
    """The constraints in use, and those under most pressure, more of them as `growth` rises."""
    shape = program.matrix.shape
    sides = [Pressures(program, s, point.activity[s], point.value[s]) for s in (ROWS, COLUMNS)]
    core = min(pressures.in_use for pressures in sides)
    most = T["qhi"] * max(core, T["qmin"] * min(shape))
    members = []
    for side, pressures in enumerate(sides):
        quota = int(growth * min(pressures.violated + T["qv"] * core, most)) + SPARE
        if pressures.in_use + quota > T["all"] * shape[side]:
            members.append(None)
            continue
        if pressures.violated * T["tight"] > quota:
            pressures.keep_tightest(point.value[1 - side], 1.0)
        members.append(pressures.choose(quota))
    return members[ROWS], members[COLUMNS]
