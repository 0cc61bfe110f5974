"""A picture of both bounds and the gap against time."""

import io
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from fastpc._doors._cli._destination import write_atomically
from fastpc._drive._progress import percent
from fastpc._problem._tolerances import VERTEX_GAP
from fastpc._types import Floats
from fastpc._verdict._result import Result

IMAGE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise ValueError("--plot needs matplotlib: pip install 'fastpc[plot]'")


def save_plot(path: Path, source: str, result: Result, eps: float) -> None:
    image = io.BytesIO()
    draw(source, result, eps).savefig(image, format=path.suffix[1:].lower(), dpi=150)
    write_atomically(path, image.getvalue())


def draw(source: str, result: Result, eps: float) -> Any:
    """The matplotlib figure."""
    from matplotlib.figure import Figure

    last = (result.stats.elapsed, result.objective, result.bound, result.gap)
    points = np.array([*result.stats.history, last])
    time, objective, bound, gap = np.where(np.isfinite(points), points, np.nan).T

    figure = Figure(figsize=(7, 5.5), layout="constrained")
    values, gaps = figure.subplots(2, 1, sharex=True)
    name = Path(source).name.encode("utf-8", "replace").decode()
    title = f"{name}: {result.status.value.replace('_', ' ')}"
    if np.isfinite(result.objective):
        title += f", gap {percent(result.gap)}"
    figure.suptitle(title, parse_math=False)

    style = {"drawstyle": "steps-post", "marker": "." if len(time) <= 60 else ""}
    values.fill_between(time, objective, bound, step="post", color="0.92")
    values.plot(time, objective, label=f"objective {result.objective:.7g}", **style)
    values.plot(time, bound, label=f"bound {result.bound:.7g}", **style)
    values.set_ylabel("objective value")
    values.ticklabel_format(axis="y", useOffset=False)
    _leave_out_wild_starts(values, objective, bound, gap)
    values.legend()

    gaps.set_yscale("log")
    gaps.plot(time, np.maximum(gap, VERTEX_GAP), color="C2", label="proven gap", **style)
    gaps.axhline(max(eps, VERTEX_GAP), color="0.4", linestyle="--", label=f"target {percent(eps)}")
    shown = np.append(gap[gap > 0].clip(VERTEX_GAP), max(eps, VERTEX_GAP))
    if result.gap == 0:
        shown = np.append(shown, VERTEX_GAP)
    gaps.set_ylim(shown.min() / 4, shown.max() * 4)
    gaps.yaxis.set_major_formatter(lambda value, _: percent(value))
    gaps.tick_params(axis="y", which="minor", labelleft=False)
    gaps.set(xlabel="seconds", ylabel="gap", xlim=(0, None))
    gaps.legend()
    for axes in (values, gaps):
        axes.grid(alpha=0.3)
    return figure


def _leave_out_wild_starts(axes: Any, objective: Floats, bound: Floats, gap: Floats) -> None:
    """The first brackets can be orders of magnitude wide, and would flatten the rest."""
    close = gap <= 1
    if close.any() and not close.all():
        seen = np.concatenate([objective[close], bound[close]])
        if (spread := np.ptp(seen)) > 1e-3 * np.abs(seen).max():
            axes.set_ylim(seen.min() - 0.25 * spread, seen.max() + 0.25 * spread)
