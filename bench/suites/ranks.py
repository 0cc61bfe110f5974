"""The whole call of `fastpc.mpi` under `mpiexec` on one machine, with one thread for each rank,
beside the plain call with one thread. Times are medians of five. Each rank loads an equal run of
the columns, and the proof is recomputed from the joined blocks. Memory is the largest rise of a
rank's peak resident size over loading its block and solving to 1%. Traffic is what one of two ranks
gives to collectives in one solve.
"""

import pickle
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import numpy as np

from bench import instances
from bench.instance import Instance
from bench.memory import bytes_a_second
from bench.proof import verified_gap
from bench.report import Report, Row, Target, duration, factor, figure, percent
from bench.results import ROOT
from bench.suites import Settings

LIMIT = 40.0
LEAST_GAIN, MOST_OVERHEAD, MOST_MEMORY = 1.5, 1.2, 0.6


def cases() -> dict[str, str]:
    return {name: name for name in ("ad_allocation_1e7", "wide_2e7")}


def measure(name: str, settings: Settings) -> Row:
    whole = instances.load(name)
    return {
        "one": _run(whole, 1, settings.limit),
        "two": _run(whole, 2, settings.limit),
        "bandwidth_gain": bytes_a_second(2) / bytes_a_second(1),
    }


def _run(whole: Instance, ranks: int, limit: float) -> Row:
    launcher = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
    if not (launcher and find_spec("mpi4py")):
        raise SystemExit("This suite needs MPI: pip install mpi4py mpich")
    A, edges = whole.A, np.linspace(0, whole.A.shape[1], ranks + 1).astype(int)
    first, last = (
        np.searchsorted(edges, A.indices[ends], "right") - 1
        for ends in (A.indptr[:-1], A.indptr[1:] - 1)
    )
    shared = np.flatnonzero(first != last)
    rows = [np.r_[shared, np.flatnonzero((first == k) & (last == k))] for k in range(ranks)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for k, own in enumerate(rows):
            columns = slice(edges[k], edges[k + 1])
            block = Instance(whole.kind, A[own][:, columns], whole.b[own], whole.c[columns])
            with open(folder / f"block{k}", "wb") as stream:
                pickle.dump((block, len(shared)), stream, 5)
        job = [sys.executable, "-m", "bench.rank_job", name, str(limit)]
        subprocess.run([launcher, "-n", str(ranks), *job], check=True, cwd=ROOT)
        saved = [pickle.loads((folder / f"outcome{k}").read_bytes()) for k in range(ranks)]
    peaks, runs = zip(*saved, strict=True)
    row: Row = {"shared": len(shared), "peak_bytes": peaks[0] and max(peaks), "gaps": {}}
    for eps, (result, times, sizes) in runs[0].items():
        parts, y = [run[eps][0] for run in runs], np.empty(len(whole.b))
        for own, part in zip(rows, parts, strict=True):
            y[own] = part.y
        x, z = (np.concatenate([getattr(part, name) for part in parts]) for name in "xz")
        verified_gap(whole, replace(result, x=x, y=y, z=z), eps)
        row["gaps"][str(eps)] = {
            "solved": result.success,
            "seconds": [median(each) for each in zip(*times, strict=True)],
            "steps": result.stats.iterations + result.stats.evaluations,
            "collectives": len(sizes),
            "bytes": sum(sizes),
        }
    return row


def report(rows: dict[str, Row]) -> Report:
    table, gains, overheads, memories, losses = [], [], [], [], []
    for name, row in rows.items():
        one, two = row["one"], row["two"]
        for eps, run in two["gaps"].items():
            (single, plain), (double,) = one["gaps"][eps]["seconds"], run["seconds"]
            gain, case = single / double * run["solved"], f"{name} at {percent(float(eps))}"
            table.append(
                {
                    "Instance": name,
                    "Gap": percent(float(eps)),
                    "Plain call": duration(plain),
                    "One rank": duration(single),
                    "Two ranks": duration(double),
                    "Gain": factor(gain),
                    "Shared rows": f"{two['shared']:,}",
                    "Steps": str(run["steps"]),
                    "Collectives": f"{run['collectives']:,}",
                    "Traffic": f"{figure(run['bytes'] / 1e6)} MB",
                }
            )
            note = f"{case}, where reading memory gains {factor(row['bandwidth_gain'])}"
            gains.append((gain, note))
            overheads.append((single / plain, case))
            if gain < 1:
                losses.append(f"{case}: two ranks are slower than one")
        if one["peak_bytes"]:
            peaks = (f"{figure(run['peak_bytes'] / 1e6)} MB" for run in (one, two))
            table[-2]["Memory of a rank"] = " to ".join(peaks)
            memories.append((two["peak_bytes"] / one["peak_bytes"], name))

    def target(claim: str, worst: tuple[float, str], is_met: bool) -> Target:
        return Target(claim, f"{factor(worst[0])} on {worst[1]}", is_met)

    targets = [
        target(f"Two ranks gain {LEAST_GAIN}×", min(gains), min(gains)[0] >= LEAST_GAIN),
        target(
            f"One rank takes at most {MOST_OVERHEAD}× the plain call's time",
            max(overheads),
            max(overheads)[0] <= MOST_OVERHEAD,
        ),
    ]
    if memories:
        claim = f"Each of two ranks needs at most {MOST_MEMORY}× the memory of one"
        targets.append(target(claim, max(memories), max(memories)[0] <= MOST_MEMORY))
    return Report(
        table, targets, losses, f"two are at least {factor(min(gains)[0])} as fast as one"
    )
