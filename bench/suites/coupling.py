"""The whole call with `method="coupling"` on a 2499×2499 0/1 matrix of density 1/8, in units of
one SciPy CSR product with that matrix. The cost of a sample is all the time after set-up, divided
by the pairs drawn, on a matrix with four entries a row; it includes their increments and the
checks. Preprocessing is the engine's constructor, on entries that span six orders of magnitude.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.sparse as sp

from bench import instances
from bench.report import Report, Row, Target, duration, figure
from bench.suites import Settings
from bench.timing import median_time, time_fastpc

LIMIT = 20.0

Case = tuple[Callable[[float], Row], float]  # a measurement given the limit, and its ceiling


def cases() -> dict[str, Case]:
    return {
        "Products to a proven 2%": (partial(products, "zero_one_2499", 0.02), 800),
        "Products to a proven 1%": (partial(products, "zero_one_2499", 0.01), 3000),
        "Nanoseconds a sample": (partial(sample_cost, 3000), 200),
        "Growth of preprocessing at ten times the size": (lambda _: growth(10**6), 15),
    }


def measure(case: Case, settings: Settings) -> Row:
    measurement, ceiling = case
    return measurement(settings.limit) | {"ceiling": ceiling}


def products(name: str, eps: float, limit: float) -> Row:
    instance = instances.load(name)
    product, _ = median_time(lambda: instance.A @ instance.c, 101)
    run = time_fastpc(instance, eps, limit, method="coupling")
    detail = f"{duration(run['seconds'])}, and {duration(product)} a product"
    return run | {"value": run["seconds"] / product, "detail": detail}


def sample_cost(side: int, limit: float) -> Row:
    run = time_fastpc(instances.set_cover(side, side, 4), 0.05, limit, method="coupling")
    seconds, samples = run["seconds"] - run["setup_seconds"], run["samples"]
    detail = f"{samples:,} samples and {run['increments']:,} increments in {duration(seconds)}"
    return {"solved": True, "value": 1e9 * seconds / samples, "detail": detail}


def growth(nonzeros: int) -> Row:
    small, large = _preprocessing_time(nonzeros), _preprocessing_time(10 * nonzeros)
    detail = f"{duration(small)} for {nonzeros:,} nonzeros, then {duration(large)}"
    return {"solved": True, "value": large / small, "detail": detail}


def _preprocessing_time(nonzeros: int) -> float:
    from fastpc._engines._coupling._engine import CouplingEngine

    M = sp.csr_array(instances.wide(nonzeros).A.T)
    M = M[np.flatnonzero(np.diff(M.indptr))]
    M.data[:] = 10 ** np.random.default_rng(0).uniform(-6, 0, M.nnz)
    return median_time(lambda: CouplingEngine(M, 0.05, 0, lambda: None))[0]


def report(rows: dict[str, Row]) -> Report:
    table, targets = [], []
    for name, row in rows.items():
        value = ("" if row["solved"] else "> ") + figure(row["value"])
        table.append({"Measure": name, "Value": value, "From": row["detail"]})
        met = row["solved"] and row["value"] <= row["ceiling"]
        targets.append(Target(f"{name}: at most {row['ceiling']}", value, met))
    return Report(table, targets)
