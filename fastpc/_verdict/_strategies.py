"""What two mixed strategies prove about a game, from its own payoffs."""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from fastpc._problem._tolerances import VERTEX_GAP
from fastpc._types import Floats

# The scale is at most this many times the mean distance of the payoff from its expectation, which
# a strategy played once in a million hardly moves. Uniform payoffs just reach their range by it.
DEVIATIONS = 4
# Guarantees that differ by this share of the payoffs behind them differ by rounding alone.
ROUNDING = 1e-13


class Guarantees(NamedTuple):
    """`row` wins at least `lower`, and `column` loses at most `upper`.

    `gap` is their difference over `scale`.
    """

    row: Floats
    column: Floats
    lower: float
    upper: float
    scale: float
    gap: float


def least_win(payoffs: Any, row: Floats) -> float:
    return float(np.min(payoffs.T @ row))


def most_loss(payoffs: Any, column: Floats) -> float:
    return float(np.max(payoffs @ column))


def judge_strategies(payoffs: Any, row: Floats, column: Floats) -> Guarantees:
    """The scale is how far `lower` is above the least payoff that the two can meet at."""
    upper = most_loss(payoffs, column)
    lower = min(least_win(payoffs, row), upper)  # at an exact solution rounding can cross them
    rows, columns = np.flatnonzero(row), np.flatnonzero(column)
    # In quarters, so that no difference overflows.
    played, p, q = payoffs[np.ix_(rows, columns)] / 4, row[rows], column[columns]
    mean = float(p @ (played @ q))
    if sp.issparse(played):
        distance = played.copy()
        distance.data = np.abs(played.data - mean) - abs(mean)
        deviation = float(p @ (distance @ q)) + abs(mean)
    else:
        deviation = float(p @ (np.abs(played - mean) @ q))
    spread, scale = upper / 4 - lower / 4, min(lower / 4 - played.min(), DEVIATIONS * deviation)
    if spread <= ROUNDING * (abs(mean) + deviation):
        gap = 0.0
    else:
        gap = spread / scale if scale > 0 else math.inf
        # At a saddle point nothing in play varies, and so only an all but exact answer passes.
        if spread <= VERTEX_GAP * abs(mean) and gap > VERTEX_GAP:
            unit = min(abs(mean), _finest_step(payoffs, int(row.argmax()), int(column.argmax())))
            gap = spread / unit if spread <= VERTEX_GAP * unit else gap
    return Guarantees(row, column, lower, upper, 4 * max(float(scale), 0.0), float(gap))


def _finest_step(payoffs: Any, i: int, j: int) -> float:
    """A quarter of the least change to that payoff which either player can make alone."""
    lines = payoffs[[i], :], payoffs[:, [j]]
    near = np.concatenate(
        [(line.toarray() if sp.issparse(line) else line).ravel() for line in lines]
    )
    steps = np.abs(near / 4 - near[j] / 4)
    return float(steps[steps > 0].min(initial=math.inf))
