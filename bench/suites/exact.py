"""The whole call with `eps=0`, against HiGHS with its default options and model building free.
Where HiGHS does not finish within the limit, fastpc gets a quarter of it. The `linprog` lines time
`fastpc.linprog` with no options against SciPy's.
"""

from functools import partial
from statistics import median

import fastpc
from bench import instances, peers
from bench.report import Report, Row, Target, factor, lead, lead_cell, loses, outcome
from bench.suites import Settings
from bench.timing import in_child, median_time, time_fastpc

LIMIT = 20.0
AGREEMENT = 1e-8
MOST_SLOWDOWN = 1.3
LEAST_LEAD = {"rail507": 3, "scpnrh1": 3}


def cases() -> dict[str, tuple[str, bool]]:
    """Each case is an instance, and whether it goes through `linprog`."""
    direct = {name: (name, False) for name in instances.available(instances.SPEED_SUITE)}
    return direct | {f"linprog, {name}": (name, True) for name in ("uniform_10", "cover_30x60")}


def measure(case: tuple[str, bool], settings: Settings) -> Row:
    name, through_linprog = case
    instance = instances.load(name)
    if through_linprog:
        return _measure_linprog(instance)
    highs = settings.stored_peers
    if highs is None:
        ended = in_child(peers.exact_highs, instance, {}, kill_after=settings.limit)
        seconds, optimum = ended or (settings.limit, None)
        highs = {"seconds": seconds, "solved": ended is not None, "objective": optimum}
    ours = time_fastpc(instance, 0, settings.limit / (1 if highs["solved"] else 4), repeats=3)
    return {"linprog": False, "ours": ours, "peers": highs}


def _measure_linprog(instance: instances.Instance) -> Row:
    from scipy.optimize import linprog

    solvers, arguments = (
        {"ours": fastpc.linprog, "scipy": linprog},
        peers.linprog_arguments(instance),
    )
    # In turns, so that a slow spell of the machine falls on both.
    turns = [
        {side: median_time(partial(solver, **arguments), 3) for side, solver in solvers.items()}
        for _ in range(50)
    ]
    row: Row = {"linprog": True}
    for side, (_, result) in turns[0].items():
        seconds = median(turn[side][0] for turn in turns)
        row[side] = {"seconds": seconds, "solved": bool(result.success), "objective": result.fun}
    return row


def report(rows: dict[str, Row]) -> Report:
    table, targets, losses, errors = [], [], [], []
    leads: dict[bool, dict[str, float]] = {False: {}, True: {}}
    for name, row in rows.items():
        ours, theirs = row["ours"], row["scipy" if row["linprog"] else "peers"]
        line = {"Instance": name, "fastpc": outcome(ours), "HiGHS": outcome(theirs)}
        line["Lead"] = lead_cell(ours, theirs)
        if ours["solved"] and theirs["solved"]:
            errors.append(abs(ours["objective"] / theirs["objective"] - 1))
            line["Relative difference"] = f"{errors[-1]:.0e}"
        table.append(line)
        if theirs["solved"]:
            leads[row["linprog"]][name] = lead(ours, theirs)
        if loses(ours, theirs):
            losses.append(f"{name}: {outcome(ours)} against HiGHS's {outcome(theirs)}")
        if name in LEAST_LEAD:
            claim = f"`eps=0` at least {LEAST_LEAD[name]}× faster than HiGHS on {name}"
            targets.append(Target(claim, line["Lead"], lead(ours, theirs) >= LEAST_LEAD[name]))
    if errors:
        claim = f"The optimum agrees with HiGHS's to {AGREEMENT:g}"
        targets.append(Target(claim, f"{max(errors):.0e}", max(errors) <= AGREEMENT))
    claims = {
        False: f"`eps=0` at most {MOST_SLOWDOWN}× slower wherever HiGHS finishes",
        True: f"Default `linprog` at most {MOST_SLOWDOWN}× slower than SciPy's on tiny problems",
    }
    for through_linprog, claim in claims.items():
        if leads[through_linprog]:
            least, name = min((value, name) for name, value in leads[through_linprog].items())
            measured = f"{factor(1 / least)} the time" if least else "unfinished"
            targets.append(Target(claim, f"{measured} on {name}", least * MOST_SLOWDOWN >= 1))
    return Report(table, targets, losses)
