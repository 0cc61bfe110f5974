"""fastpc's time is the whole default call, from the caller's arrays to the Result: the median of
up to five calls, with the answer verified from the data.

A peer's time is the time until its answer proves the same gap. The peers are OR-Tools PDLP, with
threads and without, and HiGHS's simplex, interior point without crossover, and `hipdlp`. HiGHS's
methods also run after its presolve, where that removes at least 5% of the rows, columns or
nonzeros. Each run has its own process and may use every core. Building the model is free, and so is
a local repair like fastpc's, which makes the peer's answer feasible. The method and the stopping
point are chosen in hindsight: runs with different time limits locate the stopping point to within
20%, assuming that a longer run is no worse. Where no peer finishes within the limit, the lead is a
lower bound.
"""

from bench import instances, leads
from bench.report import Report, Row
from bench.suites import Settings

LIMIT = 30.0
LEAST_LEAD = {0.01: 3, 0.001: 2}  # on every instance, by gap
LEAST_MEAN_LEAD = 50

# Who runs first, PDLP otherwise. This changes how long the suite takes, not who wins.
FAVOURITES = {
    "scpnre1": "simplex",
    "scpnrh1": "simplex",
    "ds_exact_062": "hipdlp",
    "hs_heuristic_028": "hipdlp",
    "routes_n573": "interior point",
}


def cases() -> dict[str, str]:
    return {name: name for name in instances.available(instances.SPEED_SUITE)}


def measure(name: str, settings: Settings) -> Row:
    return leads.measure(name, settings.limit, settings.stored_peers, FAVOURITES.get(name))


def report(rows: dict[str, Row]) -> Report:
    return leads.report(rows, "Suite", len(instances.SPEED_SUITE), LEAST_MEAN_LEAD, LEAST_LEAD)
