"""The independent judge of every answer. It shares no code with the package."""

from fractions import Fraction

import numpy as np
import scipy.sparse as sp
from rationals import exact_optimum, rational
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


class Exact:
    """Judges answers to a Problem, with its lower bounds, sense and offset, in rationals."""

    TOLERANCE = Fraction(1, 10**9)

    def __init__(self, problem, eps=0.01):
        self.problem, self.eps, self.is_vertex = problem, eps, eps < 1e-6
        A, b, c, upper = as_data(problem.A, problem.b, problem.c, problem.upper)
        self.A, self.b, self.c = map(rational, (A.toarray() if sp.issparse(A) else A, b, c))
        self.lower = rational(np.zeros(len(c)) if problem.lower is None else problem.lower)
        self.bounded = np.isfinite(upper)
        self.upper = rational(np.where(self.bounded, upper, 0.0))
        self.way, self.sign = 1 if problem.kind == "packing" else -1, int(problem.sign)
        self.offset = Fraction(problem.offset)
        self.rounding = Fraction(max(A.shape) + 8, 2**52)  # of a sum, relative to its terms
        # Each row's greatest slack within the bounds, and how little of it counts as none.
        easiest = self.lower if self.way > 0 else self.upper
        self.is_capped = (self.way > 0) | ~(self.A[:, ~self.bounded] != 0).any(axis=1)
        self.best_slack = self.way * (self.b - self.A @ easiest)
        self.no_slack = self.TOLERANCE * abs(self.b) + 2 * self.rounding * (self.A @ abs(easiest))

    def status(self, *, lenient=False):
        """`lenient` lets a row that the bounds all but meet count as met."""
        is_hopeless = self.is_capped & (self.best_slack < -self.no_slack * lenient)
        if is_hopeless.any() or (self.upper < self.lower)[self.bounded].any():
            return "infeasible"
        is_free = (self.c > 0) & ~self.bounded & ~(self.A != 0).any(axis=0)
        return "unbounded" if self.way > 0 and is_free.any() else "solved"

    def optimum(self, loosened=0):
        """With each row that the bounds cannot meet moved to where they can."""
        b = self.b - self.way * np.where(self.is_capped, np.minimum(self.best_slack, 0), 0)
        room = np.maximum(b + self.way * loosened - self.A @ self.lower, Fraction(0))
        span = np.where(self.bounded, self.upper - self.lower, np.inf)
        shifted = exact_optimum(self.problem.kind, self.A, room, self.c, span)
        return self.seen(shifted + self.c @ self.lower)

    def seen(self, value):
        return self.offset + self.sign * value

    def check(self, x, y, z, objective, bound, gap, *, is_solved=True):
        """The pair is feasible, its figures are true, and it proves `eps` if it claims to.

        Without `z`, the best one for `y` is taken.
        """
        stored_slack = self.way * (self.problem.b - self.problem.A @ x)
        x, y, way = rational(x), rational(y), self.way
        assert (x >= self.lower).all() and (x <= self.upper)[self.bounded].all(), (
            "x is out of bounds"
        )
        is_tied = self.is_capped & (self.best_slack <= self.no_slack)
        self.allowed = np.where(is_tied, self.no_slack, 0)
        if self.is_vertex:
            vertex = self.TOLERANCE * abs(self.b) + self.rounding * (self.A @ abs(x))
            self.allowed = np.maximum(self.allowed, vertex)
        assert (way * (self.b - self.A @ x) >= -self.allowed).all(), "x breaks a row exactly"
        assert (stored_slack >= 0)[self.allowed == 0].all(), "x breaks a row in float64"

        gain = way * (self.c - self.A.T @ y)
        z = np.maximum(gain, 0) * self.bounded if z is None else rational(z)
        assert (y >= 0).all() and (z >= 0).all() and not z[~self.bounded].any()
        is_priced = z - gain >= -self.is_vertex * self.TOLERANCE * (self.c + z)
        assert is_priced.all(), "the dual is infeasible"

        primal = self.c @ x
        # What y proves with the least z, which rounding may have kept the given one above.
        least_z = np.minimum(z, np.maximum(gain, 0))
        dual = self.b @ y + way * (self.upper @ least_z - self.lower @ (least_z - gain))
        noise = self.rounding * (self.c @ abs(x) + abs(self.offset))
        assert abs(Fraction(objective) - self.seen(primal)) <= noise, "the objective is not c·x"
        last_digit = self.rounding * (abs(self.offset) + abs(dual))
        if not self.lower.any():
            last_digit += self.rounding * (self.upper @ z)
        beyond = way * self.sign * (self.seen(dual) - Fraction(bound))
        assert beyond <= last_digit, "the bound claims more than the dual proves"
        if is_solved:
            assert gap <= max(self.eps, 1e-8)
            self.check_gap(self.seen(primal), Fraction(bound), gap)

    def check_gap(self, objective, bound, gap):
        constant = abs(self.offset) + self.c @ abs(self.lower)
        zero = max(min(constant / 10**9, Fraction(1, 10**6)), 32 * self.rounding * abs(self.offset))
        if max(abs(objective), abs(bound)) > zero * Fraction(21, 20):
            assert objective * bound > 0, "the bracket holds zero, so it proves no ratio"
            last_digits = self.rounding * (abs(self.offset) + abs(bound))
            allowed = Fraction(gap) * (1 + self.TOLERANCE) * min(abs(objective), abs(bound))
            assert abs(objective - bound) <= allowed + last_digits, "the gap is understated"

    def check_bracket(self, objective, bound):
        """After `check`. The optimum is between the two, up to what a vertex may have."""
        optimum, direction = self.optimum(), self.way * self.sign
        slack = self.rounding * (abs(self.offset) + abs(optimum))
        slack += self.is_vertex * 10 * self.TOLERANCE * max(abs(optimum), Fraction(1, 100))
        assert direction * (Fraction(bound) - optimum) >= -slack, "the bound cuts off the optimum"

    def is_beyond_float64(self, x, y, objective, bound):
        """Whether rounding explains the distance of the two values: that of the terms which make
        them up, or else that of the rows' sums, which moves the exact optimum itself."""
        size, spread = (
            abs(self.lower) + abs(rational(x)),
            abs(Fraction(objective) - Fraction(bound)),
        )
        terms = (self.c + self.A.T @ rational(y)) @ size
        terms += abs(self.offset) + abs(self.b) @ rational(y)
        if spread <= 100 * self.rounding * terms:
            return True
        moved = 10 * self.rounding * (self.A @ size + abs(self.b))
        tighter = np.where(self.is_capped, np.minimum(moved, np.maximum(self.best_slack, 0)), moved)
        return spread <= abs(self.optimum(moved) - self.optimum(-tighter))
