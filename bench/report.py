"""What a suite says about its measurements, and how that reads in Markdown."""

from collections.abc import Sequence
from typing import Any, NamedTuple

Row = dict[str, Any]  # one case's measurements, as they are kept in JSON


class Target(NamedTuple):
    claim: str
    measured: str
    met: bool


class Report(NamedTuple):
    """Each line of `table` maps headings to cells. `losses` are the cases that fastpc loses."""

    table: Sequence[dict[str, str]]
    targets: Sequence[Target] = ()
    losses: Sequence[str] = ()
    headline: str = ""  # for the top of the page


def figure(value: float) -> str:
    """Two significant digits, all that a time holds, with no exponent on a large number."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def duration(seconds: float) -> str:
    if seconds >= 0.995:
        return f"{figure(seconds)} s"
    return f"{figure(seconds * 1e3)} ms" if seconds >= 0.995e-3 else f"{figure(seconds * 1e6)} µs"


def percent(fraction: float) -> str:
    return f"{figure(100 * fraction)}%"


def factor(ratio: float) -> str:
    return f"{figure(ratio)}×"


def outcome(run: Row) -> str:
    """A run's time, marked as a lower bound if it was cut short."""
    return ("" if run["solved"] else "> ") + duration(run["seconds"])


def lead(ours: Row, theirs: Row) -> float:
    """How many times faster fastpc was: 0 if it did not finish, a lower bound if they did not."""
    return theirs["seconds"] / ours["seconds"] if ours["solved"] else 0.0


def lead_cell(ours: Row, theirs: Row) -> str:
    if not ours["solved"]:
        return "–"
    return ("" if theirs["solved"] else "> ") + factor(lead(ours, theirs))


def loses(ours: Row, theirs: Row) -> bool:
    return theirs["solved"] and lead(ours, theirs) < 1


def markdown_table(lines: Sequence[dict[str, str]]) -> str:
    headings = list(dict.fromkeys(heading for line in lines for heading in line))
    cells = ([line.get(heading, "") for heading in headings] for line in lines)
    return "\n".join(
        f"| {' | '.join(line)} |" for line in (headings, ["---"] * len(headings), *cells)
    )


def target_table(targets: Sequence[Target]) -> str:
    return markdown_table(
        [
            {"Target": claim, "Measured": measured, "Result": "met" if met else "**missed**"}
            for claim, measured, met in targets
        ]
    )
