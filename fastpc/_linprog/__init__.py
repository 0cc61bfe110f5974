"""`scipy.optimize.linprog`, with packing and covering LPs solved by fastpc."""

import warnings
from collections.abc import Mapping
from functools import partial
from numbers import Real
from time import perf_counter
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse as sp
from scipy.optimize import OptimizeResult, OptimizeWarning

from fastpc._linprog._arguments import Declined, as_general_lp, as_vector
from fastpc._linprog._fields import add_proof_fields, as_optimize_result
from fastpc._options import non_negative
from fastpc._problem import solve
from fastpc._recognise import GeneralLP, NotPackingOrCovering, recognise
from fastpc._result import Status
from fastpc._types import Floats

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
    methods = HIGHS_METHODS if eps is None else HIGHS_METHODS + LEGACY_METHODS
    try:
        if eps is None and (foreign or options.get("disp") or x0 is not None or _is_tiny(A_ub)):
            raise Declined("SciPy does this best")
        if method.lower() not in methods or callback is not None:
            raise Declined("it has a callback or a method of SciPy's own")
        if np.any(integrality):
            raise Declined("it has integer variables")
        lp = as_general_lp(c, A_ub, b_ub, A_eq, b_eq, bounds)
        start = None if x0 is None else as_vector(x0, len(lp.cost))
        answer = _solve(lp, eps, options, start, started)
    except Declined as reason:
        theirs = {name: value for name, value in options.items() if name not in OWN_OPTIONS}
        answer = scipy.optimize.linprog(
            c, A_ub, b_ub, A_eq, b_eq, bounds, method, callback, theirs, x0, integrality
        )
        if eps:
            _warn(f"options['eps'] was not used: SciPy solved the problem, because {reason}")
        return add_proof_fields(answer, is_integer=bool(np.any(integrality)))
    if foreign:
        _warn(f"options {foreign} have no effect beside options['eps']")
    return answer


def _solve(
    lp: GeneralLP, eps: float | None, options: dict[str, Any], x0: Floats | None, started: float
) -> OptimizeResult:
    try:
        recognition = recognise(lp)
    except NotPackingOrCovering:
        raise Declined("it has mixed signs or a variable with no lower bound") from None
    time_limit = options.get("time_limit")
    if isinstance(time_limit, Real) and float(time_limit) > 0:
        time_limit = max(float(time_limit) - (perf_counter() - started), 0.0)
    try:
        result = solve(
            recognition.problem,
            eps=0 if eps is None else eps,
            time_limit=time_limit,
            x0=x0,
            seed=options.get("seed", 0),
            threads=options.get("threads"),
            progress=bool(options.get("disp")),
        )
    except (TypeError, ValueError):
        if eps is None:
            raise Declined("SciPy may accept what fastpc does not") from None
        raise
    if eps is None and result.status is Status.INFEASIBLE:
        raise Declined("it may be feasible within SciPy's tolerances")
    return as_optimize_result(lp, recognition, result)


def _is_tiny(A_ub: Any) -> bool:
    try:
        return (A_ub.nnz if sp.issparse(A_ub) else np.prod(np.shape(A_ub))) < TINY
    except ValueError:
        return True


# Each text is constant, so that Python shows it once however long the caller's loop runs.
_warn = partial(warnings.warn, category=OptimizeWarning, stacklevel=2)
