"""A progress bar of the gap closing."""

import math
import sys

from fastpc._result import Progress

# The gap that rounding leaves at an optimal vertex.
VERTEX_GAP = 1e-8


def percent(gap: float) -> str:
    """A gap as people read it."""
    if not math.isfinite(gap):
        return "infinite"
    return f"{100 * gap:.3g}%" if gap < 1 else f"{100 * gap:,.0f}%" if gap < 1e4 else f"{gap:.0e}"


class GapBar:
    """Runs from the first finite gap to `eps` on a log scale, on standard error.

    Nothing is drawn during the first `delay` seconds.
    """

    def __init__(self, eps: float, *, delay: float = 0.0) -> None:
        from tqdm.auto import tqdm

        class Bar(tqdm):
            monitor_interval = 0  # tqdm's monitor thread would outlive the solve

        self._target = max(eps, VERTEX_GAP)
        self._first = math.inf
        self._bar = Bar(
            total=1.0,
            desc=self._describe(math.inf),
            bar_format=f"{{desc}} |{{bar}}| target {percent(eps)} [{{elapsed}}]",
            file=sys.stderr,
            delay=delay,
            miniters=0,
            dynamic_ncols=True,
        )

    def update(self, progress: Progress) -> None:
        """Moves the bar. It is redrawn at most ten times a second."""
        gap = progress.gap
        if math.isinf(self._first):
            self._first = gap
        if gap <= self._target:
            self._bar.n = 1.0
        elif gap < self._first:
            self._bar.n = math.log(self._first / gap) / math.log(self._first / self._target)
        self._bar.set_description_str(self._describe(gap), refresh=False)
        self._bar.update(0)

    def close(self) -> None:
        """Draws the last state and ends the line."""
        self._bar.close()

    @staticmethod
    def _describe(gap: float) -> str:
        return f"gap {percent(gap):>8}"
