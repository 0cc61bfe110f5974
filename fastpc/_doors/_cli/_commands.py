"""`fastpc solve` and `fastpc check`."""

import sys
from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from time import perf_counter

from fastpc._doors._arrays import solve
from fastpc._doors._cli._destination import check_destination
from fastpc._doors._cli._plot import IMAGE_SUFFIXES, require_matplotlib, save_plot
from fastpc._doors._cli._proof import Proof, Refuted
from fastpc._doors._cli._solution import SOLUTION_SUFFIXES, load_solution, save_solution
from fastpc._doors._cli._terminal import (
    BAD_INPUT,
    FAILURE,
    INTERRUPTED,
    SUCCESS,
    complain,
    explain,
    show,
    strict_json,
    table,
)
from fastpc._doors._cli._verify import verify
from fastpc._doors._files import read
from fastpc._drive._progress import GapBar, percent
from fastpc._problem._problem import Problem, relaxed_note
from fastpc._verdict._result import Result, Status

# A solve that is over sooner shows no bar.
BAR_DELAY = 1.0


def run_solve(arguments: Namespace) -> int:
    if arguments.output:
        check_destination(arguments.output, "--output", SOLUTION_SUFFIXES, arguments.file)
    if arguments.plot:
        check_destination(arguments.plot, "--plot", IMAGE_SUFFIXES, arguments.file)
        require_matplotlib()
    started = perf_counter()
    problem = _read(arguments, is_whole=arguments.integer)
    read_time = perf_counter() - started
    try:
        result = _solve(problem, arguments)
        exit_status = SUCCESS if result.status in (Status.SOLVED, Status.FEASIBLE) else FAILURE
    except KeyboardInterrupt as interrupt:
        if not hasattr(interrupt, "result"):
            raise
        complain("interrupted: this is the best pair so far")
        result, exit_status = interrupt.result, INTERRUPTED

    asked = arguments.eps, arguments.tolerance, arguments.integer
    # One destination that fails must not cost the others their copy of the answer.
    for wanted, deliver in (
        (arguments.output, lambda: save_solution(arguments.output, problem, result, *asked)),
        (True, lambda: show(_summary(arguments, problem, result, read_time))),
        (
            arguments.plot,
            lambda: save_plot(arguments.plot, _source(arguments), result, arguments.eps),
        ),
    ):
        try:
            if wanted:
                deliver()
        except OSError as error:
            complain(f"error: {explain(error)}")
            exit_status = BAD_INPUT
    return exit_status


def run_check(arguments: Namespace) -> int:
    solution = load_solution(arguments.solution)
    problem = _read(arguments, is_whole=solution.is_whole)
    try:
        proof = verify(problem, solution)
    except Refuted as fault:
        fields = {"verified": False, "message": str(fault)}
        fields |= dict.fromkeys(("status", "objective", "bound", "gap", "violation"))
        lines = {"check": f"FAILED: {fault}"}
    else:
        fields = {"verified": True, "status": solution.status.value, **proof._asdict()}
        lines = {"check": f"verified: {proof.message}", "status": solution.status.value}
        lines |= _bracket(problem, solution.status, proof)
    show(strict_json(fields) if arguments.json else table(_heading(arguments, problem) | lines))
    return SUCCESS if fields["verified"] else FAILURE


def _read(arguments: Namespace, *, is_whole: bool) -> Problem:
    problem = read(
        arguments.file,
        arguments.format,
        kind=arguments.kind,
        graph=arguments.graph,
        sense=arguments.sense,
    )
    if is_whole and problem.integrality is not None:
        problem = replace(
            problem, notes=tuple(n for n in problem.notes if n != relaxed_note(problem.integrality))
        )
    for note in problem.notes:
        complain(f"note: {note}")
    return problem


def _solve(problem: Problem, arguments: Namespace) -> Result:
    names = ("eps", "tolerance", "integer", "method", "time_limit", "threads", "seed")
    options = {name: getattr(arguments, name) for name in names}
    if sys.stderr is None or not sys.stderr.isatty():
        return solve(problem, **options)
    with closing(GapBar(arguments.eps, delay=BAR_DELAY)) as bar:
        return solve(problem, callback=bar.update, **options)


def _summary(arguments: Namespace, problem: Problem, result: Result, read_time: float) -> str:
    if arguments.json:
        rows, columns = problem.A.shape
        return strict_json(
            {
                "status": result.status.value,
                "objective": result.objective,
                "bound": result.bound,
                "gap": result.gap,
                "violation": result.violation,
                "message": result.message,
                "method": result.method,
                "kind": problem.kind,
                "sense": problem.sense,
                "rows": rows,
                "columns": columns,
                "nonzeros": problem.nonzeros,
                "time": result.stats.elapsed,
                "read_time": read_time,
                "notes": problem.notes,
            }
        )
    lines = _heading(arguments, problem)
    lines["status"] = result.status.value + ("" if result.success else f": {result.message}")
    lines |= _bracket(problem, result.status, result)
    lines["time"] = (
        f"{result.stats.elapsed:.3f} s ({result.method}), after {read_time:.3f} s to read"
    )
    return table(lines)


def _source(arguments: Namespace) -> str:
    return "standard input" if arguments.file == "-" else arguments.file


def _heading(arguments: Namespace, problem: Problem) -> dict[str, str]:
    counts = zip((*problem.A.shape, problem.nonzeros), ("row", "column", "nonzero"), strict=True)
    size = ", ".join(f"{count:,} {noun}{'' if count == 1 else 's'}" for count, noun in counts)
    return {"problem": f"{_source(arguments)} ({problem.kind})", "size": size}


def _bracket(problem: Problem, status: Status, figures: Result | Proof) -> dict[str, str]:
    if status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return {}
    aim, beyond = ("minimised", "lower") if problem.sense == "min" else ("maximised", "higher")
    lines = {
        "objective": f"{figures.objective:.10g} ({aim})",
        "bound": f"{figures.bound:.10g} (no solution is {beyond})",
        "gap": percent(figures.gap)
        + (" (with or without the objective's constant)" if problem.has_constant else ""),
    }
    if problem.kind == "mixed":
        lines["violation"] = f"{percent(figures.violation)} (of the limit that is missed most)"
    return lines
