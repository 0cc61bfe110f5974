"""Seeded problems with mixed rows, each as the arguments of `solve_mixed`."""

import numpy as np
import scipy.sparse as sp


def duties(random, rows, count, longest=10):
    """Columns of a few rows that lie near each other, as trips in a duty do."""
    lengths = random.integers(2, longest + 1, count)
    steps = random.integers(1, 6, (count, longest)).cumsum(axis=1)
    members = (random.integers(0, rows, count)[:, None] + steps) % rows
    is_member = np.arange(longest) < lengths[:, None]
    entries = members[is_member], np.nonzero(is_member)[0]
    return sp.csc_array((np.ones(lengths.sum(), bool), entries), shape=(rows, count)).astype(float)


def partitioning(rows=120, columns=4000, seed=0, artificial=None, fleet=None):
    random = np.random.default_rng(seed)
    A = duties(random, rows, columns)
    c = 100 + random.uniform(10, 40, columns) * A.sum(axis=0)
    at_least, at_most = np.ones(rows), np.ones(rows)
    if fleet is not None:
        A = sp.vstack([A, np.ones((1, columns))])
        at_least, at_most = np.append(at_least, 0), np.append(at_most, fleet * rows)
    if artificial is not None:
        A, c = sp.hstack([A, sp.eye(A.shape[0], rows)]), np.append(c, np.full(rows, artificial))
    return {"A": sp.csc_array(A), "c": c, "at_least": at_least, "at_most": at_most}


def transport(sources=40, sinks=300, seed=0, spare=1.1):
    random = np.random.default_rng(seed)
    here, there = random.random((sources, 1, 2)), random.random((sinks, 2))
    demand, supply = random.lognormal(0, 1, sinks), random.uniform(1, 3, sources)
    supply *= spare * demand.sum() / supply.sum()
    A = sp.vstack(
        [
            sp.kron(sp.eye(sources), np.ones((1, sinks))),
            sp.kron(np.ones((1, sources)), sp.eye(sinks)),
        ]
    )
    return {
        "A": sp.csr_array(A),
        "c": np.linalg.norm(here - there, axis=2).ravel(),
        "at_least": np.append(np.zeros(sources), demand),
        "at_most": np.append(supply, np.full(sinks, np.inf)),
    }


def tomography(side=32, views=12, seed=0, noise=0.0):
    """Line sums of an image with empty corners, and no costs."""
    random = np.random.default_rng(seed)
    u, v = (np.indices((side, side)).reshape(2, -1) + 0.5) / side - 0.5
    image = (np.hypot(u, v) < 0.4) * random.uniform(0.5, 1, side * side)
    angles = np.arange(views)[:, None] * np.pi / views
    ray = ((u * np.cos(angles) + v * np.sin(angles) + 0.75) * side).astype(int)
    ray += 2 * side * np.arange(views)[:, None]
    A = sp.csr_array((np.ones(ray.size), (ray.ravel(), np.tile(np.arange(side * side), views))))
    sums = A @ image
    return {"A": A, "c": 0, "at_least": sums * (1 - noise), "at_most": sums * (1 + noise)}


def blend(rows=60, columns=1500, seed=0):
    """Dense ranges and upper bounds, with costs of both signs, to be maximised."""
    random = np.random.default_rng(seed)
    A = random.lognormal(0, 1, (rows, columns)) * (random.random((rows, columns)) < 0.6)
    middle = A @ (random.random(columns) * (random.random(columns) < 0.1))
    limits = {"at_least": 0.9 * middle, "at_most": 1.1 * middle}
    return {"A": A, "c": random.normal(-0.5, 1, columns), "upper": 1, "sense": "max", **limits}


FAMILIES = {
    "partitioning": partitioning,
    "artificial": lambda: partitioning(artificial=1e10, fleet=0.12),
    "transport": transport,
    "tomography": tomography,
    "noisy tomography": lambda: tomography(noise=0.02),
    "blend": blend,
}
