"""The public files with mixed rows and over 40,000 nonzeros. A peer is done when its point, with
the dual repaired, meets both the gap and a violation of 1%. HiGHS's exact time is the best of dual
simplex, primal simplex and interior point, each with its default presolve. "Unpresolved" is the
best of those and of dual simplex without presolve, which is often quicker on these files.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from bench import instances, peers
from bench.instance import Instance
from bench.race import Race
from bench.report import Report, Row, Target, factor, lead, lead_cell, loses, outcome
from bench.suites import Settings
from bench.timing import in_child, time_fastpc

LIMIT = 20.0
GAP, MOST_SLOWDOWN = 0.01, 1.3
FILES = (
    *(f"mixed/{name}.mps.gz" for name in ("air03", "core2586-950", "core4872-1529", "d10200")),
    *(f"mixed/{name}.mps.gz" for name in ("eil33-2", "eilD76.2", "n3div36", "neos-913984")),
    *(f"mixed/{name}.mps.gz" for name in ("nw04", "sp98ic", "t1722")),
    "mixed/sppkl01.txt.gz",
    "other_lps/air05.mps.gz",
)
METHODS = {"solver": "ipm"}, {"solver": "simplex"}, {"solver": "simplex", "simplex_strategy": 4}
# The heading of each lead, whose times it compares, and its target in geometric mean.
LEADS = (
    ("1% over exact HiGHS", "coarse", "exact", 15),
    ("1% over the peer", "coarse", "fastest", 10),
    ("`eps=0` over exact HiGHS", "exact", "exact", 5),
    ("`eps=0` over unpresolved", "exact", "unpresolved", 5),
)


def cases() -> dict[str, Callable[[], Instance]]:
    found = [file for file in FILES if instances.public_file(file)]
    loaders = {Path(file).name.split(".mps")[0].split(".txt")[0]: file for file in found}
    chosen = {name: partial(instances.read, file) for name, file in loaders.items()}
    return chosen or {"generated": partial(instances.partitioning, 200, 20_000)}


def measure(load: Callable[[], Instance], settings: Settings) -> Row:
    instance = load()
    ours = {
        "coarse": time_fastpc(instance, GAP, settings.limit),
        "exact": time_fastpc(instance, 0, settings.limit, repeats=3),
    }
    theirs = settings.stored_peers
    if theirs is None:
        best = {"seconds": settings.limit, "solved": False}
        for options in METHODS:
            best = _sooner(best, instance, options)
        theirs = {"exact": best, "unpresolved": _sooner(best, instance, {"presolve": "off"})}
        race = Race(instance, theirs["unpresolved"]["seconds"], "serial PDLP")
        fastest = race.results([GAP])["fastest"][str(GAP)]
        theirs["fastest"] = fastest if fastest["solved"] else theirs["unpresolved"]
    return {"shape": instance.A.shape, "ours": ours, "peers": theirs}


def _sooner(best: Row, instance: Instance, options: Row) -> Row:
    ended = in_child(peers.exact_highs, instance, options, kill_after=best["seconds"])
    return best if ended is None else {"seconds": ended[0], "solved": True, "peer": "simplex"}


def report(rows: dict[str, Row]) -> Report:
    table, targets, losses, means = [], [], [], {}
    for name, row in rows.items():
        ours, theirs = row["ours"], row["peers"]
        line = {"Instance": name, "Size": "{}×{}".format(*row["shape"])}
        line |= {"fastpc, 1%": outcome(ours["coarse"]), "Fastest peer": outcome(theirs["fastest"])}
        line |= {"fastpc, exact": outcome(ours["exact"]), "HiGHS": outcome(theirs["exact"])}
        for heading, mine, other, _ in LEADS:
            line[heading] = lead_cell(ours[mine], theirs[other])
            if loses(ours[mine], theirs[other]):
                times = f"{outcome(ours[mine])} against {outcome(theirs[other])}"
                losses.append(f"{name}, {heading}: {times}")
        table.append(line)
    for heading, mine, other, least in LEADS:
        leads = {name: lead(row["ours"][mine], row["peers"][other]) for name, row in rows.items()}
        worst = min(leads, key=leads.__getitem__)
        mean = geometric_mean(leads.values()) if leads[worst] else 0.0
        means[mine, other] = factor(mean)
        claim = f"Mixed rows, {heading}: "
        targets.append(Target(f"{claim}{least}× in geometric mean", factor(mean), mean >= least))
        if mine == "exact":
            measured, is_met = (
                f"{factor(leads[worst])} on {worst}",
                leads[worst] * MOST_SLOWDOWN >= 1,
            )
            targets.append(Target(f"{claim}never over {MOST_SLOWDOWN}× slower", measured, is_met))
    headline = (
        f"ahead of the fastest peer by {means['coarse', 'fastest']} to 1%, and of HiGHS by "
        f"{means['exact', 'exact']} to the exact optimum"
    )
    return Report(table, targets, losses, headline)
