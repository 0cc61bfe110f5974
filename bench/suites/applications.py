"""LPs shaped like what people deploy, from the seeded generators in `bench/applications.py`. The
method is that of the time to a proven gap, below.
"""

from bench import instances, leads
from bench.report import Report, Row
from bench.suites import Settings

LIMIT = 20.0
LEAST_LEAD = {0.01: 8, 0.001: 8}  # on every instance, by gap
LEAST_MEAN_LEAD = 20

# Who runs first, PDLP otherwise. This changes how long the suite takes, not who wins.
FAVOURITES = dict.fromkeys(
    ("ad_allocation", "grid_domination", "vertex_cover", "siting_once", "siting_thrice"), "hipdlp"
)


def cases() -> dict[str, str]:
    return {name: name for name in instances.APPLICATIONS}


def measure(name: str, settings: Settings) -> Row:
    return leads.measure(name, settings.limit, settings.stored_peers, FAVOURITES.get(name))


def report(rows: dict[str, Row]) -> Report:
    return leads.report(rows, "Applications", len(cases()), LEAST_MEAN_LEAD, LEAST_LEAD)
