"""A Result in the fields, codes and signs of SciPy's `linprog`."""

import numpy as np
from scipy.optimize import OptimizeResult

from fastpc._doors._general import Solved
from fastpc._doors._recognise import GeneralLP
from fastpc._verdict._result import Status

STATUS_CODES = {
    Status.SOLVED: (0, "Optimization terminated successfully."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.STOPPED: (4, "Numerical difficulties encountered."),
    Status.FEASIBLE: (4, "The gap is not proven."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
}
BLOCKS = ("ineqlin", "eqlin", "lower", "upper")


def as_optimize_result(lp: GeneralLP, solved: Solved) -> OptimizeResult:
    """Unlike SciPy's, the answer at a time limit keeps its pair."""
    result, marginals, reduced_costs = solved
    code, summary = STATUS_CODES[result.status]
    stats = result.stats
    answer = OptimizeResult(
        dict.fromkeys(("x", "fun", "slack", "con", "bound", "gap", "violation")),
        **{block: OptimizeResult(residual=None, marginals=None) for block in BLOCKS},
        status=code,
        success=result.success,
        message=f"{summary} (fastpc: {result.message})",
        nit=stats.iterations + stats.evaluations + stats.pivots + stats.samples + stats.flips,
        crossover_nit=0,
        solver="fastpc",
    )
    if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return answer
    x = result.x
    inequalities = [np.count_nonzero(np.isinf(lp.row_lower))]
    slack, con = np.split(lp.row_upper - lp.A @ x, inequalities)
    of_inequalities, of_equalities = np.split(marginals, inequalities)
    at_lower = np.where(np.isfinite(lp.lower), np.maximum(reduced_costs, 0.0), 0.0)
    # Where the proof has no price on a bound, a barely negative reduced cost is rounding.
    is_clear = reduced_costs < -1e-9 * (abs(lp.cost) + abs(lp.cost - reduced_costs))
    is_priced = np.isfinite(lp.upper) & ((result.z > 0) | (x >= lp.upper) | is_clear)
    at_upper = np.where(is_priced, np.minimum(reduced_costs, 0.0), 0.0)
    answer.update(
        x=x,
        fun=result.objective,
        bound=result.bound,
        gap=result.gap,
        violation=result.violation,
        slack=slack,
        con=con,
        ineqlin=OptimizeResult(residual=slack, marginals=of_inequalities),
        eqlin=OptimizeResult(residual=con, marginals=of_equalities),
        lower=OptimizeResult(residual=x - lp.lower, marginals=at_lower),
        upper=OptimizeResult(residual=lp.upper - x, marginals=at_upper),
        mip_node_count=0,
        mip_dual_bound=0.0 if lp.integrality is None else result.bound,
        mip_gap=0.0 if lp.integrality is None else result.gap,
    )
    return answer


def add_proof_fields(answer: OptimizeResult, *, is_integer: bool) -> OptimizeResult:
    """Gives SciPy's own answer the added fields, so that callers need not ask who solved it."""
    answer.update(solver="highs", bound=None, gap=None, violation=None)
    if answer.success:
        answer.update(bound=answer.fun, gap=0.0, violation=0.0)
    if is_integer and answer.get("mip_gap") is not None:
        answer.update(bound=answer.mip_dual_bound, gap=answer.mip_gap)
    return answer
