"""The leading singular directions of a dense matrix, from random sums of its lines.

The lines of a smooth kernel are all near the span of a hundred or two such sums.
"""

from typing import NamedTuple

import numpy as np

from fastpc._engines._gradient._sheet import Sheet, sheet_of
from fastpc._native._team import Team

# There are up to MOST_LINES sums, and up to this share of the shorter side.
MOST_LINES, LINE_SHARE = 192, 0.2
# Directions that the sample spans this weakly, in squares, are lost to float32.
WEAKEST = 1e-6
POWER_STEPS = 4


class Spectrum(NamedTuple):
    """The matrix is `by_line.T @ diag(values) @ by_position`, plus a part whose norm is `rest`."""

    values: np.ndarray
    by_line: np.ndarray
    by_position: np.ndarray
    rest: float


@np.errstate(all="ignore")
def leading_spectrum(
    matrix: Sheet, line_scale: np.ndarray, position_scale: np.ndarray, team: Team
) -> Spectrum:
    """Of the matrix with its lines and positions scaled. The values rise."""
    size = min(MOST_LINES, int(LINE_SHARE * min(matrix.count, matrix.width)))
    noise = np.random.default_rng(0)  # a fixed pattern: results do not depend on the caller's seed
    signs = noise.choice(np.array([-1, 1], np.float32), matrix.count)
    sample = matrix.sums(signs * line_scale, size) * position_scale
    span = _orthonormal(sample, team)[2]
    basis = sheet_of(span, team)
    values, turn, by_line = _orthonormal(matrix.times(span * position_scale) * line_scale, team)

    probe, rest = noise.standard_normal((1, matrix.width), np.float32), 0.0
    for _ in range(POWER_STEPS):
        probe = probe - basis.combined(basis.times(probe))
        probe /= np.sqrt(np.square(probe).sum()) + np.float32(1e-30)
        image = matrix.times(probe * position_scale) * line_scale
        rest = float(np.sqrt(np.square(image).sum()))
        probe = matrix.combined(image * line_scale) * position_scale
    return Spectrum(values, by_line, basis.combined(turn), rest)


def _orthonormal(vectors: np.ndarray, team: Team) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The vectors' singular values, the factors of each direction, and the unit directions."""
    sheet = sheet_of(vectors, team)
    squares, turn = np.linalg.eigh(np.nan_to_num(sheet.times(vectors)).astype(np.float64))
    is_strong = squares > WEAKEST * squares[-1]
    values, turn = np.sqrt(squares[is_strong]), turn.T[is_strong]
    return values, turn, sheet.combined(turn / values[:, None])
