"""Lets one engine go on from where another is spent."""

from collections.abc import Callable

from fastpc._engines._engine import Engine
from fastpc._engines._smoothing._engine import SmoothingEngine
from fastpc._reduce._program import Point


class Succession:
    def __init__(self, first: SmoothingEngine, make_second: Callable[[Point], Engine]) -> None:
        self._engine: Engine = first
        self._make_second = make_second
        self._earlier_counts: dict[str, int] = {}
        self._last: Point | None = None

    @property
    def counts(self) -> dict[str, int]:
        return self._earlier_counts | self._engine.counts

    def advance(self, work: int) -> Point | None:
        if self._last is not None:
            self._earlier_counts = self._engine.counts
            self._engine, self._last = self._make_second(self._last), None
        point = self._engine.advance(work)
        if isinstance(self._engine, SmoothingEngine) and self._engine.is_spent:
            self._last = point
        return point

    def present(self) -> Point | None:
        return self._engine.present()
