"""Tells the caller's callback and the progress bar how a solve is going."""

from collections.abc import Callable

from fastpc._result import Progress


class Watch:
    def __init__(
        self, eps: float, callback: Callable[[Progress], object] | None, bar: bool
    ) -> None:
        self._callback, self._bar = callback, None
        if bar:
            from fastpc._progress import GapBar

            self._bar = GapBar(eps)

    def report(self, progress: Progress) -> bool:
        """Whether the callback asks to stop."""
        self.show(progress)
        return self._callback is not None and bool(self._callback(progress))

    def show(self, progress: Progress) -> None:
        if self._bar is not None:
            self._bar.update(progress)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
