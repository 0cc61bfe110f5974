"""The whole of `fastpc.read`, from a file in the page cache to a recognised `Problem`, beside
highspy's `readModel`. HiGHS writes the files, with its own short names or with indexed ones like
`assign(1234,5)`. Times are medians of up to five.
"""

import tempfile
from pathlib import Path

import highspy
import numpy as np
import scipy.sparse as sp

import fastpc
from bench import instances
from bench.report import Report, Row, Target, duration, factor, figure
from bench.suites import Settings
from bench.timing import median_time

LIMIT = 60.0
LEAST_RATE = 100
INDEXED = ("ad_allocation", "lighting")
MODELS = ("wide_1e6", "zero_one_2499", *INDEXED)


def cases() -> dict[str, tuple[str, str]]:
    return {f"{name}.{suffix}": (name, suffix) for name in MODELS for suffix in ("mps", "lp")}


def measure(case: tuple[str, str], settings: Settings) -> Row:
    name, suffix = case
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / f"model.{suffix}")
        nonzeros = _write(name, path)
        ours, problem = median_time(lambda: fastpc.read(path))
        assert problem.A.nnz == nonzeros
        theirs, _ = median_time(lambda: _quiet_highs().readModel(path))
        return {"bytes": Path(path).stat().st_size, "ours": ours, "theirs": theirs}


def _quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.silent()
    return highs


def _write(name: str, path: str) -> int:
    instance, highs = instances.load(name), _quiet_highs()
    A = sp.csr_array(instance.A)
    m, n = A.shape
    highs.addCols(n, instance.c, np.zeros(n), instance.limits, 0, [], [], [])
    highs.addRows(m, *instance.row_limits, A.nnz, A.indptr[:-1], A.indices, A.data)
    if instance.kind == "packing":
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for j in range(n if name in INDEXED else 0):
        highs.passColName(j, f"assign({j // 5},{j % 5})")
    highs.writeModel(path)
    return A.nnz


def report(rows: dict[str, Row]) -> Report:
    rates = {name: row["bytes"] / row["ours"] / 1e6 for name, row in rows.items()}
    table = [
        {
            "File": name,
            "Size": f"{figure(row['bytes'] / 1e6)} MB",
            "fastpc": duration(row["ours"]),
            "Rate": f"{figure(rates[name])} MB/s",
            "HiGHS": duration(row["theirs"]),
            "Lead": factor(row["theirs"] / row["ours"]),
        }
        for name, row in rows.items()
    ]
    slowest = min(rates, key=rates.__getitem__)
    target = Target(
        f"MPS and LP are read at {LEAST_RATE} MB/s",
        f"{figure(rates[slowest])} MB/s on {slowest}",
        rates[slowest] >= LEAST_RATE,
    )
    losses = [
        f"{name}: HiGHS reads it sooner" for name, r in rows.items() if r["theirs"] < r["ours"]
    ]
    return Report(table, [target], losses)
