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
from multiprocessing.connection import wait
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from checker import check

import fastpc

TIME_LIMIT = 10.0  # a solve that needs longer counts as a hang
PATIENCE = 3 * TIME_LIMIT  # a worker silent for this long is killed
EXACT_SIDES = 10  # problems with at most this many rows plus columns are solved in rationals
EXCEPTION = 1e-9  # the relative slack of a vertex, and of a row that only x = upper meets
STORAGES = (np.array, np.asfortranarray, sp.csr_array, sp.csr_matrix, sp.csc_array, sp.coo_array)


class Case(NamedTuple):
    kind: str
    A: Any  # dense; the solver gets `stored`
    b: np.ndarray
    c: np.ndarray
    upper: np.ndarray | None
    stored: Any
    options: dict

    @property
    def limits(self):
        return np.full(len(self.c), np.inf) if self.upper is None else self.upper

    def __str__(self):
        bounds = "" if self.upper is None else " with upper bounds"
        options = {key: self.options[key] for key in ("method", "eps")}
        return f"{self.kind} {self.A.shape} {type(self.stored).__name__}{bounds} {options}"


def pick(random, choices):
    return choices[random.integers(len(choices))]


def spread(random, size, orders):
    return 10 ** random.uniform(-orders / 2, orders / 2, size)


def draw_matrix(random):
    sides = [((0, 1), (0, 4)), ((1, 2), (1, 40)), ((1, 6), (1, 6)), ((5, 25), (5, 25))]
    sides += [((2, 8), (30, 300)), ((30, 120), (30, 120)), ((50, 3000), (1000, 3000))]
    ranges = sides[random.choice(len(sides), p=(0.02, 0.08, 0.55, 0.27, 0.06, 0.0195, 0.0005))]
    shape = m, n = tuple(random.permutation([random.integers(*side) for side in ranges]))
    large = m * n > 20_000
    pattern = random.random(shape) < pick(random, (0.003, 0.03) if large else (0.1, 0.3, 0.6, 1))
    if m * n and random.random() < 0.85:  # most problems have no empty line, and so an optimum
        pattern[np.arange(m), random.integers(n, size=m)] = True
        pattern[random.integers(m, size=n), np.arange(n)] = True
    A, count = pattern.astype(float), pattern.sum()
    values = (1.0, random.integers(1, 4, count), random.random(count), spread(random, count, 12))
    A[pattern] = pick(random, values)
    for lines in (A, A.T) if m * n else ():
        chosen = random.random(len(lines)) < 0.4
        if random.random() < 0.2:  # duplicates
            lines[chosen] = lines[random.integers(len(lines), size=chosen.sum())]
        elif random.random() < 0.15:  # singletons
            lines[chosen] = 0
            lines[chosen, random.integers(lines.shape[1], size=chosen.sum())] = 1
    return A


def draw_vector(random, size):
    styles = (np.ones(size), random.integers(1, 5, size), spread(random, size, 2))
    vector = pick(random, (*styles, spread(random, size, 12))).astype(float)
    return vector * (random.random(size) >= pick(random, (0, 0, 0, 0.3)))


def draw_upper(random, kind, A, b):
    """Bounds on the scale of each variable's own rows. Covering's `b` is changed to suit them."""
    m, n = A.shape
    alone = np.divide(b[:, None], A, out=np.zeros_like(A), where=A > 0)
    if kind == "packing":
        natural = np.where(A > 0, alone, np.inf).min(axis=0, initial=np.inf)
    else:
        natural = alone.max(axis=0, initial=0)
    natural[(natural == 0) | (natural == np.inf)] = 1
    upper = natural * pick(random, (1, 2, random.uniform(0.05, 1.5, n), spread(random, n, 6)))
    upper[random.random(n) < pick(random, (0, 0, 0.2))] = 0
    if kind == "covering" and random.random() < 0.8:
        reach = A @ upper
        b[:] = np.minimum(b, reach * random.uniform(0.3, 1, m))
        just_enough = random.random(m) < pick(random, (0, 0, 0.3, 1))
        b[just_enough] = reach[just_enough]
    upper[random.random(n) < pick(random, (0, 0, 0.3, 1))] = np.inf
    return upper


def draw_options(random, m, n):
    method = pick(random, ("auto", "auto", "pdhg", "coupling"))
    gaps = (0.3, 0.1, 0.01, 1e-3, 0, 1e-4, 1e-6)[: 5 if m * n > 20_000 else None]
    eps = pick(random, (0.3, 0.2, 0.1) if method == "coupling" else gaps)
    options = {"method": method, "eps": eps, "seed": int(random.integers(2**32))}
    for name, size in (("x0", n), ("y0", m)):
        if random.random() < 0.15:
            options[name] = draw_vector(random, size) * pick(random, (0, 1, 1, 1e-12, 1e12))
    return options


