"""Maximum multicommodity flow on a grid: a packing master with shortest-path pricing."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra

import fastpc

SIDE = 8
node = np.arange(SIDE * SIDE, dtype=np.int32).reshape(SIDE, SIDE)
TAILS = np.r_[node[:, :-1].ravel(), node[:-1].ravel()]
HEADS = np.r_[node[:, 1:].ravel(), node[1:].ravel()]
CAPACITY = np.random.default_rng(0).integers(1, 10, len(TAILS))
PAIRS = [(0, 63), (7, 56), (10, 45), (25, 38), (3, 59)]
EDGE = {frozenset(ends): edge for edge, ends in enumerate(zip(TAILS, HEADS, strict=True))}


def price(y):
    """A shortest path for each pair. A unit of flow earns 1, so a path's ratio is 1 / length."""
    graph = sp.csr_array((y, (TAILS, HEADS)), shape=(node.size, node.size))
    columns, shortest = [], np.inf
    for source, sink in PAIRS:
        distance, before = dijkstra(graph, False, source, return_predecessors=True)
        shortest = min(shortest, distance[sink])
        path, at = [], sink
        while at != source:
            path.append(EDGE[frozenset((at, before[at]))])
            at = before[at]
        columns.append((1, path, 1))
    return fastpc.Pricing(columns, ratio=1 / shortest if shortest > 0 else np.inf)


master = fastpc.Master("packing", CAPACITY)
result = fastpc.generate_columns(master, price, eps=1e-3)
print(f"{result.status}: a flow of {result.objective:.3f} on {np.count_nonzero(result.x)} paths")
print(f"no flow exceeds {result.bound:.3f}")
