"""The benchmark page and its plot, made from the stored measurements alone."""

from math import inf
from pathlib import Path

from bench import results
from bench.peers import PEERS
from bench.report import Report, Row, duration, markdown_table, target_table
from bench.suites import TITLES, suite

PLOTTED = ("rail507", "set_packing_2000", "dominating_github", "zero_one_2499")

INTRODUCTION = """\
`python -m bench SUITE` measures one of the suites below, and `python -m bench page` writes this
page from the results. Run them in a checkout, after `pip install -e ".[bench]"`. Generated
instances are seeded. The public ones (OR-Library, PACE, BPPLIB and others) are read from the folder
that `FASTPC_INSTANCES` names, and left out without it. `>` marks a run cut short by its time limit,
or a lead that is therefore a lower bound."""

CAPTION = """\
![The proven gap against time, for fastpc and its peers](gap.png)

fastpc's line is one call. Each point of a peer is a separate run, stopped there and repaired."""


def write(folder: Path, docs: Path) -> None:
    measured = {name: rows for name in TITLES if (rows := results.load(folder, name))}
    if not measured:
        raise SystemExit(f"There are no results in {folder}: run a suite first.")
    reports: dict[str, Report] = {name: suite(name).report(rows) for name, rows in measured.items()}
    losses = [f"- {TITLES[name]}: {loss}." for name in reports for loss in reports[name].losses]
    docs.mkdir(parents=True, exist_ok=True)
    parts = ["# Benchmarks", _summary(reports)]
    if "speed" in measured:
        _plot(measured["speed"], docs / "gap.png")
        parts.append(CAPTION)
    parts += [INTRODUCTION, *_environments(measured)]
    if missing := [f"`{name}`" for name in TITLES if name not in measured]:
        parts.append(f"Not measured: {', '.join(missing)}.")
    parts += ["## Where fastpc loses", "\n".join(losses) or "In none of the cases below."]
    for name, rows in measured.items():
        parts += [f"## {TITLES[name]}", str(suite(name).__doc__).strip(), _conditions(name, rows)]
        parts.append(markdown_table(reports[name].table))
    if targets := [target for report in reports.values() for target in report.targets]:
        parts += ["## Targets", target_table(targets)]
    (docs / "benchmarks.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def _summary(reports: dict[str, Report]) -> str:
    targets = [target for report in reports.values() for target in report.targets]
    losses = sum(len(report.losses) for report in reports.values())
    lines = [
        f"- [{TITLES[name]}](#{TITLES[name].lower().replace(' ', '-')}): {report.headline}."
        for name, report in reports.items()
        if report.headline
    ]
    lines.append(
        f"- fastpc [loses](#where-fastpc-loses) in {losses} cases, and meets "
        f"{sum(target.met for target in targets)} of its {len(targets)} [targets](#targets)."
    )
    return "\n".join(lines)


def _environments(measured: dict[str, dict[str, Row]]) -> list[str]:
    sentences = []
    for rows in measured.values():
        for row in rows.values():
            where = row["environment"]
            versions = ", ".join(" ".join(pair) for pair in where["versions"].items())
            sentences.append(f"Measured on {where['date']} on {where['hardware']}: {versions}.")
    return list(dict.fromkeys(sentences))


def _conditions(name: str, rows: dict[str, Row]) -> str:
    limits = " or ".join(map(duration, sorted({row["limit"] for row in rows.values()})))
    text = f"Command: `python -m bench {name}`. Time limit: {limits} a run."
    if reused := sum(row["reused_peers"] for row in rows.values()):
        text += (
            f" In {reused} of {len(rows)} cases the peers' times are from an earlier run than"
            " fastpc's (`--reuse-peers`)."
        )
    return text


def _plot(rows: dict[str, Row], path: Path) -> None:
    from matplotlib.figure import Figure

    names = sorted(rows, key=lambda name: name not in PLOTTED)[: len(PLOTTED)]
    across = min(len(names), 2)
    down = -(-len(names) // across)
    figure = Figure(figsize=(9, 3.2 * down + 0.6), layout="constrained")
    legend = {}
    for position, name in enumerate(names, 1):
        axes = figure.add_subplot(down, across, position, xscale="log", yscale="log")
        axes.set(title=name, xlabel="seconds", ylabel="proven gap", ylim=(7e-5, 3))
        ours = rows[name]["ours"]["0.001"]
        curves = [("fastpc", "black", ours["history"])]
        for index, peer in enumerate(PEERS):
            runs = rows[name]["peers"]["runs"].get(peer.name, [])
            curves.append((peer.name, f"C{index}", [(run["seconds"], run["gap"]) for run in runs]))
        for label, colour, points in curves:
            # Gaps beyond the axis are drawn at its edge, so that every finished run shows.
            shown = sorted((time, min(max(gap, 1e-4), 2)) for time, gap in points if gap < inf)
            if shown:
                times, gaps = zip(*shown, strict=True)
                (legend[label],) = axes.plot(times, gaps, "o-", color=colour, markersize=4)
        for level in (0.01, 0.001):
            axes.axhline(level, color="0.8", linewidth=0.8, zorder=0)
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=110)
