"""The problems that the suites solve: seeded generated families, and public files by name."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

import fastpc
from bench import applications
from bench.instance import Instance


def _random() -> np.random.Generator:
    return np.random.default_rng(0)


def _unit_packing(A: Any) -> Instance:
    return Instance("packing", A, np.ones(A.shape[0]), np.ones(A.shape[1]))


def zero_one(rows: int, columns: int, density: float) -> Instance:
    """The paper's family: each entry is 1 with probability `density`."""
    pattern = _random().random((rows, columns), dtype=np.float32) < density
    return _unit_packing(sp.csr_array(pattern).astype(np.float64))


def uniform(side: int) -> Instance:
    return _unit_packing(_random().random((side, side)))


def pareto(side: int) -> Instance:
    """Dense, with a tail so heavy that the variance is infinite."""
    return _unit_packing(_random().pareto(1.5, (side, side)))


def twelve_orders(side: int) -> Instance:
    """Density 1/100, with entries log-uniform between 1e-6 and 1e6."""
    instance = zero_one(side, side, 0.01)
    instance.A.data[:] = 10 ** np.random.default_rng(1).uniform(-6, 6, instance.nonzeros)
    return instance


def set_cover(rows: int, columns: int, per_row: int) -> Instance:
    """A 0/1 covering problem with costs from 1 to 100.

    A row has one entry in each of `per_row` equal runs of columns, so it is born sorted.
    """
    random = _random()
    run = columns // per_row
    indices = random.integers(run, size=(rows, per_row), dtype=np.int32)
    indices += run * np.arange(per_row, dtype=np.int32)
    starts = per_row * np.arange(rows + 1, dtype=np.int32)
    A = sp.csr_array((np.ones(indices.size), indices.ravel(), starts), shape=(rows, columns))
    return Instance("covering", A, np.ones(rows), random.integers(1, 101, columns).astype(float))


def partitioning(rows: int, columns: int) -> Instance:
    cover = set_cover(rows, columns, 6 * columns // rows)
    A = sp.csr_array(sp.hstack([cover.A, sp.eye(rows)]))
    ones = np.ones(rows)
    return Instance("mixed", A, ones, np.append(cover.c, 1000 * ones), None, ones)


def wide(nonzeros: int) -> Instance:
    """A hundred columns for each row, and ten entries in the average column."""
    return set_cover(nonzeros // 1000, nonzeros // 10, 1000)


GENERATED: dict[str, Callable[[], Instance]] = {
    "zero_one_2499": partial(zero_one, 2499, 2499, 1 / 8),
    "zero_one_3750": partial(zero_one, 3750, 3750, 1 / 128),
    "zero_one_5000x2500": partial(zero_one, 5000, 2500, 1 / 8),
    "uniform_2000": partial(uniform, 2000),
    "pareto_1500": partial(pareto, 1500),
    "twelve_orders_3000": partial(twelve_orders, 3000),
    "half_full_2000": partial(zero_one, 2000, 2000, 1 / 2),
    "cover_200x1000": partial(set_cover, 200, 1000, 20),
    "cover_30x60": partial(set_cover, 30, 60, 6),
    "uniform_10": partial(uniform, 10),
    **{f"wide_1e{k}": partial(wide, 10**k) for k in (6, 7, 8)},
    **{f"dense_1e{k}": partial(uniform, round(10 ** (k / 2))) for k in (6, 7, 8)},
    "wide_2e7": partial(wide, 2 * 10**7),
    "dense_2e7": partial(uniform, 4472),
}

APPLICATIONS: dict[str, Callable[[], Instance]] = {
    "multicover": partial(applications.multicover, 1000, 50_000),
    "ad_allocation": partial(applications.ad_allocation, 100_000, 500),
    "grid_domination": partial(applications.grid_domination, 300),
    "network_domination": partial(applications.network_domination, 100_000),
    "vertex_cover": partial(applications.vertex_cover, 100_000),
    "siting_once": partial(applications.siting, 20_000, 1),
    "siting_thrice": partial(applications.siting, 20_000, 3),
    "knapsack": partial(applications.knapsack, 30, 100_000),
    "lighting": partial(applications.lighting, 60, 1500),
    "matching": partial(applications.matching, 100_000),
    "staff_shifts": partial(applications.staff_shifts, 14, 10_000),
    "traffic": partial(applications.traffic, 24, 20_000),
    "auction": partial(applications.auction, 1000, 20_000),
}

GENERATED |= APPLICATIONS
for k in (6, 7):
    GENERATED |= {
        f"ad_allocation_1e{k}": partial(
            applications.ad_allocation, 10 ** (k - 1), 5 * 10 ** (k - 4)
        ),
        f"multicover_1e{k}": partial(applications.multicover, 10**k // 600, 10**k // 12),
        f"matching_1e{k}": partial(applications.matching, 10 ** (k - 1)),
    }

FILES = {
    "scp41": "orlib/scp41.txt",
    "scpnre1": "orlib/scpnre1.txt.gz",
    "scpnrh1": "orlib/scpnrh1.txt.gz",
    "scpclr12": "orlib/scpclr12.txt.gz",
    "rail507": "orlib/rail507.txt.gz",
    "rail516": "orlib/rail516.txt.gz",
    "ds_exact_062": "pace/ds_exact_062.gr.gz",
    "hs_heuristic_028": "pace/hs_heuristic_028.hgr.gz",
    "dominating_github": "mps/dominating_github.mps.gz",
    "retail": "mps/retail.mps.gz",
    "routes_n573": "mps/routes_n573.mps.gz",
    "sasd9imp2": "mps/sasd9imp2.mps.gz",
    "set_packing_2000": "mps/set_packing_2000.mps.gz",
}

SPEED_SUITE = (
    *(name for name in FILES if name != "scp41"),
    "zero_one_2499",
    "zero_one_3750",
    "zero_one_5000x2500",
    "uniform_2000",
    "pareto_1500",
    "twelve_orders_3000",
)


def public_file(relative: str) -> Path | None:
    """A path in the folder that FASTPC_INSTANCES names, if it is there."""
    folder = os.environ.get("FASTPC_INSTANCES")
    return Path(folder, relative) if folder and Path(folder, relative).exists() else None


def available(names: Iterable[str]) -> list[str]:
    """Those of `names` that this machine can load."""
    return [name for name in names if name in GENERATED or public_file(FILES[name])]


def load(name: str) -> Instance:
    if name in GENERATED:
        return GENERATED[name]()
    return read(FILES[name])


def read_problem(relative: str) -> fastpc.Problem:
    path = public_file(relative)
    if path is None:
        raise FileNotFoundError(f"{relative} is not in the folder named by FASTPC_INSTANCES")
    kinds: dict[str, Any] = {"spp": "partitioning", "pb_": "packing"}  # which these do not say
    return fastpc.read(path, kind=kinds.get(path.name[:3]))


def read(relative: str) -> Instance:
    """A public file with no lower bounds."""
    problem = read_problem(relative)
    A = sp.csr_array(problem.A, dtype=np.float64)
    if problem.at_least is None or problem.at_most is None:
        return Instance(problem.kind, A, problem.b, problem.c, problem.upper)
    return Instance("mixed", A, problem.at_most, problem.c, problem.upper, problem.at_least)
