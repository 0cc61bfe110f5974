"""Solves with HiGHS a whole model that fastpc has declined."""

import math
from typing import Any

import highspy
import numpy as np

from fastpc._doors._general import highs_gap, time_left
from fastpc._doors._modelling._answer import Answer, Report
from fastpc._doors._modelling._settings import Settings
from fastpc._doors._recognise import GeneralLP
from fastpc._engines._vertex._guest import Guest
from fastpc._engines._vertex._simplex import QUICK_NONZEROS, STEPS
from fastpc._native._cores import usable_threads
from fastpc._problem._tolerances import MOST_ZERO
from fastpc._types import Floats
from fastpc._verdict._answer import gap_between
from fastpc._verdict._result import Status

Ending = highspy.HighsModelStatus
STATUSES = {
    Ending.kOptimal: Status.SOLVED,
    Ending.kInfeasible: Status.INFEASIBLE,
    Ending.kUnbounded: Status.UNBOUNDED,
    Ending.kTimeLimit: Status.TIME_LIMIT,
}
FEASIBLE = int(highspy.SolutionStatus.kSolutionStatusFeasible)


class HighsSolve:
    def __init__(self, lp: GeneralLP, settings: Settings, started: float, *, verbose: bool) -> None:
        self._lp, self._settings, self._started = lp, settings, started
        highs = self._highs = highspy.Highs()
        self._guest = Guest(highs, lambda: None)
        highs.setOptionValue("output_flag", verbose)
        highs.setOptionValue("mip_rel_gap", highs_gap(settings.gap_for(is_integer=True) or 0.0))
        if settings.mip_abs_gap is not None:
            highs.setOptionValue("mip_abs_gap", settings.mip_abs_gap)

    def answer(self, reason: str, start: Floats | None) -> Answer:
        """`reason` completes "because ...". Only branch and bound makes use of `start`."""
        lp, highs = self._lp, self._highs
        preamble = f"HiGHS was given the model, because {reason}"
        if self._load() == highspy.HighsStatus.kError:
            return Answer(Report("highs", Status.STOPPED, f"{preamble}. It refused the data."))
        if start is not None and lp.integrality is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        ending = self._run()
        is_undecided = ending == Ending.kUnboundedOrInfeasible
        if is_undecided:
            ending = self._decide()
        status = STATUSES.get(ending, Status.STOPPED)
        message = f"{preamble}. {highs.modelStatusToString(ending)}."
        if is_undecided or status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return Answer(Report("highs", status, message))
        return self._found(status, message)

    def _load(self) -> Any:
        lp, A = self._lp, self._lp.A
        marks = np.zeros(len(lp.cost)) if lp.integrality is None else lp.integrality
        shape = *A.shape[::-1], A.nnz, int(highspy.MatrixFormat.kRowwise)
        objective = int(lp.way), lp.offset, lp.cost
        limits = lp.lower, lp.upper, lp.row_lower, lp.row_upper
        entries = A.indptr.astype(np.int32), A.indices.astype(np.int32), A.data
        return self._highs.passModel(*shape, *objective, *limits, *entries, marks.astype(np.int32))

    def _run(self) -> Any:
        lp, settings = self._lp, self._settings
        self._highs.setOptionValue("time_limit", time_left(settings.time_limit, self._started))
        is_quick = lp.integrality is None and lp.A.nnz < QUICK_NONZEROS
        self._guest.run(usable_threads(settings.threads), is_quick=is_quick)
        return self._highs.getModelStatus()

    def _decide(self) -> Any:
        """A model that is infeasible or unbounded is the latter if it has any solution."""
        count = len(self._lp.cost)
        self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.zeros(count))
        ending = self._run()
        return Ending.kUnbounded if ending == Ending.kOptimal else ending

    def _found(self, status: Status, message: str) -> Answer:
        info, solution = self._highs.getInfo(), self._highs.getSolution()
        is_integer, is_solved = self._lp.integrality is not None, status is Status.SOLVED
        steps = sum(max(getattr(info, f"{name}_iteration_count"), 0) for name in STEPS)
        has_bound = is_integer and info.valid and math.isfinite(info.mip_dual_bound)
        bound = info.mip_dual_bound if has_bound else None
        if not is_solved and info.primal_solution_status != FEASIBLE:
            return Answer(Report("highs", status, message, bound=bound, iterations=steps))
        objective, x = info.objective_function_value, np.array(solution.col_value) + 0.0
        if is_solved and not is_integer:
            report = Report("highs", status, message, objective, objective, 0.0, 0.0, steps)
            return Answer(report, x, np.add(solution.row_dual, 0.0), np.add(solution.col_dual, 0.0))
        gap = gap_of(objective, bound)
        return Answer(Report("highs", status, message, objective, bound, gap, 0.0, steps), x)


def gap_of(objective: float, bound: float | None) -> float | None:
    """As ours is measured. Around an optimum of zero, HiGHS's tolerance leaves no ratio."""
    if bound is None:
        return None
    return 0.0 if max(abs(objective), abs(bound)) <= MOST_ZERO else gap_between(objective, bound)
