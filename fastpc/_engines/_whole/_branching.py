"""HiGHS's MIP solver on a small core of mixed rows."""

from collections import deque
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from fastpc._engines._vertex._guest import Guest
from fastpc._engines._whole._host import Host
from fastpc._engines._whole._lattice import Lattice
from fastpc._types import Floats

# Only solutions are wanted, and the cores are our own choice, so what serves the proof is off, and
# so are its own searches of neighbourhoods.
SETTINGS = {
    "output_flag": False,
    "mip_rel_gap": 1e-6,
    "mip_feasibility_tolerance": 1e-8,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pool_soft_limit": 100,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# A run counts as so many operations, and so many for each entry. So does each of its looks at
# the limits, of which there is one for a round of cuts or a node.
RUN_WORK, LOOK_WORK = (2e6, 5e3), (5e5, 800)
EXHAUSTED = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible


def branch(host: Host, core: Lattice, to_beat: float, work: float) -> bool:
    """Offers what it finds in about this many operations. True if the core holds nothing better."""
    if not len(core.profit):
        host.offer(core, np.zeros(0))
        return True
    highs, found = _highs_of(core, to_beat, host.time_left()), deque[Floats]()
    run_work, look_work = (a + b * core.matrix.nonzeros for a, b in (RUN_WORK, LOOK_WORK))
    looks = 0

    def look(event: Any) -> None:
        """Counting, and not the clock, so that the result can be repeated."""
        nonlocal looks
        looks += 1
        if looks * look_work > work:
            event.interrupt()

    def tick() -> None:
        while found:
            x = found.popleft()
            host.offer(core, np.clip(np.where(core.is_whole, np.rint(x), x), 0, core.upper))
        host.tick()

    highs.cbMipInterrupt.subscribe(look)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: found.append(np.array(event.data_out.mip_solution))
    )
    host.credit("pivots", 0)
    Guest(highs, tick).run(1, is_quick=False)
    pivots = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
    if highs.getSolution().value_valid:
        found.append(np.array(highs.getSolution().col_value))
    host.credit("pivots", pivots)
    tick()
    core.matrix.team.pulse(int(run_work + looks * look_work))
    return highs.getModelStatus() in EXHAUSTED


def _highs_of(core: Lattice, to_beat: float, seconds: float) -> Any:
    rows, columns = core.matrix.shape
    A = sp.csc_array(core.matrix.to_scipy((np.ones(rows), np.ones(columns))))
    # HiGHS makes use of whole costs, so they are scaled only if they are far from its liking.
    unit = 2.0 ** np.frexp(np.median(abs(core.profit)))[1]
    unit = 1.0 if 1e-2 < unit < 1e5 else unit
    cutoff = (core.worth - to_beat - 1e-9 * abs(to_beat)) / unit if to_beat > -np.inf else np.inf
    highs = highspy.Highs()
    for name, value in (SETTINGS | {"time_limit": seconds, "objective_bound": cutoff}).items():
        highs.setOptionValue(name, value)
    by_columns = minimise = 1
    highs.passModel(
        *(columns, rows, A.nnz, by_columns, minimise, 0.0),
        *(-core.profit / unit, np.zeros(columns), core.upper, core.low, core.high),
        *(A.indptr, A.indices, A.data, core.is_whole.astype(np.int32)),
    )
    return highs
