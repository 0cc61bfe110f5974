"""Crew scheduling: each trip is in exactly one duty of up to eight. Exact pricing offers ten
duties a round, until the Lagrangian bound proves the gap and the master's violation is no
larger. `fastpc.Master` is solved each round to 0.3 of the gap still open, and to three times
that in violation. The peer and the cells are as for cutting stock.
"""

from statistics import geometric_mean

from bench import crews
from bench.report import Report, Row, Target, factor, percent
from bench.suites import Settings
from bench.suites.columns import GAPS, cell, compare

LIMIT = 20.0
LEAST_LEAD = 3


def cases() -> dict[str, int]:
    return {f"{count} trips": count for count in (100, 200, 300, 500)}


def measure(count: int, settings: Settings) -> Row:
    def run(name: str) -> list:
        return crews.generate(crews.MASTERS[name](count), count, min(GAPS), settings.limit)

    peers = settings.stored_peers or {name: run(name) for name in crews.MASTERS if name != "fastpc"}
    return {"ours": run("fastpc"), "peers": peers}


def report(rows: dict[str, Row]) -> Report:
    table, targets, losses = [], [], []
    for eps in GAPS:
        leads = {}
        for name, row in rows.items():
            ours, runs = row["ours"], row["peers"].values()
            (leads[name], _), theirs = min((compare(ours, run, eps), run) for run in runs)
            cells = {"fastpc": cell(ours, eps), "highspy": cell(theirs, eps)}
            table.append(
                {"Instance": name, "Gap": percent(eps), **cells, "Lead": factor(leads[name])}
            )
            if leads[name] < 1:
                losses.append("{} to {}: {} against {}".format(name, percent(eps), *cells.values()))
        worst, mean = min(leads, key=leads.__getitem__), geometric_mean(leads.values())
        claim = f"Partitioning, to {percent(eps)}: {LEAST_LEAD}× less master time than highspy"
        measured = f"{factor(leads[worst])} on {worst}, {factor(mean)} in geometric mean"
        targets.append(Target(claim, measured, leads[worst] >= LEAST_LEAD))
    return Report(table, targets, losses)
