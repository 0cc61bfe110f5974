"""Zero-sum matrix games, solved as packing problems."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp

from fastpc import _validate
from fastpc._api import solve_packing
from fastpc._options import Options, SolveOptions
from fastpc._result import Progress, Result, Stats, Status, restated
from fastpc._types import Floats

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, repr=False, eq=False)
class GameResult:
    """Mixed strategies, and what each guarantees.

    Playing `row` wins at least `lower`, and playing `column` loses at most `upper`, so the value
    of the game lies between the two. `gap` is `(upper - lower) / (lower - least payoff)`.
    """

    __module__ = "fastpc"  # pickles name the class by its public path

    row: Floats
    column: Floats
    lower: float
    upper: float
    gap: float
    status: Status
    message: str
    method: str
    stats: Stats

    @property
    def success(self) -> bool:
        """Whether the requested gap was proven."""
        return self.status is Status.SOLVED

    def __repr__(self) -> str:
        return (
            f"GameResult(status={self.status.value!r}, lower={self.lower:.8g}, "
            f"upper={self.upper:.8g}, gap={self.gap:.3g}, method={self.method!r})"
        )


def solve_game(payoffs: Any, **options: "Unpack[SolveOptions]") -> GameResult:
    """Solves the zero-sum game in which the row player maximises `payoffs[i, j]`, of any sign.

    Solved means `upper - lower <= eps * (lower - payoffs.min())`. That is at most `eps` times the
    range of the payoffs, and at most `eps * lower` if none is negative.

    The options are those of `solve_packing`. `x0` and `y0` are a column and a row strategy, and a
    callback sees `lower` as the objective and `upper` as the bound.
    """
    Options(**options)  # refuses b, c and upper, which solve_packing would take
    game = _Game(payoffs)
    if callable(callback := options.get("callback")):
        options["callback"] = lambda progress: callback(game.restate(progress))
    return restated(lambda: solve_packing(game.shifted, **options), game.finish)


class _Game:
    """`shifted` is `(payoffs - least) / unit`, whose entries lie between 0 and 4."""

    def __init__(self, payoffs: Any) -> None:
        self._payoffs = P = _validate.signed_matrix("payoffs", payoffs)
        if 0 in P.shape:
            raise ValueError(f"payoffs has shape {P.shape}, but each player needs a strategy")
        self._least, most = float(P.min()), float(P.max())
        self._unit = math.ldexp(0.5, math.frexp(max(-self._least, most))[1])
        if self._least == 0:
            self.shifted = P / self._unit
        else:
            self.shifted = (P.toarray() if sp.issparse(P) else P) / self._unit
            self.shifted -= self._least / self._unit

    def restate(self, progress: Progress) -> Progress:
        lower, upper = (
            (self._least / self._unit + 1 / total) * self._unit if total > 0 else math.inf
            for total in (progress.bound, progress.objective)
        )
        return progress._replace(objective=lower, bound=upper)

    def finish(self, result: Result) -> GameResult:
        P = self._payoffs
        if result.status is Status.UNBOUNDED:
            # Some column holds nothing but the least payoff, so nothing can do better.
            row, column = np.full(P.shape[0], 1 / P.shape[0]), np.zeros(P.shape[1])
            column[np.argmin(self.shifted.T @ np.ones(len(row)))] = 1
            message = "One column holds the row player to the least payoff."
            least = self._least
            return GameResult(
                row, column, least, least, 0.0, Status.SOLVED, message, result.method, result.stats
            )
        row, column = result.y / result.y.sum(), result.x / result.x.sum()
        lower, upper = float(np.min(P.T @ row)), float(np.max(P @ column))
        stats = replace(result.stats, history=tuple(map(self.restate, result.stats.history)))
        lower = min(lower, upper)  # at an exact solution rounding can cross them
        return GameResult(
            row,
            column,
            lower,
            upper,
            result.gap,
            result.status,
            result.message,
            result.method,
            stats,
        )
