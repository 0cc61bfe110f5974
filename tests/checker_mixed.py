"""The independent judge of answers to mixed rows. It shares no code with the package."""

from fractions import Fraction

import numpy as np
import scipy.sparse as sp
from rationals import rational
from scipy.optimize import Bounds, LinearConstraint, milp

import fastpc


def problem_of(A, c, at_least=None, at_most=None, **rest):
    at_least = 0 if at_least is None else at_least
    return fastpc.Problem("mixed", A, None, c, at_least=at_least, at_most=at_most, **rest)


class Mixed:
    """A Problem of any kind as one to be minimised. Small ones are also judged in rationals."""

    def __init__(self, problem):
        self.problem, (m, n) = problem, problem.A.shape
        self.A = (
            problem.A.tocsr() if getattr(problem.A, "format", "") == "coo" else problem.A
        ) * 1.0
        self.way = 1 if problem.sense == "min" else -1
        self.cost, self.offset = self.way * problem.sign * problem.c, self.way * problem.offset
        free = np.full(m, np.inf)
        limits = {"packing": (-free, problem.b), "covering": (problem.b, free)}
        self.low, self.high = limits.get(problem.kind, (problem.at_least, problem.at_most))
        self.lower = np.zeros(n) if problem.lower is None else problem.lower
        self.upper = np.full(n, np.inf) if problem.upper is None else problem.upper
        self.rounding = (max(m, n) + 8) * 2.0**-52
        self.exact = None
        if m * n <= 700:
            self.exact = rational(self.A.toarray() if sp.issparse(self.A) else self.A)

    def highs(self, integrality=0):
        """The status and the optimum, in the problem's own sense."""
        A = sp.csc_matrix(self.A, copy=True)  # with the 32-bit indices that SciPy 1.11 needs
        A.indices, A.indptr = A.indices.astype(np.int32), A.indptr.astype(np.int32)
        rows = LinearConstraint(A, self.low, self.high)
        bounds, options = Bounds(self.lower, self.upper), {"presolve": False, "mip_rel_gap": 0}
        found = milp(
            self.cost, constraints=rows, bounds=bounds, integrality=integrality, options=options
        )
        status = {0: "solved", 2: "infeasible", 3: "unbounded"}.get(found.status)
        return status, self.way * (self.offset + found.fun) if status == "solved" else None

    def check(self, result, eps=None, tolerance=None):
        """Every claim of the result is true. With `eps`, it has come to an end."""
        x, y, z = result.x, self.way * result.y, result.z
        assert (x.shape, y.shape, z.shape) == (self.cost.shape, self.low.shape, self.cost.shape)
        assert all(np.isfinite(vector).all() for vector in (x, y, z))
        if result.status == "infeasible":
            is_crossed = (self.lower > self.upper).any()
            assert is_crossed or self.dual_value(0 * self.cost, y, z)[0] > 0, "y is no Farkas ray"
            return
        assert (self.lower <= x).all() and (x <= self.upper).all(), "x is out of bounds"
        violation, doubt = self.violation(x)
        if result.status == "unbounded":
            is_held = self.A.T @ (1.0 * np.isfinite(self.high)) > 0
            assert ((self.cost < 0) & np.isinf(self.upper) & ~is_held).any(), "no column is endless"
            assert violation <= 1e-9 + doubt, "unbounded, with no feasible x"
            return
        assert abs(result.violation - violation) <= doubt, "the violation is not that of x"
        objective, bound = self.way * result.objective, self.way * result.bound
        terms = abs(self.offset) + abs(self.cost) @ abs(x)
        assert abs(objective - self.offset - self.cost @ x) <= self.rounding * terms, "not c·x"
        if bound > -np.inf:
            value, size = self.dual_value(self.cost, y, z)
            terms += size
            digit = self.rounding * (abs(self.offset) if self.exact is not None else terms)
            assert bound <= value + Fraction(self.offset) + digit, "the bound claims too much"
            assert bound >= value + self.offset - 8 * self.rounding * terms, "not the dual's value"
        self.terms = terms
        if eps is not None:
            assert result.status == "solved", result.message
            tolerance = eps if tolerance is None else tolerance
            assert violation <= max(tolerance, 1e-9) + doubt * (tolerance < 1e-6), (
                "x is too far off"
            )
            assert result.gap <= max(eps, 1e-8)
            small, large = sorted((abs(objective), abs(bound)))
            if large > min(2e-9 * terms, 1e-6) + 32 * self.rounding * abs(self.offset):
                assert objective * bound > 0, "the bracket holds zero, so it proves no ratio"
                assert large / small - 1 <= result.gap * (1 + 1e-6) + 1e-15, (
                    "the gap is understated"
                )

    def violation(self, x):
        activity, size = self.A @ x, self.A @ abs(x)
        limit = np.clip(activity, self.low, self.high)
        shares = [np.zeros(1), np.zeros(1)]
        for side in (self.low, self.high):
            near = np.isfinite(side) & (size > 0)
            near &= (limit == side) | (abs(activity - side) <= self.rounding * size)
            shares[1] = np.append(
                shares[1], size[near] / np.where(side != 0, abs(side), size)[near]
            )
        missed = activity != limit
        shares[0] = abs(activity - limit)[missed] / np.where(limit != 0, abs(limit), size)[missed]
        return shares[0].max(initial=0), self.rounding * max(shares[1].max(), 1)

    def dual_value(self, cost, y, z):
        """And the size of its terms."""
        assert (z >= 0).all() and not z[np.isinf(self.upper)].any()
        limit = np.where(y > 0, self.low, np.where(y < 0, self.high, 0.0))
        assert np.isfinite(limit).all(), "a dual has the wrong sign"
        reduced = cost - self.A.T @ y
        assert (reduced + z >= 0).all(), "the dual is infeasible"
        reach = np.maximum(abs(self.lower), np.where(z > 0, abs(self.upper), 0))
        size = abs(limit) @ abs(y) + reach @ (abs(cost) + self.A.T @ abs(y))
        if self.exact is None or not len(y):
            return limit @ y + np.where(reduced < 0, self.upper, self.lower) @ reduced, size
        reduced = rational(cost) - self.exact.T @ rational(y)
        assert (reduced + rational(z) >= 0).all(), "the dual is infeasible in exact arithmetic"
        at = np.where(reduced < 0, self.upper, self.lower)
        return rational(limit) @ rational(y) + rational(at) @ reduced, size

    def check_whole(self, result, eps):
        """Returns whether x is a solution."""
        x, marked = result.x, self.problem.integrality
        is_whole = np.ones(len(x), bool) if marked is None else marked
        assert (x == np.rint(x))[is_whole].all(), "x is not whole"
        assert (self.lower <= x).all() and (x <= self.upper).all(), "x is out of bounds"
        y = self.way * self.problem.sign * result.y
        value, size = self.dual_value(self.cost, y, result.z)
        bound, objective = (self.way * v - self.offset for v in (result.bound, result.objective))
        rounding = 8 * self.rounding * (size + abs(self.offset) + abs(self.cost) @ abs(x))
        assert abs(objective - self.cost @ x) <= rounding, "the objective is not c·x"
        if ((self.cost % 1 == 0) & (is_whole | (self.cost == 0))).all():
            assert np.ceil(float(value) - rounding) - rounding <= bound, "the bound is not rounded"
            assert bound <= np.ceil(float(value) + rounding) + rounding, "the bound claims too much"
        else:
            assert abs(bound - value) <= rounding, "the bound is not the dual's value"
        if "no whole solution" in result.message:
            assert self.problem.kind == "mixed" and result.violation > 0
            assert result.status in ("stopped", "time_limit")
            return False
        activity = self.A @ x
        # An equality of fractions, or a fraction in x, can only hold to rounding.
        is_excused = (self.low == self.high) | (not is_whole.all())
        # So can a row that has no slack even at the whole bounds, as in a relaxation.
        most = self.A @ np.where(is_whole, np.floor(self.upper), self.upper).clip(None, 1e200)
        least = self.A @ np.where(is_whole, np.ceil(self.lower), self.lower)
        if self.problem.kind != "mixed":
            is_excused = is_excused | (most <= self.low) | (least >= self.high)
        slack = 1e-9 * abs(self.A @ abs(x)) * is_excused
        assert (self.low - slack <= activity).all() and (activity <= self.high + slack).all(), (
            "x is infeasible"
        )
        if result.status == "solved":
            small, large = sorted((abs(result.objective), abs(result.bound)))
            assert result.gap <= max(eps, 1e-8)
            assert large <= max(small * (1 + max(eps, 1e-8)) + rounding, 1e-6), "it is not solved"
        return True
