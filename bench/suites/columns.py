"""Cutting stock, from the same single-width patterns, adding one pattern a round from the same
exact knapsack pricing, until Farley's bound proves the gap. `fastpc.Master` is solved each round
to 0.3 of the gap still open; highspy is hot-started, and the better of its primal and dual simplex
is shown; SciPy's `linprog` starts afresh. Each cell gives the time in the master (adding and
solving), the rounds, and the time of the whole loop.

All have the same time limit. A cell that it cut short says what gap was reached. A lead is the
ratio of times in the master; if either run was cut short, it is taken at the finest gap that both
reached, which is given beside it.
"""

from collections.abc import Callable
from functools import partial
from statistics import geometric_mean

from bench import cutting_stock, instances
from bench.cutting_stock import MASTERS, Milestone, Orders
from bench.report import Report, Row, Target, duration, factor, percent
from bench.suites import Settings

LIMIT = 10.0
GAPS = (0.01, 0.001)
LEAST_MEAN_LEAD = {"highspy": 8, "SciPy": 20}
LEAST_LEAD = 2.5  # over highspy, on every file


def cases() -> dict[str, Callable[[], Orders]]:
    folder = instances.public_file("cutting_stock")
    if folder:
        paths = sorted(folder.glob("*.txt"))
        return {path.stem: partial(cutting_stock.read_orders, path) for path in paths}
    return {f"random_{n}": partial(cutting_stock.random_orders, n, 1000) for n in (50, 100, 200)}


def measure(load: Callable[[], Orders], settings: Settings) -> Row:
    orders = load()

    def run(name: str) -> list[Milestone]:
        master = MASTERS[name](orders.demands)
        return cutting_stock.generate(master, orders, min(GAPS), settings.limit)

    ours = run("fastpc")
    peers = settings.stored_peers or {name: run(name) for name in MASTERS if name != "fastpc"}
    return {"widths": len(orders.widths), "ours": ours, "peers": peers}


def _reaching(run: list[Milestone], gap: float) -> Milestone:
    """The first milestone to prove `gap`, or else the last. JSON keeps them as plain lists."""
    return Milestone(*next((point for point in run if point[0] <= gap), run[-1]))


def compare(ours: list[Milestone], theirs: list[Milestone], eps: float) -> tuple[float, float]:
    """fastpc's lead in master time, and the gap at which it is taken."""
    gap = max(eps, ours[-1][0], theirs[-1][0])
    return _reaching(theirs, gap).master_seconds / _reaching(ours, gap).master_seconds, gap


def cell(run: list[Milestone], eps: float) -> str:
    gap, rounds, master, loop = _reaching(run, eps)
    text = f"{duration(master)}, {rounds}, {duration(loop)}"
    return text if gap <= eps else f"{text} (to {percent(gap)})"


def report(rows: dict[str, Row]) -> Report:
    table, targets, losses, means = [], [], [], []
    for eps in GAPS:
        leads: dict[str, list[float]] = {peer: [] for peer in LEAST_MEAN_LEAD}
        loops: list[tuple[float, str]] = []
        for name, row in rows.items():
            ours = row["ours"]
            line = {"Instance": name, "Widths": str(row["widths"]), "Gap": percent(eps)}
            line["fastpc"] = cell(ours, eps)
            for peer in leads:
                (ratio, gap), theirs = min(
                    (compare(ours, run, eps), run)
                    for variant, run in row["peers"].items()
                    if variant.startswith(peer)
                )
                leads[peer].append(ratio)
                line[peer] = cell(theirs, eps)
                where = f" at {percent(gap)}" if gap > eps else ""
                line[f"Lead over {peer}"] = factor(ratio) + where
                mine, other = _reaching(ours, eps), _reaching(theirs, eps)
                slower_loop = other.gap <= eps and other.loop_seconds < mine.loop_seconds
                if peer == "highspy":
                    same = _reaching(ours, gap).loop_seconds / _reaching(theirs, gap).loop_seconds
                    loops.append((same, name))
                if ratio < 1 or slower_loop or mine.gap > max(eps, other.gap):
                    losses.append(
                        f"{name} to {percent(eps)} (master, rounds, whole loop): "
                        f"{line['fastpc']} against {peer}'s {line[peer]}"
                    )
            table.append(line)
        for peer, least in LEAST_MEAN_LEAD.items():
            mean = geometric_mean(leads[peer])
            claim = f"To {percent(eps)}, {least}× less master time than {peer} in geometric mean"
            targets.append(Target(claim, factor(mean), mean >= least))
        means.append(f"{factor(geometric_mean(leads['highspy']))} to {percent(eps)}")
        least_lead, on = min(zip(leads["highspy"], rows, strict=True))
        claim = f"To {percent(eps)}, {LEAST_LEAD}× less master time than highspy on every file"
        targets.append(Target(claim, f"{factor(least_lead)} on {on}", least_lead >= LEAST_LEAD))
        share, on = max(loops)
        claim = f"To {percent(eps)}, the whole loop is never slower than highspy's"
        targets.append(Target(claim, f"{factor(share)} the time on {on}", share <= 1))
    headline = f"less master time than hot-started highspy by {' and '.join(means)}"
    return Report(table, targets, losses, headline)
