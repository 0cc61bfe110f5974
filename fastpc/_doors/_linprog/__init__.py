"""`scipy.optimize.linprog`, with packing, covering and mixed LPs solved by fastpc."""

import math
import warnings
from collections.abc import Mapping
from functools import partial
from numbers import Real
from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import OptimizeResult, OptimizeWarning

from fastpc._doors._general import solve_general
from fastpc._doors._linprog._arguments import (
    Declined,
    as_general_lp,
    as_marks,
    as_vector,
    is_valid_option,
    without_infinite_limits,
)
from fastpc._doors._linprog._fields import add_proof_fields, as_optimize_result
from fastpc._doors._recognise import GeneralLP, OutsideOurClass
from fastpc._drive._options import non_negative
from fastpc._types import Floats
from fastpc._verdict._result import Status

# From where it is defined, since callers put our function in the place of the public one.
try:
    from scipy.optimize._linprog import linprog as scipys_linprog
except ImportError:
    from scipy.optimize import linprog as scipys_linprog

__all__ = ["linprog"]

HIGHS_METHODS = ("highs", "highs-ds", "highs-ipm")
LEGACY_METHODS = ("simplex", "revised simplex", "interior-point")
OWN_OPTIONS = ("eps", "tolerance", "seed", "threads")
# Options that both solvers can obey. `presolve` changes no optimum.
SHARED_OPTIONS = ("time_limit", "disp", "presolve")
# With fewer stored entries than this, an exact solve is over before a working set could pay.
TINY = 10_000
# The share of a time limit that the search for whole solutions gets, before SciPy has the rest.
SEARCH_SHARE = 0.3
UNPROVEN = Status.FEASIBLE, Status.STOPPED, Status.TIME_LIMIT


class _Unproven(Declined):
    """Our search has not proven `eps`, so SciPy's branch and bound goes on."""

    def __init__(self, ours: OptimizeResult) -> None:
        self._ours = ours

    def options_for_scipy(self, options: dict[str, Any], eps: Any, spent: float) -> dict[str, Any]:
        """Its gap is a share of the objective, where ours is one of the smaller value."""
        options = {"mip_rel_gap": eps / (1 + eps)} | options
        if isinstance(limit := options.get("time_limit"), Real) and float(limit) >= 0:
            options["time_limit"] = max(float(limit) - spent, 0.0)
        return options

    def better_of(self, theirs: OptimizeResult) -> OptimizeResult:
        """A time limit must not lose the solution that we had."""
        ours = self._ours
        if (
            theirs.status != 1
            or ours.violation
            or (theirs.x is not None and theirs.fun <= ours.fun)
        ):
            return theirs
        ours.update(status=theirs.status, message=theirs.message)
        return ours


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Any = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
) -> OptimizeResult:
    """Minimises `c @ x` subject to `A_ub @ x <= b_ub`, `A_eq @ x == b_eq` and `bounds`.

    Arguments, result fields, status codes and signs are those of `scipy.optimize.linprog`, and
    the answer is exact unless `options["eps"]` allows a gap. The result also has `bound`, a
    proven lower bound on the optimum, `gap`, and `solver`: "highs" if the whole problem was
    handed to SciPy, as one with entries of both signs in a row is, and "fastpc" otherwise.

    Equalities and mixed rows are finished to a vertex even with `eps`, unless
    `options["tolerance"]` allows `x` to miss a limit by that share of it. With `integrality` and
    `eps`, fastpc's own search is tried first, and SciPy goes on if that does not prove the gap.
    """
    started = perf_counter()
    options = dict(options or {})
    eps = options.pop("eps", None)
    if eps is not None:
        eps = non_negative("options['eps']", eps)
    if options.get("tolerance") is not None:
        tolerance = non_negative("options['tolerance']", options["tolerance"])
        eps = tolerance if eps is None else eps
    foreign = [name for name in options if name not in OWN_OPTIONS + SHARED_OPTIONS]
    invalid = [name for name in SHARED_OPTIONS if not is_valid_option(name, options.get(name))]
    methods = HIGHS_METHODS if eps is None else HIGHS_METHODS + LEGACY_METHODS
    try:
        is_special = foreign or invalid or options.get("disp") or x0 is not None
        if eps is None and (is_special or _entries(A_ub) + _entries(A_eq) < TINY):
            raise Declined("SciPy does this best")
        if method.lower() not in methods or callback is not None:
            raise Declined("it has a callback or a method of SciPy's own")
        if np.any(integrality) and eps is None:
            raise Declined("it has integer variables")
        with np.errstate(all="ignore"):
            lp = as_general_lp(c, A_ub, b_ub, A_eq, b_eq, bounds)
            lp.integrality = as_marks(integrality, len(lp.cost))
            start = None if x0 is None else as_vector(x0, len(lp.cost))
            valid = {name: value for name, value in options.items() if name not in invalid}
            answer = _solve(lp, eps, valid, start, started)
    except Declined as reason:
        theirs = {name: value for name, value in options.items() if name not in OWN_OPTIONS}
        if isinstance(reason, _Unproven):
            theirs = reason.options_for_scipy(theirs, eps, perf_counter() - started)
        answer = scipys_linprog(
            c, A_ub, b_ub, A_eq, b_eq, bounds, method, callback, theirs, x0, integrality
        )
        if isinstance(reason, _Unproven):
            return reason.better_of(add_proof_fields(answer, is_integer=True))
        if eps:
            _warn(f"options['eps'] was not used: SciPy solved the problem, because {reason}")
        return add_proof_fields(answer, is_integer=bool(np.any(integrality)))
    if foreign:
        _warn(f"options {foreign} have no effect beside options['eps']")
    if invalid:
        _warn(f"options {invalid} have invalid values, so their defaults were used")
    return answer


def _solve(
    lp: GeneralLP, eps: float | None, options: dict[str, Any], x0: Floats | None, started: float
) -> OptimizeResult:
    time_limit = options.get("time_limit")
    if time_limit is not None and not isinstance(time_limit, Real) and eps is not None:
        raise TypeError(f"time_limit must be a number, not {type(time_limit).__name__}")
    own = {name: options[name] for name in OWN_OPTIONS if name in options}
    try:
        time_limit = None if time_limit is None or math.isnan(time_limit) else float(time_limit)
        if lp.integrality is not None and time_limit is not None:
            time_limit *= SEARCH_SHARE
        own |= {
            "eps": eps or 0.0,
            "time_limit": time_limit,
            "x0": x0,
            "progress": options.get("disp"),
        }
        solved = solve_general(without_infinite_limits(lp), own, started)
    except OutsideOurClass:
        raise Declined("it has mixed signs or a variable with no lower bound") from None
    except (TypeError, ValueError):
        if eps is None:
            raise Declined("SciPy may accept what fastpc does not") from None
        raise
    if lp.integrality is not None and solved.result.status in UNPROVEN:
        raise _Unproven(as_optimize_result(lp, solved))
    if eps is None and solved.result.status in (Status.INFEASIBLE, Status.STOPPED):
        raise Declined("it may be solved within SciPy's tolerances")
    return as_optimize_result(lp, solved)


def _entries(A: Any) -> int:
    try:
        return 0 if A is None else int(A.nnz if sp.issparse(A) else np.prod(np.shape(A)))
    except ValueError:
        return 0


# Each text is constant, so that Python shows it once however long the caller's loop runs.
_warn = partial(warnings.warn, category=OptimizeWarning, stacklevel=2)
