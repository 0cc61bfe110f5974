"""The random matrices, vectors and options of the campaign."""

import numpy as np
import scipy.sparse as sp
from ranks import Split

EXACT_SIDES = 10  # problems with at most this many rows plus columns are solved in rationals
EXCEPTION = 1e-9  # the relative slack of a vertex, and of a row that only x = upper meets
STORAGES = (np.array, np.asfortranarray, sp.csr_array, sp.csr_matrix, sp.csc_array, sp.coo_array)


def pick(random, choices):
    return choices[random.integers(len(choices))]


def spread(random, size, orders):
    return 10 ** random.uniform(-orders / 2, orders / 2, size)


def draw_matrix(random):
    sides = [((0, 1), (0, 4)), ((1, 2), (1, 40)), ((1, 6), (1, 6)), ((5, 25), (5, 25))]
    sides += [((2, 8), (30, 300)), ((30, 120), (30, 120)), ((50, 3000), (1000, 3000))]
    ranges = sides[random.choice(len(sides), p=(0.02, 0.08, 0.55, 0.27, 0.06, 0.0195, 0.0005))]
    shape = m, n = tuple(random.permutation([random.integers(*side) for side in ranges]))
    large = m * n > 20_000
    pattern = random.random(shape) < pick(random, (0.003, 0.03) if large else (0.1, 0.3, 0.6, 1))
    if m * n and random.random() < 0.85:  # most problems have no empty line, and so an optimum
        pattern[np.arange(m), random.integers(n, size=m)] = True
        pattern[random.integers(m, size=n), np.arange(n)] = True
    A, count = pattern.astype(float), pattern.sum()
    values = (1.0, random.integers(1, 4, count), random.random(count), spread(random, count, 12))
    A[pattern] = pick(random, values)
    for lines in (A, A.T) if m * n else ():
        chosen = random.random(len(lines)) < 0.4
        if random.random() < 0.2:  # duplicates
            lines[chosen] = lines[random.integers(len(lines), size=chosen.sum())]
        elif random.random() < 0.15:  # singletons
            lines[chosen] = 0
            lines[chosen, random.integers(lines.shape[1], size=chosen.sum())] = 1
    return A


def draw_vector(random, size):
    styles = (np.ones(size), random.integers(1, 5, size), spread(random, size, 2))
    vector = pick(random, (*styles, spread(random, size, 12))).astype(float)
    return vector * (random.random(size) >= pick(random, (0, 0, 0, 0.3)))


def draw_upper(random, kind, A, b):
    """Bounds on the scale of each variable's own rows. Covering's `b` is changed to suit them."""
    m, n = A.shape
    alone = np.divide(b[:, None], A, out=np.zeros_like(A), where=A > 0)
    if kind == "packing":
        natural = np.where(A > 0, alone, np.inf).min(axis=0, initial=np.inf)
    else:
        natural = alone.max(axis=0, initial=0)
    natural[(natural == 0) | (natural == np.inf)] = 1
    upper = natural * pick(random, (1, 2, random.uniform(0.05, 1.5, n), spread(random, n, 6)))
    upper[random.random(n) < pick(random, (0, 0, 0.2))] = 0
    if kind == "covering" and random.random() < 0.8:
        reach = A @ upper
        b[:] = np.minimum(b, reach * random.uniform(0.3, 1, m))
        just_enough = random.random(m) < pick(random, (0, 0, 0.3, 1))
        b[just_enough] = reach[just_enough]
    upper[random.random(n) < pick(random, (0, 0, 0.3, 1))] = np.inf
    return upper


def draw_options(random, m, n):
    method = pick(random, ("auto", "auto", "pdhg", "coupling"))
    gaps = (0.3, 0.1, 0.01, 1e-3, 0, 1e-4, 1e-6)[: 5 if m * n > 20_000 else None]
    eps = pick(random, (0.3, 0.2, 0.1) if method == "coupling" else gaps)
    options = {"method": method, "eps": eps, "seed": int(random.integers(2**32))}
    for name, size in (("x0", n), ("y0", m)):
        if random.random() < 0.15:
            options[name] = draw_vector(random, size) * pick(random, (0, 1, 1, 1e-12, 1e12))
    return options


def draw_split(random, A):
    """Among 2 to 4 ranks, some perhaps empty. Entries of `A` are cleared to make private rows."""
    (m, n), ranks = A.shape, int(random.integers(2, 5))
    owner = random.choice(ranks, n, p=random.dirichlet(np.full(ranks, pick(random, (0.3, 5)))))
    for row in np.flatnonzero(random.random(m) < pick(random, (0, 0, 0.5, 0.9, 1))):
        if A[row].any():
            A[row, owner != owner[pick(random, np.flatnonzero(A[row]))]] = 0
    for column in np.flatnonzero(~A.any(axis=0)) if m and random.random() < 0.85 else ():
        A[0, column] = 1
    return Split(A, owner, ranks, may_be=random.random(m) < pick(random, (0, 0.7, 1, 1)))
