"""What the search needs of the driver."""

from typing import NamedTuple, Protocol

import numpy as np

from fastpc._engines._whole._lattice import Lattice
from fastpc._problem._model import Model
from fastpc._types import Floats, PartialPair


class Guide(NamedTuple):
    """A pair of a lattice's relaxation, and its gap or violation."""

    y: Floats
    x: Floats
    gap: float = 0.0

    def on(self, part: Lattice) -> "Guide":
        return Guide(part.restrict_dual(self.y), part.restrict(self.x), self.gap)


class Host(Protocol):
    random: np.random.Generator

    def relax(self, model: Model, aim: float, start: PartialPair, most_work: float) -> Guide:
        """By our own engines. May raise Infeasible."""

    def offer(self, lattice: Lattice, x: Floats) -> None:
        """Has a whole x judged. Raises if it ends the search."""

    def tick(self) -> None:
        """Raises if the search is over."""

    def time_left(self) -> float: ...
    def credit(self, name: str, count: int) -> None: ...
