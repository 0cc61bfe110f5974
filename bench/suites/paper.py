"""A sample of the table in Koufogiannakis and Young's paper: `method="coupling"` on random 0/1
matrices with r rows, c columns and density d. The paper predicts
(12(r + c) + 480/d) ln(rc)/ε² basic operations for a run to its fixed end; fastpc stops as soon as
the gap is proven, and counts about one operation for each entry visited. GLPK's simplex runs with
its default options to the optimum, with reading free. The paper stopped it within ε of the optimum
instead, which took from a tenth to about four fifths of that time.
"""

import re
import shutil
import subprocess
from math import ceil, log
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bench import instances
from bench.report import Report, Row, lead_cell, loses, outcome, percent
from bench.suites import Settings
from bench.timing import time_fastpc

LIMIT = 10.0

Case = tuple[int, int, int, float]  # rows, columns, 1 / density, eps
SAMPLE = (
    (739, 739, 4, 0.02),
    (739, 739, 32, 0.01),
    (739, 739, 8, 0.005),
    (740, 1480, 2, 0.01),
    (1480, 740, 16, 0.02),
    (1110, 1110, 64, 0.02),
    (2499, 2499, 8, 0.01),
    (5000, 2500, 16, 0.02),
)


def cases() -> dict[str, Case]:
    return {f"{r}×{c}, 1/{k}, {percent(eps)}": (r, c, k, eps) for r, c, k, eps in SAMPLE}


def measure(case: Case, settings: Settings) -> Row:
    r, c, sparsity, eps = case
    instance = instances.zero_one(r, c, 1 / sparsity)
    row = {
        "ours": time_fastpc(instance, eps, settings.limit, repeats=1, method="coupling"),
        "predicted": (12 * (r + c) + 480 * sparsity) * log(r * c) / eps**2,
    }
    if shutil.which("glpsol"):
        row["peers"] = settings.stored_peers or glpk(instance, settings.limit)
    return row


def glpk(instance: instances.Instance, limit: float) -> Row:
    """Solves a 0/1 packing problem in the unit form, by glpsol's own clock (tenths of a second)."""
    A = instance.A
    names = np.array([f"+ x{j}" for j in range(A.shape[1])])
    rows = ("\n".join(names[row]) for row in np.split(A.indices, A.indptr[1:-1]) if len(row))
    lines = ["maximize", *names, "subject to", *(f"{row} <= 1" for row in rows), "end\n"]
    with TemporaryDirectory() as folder:
        model = Path(folder, "model.lp")
        model.write_text("\n".join(lines))
        command = ["glpsol", "--lp", str(model), "--tmlim", str(ceil(limit))]
        output = subprocess.check_output(command, text=True)
    return {
        "seconds": max(float(re.findall(r"Time used:\s*(\S+)", output)[-1]), 0.05),
        "solved": "OPTIMAL LP SOLUTION FOUND" in output,
        "objective": float(re.findall(r"obj =\s*(\S+)", output)[-1]),
    }


def report(rows: dict[str, Row]) -> Report:
    table, losses = [], []
    for name, row in rows.items():
        ours, theirs = row["ours"], row.get("peers")
        line = {"Size, density, ε": name}
        line |= {key.title(): f"{ours[key]:.1e}" for key in ("samples", "increments", "work")}
        line |= {"Predicted": f"{row['predicted']:.1e}", "fastpc": outcome(ours)}
        if theirs:
            line |= {"GLPK": outcome(theirs), "Lead": lead_cell(ours, theirs)}
            if loses(ours, theirs):
                losses.append(f"{name}: coupling {outcome(ours)}, GLPK {outcome(theirs)}")
        table.append(line)
    return Report(table, losses=losses)
