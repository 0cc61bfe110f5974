"""Solves a general LP in its own rows and columns, or declines it in favour of HiGHS.

`linprog` and the plug-ins for modelling libraries share this policy. Each calls HiGHS in its own
way. An `eps` of None asks for the exact answer, from whichever solver is the better at it.
"""

from collections.abc import Mapping
from dataclasses import replace
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from fastpc._doors._arrays import solve_problem
from fastpc._doors._recognise import GeneralLP, OutsideOurClass, Recognition, recognise
from fastpc._doors._recognise._slacks import Slacks
from fastpc._drive._options import Options
from fastpc._problem._whole_bounds import whole_lower, whole_upper
from fastpc._types import Floats
from fastpc._verdict._result import Result, Status

# HiGHS takes a limit of this size as no limit, and callers write 1e20 or 1e30 to mean that.
INFINITE = 1e20
# With fewer stored entries than this, an exact solve is over before a working set could pay.
TINY = 10_000
# The share of a time limit that the search for whole solutions gets, before HiGHS has the rest.
SEARCH_SHARE = 0.3
UNPROVEN = Status.FEASIBLE, Status.STOPPED, Status.TIME_LIMIT


class Solved(NamedTuple):
    """Marginals and reduced costs are the rates at which the objective changes with a row's limit
    and a variable's bound. `result` has the LP's own `x`."""

    result: Result
    marginals: Floats
    reduced_costs: Floats


class Declined(Exception):
    """The LP is left to HiGHS. The message completes "because ..."."""


class Unproven(Declined):
    """Our search has not proven `eps`, so HiGHS's branch and bound goes on."""

    def __init__(self, lp: GeneralLP, solved: Solved) -> None:
        super().__init__("fastpc's search did not prove the gap")
        self.lp, self.solved = lp, solved

    def beats(self, objective: float | None) -> bool:
        """Whether we have a better solution than HiGHS's, which a time limit must not lose."""
        ours = self.solved.result
        return not ours.violation and (
            objective is None or self.lp.way * (objective - ours.objective) > 0
        )


def highs_gap(eps: float) -> float:
    """Its gap is a share of the objective, where ours is one of the smaller value."""
    return eps / (1 + eps)


def time_left(limit: float, started: float) -> float:
    return max(limit - (perf_counter() - started), 0.0)


def decline_early(eps: float | None, entries: int, *, is_integer: bool) -> None:
    """Raises Declined for what can be told without reading the LP."""
    if eps is None and is_integer:
        raise Declined("it has integer variables, and no eps was given")
    if eps is None and entries < TINY:
        raise Declined("it is small, and no eps was given")


@np.errstate(all="ignore")
def solve_general(
    lp: GeneralLP, eps: float | None, options: Mapping[str, Any], started: float
) -> Solved:
    """Raises Declined. The time limit counts from `started`.

    Unless `options` has a tolerance, mixed rows are finished to a vertex.
    """
    options = {**options, "eps": eps or 0.0}
    if lp.integrality is not None and options.get("time_limit") is not None:
        options["time_limit"] *= SEARCH_SHARE
    try:
        solved = _solve_without_slacks(_as_highs_reads(lp), options, started)
    except OutsideOurClass as refusal:
        raise Declined("it has mixed signs or a variable with no lower bound") from refusal
    except (TypeError, ValueError) as refusal:
        if eps is None:
            raise Declined("HiGHS may accept what fastpc does not") from refusal
        raise
    if lp.integrality is not None and solved.result.status in UNPROVEN:
        raise Unproven(lp, solved)
    if eps is None and solved.result.status in (Status.INFEASIBLE, Status.STOPPED):
        raise Declined("it may be solved within HiGHS's tolerances")
    return solved


def _as_highs_reads(lp: GeneralLP) -> GeneralLP:
    """With no limit where there is a huge one."""
    sides = {"row_lower": -1.0, "row_upper": 1.0, "lower": -1.0, "upper": 1.0}
    reaches = {name: side * getattr(lp, name) for name, side in sides.items()}
    if any((values <= -INFINITE).any() for values in (*reaches.values(), -abs(lp.cost))):
        raise Declined(f"it has a number of {INFINITE:g} or more, which HiGHS takes for infinite")
    opened: dict[str, Any] = {
        name: sides[name] * np.where(reach < INFINITE, reach, np.inf)
        for name, reach in reaches.items()
        if ((reach >= INFINITE) & (reach < np.inf)).any()
    }
    return replace(lp, **opened) if opened else lp


def _solve_without_slacks(lp: GeneralLP, options: Mapping[str, Any], started: float) -> Solved:
    if lp.integrality is not None:
        lower, upper = whole_lower(lp.lower, lp.integrality), whole_upper(lp.upper, lp.integrality)
        slacks = Slacks(replace(lp, lower=lower, upper=upper), spares_dear=False)
        return _solve(lp, slacks, {**options, "integer": True}, started)
    slacks = Slacks(lp)
    solved = _solve(lp, slacks, options, started)
    if slacks.has_spared and (
        solved.result.status is Status.INFEASIBLE or slacks.has_spared_in_vain(solved.marginals)
    ):
        return _solve(lp, Slacks(lp, spares_dear=False), options, started)
    return solved


def _solve(lp: GeneralLP, slacks: Slacks, options: Mapping[str, Any], started: float) -> Solved:
    recognition, options = recognise(slacks.lp), dict(options)
    if options.get("tolerance") is None or slacks.needs_exact_rows:
        options["tolerance"] = 0.0
    if options.get("time_limit") is not None:
        options["time_limit"] = time_left(options["time_limit"], started)
    result = solve_problem(recognition.problem, Options(options), recognition.b_doubt)
    x, marginals = slacks.lift(result.x, _marginals(slacks.lp, recognition, result.y))
    return Solved(replace(result, x=x), marginals, lp.cost - lp.A.T @ marginals)


def _marginals(lp: GeneralLP, recognition: Recognition, y: Floats) -> Floats:
    rates = recognition.problem.sign * recognition.signs * y
    marginals = np.zeros(lp.A.shape[0])
    np.add.at(marginals, recognition.rows, rates)
    return recognition.bound_rows.priced(lp, marginals)
