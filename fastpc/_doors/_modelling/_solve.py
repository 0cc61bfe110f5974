"""Answers a library's model: with fastpc if `_general` accepts it, and otherwise with HiGHS."""

import math
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from fastpc._doors._general import Declined, Unproven, decline_early, solve_general
from fastpc._doors._modelling._answer import Answer, Report
from fastpc._doors._modelling._highs import HighsSolve, gap_of
from fastpc._doors._modelling._settings import Settings
from fastpc._doors._recognise import GeneralLP, OutsideOurClass
from fastpc._doors._recognise._bound_rows import Folded
from fastpc._problem._tolerances import VERTEX_TOLERANCE
from fastpc._types import Floats
from fastpc._verdict._result import Result, Status


@np.errstate(all="ignore")
def solve_model(
    lp: GeneralLP, settings: Settings, started: float, *, verbose: bool, start: Floats | None
) -> Answer:
    """The time limit counts from `started`. `start` need not be feasible."""
    if not len(lp.cost):
        return _without_variables(lp, settings, started, verbose)
    try:
        answer = _ours(lp, settings, started, verbose, start)
    except Unproven as search:
        ours = search.solved.result
        highs = HighsSolve(lp, settings, started, verbose=verbose)
        answer = _after_search(
            search, highs.answer(str(search), start if ours.violation else ours.x)
        )
    except Declined as reason:
        cause = reason.__cause__
        why = cause.cause if isinstance(cause, OutsideOurClass) else str(reason)
        answer = HighsSolve(lp, settings, started, verbose=verbose).answer(why, start)
    if verbose:
        print(_summary(answer.report))
    return answer


def _ours(
    lp: GeneralLP, settings: Settings, started: float, verbose: bool, start: Floats | None
) -> Answer:
    is_integer = lp.integrality is not None
    eps = settings.gap_for(is_integer=is_integer)
    decline_early(eps, lp.A.nnz, is_integer=is_integer)
    options = {
        "tolerance": settings.tolerance,
        "time_limit": settings.time_limit if settings.time_limit < math.inf else None,
        "seed": settings.seed,
        "threads": settings.threads,
        "progress": verbose,
        "x0": start,
    }
    try:
        folded = Folded(lp)
        result, marginals, _ = solve_general(folded.lp, eps, options, started)
    except ValueError as refusal:  # of the data, since the options have been checked
        raise Declined(f"fastpc refused it: {refusal}") from None
    if result.status is Status.STOPPED:
        raise Declined("fastpc could not close the gap")
    report = _report(result, settings.tolerance or 0.0)
    if report.objective is None:
        return Answer(report)
    if is_integer:
        return Answer(report, result.x)
    marginals = folded.lift(marginals) + 0.0
    return Answer(report, result.x, marginals, lp.cost - lp.A.T @ marginals)


def _report(result: Result, tolerance: float) -> Report:
    """An `x` that misses a limit by more than was allowed is no solution."""
    stats = result.stats
    steps = stats.iterations + stats.evaluations + stats.pivots + stats.samples + stats.flips
    report = Report("fastpc", result.status, result.message, iterations=steps)
    if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return report
    report = replace(report, bound=result.bound if math.isfinite(result.bound) else None)
    if result.violation > max(tolerance, VERTEX_TOLERANCE):
        return report
    return replace(report, objective=result.objective, gap=result.gap, violation=result.violation)


def _after_search(search: Unproven, theirs: Answer) -> Answer:
    """If HiGHS did not finish either, the better solution and the better bound of the two."""
    report, x, ours = theirs.report, theirs.x, search.solved.result
    if report.status not in (Status.TIME_LIMIT, Status.STOPPED):
        return theirs
    if search.beats(report.objective):
        report, x = replace(report, objective=ours.objective, violation=0.0), ours.x
    bounds = [each for each in (report.bound, ours.bound) if each is not None]
    bound = max(filter(math.isfinite, bounds), key=lambda each: search.lp.way * each, default=None)
    gap = None if report.objective is None else gap_of(report.objective, bound)
    return Answer(replace(report, bound=bound, gap=gap), x)


def _without_variables(lp: GeneralLP, settings: Settings, started: float, verbose: bool) -> Answer:
    """HiGHS calls such a model empty, whether or not its rows hold. So it gets a fixed variable."""
    zero, A = np.zeros(1), sp.csr_array((len(lp.row_lower), 1))
    padded = replace(lp, A=A, cost=zero, lower=zero, upper=zero, column_names=None)
    answer = solve_model(padded, settings, started, verbose=verbose, start=None)
    return answer if answer.x is None else answer._replace(x=zero[:0], reduced_costs=zero[:0])


def _summary(report: Report) -> str:
    figures = {"objective": report.objective, "bound": report.bound, "gap": report.gap}
    known = [f"{name} {value:.10g}" for name, value in figures.items() if value is not None]
    return f"fastpc: {', '.join([str(report.status), *known])}. {report.message}"
