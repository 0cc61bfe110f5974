"""`integer=True, eps=0` with three seeds, on the public files with a best known value. The value at
a tenth of the time limit is read from the same run's history, and each cell is the seeds' median.
Each peer runs once, for the whole limit, with model building free. They are HiGHS's MIP solver
and, on set covers, `pycft` and OR-Tools' `set_cover`. A peer is given a quarter more to stop.
The files are measured in two halves side by side (`--only`), each pinned to a core of its own.
"""

import csv
from collections.abc import Callable
from functools import partial
from math import inf
from pathlib import Path
from statistics import mean, median

import fastpc
from bench import instances, whole_peers
from bench.report import Report, Row, Target, percent
from bench.suites import Settings
from bench.timing import in_child

LIMIT = 10.0
SEEDS, EARLY = (0, 1, 2), 0.1
LEAST_SHARE, MOST_BEHIND, MOST_DISTANCE = 0.8, 0.02, 0.01
Case = tuple[Callable[[], fastpc.Problem], float | None]


def cases() -> dict[str, Case]:
    path = instances.public_file("whole_optima.tsv")
    if path is None:
        return {
            "generated": (lambda: fastpc.Problem(*instances.set_cover(500, 5000, 50)[:4]), None)
        }
    with open(path, encoding="utf-8") as table:
        return {
            Path(row["file"]).name.split(".")[0]: (
                partial(instances.read_problem, row["file"]),
                float(row["best_known"]),
            )
            for row in csv.DictReader(table, delimiter="\t")
        }


def measure(case: Case, settings: Settings) -> Row:
    problem, runs = case[0](), []
    way = 1 if problem.sense == "min" else -1
    for seed in SEEDS:
        result = fastpc.solve(problem, integer=True, eps=0, time_limit=settings.limit, seed=seed)
        final = whole_peers.value(problem, result.x)
        if final is not None and abs(final - result.objective) > 1e-9 * abs(final):
            raise AssertionError(f"the objective is not that of x: {result}")
        history = result.stats.history
        early = [each.objective for each in history if each.elapsed <= EARLY * settings.limit]
        overrun = result.stats.elapsed - settings.limit
        runs.append({"early": early[-1] if early else None, "final": final, "overrun": overrun})
    peers = settings.stored_peers
    if peers is None:
        peers = {}
        for name, peer in whole_peers.suited(problem).items():
            ended = in_child(peer, problem, settings.limit, kill_after=1.25 * settings.limit + 0.5)
            peers[name] = whole_peers.value(problem, ended[1] if ended else None)
    return {"kind": problem.kind, "way": way, "best": case[1], "ours": runs, "peers": peers}


def _cost(row: Row, value: float | None) -> float:
    return inf if value is None else row["way"] * value


def _cell(cost: float) -> str:
    return f"{abs(cost):.9g}" if cost < inf else "none"


def report(rows: dict[str, Row]) -> Report:
    table, losses, distances = [], [], []
    behind: dict[bool, dict[str, float]] = {False: {}, True: {}}
    for name, row in rows.items():
        early, final = (
            median(_cost(row, run[key]) for run in row["ours"]) for key in ("early", "final")
        )
        peers = {peer: _cost(row, value) for peer, value in row["peers"].items()}
        line = {"Instance": name, "Kind": row["kind"], "Best known": _cell(row["best"] or inf)}
        line |= {"fastpc, a tenth": _cell(early), "fastpc": _cell(final)}
        table.append(line | {peer: _cell(cost) for peer, cost in peers.items()})
        is_mixed, leader = row["kind"] == "mixed", min(peers, key=peers.__getitem__)
        ours, theirs = final if is_mixed else early, peers[leader]
        behind[is_mixed][name] = (ours - theirs) / abs(theirs) if ours > theirs else 0.0
        if behind[is_mixed][name] > 1e-9:
            when = "" if is_mixed else " at a tenth of the time"
            losses.append(f"{name}: {_cell(ours)}{when} against {leader}'s {_cell(theirs)}")
        if row["best"] and not is_mixed:
            distances += [abs(abs(run["final"]) / row["best"] - 1) for run in row["ours"]]
    targets, headline = [], ""
    for is_mixed, claim in (
        (False, "Packing and covering: as good as the best peer in a tenth of its time"),
        (True, "Mixed rows: as good as HiGHS in the same time"),
    ):
        if shares := behind[is_mixed]:
            level = sum(share <= 1e-9 for share in shares.values())
            if not is_mixed:
                headline = f"as good as the best peer in a tenth of its time on {level} of "
                headline += f"{len(shares)} covers and packings"
            is_met = level >= LEAST_SHARE * len(shares)
            targets.append(
                Target(f"{claim}, on four files in five", f"{level} of {len(shares)}", is_met)
            )
    if distances:
        worst, average = max(behind[False].values()), mean(distances)
        claim = f"Packing and covering: never over {percent(MOST_BEHIND)} behind then"
        targets.append(Target(claim, percent(worst), worst <= MOST_BEHIND))
        claim = (
            f"Packing and covering: within {percent(MOST_DISTANCE)} of the best known on average"
        )
        targets.append(Target(claim, percent(average), average < MOST_DISTANCE))
    return Report(table, targets, losses, headline)
