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

from fastpc._doors._general import (
    Declined,
    Unproven,
    decline_early,
    highs_gap,
    solve_general,
    time_left,
)
from fastpc._doors._linprog._arguments import as_general_lp, as_marks, as_vector, is_valid_option
from fastpc._doors._linprog._fields import add_proof_fields, as_optimize_result
from fastpc._doors._recognise import GeneralLP
from fastpc._drive._options import non_negative
from fastpc._types import Floats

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
        if eps is None and (foreign or invalid or options.get("disp") or x0 is not None):
            raise Declined("SciPy does this best")
        decline_early(eps, _entries(A_ub) + _entries(A_eq), is_integer=bool(np.any(integrality)))
        if method.lower() not in methods or callback is not None:
            raise Declined("it has a callback or a method of SciPy's own")
        with np.errstate(all="ignore"):
            lp = as_general_lp(c, A_ub, b_ub, A_eq, b_eq, bounds)
            lp.integrality = as_marks(integrality, len(lp.cost))
            start = None if x0 is None else as_vector(x0, len(lp.cost))
            valid = {name: value for name, value in options.items() if name not in invalid}
            answer = _solve(lp, eps, valid, start, started)
    except Declined as reason:
        theirs = {name: value for name, value in options.items() if name not in OWN_OPTIONS}
        if isinstance(reason, Unproven):
            theirs = _to_go_on(theirs, eps or 0.0, started)
        answer = scipys_linprog(
            c, A_ub, b_ub, A_eq, b_eq, bounds, method, callback, theirs, x0, integrality
        )
        if isinstance(reason, Unproven):
            return _better_of(reason, add_proof_fields(answer, is_integer=True))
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
    except (TypeError, ValueError):
        raise Declined("SciPy may accept what fastpc does not") from None
    own |= {"time_limit": time_limit, "x0": x0, "progress": options.get("disp")}
    return as_optimize_result(lp, solve_general(lp, eps, own, started))


def _to_go_on(options: dict[str, Any], eps: float, started: float) -> dict[str, Any]:
    """SciPy's options after our search."""
    options = {"mip_rel_gap": highs_gap(eps)} | options
    if isinstance(limit := options.get("time_limit"), Real) and float(limit) >= 0:
        options["time_limit"] = time_left(float(limit), started)
    return options


@np.errstate(all="ignore")
def _better_of(search: Unproven, theirs: OptimizeResult) -> OptimizeResult:
    if theirs.status != 1 or not search.beats(None if theirs.x is None else theirs.fun):
        return theirs
    ours = as_optimize_result(search.lp, search.solved)
    ours.update(status=theirs.status, message=theirs.message)
    return ours


def _entries(A: Any) -> int:
    try:
        return 0 if A is None else int(A.nnz if sp.issparse(A) else np.prod(np.shape(A)))
    except ValueError:
        return 0


# Each text is constant, so that Python shows it once however long the caller's loop runs.
_warn = partial(warnings.warn, category=OptimizeWarning, stacklevel=2)
