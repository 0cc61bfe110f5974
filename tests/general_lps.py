"""Random LPs in `linprog`'s form that are packing or covering in disguise, or nearly so."""

import numpy as np
import scipy.sparse as sp


def disguised(seed):
    """Keyword arguments for `linprog`. The LP may be infeasible or unbounded."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 7, size=2)
    way = rng.choice([1.0, -1.0])  # packing, covering
    scale = rng.choice([1.0, 0.1])  # tenths do not add up exactly

    def sometimes(chance, size=None):
        return rng.random(size) < chance * rng.integers(2)

    A = way * scale * rng.integers(1, 6, (m, n)) * (rng.random((m, n)) < 0.7)
    b = way * scale * np.where(sometimes(0.15, m), -1, rng.integers(0, 30, m))
    c = -way * scale * rng.integers(0, 6, n)
    lower = scale * rng.integers(-2, 3, n) * sometimes(0.5, n)
    upper = np.where(sometimes(0.6, n), lower + scale * rng.integers(0, 9, n), np.inf)

    useless = sometimes(0.3, n)
    A[:, useless], c[useless] = np.abs(A[:, useless]), np.abs(c[useless])
    rows, limits = list(A), list(b)
    for j in np.flatnonzero(sometimes(0.4, n)):  # a bound written as a row
        rows.append(-way * 3 * np.eye(n)[j])
        limits.append(-way * rng.integers(0, 20 if way < 0 else 3))
    if sometimes(0.6):  # a row that never binds
        rows.append(-rng.random(n))
        limits.append(rows[-1] @ lower + 1)
    order = rng.permutation(len(rows))
    A, b = np.array(rows)[order], np.array(limits, dtype=float)[order]
    storage = [np.asarray, sp.csr_array, sp.csc_matrix, sp.coo_array][rng.integers(4)]
    return {"c": c, "A_ub": storage(A), "b_ub": b, "bounds": np.column_stack([lower, upper])}


def spoiled(seed):
    """The same with one sign or bound changed, which often takes it out of the class."""
    lp, rng = disguised(seed), np.random.default_rng([seed, 1])
    A = sp.coo_array(lp["A_ub"]).toarray()
    i, j = rng.integers(A.shape)
    match rng.integers(4):
        case 0:
            A[i, j] = -A[i, j]
        case 1:
            A[i], lp["b_ub"][i] = -A[i], -lp["b_ub"][i]
        case 2:
            lp["c"][j] = -lp["c"][j]
        case 3:
            lp["bounds"][j, 0] = -np.inf
    return lp | {"A_ub": A}
