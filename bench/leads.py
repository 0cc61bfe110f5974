"""fastpc against the fastest peer, to each gap: what the speed and application suites share."""

from statistics import geometric_mean

from bench import instances
from bench.race import Race
from bench.report import Report, Row, Target, factor, lead, lead_cell, loses, outcome, percent
from bench.timing import time_fastpc

GAPS = (0.01, 0.001)


def measure(name: str, limit: float, peers: Row | None, favourite: str | None) -> Row:
    instance = instances.load(name)
    ours = {str(eps): time_fastpc(instance, eps, limit) for eps in GAPS}
    if peers is None:
        pdlp = "PDLP" if instance.nonzeros > 400_000 else "serial PDLP"
        race = Race(instance, limit, favourite or pdlp)
        peers = race.results(GAPS)
    return {"shape": instance.A.shape, "nonzeros": instance.nonzeros, "ours": ours, "peers": peers}


def report(
    rows: dict[str, Row], title: str, cases: int, least_mean: float, least_lead: dict[float, float]
) -> Report:
    """`least_lead` is the target for every instance, by gap."""
    table = {
        name: {
            "Instance": name,
            "Size": "{}×{}".format(*row["shape"]),
            "Nonzeros": f"{row['nonzeros']:,}",
        }
        for name, row in rows.items()
    }
    targets, losses, means = [], [], []
    for eps, least in least_lead.items():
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
        means.append(f"{factor(mean)} to a proven {gap}")
        targets += [
            Target(
                f"{title}, to {gap}: at least {least_mean}× ahead in geometric mean",
                f"{factor(mean)} over {len(leads)} of {cases} instances",
                mean >= least_mean,
            ),
            Target(
                f"{title}, to {gap}: at least {least}× ahead on every instance",
                f"{factor(leads[worst])} on {worst}",
                leads[worst] >= least,
            ),
        ]
    headline = (
        f"ahead of the fastest of HiGHS and PDLP by {' and '.join(means)}, in geometric mean over "
        f"{len(rows)} LPs"
    )
    return Report(list(table.values()), targets, losses, headline)
