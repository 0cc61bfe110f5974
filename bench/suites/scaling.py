"""The whole default call to a proven 1%, each size in its own process. `wide` is a 0/1 covering
family with a hundred columns for each row and ten entries in the average column; `dense` is square
and uniform; the others are the application families. A product is SciPy's `A @ x` with the same
matrix. Memory is the rise of the peak resident size during the first call, on Linux.
"""

from collections.abc import Callable
from math import inf

import scipy.sparse as sp

from bench import instances
from bench.memory import peak_bytes, return_free_memory
from bench.report import Report, Row, Target, factor, figure, outcome
from bench.suites import Settings
from bench.timing import in_child, median_time, time_fastpc

LIMIT = 40.0
MOST_GROWTH = 15
MOST_MEMORY, MOST_APPLICATION_MEMORY = 2, 2.5
MOST_PRODUCTS = 60
APPLICATIONS = ("ad_allocation", "multicover", "matching")


def cases() -> dict[str, str]:
    names = [f"{family}_1e{k}" for family in ("wide", "dense") for k in (6, 7, 8)]
    names += [f"{family}_1e{k}" for family in APPLICATIONS for k in (6, 7)]
    return {name: name for name in names}


def measure(name: str, settings: Settings) -> Row:
    ended = in_child(_prepare, name, settings.limit)
    assert ended is not None
    return ended[1]


def _prepare(name: str, limit: float) -> Callable[[], Row]:
    instances.load("cover_200x1000").solve()  # loads the code, which is no part of the peak
    instance = instances.load(name)
    return_free_memory()
    A = instance.A
    arrays = (A.data, A.indices, A.indptr) if sp.issparse(A) else (A,)
    vectors = [vector for vector in instance[2:] if vector is not None]

    def run() -> Row:
        before = peak_bytes(reset=True)
        seconds, result = median_time(lambda: instance.solve(time_limit=limit), repeats=1)
        after = peak_bytes()
        row = time_fastpc(instance, 0.01, limit) if result.success else {"seconds": seconds}
        return {"solved": result.success, **row} | {
            "sparse": sp.issparse(A),
            "input_bytes": sum(array.nbytes for array in (*arrays, *vectors)),
            "product_seconds": median_time(lambda: A @ instance.c)[0],
            "extra_bytes": after - before if before and after else None,
        }

    return run


def report(rows: dict[str, Row]) -> Report:
    table: list[dict[str, str]] = []
    measured: dict[tuple[str, float], list[tuple[float, str]]] = {}

    def note(claim: str, most: float, value: float, text: str) -> None:
        measured.setdefault((claim.format(most), most), []).append((value, text))

    for name, row in rows.items():
        is_application, unfinished = name.startswith(APPLICATIONS), 0 if row["solved"] else inf
        products = row["seconds"] / row["product_seconds"]
        line = {"Instance": name, "Time": outcome(row), "Products": figure(products), "Growth": ""}
        if smaller := rows.get(f"{name[:-1]}{int(name[-1]) - 1}"):
            growth = row["seconds"] / smaller["seconds"]
            line["Growth"] = ("" if row["solved"] else "> ") + factor(growth)
            if not is_application:
                claim = "Ten times the nonzeros cost at most {}× the time"
                note(claim, MOST_GROWTH, growth + unfinished, f"{line['Growth']} up to {name}")
        if is_application:
            claim = "Applications prove 1% in the time of {} products"
            note(claim, MOST_PRODUCTS, products + unfinished, f"{figure(products)} on {name}")
        line["Input"] = f"{figure(row['input_bytes'] / 1e6)} MB"
        if row["extra_bytes"] is not None:
            share = row["extra_bytes"] / row["input_bytes"]
            line["Peak beyond it"] = f"{figure(row['extra_bytes'] / 1e6)} MB, {factor(share)}"
            if row["sparse"]:
                most = MOST_APPLICATION_MEMORY if is_application else MOST_MEMORY
                subject = "an application's" if is_application else "a wide"
                claim = f"Peak memory beyond {subject} input is at most {{}}× its size"
                note(claim, most, share, f"{factor(share)} on {name}")
        table.append(line)
    targets = [
        Target(claim, max(values)[1], max(values)[0] <= most)
        for (claim, most), values in measured.items()
    ]
    return Report(table, targets)
