"""`scipy.optimize.linprog`, with packing and covering LPs solved by fastpc."""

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

from fastpc._doors._arrays import solve_problem
from fastpc._doors._linprog._arguments import (
    Declined,
    as_general_lp,
    as_vector,
    is_valid_option,
    without_infinite_limits,
)
from fastpc._doors._linprog._fields import add_proof_fields, as_optimize_result
from fastpc._doors._recognise import GeneralLP, NotPackingOrCovering, recognise
from fastpc._drive._options import Options, non_negative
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
OWN_OPTIONS = ("eps", "seed", "threads")
# Options that both solvers can obey. `presolve` changes no optimum.
SHARED_OPTIONS = ("time_limit", "disp", "presolve")
# With fewer stored entries than this, an exact solve is over before a working set could pay.
TINY = 10_000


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
    handed to SciPy, as anything but a packing or covering LP is, and "fastpc" otherwise.
    """
    started = perf_counter()
    options = dict(options or {})
    eps = options.pop("eps", None)
    if eps is not None:
        eps = non_negative("options['eps']", eps)
    foreign = [name for name in options if name not in OWN_OPTIONS + SHARED_OPTIONS]
    invalid = [name for name in SHARED_OPTIONS if not is_valid_option(name, options.get(name))]
    methods = HIGHS_METHODS if eps is None else HIGHS_METHODS + LEGACY_METHODS
    try:
        is_special = foreign or invalid or options.get("disp") or x0 is not None
        if eps is None and (is_special or _is_tiny(A_ub)):
            raise Declined("SciPy does this best")
        if method.lower() not in methods or callback is not None:
            raise Declined("it has a callback or a method of SciPy's own")
        if np.any(integrality):
            raise Declined("it has integer variables")
        with np.errstate(all="ignore"):
            lp = as_general_lp(c, A_ub, b_ub, A_eq, b_eq, bounds)
            start = None if x0 is None else as_vector(x0, len(lp.cost))
            valid = {name: value for name, value in options.items() if name not in invalid}
            answer = _solve(lp, eps, valid, start, started)
    except Declined as reason:
        theirs = {name: value for name, value in options.items() if name not in OWN_OPTIONS}
        answer = scipys_linprog(
            c, A_ub, b_ub, A_eq, b_eq, bounds, method, callback, theirs, x0, integrality
        )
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
    try:
        recognition = recognise(without_infinite_limits(lp))
    except NotPackingOrCovering:
        raise Declined("it has mixed signs or a variable with no lower bound") from None
    time_limit = options.get("time_limit")
    if isinstance(time_limit, Real):
        time_limit = float(time_limit) - (perf_counter() - started)
        time_limit = None if math.isnan(time_limit) else max(time_limit, 0.0)
    try:
        own: dict[str, Any] = {
            name: options[name] for name in ("seed", "threads") if name in options
        }
        shared = {"time_limit": time_limit, "x0": x0, "progress": options.get("disp")}
        checked = Options({"eps": eps or 0.0, **own, **shared})
        result = solve_problem(recognition.problem, checked, recognition.b_doubt)
    except (TypeError, ValueError):
        if eps is None:
            raise Declined("SciPy may accept what fastpc does not") from None
        raise
    if eps is None and result.status in (Status.INFEASIBLE, Status.STOPPED):
        raise Declined("it may be solved within SciPy's tolerances")
    return as_optimize_result(lp, recognition, result)


def _is_tiny(A_ub: Any) -> bool:
    try:
        return (A_ub.nnz if sp.issparse(A_ub) else np.prod(np.shape(A_ub))) < TINY
    except ValueError:
        return True


# Each text is constant, so that Python shows it once however long the caller's loop runs.
_warn = partial(warnings.warn, category=OptimizeWarning, stacklevel=2)
