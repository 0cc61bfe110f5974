"""Seeded LPs in the shapes that people deploy. Sizes are arguments, so that each can be scaled."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.spatial import KDTree

from bench.instance import Instance
from fastpc._types import Floats


def _matrix(rows: Any, columns: Any, shape: tuple[int, int], values: Any = None) -> sp.csr_array:
    """CSR with 32-bit indices. Without `values` every entry is 1, however often it is named."""
    where = np.ravel(rows).astype(np.int32), np.ravel(columns).astype(np.int32)
    A = sp.csr_array((np.ones(len(where[0])) if values is None else values, where), shape=shape)
    if values is None:
        A.data[:] = 1
    return A


def _costs(random: np.random.Generator, size: int, most: int = 99) -> Floats:
    return random.integers(1, most + 1, size).astype(float)


def multicover(rows: int, sets: int) -> Instance:
    """Each row is needed 5 to 10 times. A set has 12 rows and costs 1 to 99."""
    random = np.random.default_rng(0)
    A = _matrix(random.integers(rows, size=(sets, 12)), np.arange(sets).repeat(12), (rows, sets))
    demand = random.integers(5, 11, rows).astype(float)
    return Instance("covering", A, demand, _costs(random, sets), np.ones(sets))


def ad_allocation(visits: int, budgets: int) -> Instance:
    """Each visit goes to at most one of 5 bidders, who pays a log-normal bid out of a budget."""
    random, pair = np.random.default_rng(0), np.arange(5 * visits)
    popularity = 1 / (10 + np.arange(budgets))
    bidder = random.choice(budgets, len(pair), p=popularity / popularity.sum())
    bid = random.lognormal(0, 0.3, budgets)[bidder] * random.lognormal(0, 0.6, len(pair))
    budget = 1 + np.bincount(bidder, bid, budgets) * random.lognormal(-1.3, 0.7, budgets)
    rows, values = np.r_[bidder, budgets + pair // 5], np.r_[bid, np.ones(len(pair))]
    A = _matrix(rows, np.r_[pair, pair], (budgets + visits, len(pair)), values)
    return Instance("packing", A, np.r_[budget, np.ones(visits)], bid)


def _domination(one: Any, other: Any, cost: Floats) -> Instance:
    each = np.arange(len(cost))
    A = _matrix(np.r_[one, other, each], np.r_[other, one, each], (len(cost), len(cost)))
    return Instance("covering", A, np.ones(len(cost)), cost)


def grid_domination(side: int) -> Instance:
    """A weighted dominating set of a square grid."""
    cell = np.arange(side * side).reshape(side, side)
    ends = (
        np.r_[a.ravel(), b.ravel()] for a, b in ((cell[1:], cell[:, 1:]), (cell[:-1], cell[:, :-1]))
    )
    return _domination(*ends, _costs(np.random.default_rng(0), side * side, 10))


def _edges(random: np.random.Generator, vertices: int, degree: int, skew: float = 1.0) -> Any:
    """Two rows of ends, with no loop. A `skew` above 1 makes hubs."""
    ends = (vertices * random.random((2, vertices * degree // 2)) ** skew).astype(int)
    return random.permutation(vertices)[ends[:, ends[0] != ends[1]]]


def network_domination(vertices: int) -> Instance:
    """A dominating set of a network with hubs and a mean degree of 6."""
    return _domination(*_edges(np.random.default_rng(0), vertices, 6, 2), np.ones(vertices))


def vertex_cover(vertices: int) -> Instance:
    """Weighted, on a random graph of mean degree 6."""
    random = np.random.default_rng(0)
    ends = _edges(random, vertices, 6)
    count = ends.shape[1]
    A = _matrix(np.tile(np.arange(count), 2), ends, (count, vertices))
    return Instance("covering", A, np.ones(count), _costs(random, vertices))


def matching(vertices: int) -> Instance:
    """Weighted, on a random graph of mean degree 10."""
    random = np.random.default_rng(0)
    ends = _edges(random, vertices, 10)
    count = ends.shape[1]
    A = _matrix(ends, np.tile(np.arange(count), 2), (vertices, count))
    return Instance("packing", A, np.ones(vertices), random.uniform(1, 100, count))


def siting(points: int, times: int) -> Instance:
    """Clustered points in the plane, each covered `times` by discs around a fifth of them."""
    random = np.random.default_rng(0)
    towns = random.random((40, 2))
    place = towns[random.integers(40, size=points)] + random.normal(0, 0.04, (points, 2))
    sites = place[: points // 5]
    near = KDTree(place).sparse_distance_matrix(KDTree(sites), 0.018, output_type="ndarray")
    A = _matrix(near["i"], near["j"], (points, len(sites)))
    A = A[np.flatnonzero(np.diff(A.indptr) >= times)]
    upper = None if times == 1 else np.ones(len(sites))
    demand = np.full(A.shape[0], float(times))
    return Instance("covering", A, demand, random.uniform(1, 3, len(sites)), upper)


def knapsack(budgets: int, items: int) -> Instance:
    """Dense budgets with room for a quarter of the items, whose profits follow their weights."""
    random = np.random.default_rng(0)
    A = random.uniform(1, 1000, (budgets, items))
    profit = A.mean(axis=0) + random.uniform(0, 500, items)
    return Instance("packing", A, A.sum(axis=1) / 4, profit, np.ones(items))


def lighting(side: int, lamps: int) -> Instance:
    """Lamps at height h light a square floor of cells by h / (d² + h²)^1.5."""
    random = np.random.default_rng(0)
    cell = (np.indices((side, side)).reshape(2, -1).T + 0.5) / side
    lamp, height = random.random((lamps, 2)), random.uniform(0.05, 0.15, lamps)
    A = height / (((cell[:, None] - lamp) ** 2).sum(axis=2) + height**2) ** 1.5
    return Instance("covering", A, np.ones(side * side), np.ones(lamps))


def staff_shifts(days: int, patterns: int) -> Instance:
    """Quarter-hours need staff. A pattern is three shifts with a break, for up to 3 people."""
    random, periods = np.random.default_rng(0), 96 * days
    day = random.integers(days, size=(patterns, 1)) + np.cumsum(
        random.integers(1, 3, (patterns, 3)), 1
    )
    start = 96 * day + random.integers(96, size=(patterns, 1))
    length, step = random.integers(16, 37, (patterns, 3, 1)), np.arange(36)
    is_worked = (step < length) & (step // 2 != length // 4)
    pattern = np.broadcast_to(np.arange(patterns)[:, None, None], is_worked.shape)
    A = _matrix(
        ((start[..., None] + step) % periods)[is_worked], pattern[is_worked], (periods, patterns)
    )
    demand = np.rint(12 - 8 * np.cos(np.arange(periods) * np.pi / 48) + 4 * random.random(periods))
    cost = is_worked.sum(axis=(1, 2)) * random.uniform(1, 1.5, patterns) + 10
    return Instance("covering", A, demand, cost, np.full(patterns, 3.0))


def traffic(side: int, commodities: int) -> Instance:
    """Each commodity sends up to its demand along 4 shortest paths in a grid of limited roads."""
    random, paths = np.random.default_rng(0), 4 * commodities
    origin = random.integers(side, size=(2, commodities)).repeat(4, axis=1)
    across, down = random.integers(1, 11, (2, commodities)).repeat(4, axis=1)
    order = random.random((paths, 20)) + (np.arange(20) >= (across + down)[:, None])
    rank = order.argsort(axis=1).argsort(axis=1)
    is_across, is_used = rank < across[:, None], rank < (across + down)[:, None]
    x = (origin[0][:, None] + np.cumsum(is_across, axis=1) - is_across) % side
    y = (origin[1][:, None] + np.cumsum(~is_across, axis=1) - ~is_across) % side
    road, roads = (2 * (side * x + y) + is_across)[is_used], 2 * side * side
    path = np.arange(paths)
    rows, columns = np.r_[road, roads + path // 4], np.r_[path.repeat(across + down), path]
    demand = random.lognormal(0, 1, commodities)
    capacity = random.choice([0.2, 0.5, 1], roads) * 11 * demand.sum() / roads
    A = _matrix(rows, columns, (roads + commodities, paths))
    return Instance("packing", A, np.r_[capacity, demand], _costs(random, commodities, 5).repeat(4))


def auction(goods: int, bidders: int) -> Instance:
    """Each bidder wins at most one of 8 bundles of 2 to 8 related goods, which come in lots."""
    random, bids = np.random.default_rng(0), 8 * bidders
    bid = np.arange(bids).repeat(random.integers(2, 9, bids))
    taste = random.integers(goods, size=bidders)[bid // 8]
    good = (taste + random.normal(0, 20, len(bid)).astype(int)) % goods
    rows, columns = np.r_[good, goods + np.arange(bids) // 8], np.r_[bid, np.arange(bids)]
    A = _matrix(rows, columns, (goods + bidders, bids))
    worth = A[:goods].T @ random.lognormal(0, 0.5, goods) * random.uniform(0.7, 1.5, bids)
    return Instance("packing", A, np.r_[_costs(random, goods, 30), np.ones(bidders)], worth)
