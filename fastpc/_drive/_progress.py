"""A progress bar of the gap closing."""

import math
import shutil
import sys

import numpy as np

from fastpc._problem._tolerances import VERTEX_GAP
from fastpc._verdict._result import Progress


def percent(gap: float) -> str:
    """A gap as a percentage, or as a plain ratio where that would be a string of zeros."""
    if not math.isfinite(gap):
        return "infinite"
    if gap > 1e4 or 0 < gap < 1e-7:
        return f"{gap:.1e}"
    return np.format_float_positional(100 * gap, 3, fractional=False, trim="-") + "%"


class GapBar:
    """Runs from the first finite gap to `eps` on a log scale, on standard error.

    Nothing is drawn during the first `delay` seconds.
    """

    def __init__(self, eps: float, *, delay: float = 0.0) -> None:
        from tqdm.auto import tqdm
        from tqdm.std import TqdmDefaultWriteLock  # type: ignore[attr-defined]

        class Bar(tqdm):
            monitor_interval = 0  # tqdm's monitor thread would outlive the solve

        # tqdm's own lock is partly multiprocessing's, and making it would fix the start method.
        Bar.set_lock(TqdmDefaultWriteLock.th_lock)
        self._target = max(eps, VERTEX_GAP)
        self._first = math.inf
        self._bar = Bar(
            total=1.0,
            desc=self._describe(math.inf),
            bar_format=f"{{desc}} |{{bar}}| target {percent(eps)} [{{elapsed}}]",
            file=sys.stderr,
            delay=delay,
            miniters=0,
            # On a terminal, leave room for the echo of Ctrl-C, which would wrap the line.
            ncols=min(shutil.get_terminal_size().columns - 3, 80) if sys.stderr.isatty() else None,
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
        return f"gap {percent(gap):>9}"