def draw(seed, index):
    random = np.random.default_rng([seed, index])
    kind, A = pick(random, ("packing", "covering")), draw_matrix(random)
    m, n = A.shape
    b, c = draw_vector(random, m), draw_vector(random, n)
    if random.random() < 0.3:  # a change of units, which must not change the answer
        rows, columns = spread(random, m, 24), spread(random, n, 24)
        A, b, c = rows[:, None] * A * columns, b * rows, c * columns
    upper = draw_upper(random, kind, A, b) if random.random() < 0.3 else None
    dtype = pick(random, (float, bool, np.int8)) if ((A == 0) | (A == 1)).all() else float
    stored = pick(random, STORAGES)(A.astype(dtype))
    return Case(kind, A, b, c, upper, stored, draw_options(random, m, n))


def rational(array):
    return np.vectorize(Fraction, otypes=[object])(array)


def simplex(A, b, c):
    """max c·x with A x <= b and x >= 0, for b >= 0, in rationals by Bland's rule."""
    rows = [[*line, limit] for line, limit in zip(A, b, strict=True)] + [[*-c, Fraction(0)]]
    nonbasic, basic = list(range(len(c))), list(range(len(c), len(c) + len(b)))
    while entering := [(name, j) for j, name in enumerate(nonbasic) if rows[-1][j] < 0]:
        j = min(entering)[1]
        ratios = [(row[-1] / row[j], basic[i], i) for i, row in enumerate(rows) if row[j] > 0]
        if not ratios:
            return np.inf
        i = min(ratios)[2]
        pivot, rows[i][j] = rows[i][j], Fraction(1)
        rows[i] = [value / pivot for value in rows[i]]
        for k, row in enumerate(rows):
            if k != i and row[j]:
                factor, row[j] = row[j], 0
                rows[k] = [value - factor * step for value, step in zip(row, rows[i], strict=True)]
        basic[i], nonbasic[j] = nonbasic[j], basic[i]
    return rows[-1][-1]


def exact_optimum(kind, A, b, c, upper):
    """For rational A, b and c. A covering problem is solved through its dual."""
    bounded = np.isfinite(upper)
    box, upper = rational(np.eye(len(c))[bounded]), rational(upper[bounded])
    if kind == "packing":
        return simplex(np.vstack([A, box]), np.concatenate([b, upper]), c)
    return simplex(np.hstack([A.T, -box.T]), c, np.concatenate([b, -upper]))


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


def attempt(case):
    """Solves and judges. Gives the status, or "failed" and why."""
    solve = fastpc.solve_packing if case.kind == "packing" else fastpc.solve_covering
    vectors = {"b": case.b, "c": case.c, "upper": case.upper}
    given = {name: vector.copy() for name, vector in vectors.items() if vector is not None}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            result = solve(case.stored, **given, time_limit=TIME_LIMIT, **case.options)
        matrix = case.stored.toarray() if sp.issparse(case.stored) else case.stored
        intact = [np.array_equal(given[name], vectors[name]) for name in given]
        assert np.array_equal(matrix, case.A) and all(intact), "an input was modified"
        judge(case, result)
    except Exception as error:
        if isinstance(error, ValueError) and "upper" in str(error) and may_refuse(case):
            return "refused", ""
        place = traceback.extract_tb(error.__traceback__)[-1]
        cause = f"{type(error).__name__}: {str(error) or place.line}"
        return "failed", f"{cause} ({os.path.basename(place.filename)}:{place.lineno})"
    return str(result.status), ""


def work(sender, seed, indices):
    for index in indices:
        sender.send(attempt(draw(seed, index)))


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
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--start", type=int, default=0, help="the first problem's index")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="worker processes")
    options = parser.parse_args(argv)
    if min(options.problems, options.jobs) < 1 or min(options.seed, options.start) < 0:
        parser.error("--problems and --jobs must be positive, --seed and --start not negative")
    if not __debug__:
        parser.error("the judges are assertions, which python -O removes")
    indices, tally = range(options.start, options.start + options.problems), Counter()
    for index, status, cause in outcomes(options.seed, indices, options.jobs):
        tally[status] += 1
        if cause:
            print(f"problem {index}: {cause}; {draw(options.seed, index)}", flush=True)
        if tally.total() % 10_000 == 0 or tally.total() == options.problems:
            counts = ", ".join(f"{count} {name}" for name, count in tally.most_common())
            print(f"{tally.total()} problems: {counts}", flush=True)
    return 1 if tally["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
