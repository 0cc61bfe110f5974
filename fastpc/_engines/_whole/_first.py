"""A whole solution within a few passes over the matrix, which any time limit can return."""

import numpy as np

from fastpc._engines._whole._host import Host
from fastpc._engines._whole._lattice import Lattice
from fastpc._engines._whole._local import LocalSearch
from fastpc._matrix._matrix import COLUMNS
from fastpc._reduce._step import taken
from fastpc._types import Floats

# It is improved greedily on at most this many entries, which takes a few milliseconds.
GREEDY_NONZEROS = 1e5


def offer_first(host: Host, lattice: Lattice, x: Floats) -> None:
    """From an x of the relaxation, rounded to the safe side. Mixed rows have no such side."""
    if lattice.is_mixed:
        return
    matrix, size, is_covering = lattice.matrix, len(x), (lattice.low > 0).any()
    rounded = np.minimum(np.ceil(x), lattice.upper) if is_covering else np.floor(x)
    x = np.where(lattice.is_whole, rounded, x)
    host.offer(lattice, x)
    affordable = int(GREEDY_NONZEROS * size / max(matrix.nonzeros, 1))
    if matrix.nonzeros > 10 * GREEDY_NONZEROS or np.count_nonzero(x) > affordable:
        return
    keenness, is_open = lattice.profit, x > 0
    if not is_covering:
        keenness = keenness / matrix.product(COLUMNS, 1 / np.maximum(lattice.high, 1e-200))
        is_open[np.argsort(-keenness, kind="stable")[:affordable]] = True
    part = lattice.part(np.zeros(size), is_open)
    LocalSearch(host, part, part.restrict(x)).settle(taken(keenness, part.columns))


def safest(lattice: Lattice) -> Floats:
    """The x that meets plain rows if any does."""
    if not (lattice.low > 0).any():
        return np.zeros(len(lattice.profit))
    return np.minimum(np.where(lattice.upper < np.inf, np.inf, lattice.enough() + 1), lattice.upper)
