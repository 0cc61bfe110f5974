"""Colours a graph with at most five colours, by diving on a partitioning master with a fleet row.

A column is a set of vertices that can share a colour, and it costs its heaviest vertex.
"""

import itertools

import numpy as np

import fastpc

VERTICES, COLOURS = 18, 5
random = np.random.default_rng(3)
WEIGHT = random.integers(1, 20, VERTICES)
EDGES = np.triu(random.random((VERTICES, VERTICES)) < 0.35, 1)
EDGES |= EDGES.T
FLEET = VERTICES  # the row that counts the colours


def stable_sets(chosen, candidates):
    for at, vertex in enumerate(candidates):
        yield [*chosen, vertex]
        rest = [other for other in candidates[at + 1 :] if not EDGES[vertex, other]]
        yield from stable_sets([*chosen, vertex], rest)


def price(y):
    """Among the vertices that have no colour yet."""
    columns = [(WEIGHT[s].max(), [*s, FLEET], 1) for s in stable_sets([], uncoloured)]
    columns.sort(key=lambda column: column[0] - y[column[1]].sum())
    least = min((cost - y[rows].sum() for cost, rows, _ in columns[:1]), default=0)
    return fastpc.Pricing(columns[:10], reduced_cost=least, most=COLOURS)


master = fastpc.Master("partitioning", np.ones(VERTICES))
master.add_columns(1000, np.eye(VERTICES))  # artificial, so that it is feasible from the start
master.add_row([], at_most=COLOURS)

uncoloured, classes = list(range(VERTICES)), []
for depth in itertools.count():
    result = fastpc.generate_columns(master, price, eps=1e-3, retire_after=None)
    if depth == 0:
        bound = np.ceil(result.bound)
    open_ids = [id for id in master.ids[VERTICES:] if master.column(id)[1][0] in uncoloured]
    id = max(open_ids, key=lambda id: result.x[id])
    master.set_bounds([id], lower=1)
    classes.append(master.column(id)[1][:-1].tolist())
    uncoloured = [vertex for vertex in uncoloured if vertex not in classes[-1]]
    if not uncoloured:
        break

cost = sum(WEIGHT[members].max() for members in classes)
print(*classes, sep="\n")
print(f"{len(classes)} colours cost {cost}; no colouring costs less than {bound:.0f}")
