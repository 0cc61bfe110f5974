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

from statistics import geometric_mean

from bench import instances
from bench.race import Race
from bench.report import Report, Row, Target, factor, lead, lead_cell, loses, outcome, percent
from bench.suites import Settings
from bench.timing import time_fastpc

LIMIT = 30.0
LEAST_LEAD = {0.01: 3, 0.001: 2}  # on every instance, by gap
LEAST_MEAN_LEAD = 10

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
    instance = instances.load(name)
    ours = {str(eps): time_fastpc(instance, eps, settings.limit) for eps in LEAST_LEAD}
    peers = settings.stored_peers
    if peers is None:
        pdlp = "PDLP" if instance.nonzeros > 400_000 else "serial PDLP"
        race = Race(instance, settings.limit, FAVOURITES.get(name, pdlp))
        peers = race.results(list(LEAST_LEAD))
    return {"shape": instance.A.shape, "nonzeros": instance.nonzeros, "ours": ours, "peers": peers}


def report(rows: dict[str, Row]) -> Report:
    table = {
        name: {
            "Instance": name,
            "Size": "{}×{}".format(*row["shape"]),
            "Nonzeros": f"{row['nonzeros']:,}",
        }
        for name, row in rows.items()
    }
    targets, losses = [], []
    for eps, least in LEAST_LEAD.items():
        gap, leads = percent(eps), {}
        for name, row in rows.items():
            ours, theirs = row["ours"][str(eps)], row["peers"]["fastest"][str(eps)]
            peer = outcome(theirs) + (f", {theirs['peer']}" if theirs["solved"] else "")
            table[name][f"fastpc, {gap}"] = outcome(ours)
            table[name][f"Fastest peer, {gap}"] = peer
            table[name][f"Lead, {gap}"] = lead_cell(ours, theirs)
            leads[name] = lead(ours, theirs)
            if loses(ours, theirs):
                losses.append(f"{name} to {gap}: {outcome(ours)} against {peer}")
        worst = min(leads, key=leads.__getitem__)
        mean = geometric_mean(leads.values()) if leads[worst] else 0.0
        targets += [
            Target(
                f"To {gap}, at least {LEAST_MEAN_LEAD}× ahead in geometric mean",
                f"{factor(mean)} over {len(leads)} of {len(instances.SPEED_SUITE)} instances",
                mean >= LEAST_MEAN_LEAD,
            ),
            Target(
                f"To {gap}, at least {least}× ahead on every instance",
                f"{factor(leads[worst])} on {worst}",
                leads[worst] >= least,
            ),
        ]
    return Report(list(table.values()), targets, losses)
