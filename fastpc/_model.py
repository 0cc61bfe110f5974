"""The caller's problem, placed in the packing and covering pair that the engines know."""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from fastpc import _validate
from fastpc._certify import gap_between
from fastpc._matrix._matrix import COLUMNS, ROWS, Matrix
from fastpc._options import VERTEX_TOLERANCE
from fastpc._program import inner
from fastpc._team import Team
from fastpc._types import Floats, Kind, Pair

T = TypeVar("T")


class Answer(NamedTuple):
    """A primal and dual solution in the caller's terms."""

    x: Floats
    objective: float
    y: Floats
    z: Floats
    bound: float
    gap: float


class Model:
    """Valid data. `matrix` is A for packing and Aᵀ for covering.

    The caller's variables lie along `side` of it, and the caller's constraints along the other.
    `terms` is the longest sum in a product with A, and `source` is A as the caller gave it.
    """

    def __init__(
        self,
        kind: Kind,
        matrix: Matrix,
        terms: int,
        b: Floats,
        c: Floats,
        upper: Floats | None = None,
        source: Any = None,
    ) -> None:
        self.kind, self.matrix, self.source = kind, matrix, source
        self.b, self.c, self.upper = b, c, upper
        self.ids: np.ndarray | None = None  # what the caller calls each variable, if not its place
        self.side = COLUMNS if kind == "packing" else ROWS
        # Twice the worst relative error of such a sum, with room for the roundings around it.
        self.margin = (terms + 8) * 2.0**-52

    @classmethod
    def from_arrays(cls, kind: Kind, A: Any, b: Any, c: Any, upper: Any, team: Team) -> "Model":
        matrix, terms = _validate.matrix(A, team, flips=kind == "covering")
        m, n = matrix.shape if kind == "packing" else matrix.shape[::-1]
        b = np.ones(m) if b is None else _validate.vector("b", b, m)
        c = np.ones(n) if c is None else _validate.vector("c", c, n)
        if upper is not None:
            upper = _validate.vector("upper", upper, n, allows_inf=True)
            upper = upper if np.isfinite(upper).any() else None
        return cls(kind, matrix, terms, b, c, upper, A)

    def by_side(self, of_constraints: T, of_variables: T) -> tuple[T, T]:
        """Orders two things as (ROWS, COLUMNS). Applied to such a pair, it orders them back."""
        if self.side == COLUMNS:
            return of_constraints, of_variables
        return of_variables, of_constraints

    def label(self, side: int, index: int) -> str:
        """How a message refers to a line of `matrix`."""
        if side != self.side:
            return f"row {index}"
        return f"column {index if self.ids is None else self.ids[index]}"

    def answer(self, pair: Pair, *, is_vertex: bool = False) -> Answer:
        """Completes a feasible pair with its values and the duals of the bounds."""
        y, x = self.by_side(*pair)
        team, bound = self.matrix.team, inner(self.matrix.team, self.b, y)
        if self.upper is None:
            z = np.zeros(len(x))
        else:
            x, is_bounded = np.minimum(x, self.upper), np.isfinite(self.upper)
            z = self._bound_duals(y, is_vertex) * (x >= self.upper if is_vertex else is_bounded)
            rent = inner(team, np.where(is_bounded, self.upper, 0.0), z)
            bound += rent if self.kind == "packing" else -rent
            if not bound >= 0:  # cancellation left less than the zero dual proves
                y, z, bound = np.zeros(len(y)), np.zeros(len(z)), 0.0
        objective = inner(team, self.c, x)
        return Answer(x, objective, y, z, bound, gap_between(objective, bound))

    def _bound_duals(self, y: Floats, is_vertex: bool) -> Floats:
        """The least z that completes y. A vertex needs a margin only where z would swamp c."""
        priced = self.matrix.product(self.side, y)
        larger, smaller = (self.c, priced) if self.kind == "packing" else (priced, self.c)
        margin = self.margin * larger
        if is_vertex:
            margin[margin < 0.1 * VERTEX_TOLERANCE * self.c] = 0
        return np.clip(larger + margin - smaller, 0.0, np.finfo(float).max)
