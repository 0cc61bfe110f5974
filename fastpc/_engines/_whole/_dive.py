"""Fixes the largest variables of the relaxation, and solves what they leave again, warm."""

import math
from typing import NamedTuple

import numpy as np

from fastpc._engines._whole._host import Guide, Host
from fastpc._engines._whole._lattice import Lattice
from fastpc._engines._whole._picking import picked
from fastpc._reduce._faults import Infeasible
from fastpc._types import Floats, Mask

# Each relaxation gets so many passes and further operations.
PASSES, WORK = 1000, 2e7
# One that ends this far off is taken to have no solution.
HOPELESS = 0.05
# A fraction from here on is as good as whole.
SURE = 0.97
MOST_RETREATS = 12


class Style(NamedTuple):
    aim: float = 0.005  # the gap of each relaxation
    boldness: float = 0.06  # the share of the fractions that is rounded up at a time
    noise: float = 0.0  # in their order


def relaxed(host: Host, part: Lattice, start: Guide, style: Style) -> Guide:
    """Raises Infeasible if the part seems to have no solution."""
    guide = host.relax(part.model(), style.aim, start[:2], PASSES * part.matrix.nonzeros + WORK)
    if guide.gap > HOPELESS and part.is_mixed:
        raise Infeasible("its relaxation does not converge")
    return guide


def dive(
    host: Host, lattice: Lattice, guide: Guide, style: Style, to_beat: float, enough: int
) -> tuple[Lattice, Guide]:
    """The part that is left once it has no more than `enough` columns, or cannot beat that value.

    A step that leaves no solution is taken back. It is tried again with a single column, and
    then without that column.
    """
    part, retreats, is_bold = lattice, 0, True

    def descend(step: Floats, is_open: Mask | bool) -> tuple[Lattice, Guide] | None:
        host.tick()
        try:
            below = part.part(step, is_open)
            return below, relaxed(host, below, guide.on(below), style)
        except Infeasible:
            return None

    while len(part.profit) > enough and part.value(guide.x) > to_beat:
        step = _step(host, part, guide.x, style, is_bold)
        if not step.any():
            break
        is_single = np.count_nonzero(step) == 1
        below = None
        if style.noise and not part.is_whole.all() and host.random.random() < style.noise / 2:
            # Variables that need not be whole can make up for rounding down.
            is_sure = guide.x >= SURE
            below = descend(step * is_sure, is_sure | (step == 0))
        below = below or descend(step, True)
        retreats += below is None
        if below is None and is_single:
            below = descend(0 * step, step == 0)
        if retreats > MOST_RETREATS or (below is None and is_single):
            break
        is_bold = below is not None
        part, guide = below or (part, guide)
    return part, guide


def _step(host: Host, part: Lattice, x: Floats, style: Style, is_bold: bool) -> Floats:
    used = np.flatnonzero((x > 1e-3) & part.is_whole)
    wanted, shares = np.maximum(np.floor(x + 1 - SURE), 1), np.minimum(x, 1)
    keenness = np.where(
        shares[used] >= SURE, 9, shares[used] * (1 + style.noise * host.random.random(len(used)))
    )
    order = used[np.argsort(-keenness, kind="stable")]
    risks = math.ceil(style.boldness * np.minimum(x[used], 1)[shares[used] < SURE].sum())
    limits = part.low, part.high
    return picked(
        part.matrix, *limits, order if is_bold else order[:1], wanted, shares, risks, SURE
    )
