"""The independent judge of every answer. It shares no code with the package."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog


def as_data(A, b, c, upper):
    A = A.astype(np.float64) if sp.issparse(A) else np.asarray(A, dtype=np.float64)
    m, n = A.shape

    def vector(given, default, size):
        return np.broadcast_to(np.asarray(default if given is None else given, float), size)

    return A, vector(b, 1, m), vector(c, 1, n), vector(upper, np.inf, n)


def check(kind, result, A, b=None, c=None, upper=None, *, eps=None, vertex=False):
    """Asserts that the pair is feasible, that its figures are true and that it proves `eps`.

    There is no tolerance on feasibility but for the two promised exceptions: a vertex, and a
    covering row that only x = upper meets. Returns the recomputed gap.
    """
    A, b, c, upper = as_data(A, b, c, upper)
    x, y, z = result.x, result.y, result.z
    assert (x.shape, y.shape, z.shape) == (c.shape, b.shape, c.shape)
    for vector in (x, y, z):
        assert vector.dtype == np.float64 and np.isfinite(vector).all() and (vector >= 0).all()
    bounded = np.isfinite(upper)
    assert (x <= upper).all() and not z[~bounded].any()

    slack = 1e-9 if vertex else 0.0
    rent = upper[bounded] @ z[bounded]
    if kind == "packing":
        assert (A @ x <= b * (1 + slack)).all(), "x overloads a row"
        assert (A.T @ y + z >= c * (1 - slack)).all(), "the dual leaves a column uncovered"
        bound = b @ y + rent
    else:
        at_most = A @ np.where(bounded, upper, 0.0)
        only_upper = (A @ (~bounded).astype(float) == 0) & (at_most <= b * (1 + 1e-9))
        assert (A @ x >= b * (1 - np.where(only_upper, 1e-9, slack))).all(), "x misses a row"
        assert (A.T @ y - z <= c * (1 + slack)).all(), "the dual overprices a column"
        bound = b @ y - rent

    objective = c @ x
    assert abs(result.objective - objective) <= 1e-12 * objective
    assert abs(result.bound - bound) <= 1e-12 * (b @ y + rent)
    low, high = sorted((objective, bound))
    gap = 0.0 if low == high else float(high) / float(low) - 1 if low > 0 else np.inf
    cancellation = 1e-14 * rent / bound if bound > 0 else 0.0  # in evaluating b·y - upper·z
    assert result.gap == gap or abs(result.gap - gap) <= (1e-9 + cancellation) * (1 + gap)
    if eps is not None:
        assert result.status == "solved" and result.success, result.message
        assert gap <= max(eps, 1e-8 if vertex else 0.0)
    return gap


def optimum(kind, A, b=None, c=None, upper=None):
    """HiGHS's optimum: inf for an unbounded packing or an infeasible covering."""
    A, b, c, upper = as_data(A, b, c, upper)
    sign = 1 if kind == "packing" else -1
    bounds = np.column_stack([np.zeros_like(upper), upper])
    solved = linprog(-sign * c, A_ub=sign * A, b_ub=sign * b, bounds=bounds)
    assert solved.status in (0, 2, 3), solved.message
    return -sign * solved.fun if solved.status == 0 else np.inf


def assert_brackets(result, value, tolerance=1e-7):
    low, high = sorted((result.objective, result.bound))
    assert low - tolerance * abs(value) <= value <= high + tolerance * abs(value)
