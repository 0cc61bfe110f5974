"""Zero-sum matrix games, solved as packing problems."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp

from fastpc._doors._arrays import solve_packing
from fastpc._drive._keywords import SolveOptions
from fastpc._drive._options import Options
from fastpc._drive._run import Run, StopSolve
from fastpc._problem._alignment import arranged_starts, axes_of
from fastpc._problem._tolerances import VERTEX_EPS
from fastpc._problem._validate import signed_matrix, starting_vector
from fastpc._types import Floats, Pair
from fastpc._verdict._answer import is_proven
from fastpc._verdict._result import Progress, Result, Stats, Status
from fastpc._verdict._strategies import Guarantees, judge_strategies, least_win, most_loss

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Each LP is solved to this share of the gap that seems needed, and no coarser than COARSEST. From
# one to the next that gap shrinks to no less than LEAST_SHARE.
AIM_SHARE, COARSEST, LEAST_SHARE = 0.6, 0.01, 0.05
# The coupling engine is not asked for less than this share of its first gap.
COUPLING_REACH = 0.05
# A raised floor lies DEPTH times the game's scale below its value, and moves by a factor of LEAP.
DEPTH, LEAP = 2, 4
# A row is deterred this much more than seems needed, for the rounding of its huge payoff.
DETERRENCE = 1.001


@dataclass(frozen=True, repr=False, eq=False)
class GameResult:
    """Mixed strategies, and what each guarantees.

    Playing `row` wins at least `lower`, and playing `column` loses at most `upper`, so the value
    of the game lies between the two. `gap` is their difference, relative to the payoffs in play.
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

    Solved means `upper - lower <= eps * (lower - least)`, where `least` is the least payoff that
    the two strategies can meet at. That is at most `eps` times the range of the payoffs in play,
    and at most `eps * lower` if none is negative.

    The options are those of `solve_packing`. `x0` and `y0` are a column and a row strategy, and a
    callback sees `lower` as the objective and `upper` as the bound.
    """
    run = Run(Options(options))
    if run.options.integer:
        raise ValueError("a game's strategies are mixed, so solve_game has no integer")
    starts = arranged_starts(options, *axes_of(payoffs))
    with np.errstate(all="ignore"):
        game = _Game(run, signed_matrix("payoffs", payoffs), starts)
    return run.conclude(game)


class _Game:
    """The task of a Run. Less their least, payoffs are a packing LP whose x and y are strategies.

    That LP's gap is relative to the value's height above that floor. So rows with a payoff far
    below all that is played are left out, until it turns out that they matter.
    """

    def __init__(self, run: Run, payoffs: Any, options: dict[str, Any]) -> None:
        if 0 in payoffs.shape:
            raise ValueError(f"payoffs has shape {payoffs.shape}, but each player needs a strategy")
        self._run, self._payoffs = run, payoffs
        self._options: dict[str, Any] = options | {"callback": self._watch, "progress": False}
        self._start = [
            None if options.get(name) is None else starting_vector(name, options[name], size)
            for name, size in zip(("y0", "x0"), payoffs.shape, strict=True)
        ]
        self._worst = _flat(payoffs.min(axis=1))
        self._is_kept, self._may_drop = np.ones(len(self._worst), bool), True
        self._floor, self._unit = float(self._worst.min()), 1.0
        self._best = judge_strategies(payoffs, *_safest_strategies(payoffs))
        self.has_answer = True

    def pursue(self) -> str:
        run = self._run
        run.silence_numpy()
        aim = 0.0 if run.eps < VERTEX_EPS else min(AIM_SHARE * run.eps, COARSEST)
        finest = COUPLING_REACH * aim if run.options.method == "coupling" else 0.0
        self._keep(self._best.row, self._best.column)
        run.start_clock()
        self._drop_rows()
        while not is_proven(self._best.gap, run.eps):
            run.tick()
            solved = self._solve_kept_rows(aim)
            best = self._keep(*self._strategies(solved))
            if is_proven(best.gap, run.eps):
                break
            run.tick()
            height, spread = best.upper - self._floor, best.upper - best.lower
            reached = 0.0 if solved.status is Status.UNBOUNDED else solved.gap
            if not self._is_kept.all() and not spread <= 2 * reached * height:
                self._keep_rows(min(best.upper - LEAP * height, self._worst[~self._is_kept].max()))
                self._may_drop = False
            elif not self._drop_rows():
                if aim < max(VERTEX_EPS, finest) or not (solved.success and reached):
                    raise StopSolve("The payoffs are too far apart for the gap to be proven")
                aim = min(aim, reached) * AIM_SHARE * max(run.eps / best.gap, LEAST_SHARE)
        return "The gap is proven"

    def result(self, status: Status, reason: str) -> GameResult:
        row, column, lower, upper, _, gap = self._best
        message = f"{reason}: the value is between {lower:.6g} and {upper:.6g}."
        summary = self._run.summary(lower, upper, gap)
        return GameResult(row, column, lower, upper, gap, status, message, *summary)

    def _drop_rows(self) -> bool:
        """Whether the floor could be raised by a leap."""
        best = self._best
        depth = DEPTH * max(best.scale, best.upper - best.lower)
        threshold = min(best.lower - depth, self._worst.max())
        if self._may_drop and LEAP * (best.upper - threshold) < best.upper - self._floor:
            self._keep_rows(threshold)
            return True
        return False

    def _keep_rows(self, threshold: float) -> None:
        self._is_kept = self._worst >= threshold
        self._floor = float(self._worst[self._is_kept].min())

    def _kept_payoffs(self) -> Any:
        return (
            self._payoffs if self._is_kept.all() else self._payoffs[np.flatnonzero(self._is_kept)]
        )

    def _solve_kept_rows(self, eps: float) -> Result:
        P, floor, (row, column) = self._kept_payoffs(), self._floor, self._start
        self._unit = unit = math.ldexp(0.5, math.frexp(max(-floor, float(P.max())))[1])
        if floor == 0:
            shifted = P / unit
        else:
            shifted = (P.toarray() if sp.issparse(P) else P) / unit
            shifted -= floor / unit
        y0 = None if row is None else row[self._is_kept]
        self._options.update(eps=eps, time_limit=self._run.time_left(), x0=column, y0=y0)
        try:
            solved = solve_packing(shifted, **self._options)
        except KeyboardInterrupt as interrupt:
            if hasattr(interrupt, "result"):
                self._best = self._better(*self._strategies(interrupt.result))
            raise
        self._run.absorb(solved)
        return solved

    def _strategies(self, solved: Result) -> Pair:
        """Those of the whole game. A row left out is deterred by a little of its worst column."""
        P, row = self._payoffs, np.zeros(len(self._worst))
        if solved.status is Status.UNBOUNDED:  # one column holds every kept row to the floor
            y, x = _safest_strategies(self._kept_payoffs())
        else:
            y, x = solved.y, solved.x
        row[self._is_kept], column = y / y.sum(), x / x.sum()
        self._start = [row, column.copy()]
        if not self._is_kept.all():
            wins, dropped = P @ column, np.flatnonzero(~self._is_kept)
            upper = wins[self._is_kept].max()
            needed = (wins[dropped] - upper) / (upper - self._worst[dropped])
            np.add.at(column, _flat(P[dropped].argmin(axis=1)), np.maximum(needed, 0) * DETERRENCE)
        return row, column / column.sum()

    def _watch(self, progress: Progress) -> bool:
        """Passes on the LP's progress. Its upper bound does not hold for rows that are left out."""
        lower, upper = (
            (self._floor / self._unit + 1 / total) * self._unit if total > 0 else math.inf
            for total in (progress.bound, progress.objective)
        )
        upper = min(upper, self._best.upper) if self._is_kept.all() else self._best.upper
        self._run.report(max(lower, self._best.lower), upper, progress.gap)
        return self._run.is_told_to_stop

    def _keep(self, row: Floats, column: Floats) -> Guarantees:
        self._best = best = self._better(row, column)
        self._run.report(best.lower, best.upper, best.gap)
        return best

    def _better(self, row: Floats, column: Floats) -> Guarantees:
        """Each player takes the better of this strategy and the last."""
        row = row if least_win(self._payoffs, row) > self._best.lower else self._best.row
        column = (
            column if most_loss(self._payoffs, column) < self._best.upper else self._best.column
        )
        return judge_strategies(self._payoffs, row, column)


def _safest_strategies(payoffs: Any) -> Pair:
    """The pure ones with the best worst case. They are optimal if the game has a saddle point."""
    row, column = np.zeros(payoffs.shape[0]), np.zeros(payoffs.shape[1])
    row[_flat(payoffs.min(axis=1)).argmax()] = column[_flat(payoffs.max(axis=0)).argmin()] = 1
    return row, column


def _flat(line: Any) -> np.ndarray:
    return np.ravel(line.toarray() if sp.issparse(line) else line)
