"""Solves random problems of every shape, scale and degeneracy, and judges each answer.

A problem depends only on the seed and its index, so `--start K --problems 1` repeats a failure.
"""

import argparse
import multiprocessing
import os
import re
import sys
import time
import traceback
import warnings
from collections import Counter
from fractions import Fraction
from functools import partial
from multiprocessing.connection import wait
from typing import Any, NamedTuple

import campaign_mixed
import campaign_shifted
import campaign_whole
import numpy as np
import scipy.sparse as sp
from checker import check
from drawing import (
    EXACT_SIDES,
    EXCEPTION,
    STORAGES,
    draw_matrix,
    draw_options,
    draw_split,
    draw_upper,
    draw_vector,
    pick,
    spread,
)
from rationals import exact_optimum, rational

import fastpc

TIME_LIMIT = 10.0  # a solve that needs longer counts as a hang
PATIENCE = 3 * TIME_LIMIT  # a worker silent for this long is killed
SHIFTED_SHARE = 0.3  # of the problems have lower bounds, an offset and a sense
FAMILIES = {"mixed": campaign_mixed, "whole": campaign_whole}


class Case(NamedTuple):
    kind: str
    A: Any  # dense; the solver gets `stored`
    b: np.ndarray
    c: np.ndarray
    upper: np.ndarray | None
    stored: Any
    options: dict
    split: Any = None  # among ranks

    @property
    def limits(self):
        return np.full(len(self.c), np.inf) if self.upper is None else self.upper

    def __str__(self):
        bounds = "" if self.upper is None else " with upper bounds"
        options = {key: self.options[key] for key in ("method", "eps")}
        return f"{self.kind} {self.A.shape} {type(self.stored).__name__}{bounds} {options}"


def draw(seed, index, family="plain"):
    random = np.random.default_rng([seed, index])
    if family in FAMILIES:
        return FAMILIES[family].draw(random)
    kind, A = pick(random, ("packing", "covering")), draw_matrix(random)
    m, n = A.shape
    split = draw_split(random, A) if family == "ranks" else None
    b, c = draw_vector(random, m), draw_vector(random, n)
    if random.random() < 0.3:  # a change of units, which must not change the answer
        rows, columns = spread(random, m, 24), spread(random, n, 24)
        A, b, c = rows[:, None] * A * columns, b * rows, c * columns
    upper = draw_upper(random, kind, A, b) if random.random() < 0.3 else None
    dtype = pick(random, (float, bool, np.int8)) if ((A == 0) | (A == 1)).all() else float
    stored = pick(random, STORAGES)(A.astype(dtype))
    case = Case(kind, A, b, c, upper, stored, draw_options(random, m, n), split)
    if split is not None:
        case.options["method"] = case.options["method"].replace("coupling", "auto")
        case.options["eps"] = case.options["eps"] or 0.01
        return case
    if m and n and m * n <= 2500 and random.random() < SHIFTED_SHARE:
        return campaign_shifted.draw(random, case)
    return case


def reach(case):
    """The most that each row can be covered."""
    bounded = np.isfinite(case.limits)
    return np.where(
        case.A[:, ~bounded].any(axis=1), np.inf, case.A[:, bounded] @ case.limits[bounded]
    )


def culprits(case):
    """The columns that make packing unbounded, or the rows that make covering infeasible."""
    if case.kind == "packing":
        return np.flatnonzero((case.c > 0) & np.isinf(case.limits) & ~case.A.any(axis=0))
    return np.flatnonzero(reach(case) < case.b * (1 - EXCEPTION))


def may_refuse(case):
    """Whether this is covering for the coupling engine, with a bound that can bind."""
    if (case.kind, case.options["method"]) != ("covering", "coupling"):
        return False
    if not isinstance(case, Case):
        return np.isfinite(case.upper).any()
    i, j = np.nonzero(case.A)
    return (case.A[i, j] * case.limits[j] < case.b[i] * (1 + EXCEPTION)).any()


def judge_exactly(case, result):
    """Feasibility and the bracket, with no rounding at all."""
    A, b, c, x, y, z = map(rational, (case.A, case.b, case.c, result.x, result.y, result.z))
    slack = Fraction(EXCEPTION if case.options["eps"] < 1e-6 else 0)
    if case.kind == "packing":
        sign, loose = 1, b * (1 + slack)
    else:
        only_upper = reach(case) <= case.b * (1 + EXCEPTION)
        # Costless variables that just meet a row in float64 can miss it by a rounding error.
        is_tied = case.stored @ (result.x * (case.c == 0)) == case.b
        slacks = np.where(is_tied, max(slack, Fraction(1e-15)), slack)
        sign, loose = -1, b * (1 - np.where(only_upper, Fraction(EXCEPTION), slacks))
        # A row that is just enough in float64 can be short by a rounding error.
        most = A @ rational(np.where(np.isfinite(case.limits), case.limits, 0))
        b = np.where(only_upper, np.minimum(b, most), b)
    assert all(sign * (loose - A @ x) >= 0), "x is infeasible in exact arithmetic"
    surplus = sign * (A.T @ y - c) + z
    assert all(surplus >= -slack * (c + z)), "the dual is infeasible in exact arithmetic"

    optimum = exact_optimum(case.kind, A, b, c, case.limits)
    rounding = (1e-12 + 4 * slack) * max(case.b @ result.y, result.objective)
    assert sign * (result.bound - optimum) >= -rounding, "the bound cuts off the optimum"
    if any(loose != b):
        optimum = exact_optimum(case.kind, A, loose, c, case.limits)
    assert sign * (optimum - result.objective) >= -rounding, "the objective beats the optimum"


