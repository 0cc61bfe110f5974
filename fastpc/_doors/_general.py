"""Solves a general LP that is of our class, and answers in its own rows and columns."""

from collections.abc import Mapping
from dataclasses import replace
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from fastpc._doors._arrays import solve_problem
from fastpc._doors._recognise import GeneralLP, Recognition, recognise
from fastpc._doors._recognise._slacks import Slacks
from fastpc._drive._options import Options
from fastpc._types import Floats, Mask
from fastpc._verdict._result import Result, Status


class Solved(NamedTuple):
    """Marginals and reduced costs are the rates at which the objective changes with a row's limit
    and a variable's bound. `result` has the LP's own `x`."""

    result: Result
    marginals: Floats
    reduced_costs: Floats


@np.errstate(all="ignore")
def solve_general(lp: GeneralLP, options: Mapping[str, Any], started: float) -> Solved:
    """Raises OutsideOurClass. The time limit counts from `started`.

    Unless `options` has a tolerance, mixed rows are finished to a vertex.
    """
    if lp.integrality is not None:
        slacks = Slacks(_with_whole_bounds(lp, lp.integrality), spares_dear=False)
        return _solve(lp, slacks, {**options, "integer": True}, started)
    slacks = Slacks(lp)
    solved = _solve(lp, slacks, options, started)
    if slacks.has_spared and (
        solved.result.status is Status.INFEASIBLE or slacks.has_spared_in_vain(solved.marginals)
    ):
        return _solve(lp, Slacks(lp, spares_dear=False), options, started)
    return solved


def _with_whole_bounds(lp: GeneralLP, is_whole: Mask) -> GeneralLP:
    lower, upper = np.ceil(lp.lower), np.floor(lp.upper)
    return replace(
        lp, lower=np.where(is_whole, lower, lp.lower), upper=np.where(is_whole, upper, lp.upper)
    )


def _solve(lp: GeneralLP, slacks: Slacks, options: Mapping[str, Any], started: float) -> Solved:
    recognition, options = recognise(slacks.lp), dict(options)
    if options.get("tolerance") is None or slacks.needs_exact_rows:
        options["tolerance"] = 0.0
    if options.get("time_limit") is not None:
        options["time_limit"] = max(options["time_limit"] - (perf_counter() - started), 0.0)
    result = solve_problem(recognition.problem, Options(options), recognition.b_doubt)
    x, marginals = slacks.lift(result.x, _marginals(slacks.lp, recognition, result.y))
    return Solved(replace(result, x=x), marginals, lp.cost - lp.A.T @ marginals)


def _marginals(lp: GeneralLP, recognition: Recognition, y: Floats) -> Floats:
    problem, bounds = recognition.problem, recognition.bound_rows
    rates = problem.sign * recognition.signs * y
    marginals = np.zeros(lp.A.shape[0])
    np.add.at(marginals, recognition.rows, rates)
    if bounds.row.size:
        # A row that was read as a bound takes over that bound's marginal, less a rounding
        # margin that keeps the column's reduced cost on the right side of zero.
        way = 1.0 if lp.sense == "min" else -1.0
        scale = np.abs(lp.cost) + abs(lp.A).T @ abs(marginals)
        margin = 4 * (len(marginals) + 2) * np.finfo(np.float64).eps * scale
        loss = (way * (lp.cost - lp.A.T @ marginals) - margin)[bounds.column]
        loss = np.where(bounds.is_upper, np.minimum(loss, 0.0), np.maximum(loss, 0.0))
        np.add.at(marginals, bounds.row, way * loss / bounds.entry)
    return marginals
