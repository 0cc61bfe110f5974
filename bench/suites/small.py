"""The whole default call, to a proven 1%, beside `scipy.optimize.linprog`, which solves to the
optimum. Times are medians of many calls. The import is timed in fresh interpreters that have
already imported NumPy and `scipy.sparse`.
"""

import os
import subprocess
import sys
from statistics import median
from tempfile import TemporaryDirectory

from bench import instances, peers
from bench.report import Report, Row, Target, duration, factor
from bench.suites import Settings
from bench.timing import median_time, time_fastpc

LIMIT = 5.0
CEILINGS = {"uniform_10": ("A 10×10 call", 0.5e-3), "import": ("`import fastpc`", 50e-3)}

TIME_THE_IMPORT = """
import time, numpy, scipy.sparse
start = time.perf_counter()
import fastpc
print(time.perf_counter() - start)
"""


def cases() -> dict[str, str]:
    medium = instances.available(["scp41", "cover_200x1000"])[0]
    return {name: name for name in (medium, *CEILINGS)}


def measure(name: str, settings: Settings) -> Row:
    from scipy.optimize import linprog

    if name == "import":
        command = [sys.executable, "-c", TIME_THE_IMPORT]
        with TemporaryDirectory() as cache:  # an installed package has its bytecode
            variables = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
            times = [float(subprocess.check_output(command, env=variables)) for _ in range(4)]
        seconds = median(times[1:])
        return {"seconds": seconds, "solved": True}
    instance = instances.load(name)
    arguments = peers.linprog_arguments(instance)
    scipy_seconds, _ = median_time(lambda: linprog(**arguments), 101)
    return time_fastpc(instance, 0.01, settings.limit, 101) | {"scipy_seconds": scipy_seconds}


def report(rows: dict[str, Row]) -> Report:
    table, targets, losses = [], [], []
    for name, row in rows.items():
        ours, theirs = row["seconds"], row.get("scipy_seconds")
        table.append({"Case": name, "fastpc": duration(ours)})
        if theirs:
            table[-1] |= {"SciPy": duration(theirs), "Lead": factor(theirs / ours)}
            if ours > theirs:
                losses.append(f"{name}: {duration(ours)} against SciPy's {duration(theirs)}")
        if name in CEILINGS:
            subject, ceiling = CEILINGS[name]
            claim = f"{subject} takes under {duration(ceiling)}"
        else:
            claim, ceiling = (
                f"{name} is no slower than SciPy's {duration(theirs or 0)}",
                theirs or 0,
            )
        targets.append(Target(claim, duration(ours), row["solved"] and ours <= ceiling))
    return Report(table, targets, losses)