def is_beyond_float64(case, result):
    """Whether rounding margins explain a gap in bounded covering: either b·y - upper·z cancels
    that much, or the exact optimum moves that much when b moves by such a margin."""
    if case.kind == "packing" or case.upper is None:
        return False
    margin, spread = (
        10 * (max(case.A.shape) + 8) * np.finfo(float).eps,
        result.objective - result.bound,
    )
    if spread <= margin * (case.b @ result.y):
        return True
    A, b, c = map(rational, (case.A, case.b, case.c))
    most = A @ rational(np.minimum(case.limits, 1e300))
    low, high = (
        exact_optimum(case.kind, A, np.minimum(b * Fraction(1 + shift), most), c, case.limits)
        for shift in (-margin, margin)
    )
    return spread <= high - low


def judge(case, result):
    """Raises AssertionError unless `result` is a right answer to `case`."""
    if len(guilty := culprits(case)):
        expected = "unbounded" if case.kind == "packing" else "infeasible"
        assert result.status == expected, f"{result.status}, but it is {expected}"
        named = [int(number) for number in re.findall(r"\d+", result.message)]
        assert np.isin(named, guilty).any(), f"the message names no culprit: {result.message}"
        return
    eps = case.options["eps"]
    data = case.stored, case.b, case.c, case.upper
    if result.status == "stopped" and is_beyond_float64(case, result):
        check(case.kind, result, *data)
        return
    assert result.status == "solved", f"{result.status}: {result.message}"
    check(case.kind, result, *data, eps=eps, vertex=eps < 1e-6)
    if sum(case.A.shape) <= EXACT_SIDES:
        judge_exactly(case, result)


def solve_and_judge(case):
    solve = fastpc.solve_packing if case.kind == "packing" else fastpc.solve_covering
    if case.split is not None:
        solve = partial(case.split.solve, case.kind)
    vectors = {"b": case.b, "c": case.c, "upper": case.upper}
    given = {name: vector.copy() for name, vector in vectors.items() if vector is not None}
    with np.errstate(all="raise"):
        result = solve(case.stored, **given, time_limit=TIME_LIMIT, **case.options)
    matrix = case.stored.toarray() if sp.issparse(case.stored) else case.stored
    intact = [np.array_equal(given[name], vectors[name]) for name in given]
    assert np.array_equal(matrix, case.A) and all(intact), "an input was modified"
    judge(case, result)
    return result.status


def attempt(case, family="plain"):
    """Solves and judges. Gives the status, or "failed" and why."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            if isinstance(case, Case):
                return str(solve_and_judge(case)), ""
            return str(FAMILIES.get(family, campaign_shifted).solve_and_judge(case, TIME_LIMIT)), ""
    except Exception as error:
        is_refusal = isinstance(error, ValueError) and "upper" in str(error)
        if is_refusal and family == "plain" and may_refuse(case):
            return "refused", ""
        place = traceback.extract_tb(error.__traceback__)[-1]
        cause = f"{type(error).__name__}: {str(error) or place.line}"
        return "failed", f"{cause} ({os.path.basename(place.filename)}:{place.lineno})"


def work(sender, seed, indices, family="plain"):
    for index in indices:
        sender.send(attempt(draw(seed, index, family), family))


def outcomes(seed, indices, jobs, work=work):
    """Yields (index, status, cause). A worker that dies or hangs fails one problem, not the run."""
    context, workers = multiprocessing.get_context("spawn"), {}

    def hire(share):
        if share:
            receiver, sender = context.Pipe(duplex=False)
            process = context.Process(target=work, args=(sender, seed, share), daemon=True)
            process.start()
            sender.close()
            workers[receiver] = process, share, time.monotonic()

    for job in range(jobs):
        hire(indices[job::jobs])
    while workers:
        ready = wait(list(workers), timeout=1)
        for receiver, (process, share, heard) in list(workers.items()):
            if receiver not in ready and time.monotonic() - heard < PATIENCE:
                continue
            try:
                outcome = receiver.recv() if receiver in ready else None
            except EOFError:
                outcome = None
            if outcome and share[1:]:
                workers[receiver] = process, share[1:], time.monotonic()
            else:
                del workers[receiver]
                process.kill()
                process.join()
                hire(share[1:])
            silence = f"crash, exit code {process.exitcode}" if receiver in ready else "hang"
            yield share[0], *(outcome or ("failed", silence))


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=100_000, help="how many to solve")
    parser.add_argument("--family", choices=["plain", "ranks", *FAMILIES], default="plain")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--start", type=int, default=0, help="the first problem's index")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="worker processes")
    options = parser.parse_args(argv)
    if min(options.problems, options.jobs) < 1 or min(options.seed, options.start) < 0:
        parser.error("--problems and --jobs must be positive, --seed and --start not negative")
    if not __debug__:
        parser.error("the judges are assertions, which python -O removes")
    indices, tally = range(options.start, options.start + options.problems), Counter()
    worker = partial(work, family=options.family)
    for index, status, cause in outcomes(options.seed, indices, options.jobs, worker):
        tally[status] += 1
        if cause:
            print(
                f"problem {index}: {cause}; {draw(options.seed, index, options.family)}", flush=True
            )
        if tally.total() % 10_000 == 0 or tally.total() == options.problems:
            counts = ", ".join(f"{count} {name}" for name, count in tally.most_common())
            print(f"{tally.total()} problems: {counts}", flush=True)
    return 1 if tally["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
