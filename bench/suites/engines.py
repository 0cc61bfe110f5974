"""The whole call under each `method`, on the kinds of problem that should favour the coupling
engine (very dense, a coarse gap, heavy tails) and on ordinary ones. `auto` loses a case if it
takes over 1.3× the time of the better engine.
"""

from bench import instances
from bench.report import Report, Row, lead, outcome, percent
from bench.suites import Settings
from bench.timing import time_fastpc

LIMIT = 4.0
ENGINES = ("coupling", "pdhg")
GAPS = {
    "half_full_2000": (0.3, 0.1, 0.01),
    "uniform_2000": (0.3, 0.1, 0.01),
    "pareto_1500": (0.3, 0.1, 0.01),
    "twelve_orders_3000": (0.3, 0.05),
    "zero_one_3750": (0.3, 0.05),
    "wide_1e6": (0.3, 0.05),
    "cover_200x1000": (0.05,),
}


def cases() -> dict[str, tuple[str, float]]:
    return {f"{name}, {percent(eps)}": (name, eps) for name, gaps in GAPS.items() for eps in gaps}


def measure(case: tuple[str, float], settings: Settings) -> Row:
    name, eps = case
    instance = instances.load(name)
    return {
        method: time_fastpc(instance, eps, settings.limit, repeats=3, method=method)
        for method in (*ENGINES, "auto")
    }


def report(rows: dict[str, Row]) -> Report:
    table, losses = [], []
    for name, row in rows.items():
        times = {method: outcome(row[method]) for method in (*ENGINES, "auto")}
        finished = [(row[engine]["seconds"], engine) for engine in ENGINES if row[engine]["solved"]]
        winner = min(finished)[1] if finished else "–"
        table.append({"Case": name, **times, "Winner": winner, "auto used": row["auto"]["method"]})
        if finished and 1.3 * lead(row["auto"], row[winner]) < 1:
            losses.append(f"{name}: auto takes {times['auto']}, {winner} takes {times[winner]}")
    return Report(table, losses=losses)
