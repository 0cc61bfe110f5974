"""`integer=True` on large generated problems. The first whole solution is the one that any time
limit returns. The overrun is the worst at limits of 1, 2 and 3 times what the relaxation takes to
reach 1%.
"""

from functools import partial

from bench import instances
from bench.report import Report, Row, Target, duration, factor, percent
from bench.suites import Settings
from bench.timing import median_time, time_fastpc

LIMIT = 20.0
MOST_TIMES, MOST_OVERRUN = 3, 0.2


def cases() -> dict[str, str]:
    return {name: name for name in ("wide_1e7", "multicover_1e7", "vertex_cover", "matching")}


def measure(name: str, settings: Settings) -> Row:
    instance, overruns = instances.load(name), []
    relaxed = time_fastpc(instance, 0.01, settings.limit, repeats=3)["seconds"]
    for times in range(1, MOST_TIMES + 1):
        call = partial(instance.solve, integer=True, time_limit=times * relaxed)
        seconds, result = median_time(call, repeats=1)
        overruns.append(seconds - times * relaxed)
    (low, high), activity = instance.row_limits, instance.A @ result.x
    if (result.x % 1).any() or (activity < low).any() or (activity > high).any():
        raise AssertionError(f"x is no whole solution: {result}")
    first = result.stats.history[0].elapsed
    return {"relaxed": relaxed, "first": first, "gap": result.gap, "overrun": max(*overruns, 0)}


def report(rows: dict[str, Row]) -> Report:
    table = [
        {
            "Instance": name,
            "Relaxation": duration(row["relaxed"]),
            "First whole solution": duration(row["first"]),
            "Gap after three times the relaxation": percent(min(row["gap"], 1e6)),
            "Overrun": duration(row["overrun"]),
        }
        for name, row in rows.items()
    ]
    times = max(row["first"] / row["relaxed"] for row in rows.values())
    overrun = max(row["overrun"] for row in rows.values())
    claims = (
        f"A whole solution within {MOST_TIMES} times the relaxation's time",
        f"The search's time limit holds to {duration(MOST_OVERRUN)}",
    )
    first = Target(claims[0], factor(times), times <= MOST_TIMES)
    return Report(table, [first, Target(claims[1], duration(overrun), overrun <= MOST_OVERRUN)])
