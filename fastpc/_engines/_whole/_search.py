"""Shares the work among the ways of finding a better whole solution."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, cycle

import numpy as np

from fastpc._engines._whole._choosing import core_of, neighbourhood
from fastpc._engines._whole._dive import Style, dive, relaxed
from fastpc._engines._whole._host import Guide, Host
from fastpc._engines._whole._lattice import Lattice
from fastpc._engines._whole._local import LocalSearch
from fastpc._reduce._faults import Infeasible
from fastpc._types import Floats

# A core has so many columns for each one in the relaxation's basis, which counts as SPARE larger.
# Walks take their sizes in turn.
WALK_CORES, ROUNDING_CORE, FINISH_CORE, DIVE_CORE, MIXED_DIVE_CORE = (2, 6, 1, 20), 0.5, 2, 6, 30
SPARE = 30
# A walk's turn is so many passes over its core, and more on a small one, up to WALK_WORK. It is
# given up after PATIENCE turns without progress.
WALK_PASSES, SMALL_PASSES, WALK_WORK, PATIENCE = 300, 20_000, 2e7, 4
# Dives take their styles, and the shares of the solution that they free, in turn.
QUICK, CAREFUL = Style(), Style(aim=0.002, boldness=0.02)
STYLES = QUICK._replace(noise=0.5), CAREFUL._replace(noise=0.15), QUICK._replace(noise=0.15)
SHARES = 0.3, 0.6, 0.15, 0.45, 1.0
# A dive stops at this many columns. Walks of so many passes finish it, and then improve on it.
LAST_COLUMNS, LAST_MIXED_COLUMNS, LAST_PASSES, FINISH_PASSES = 30, 100, 100, 600
# HiGHS gets so many columns of the whole or of a neighbourhood to begin with, and this much work.
# It is too slow for a core of more rows than BRANCHING_ROWS.
ROOT_COLUMNS, NEAR_COLUMNS, BRANCHING_WORK, BRANCHING_ROWS = 600, 300, 3e7, 1500
# A neighbourhood grows by the first factor when HiGHS exhausts it, and else shrinks by the second.
FIRST_SHARE, WIDER, NARROWER, WIDEST = 0.2, 1.15, 0.6, 0.9
# A way's claim on the work grows by this factor when it succeeds, and fades when it does not.
REWARD, FADING, MOST_CLAIM = 2, 0.9, 8
# What an attempt counts as, however little it does.
ATTEMPT_WORK = 300_000


@dataclass
class _Way:
    attempt: Callable[[], None]
    claim: float = 1.0
    spent: float = 0.0


class Search:
    """The driver sets `lattice`, `guide`, and the best `x` and its `value`, as they change."""

    def __init__(self, host: Host, lattice: Lattice) -> None:
        self._host, self._team, self.lattice = host, lattice.matrix.team, lattice
        self.guide = Guide(np.zeros(len(lattice.low)), np.zeros(len(lattice.profit)))
        self.x: Floats | None = None
        self.value = -math.inf
        self._local: LocalSearch | None = None
        self._idle_turns, self._core_sizes, self._is_fresh = 0, cycle(WALK_CORES), True
        later_dives = zip(cycle(STYLES), cycle(SHARES))
        self._dives = chain([(QUICK, 1.0), (QUICK, SHARES[0]), (CAREFUL, 1.0)], later_dives)
        self._root_columns, self._root_work = ROOT_COLUMNS, 2.0 * BRANCHING_WORK
        self._near_share = FIRST_SHARE

    def round_off(self) -> None:
        """Greedily, on the columns of the guide."""
        with suppress(Infeasible):
            core = self._core(self.lattice, self.guide, None, ROUNDING_CORE)
            self._settled(core, self.guide.on(core))

    def forget(self) -> None:
        """After the lattice has changed."""
        self._local = None

    def run(self) -> None:
        """Until the host raises."""
        ways = [_Way(self._dive), _Way(self._walk)]
        if self.lattice.is_mixed:
            ways += [_Way(self._branch_at_root), _Way(self._branch_nearby)]
        while True:
            way = min(ways, key=lambda way: way.spent)
            value, work = self.value, self._team.work
            with suppress(Infeasible):
                way.attempt()
            self._team.pulse(ATTEMPT_WORK)
            way.claim *= REWARD if self.value > value else FADING
            way.claim = min(max(way.claim, 1), MOST_CLAIM)
            way.spent += (self._team.work - work) / way.claim
            self._host.tick()

    def _core(self, lattice: Lattice, guide: Guide, x: Floats | None, factor: float) -> Lattice:
        basis = min(np.count_nonzero(guide.y), np.count_nonzero(guide.x))
        return core_of(lattice, guide, x, factor * (basis + SPARE), self._host.random)

    def _walk(self) -> None:
        """Goes on with the same weights for as long as they lead somewhere."""
        if self._local is None or self._idle_turns >= PATIENCE:
            self._local, self._idle_turns = self._next_local(), 0
        nonzeros, value = self._local.lattice.matrix.nonzeros + 1, self.value
        self._local.walk(WALK_PASSES * nonzeros + min(SMALL_PASSES * nonzeros, WALK_WORK), value)
        self._idle_turns = 0 if self.value > value else self._idle_turns + 1

    def _next_local(self) -> LocalSearch:
        """Mixed rows are hard to move about in, so every other walk starts from the relaxation."""
        self._is_fresh = self.lattice.is_mixed and not self._is_fresh
        x = None if self._is_fresh else self.x
        core = self._core(self.lattice, self.guide, x, next(self._core_sizes))
        last = self._local
        if last and core.columns is last.lattice.columns and core.enough().max(initial=0) <= 1:
            return last  # which has all the columns, and can reach every point
        start = np.floor(self.guide.x + 0.5) if x is None else x
        return LocalSearch(self._host, core, core.restrict(start), self.guide.on(core).y)

    def _dive(self) -> None:
        (style, share), part, guide = next(self._dives), self.lattice, self.guide
        if not part.is_mixed or self.x is not None:
            part = self._core(part, guide, self.x, MIXED_DIVE_CORE if part.is_mixed else DIVE_CORE)
            guide = guide.on(part)
        if self.x is not None and share < 1:
            part = neighbourhood(part, guide, part.restrict(self.x), share, self._host.random)
            guide = relaxed(self._host, part, guide.on(part), style)
        if part.value(guide.x) <= self.value:
            return
        # A plain dive that ends worse than the best is still a good start for a walk.
        to_beat = self.value if part.is_mixed else -math.inf
        enough = LAST_MIXED_COLUMNS if part.is_mixed else LAST_COLUMNS * bool(part.is_whole.all())
        rest, rest_guide = dive(self._host, part, guide, style, to_beat, enough)
        if not self.lattice.is_whole.all():  # the walk moves the others only by coarse steps
            self._host.offer(rest, rest.rounded(rest_guide.x, 0.5))
        local = self._settled(rest, rest_guide)
        local.walk(LAST_PASSES * (rest.matrix.nonzeros + 10))
        is_promising = rest.value(rest_guide.x) > self.value and len(rest.profit) <= ROOT_COLUMNS
        if self.lattice.is_mixed and is_promising:
            self._branch(rest)
        if local.value > -math.inf:
            x = rest.lift(local.x, part)
            core = self._core(part, guide, x, FINISH_CORE)
            local = LocalSearch(self._host, core, core.restrict(x), guide.on(core).y)
            local.walk(FINISH_PASSES * (core.matrix.nonzeros + 1))

    def _settled(self, part: Lattice, guide: Guide) -> LocalSearch:
        local = LocalSearch(self._host, part, part.rounded(guide.x, 0.3))
        local.settle(guide.x + part.gains(guide.y) / (abs(part.profit) + 1e-300))
        return local

    def _branch(self, core: Lattice, work: float = BRANCHING_WORK) -> bool:
        from fastpc._engines._whole._branching import branch

        return branch(self._host, core, self.value, work)

    def _branch_at_root(self) -> None:
        """For ever longer, and on more of the best-priced columns once those are exhausted."""
        size, work = self._root_columns, self._root_work
        self._root_work = min(2 * work, self._team.work)
        wider = min(2 * size, len(self.lattice.profit))
        self._root_columns = wider if self.x is None else size
        core = core_of(self.lattice, self.guide, self.x, size, self._host.random)
        if len(core.low) > BRANCHING_ROWS and self.x is not None:
            self._branch_nearby()
        elif self._branch(core, work):
            self._root_columns = wider

    def _branch_nearby(self) -> None:
        if self.x is None:
            return self._dive()
        share, random = self._near_share, self._host.random
        part = neighbourhood(self.lattice, self.guide, self.x, share, random)
        guide = relaxed(self._host, part, self.guide.on(part), QUICK)
        is_exhausted = part.value(guide.x) <= self.value or self._branch(
            core_of(part, guide, part.restrict(self.x), NEAR_COLUMNS, random)
        )
        self._near_share = min(share * (WIDER if is_exhausted else NARROWER), WIDEST)
