"""The whole default call to a proven 1%, each size in its own process. `wide` is a 0/1 covering
family with a hundred columns for each row and ten entries in the average column; `dense` is square
and uniform. Memory is the rise of the peak resident size during the first call, on Linux.
"""

import re
from collections.abc import Callable
from pathlib import Path

import scipy.sparse as sp

from bench import instances
from bench.report import Report, Row, Target, factor, figure, outcome
from bench.suites import Settings
from bench.timing import in_child, median_time, time_fastpc

LIMIT = 40.0
MOST_GROWTH = 15
MOST_MEMORY = 2


def cases() -> dict[str, str]:
    names = (f"{family}_1e{k}" for family in ("wide", "dense") for k in (6, 7, 8))
    return {name: name for name in names}


def measure(name: str, settings: Settings) -> Row:
    ended = in_child(_prepare, name, settings.limit)
    assert ended is not None
    return ended[1]


def _prepare(name: str, limit: float) -> Callable[[], Row]:
    instances.load("cover_200x1000").solve()  # loads the code, which is no part of the peak
    instance = instances.load(name)
    A = instance.A
    arrays = (A.data, A.indices, A.indptr) if sp.issparse(A) else (A,)

    def run() -> Row:
        before = _peak_bytes(reset=True)
        seconds, result = median_time(lambda: instance.solve(time_limit=limit), repeats=1)
        after = _peak_bytes()
        row = time_fastpc(instance, 0.01, limit) if result.success else {"seconds": seconds}
        return {"solved": result.success, **row} | {
            "sparse": sp.issparse(A),
            "input_bytes": sum(array.nbytes for array in (*arrays, instance.b, instance.c)),
            "extra_bytes": after - before if before and after else None,
        }

    return run


def _peak_bytes(reset: bool = False) -> int | None:
    try:
        if reset:
            Path("/proc/self/clear_refs").write_text("5")
        peak = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    except OSError:
        return None
    return 1024 * int(peak[1]) if peak else None


def report(rows: dict[str, Row]) -> Report:
    table, growths, memories = [], [], []
    for name, row in rows.items():
        line = {"Instance": name, "Time": outcome(row), "Growth": ""}
        smaller = rows.get(f"{name[:-1]}{int(name[-1]) - 1}")
        if smaller:
            growth = row["seconds"] / smaller["seconds"]
            line["Growth"] = ("" if row["solved"] else "> ") + factor(growth)
            growths.append((not row["solved"], growth, f"{line['Growth']} up to {name}"))
        line["Input"] = f"{figure(row['input_bytes'] / 1e6)} MB"
        if row["extra_bytes"] is not None:
            share = row["extra_bytes"] / row["input_bytes"]
            line["Peak beyond it"] = f"{figure(row['extra_bytes'] / 1e6)} MB, {factor(share)}"
            if row["sparse"]:
                memories.append((share, f"{factor(share)} on {name}"))
        table.append(line)
    targets = []
    if growths:
        unfinished, growth, measured = max(growths)
        claim = f"Ten times the nonzeros cost at most {MOST_GROWTH}× the time"
        targets.append(Target(claim, measured, growth <= MOST_GROWTH and not unfinished))
    if memories:
        share, measured = max(memories)
        claim = f"Peak memory beyond a sparse input is at most {MOST_MEMORY}× its size"
        targets.append(Target(claim, measured, share <= MOST_MEMORY))
    return Report(table, targets)
