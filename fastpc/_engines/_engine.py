"""What the driver needs of an engine."""

from typing import Protocol

from fastpc._reduce._program import Point


class Engine(Protocol):
    """Offers points. Only the certificate decides what they prove."""

    @property
    def counts(self) -> dict[str, int]:
        """Its own fields of Stats, which also tell the result what method worked on it."""

    def advance(self, work: int) -> Point | None:
        """Works for at most about `work` operations. A point is certified before the next call."""

    def present(self) -> Point | None:
        """Where it is now, if it has begun."""
