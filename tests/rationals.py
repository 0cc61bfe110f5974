"""Linear programming in exact arithmetic."""

from fractions import Fraction

import numpy as np


def rational(array):
    return np.vectorize(Fraction, otypes=[object])(array)


def simplex(A, b, c):
    """max c·x with A x <= b and x >= 0, for b >= 0, in rationals by Bland's rule."""
    rows = [[*line, limit] for line, limit in zip(A, b, strict=True)] + [[*-c, Fraction(0)]]
    nonbasic, basic = list(range(len(c))), list(range(len(c), len(c) + len(b)))
    while entering := [(name, j) for j, name in enumerate(nonbasic) if rows[-1][j] < 0]:
        j = min(entering)[1]
        ratios = [(row[-1] / row[j], basic[i], i) for i, row in enumerate(rows) if row[j] > 0]
        if not ratios:
            return np.inf
        i = min(ratios)[2]
        pivot, rows[i][j] = rows[i][j], Fraction(1)
        rows[i] = [value / pivot for value in rows[i]]
        for k, row in enumerate(rows):
            if k != i and row[j]:
                factor, row[j] = row[j], 0
                rows[k] = [value - factor * step for value, step in zip(row, rows[i], strict=True)]
        basic[i], nonbasic[j] = nonbasic[j], basic[i]
    return rows[-1][-1]


def exact_optimum(kind, A, b, c, upper):
    """For rational A, b and c. A covering problem is solved through its dual."""
    bounded = np.asarray(upper < np.inf, bool)
    box, upper = rational(np.eye(len(c))[bounded]), rational(upper[bounded])
    if kind == "packing":
        return simplex(np.vstack([A, box]), np.concatenate([b, upper]), c)
    return simplex(np.hstack([A.T, -box.T]), c, np.concatenate([b, -upper]))
