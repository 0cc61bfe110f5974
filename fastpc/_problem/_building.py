"""Makes a Model of the caller's arrays or Problem, checking everything."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._native._team import Team
from fastpc._problem import _validate
from fastpc._problem._model import Model
from fastpc._problem._problem import Problem
from fastpc._types import Floats, Kind


def model_of_arrays(
    kind: Kind,
    A: Any,
    b: Any,
    c: Any,
    upper: Any,
    team: Team,
    least: float = 0.0,
    shared_rows: int | None = None,
) -> Model:
    """`least` is the least that a limit or a bound may be. A mixed `b` is the pair of limits.

    Among several ranks, the first `shared_rows` rows, or all, are the same on each.
    """
    matrix = _validate.matrix(A, team, flips=kind == "covering")
    m, n = matrix.shape[::-1] if kind == "covering" else matrix.shape
    at_least = None
    if kind == "mixed":
        at_least, b = _validate.limits(b[0], b[1], m, least=least)
    elif b is None:
        b = np.ones(m)
    else:
        b = _validate.vector("b", b, m, least=least, allows_inf=kind == "packing")
    least_cost = -np.inf if kind == "mixed" else 0.0
    c = np.ones(n) if c is None else _validate.vector("c", c, n, least=least_cost)
    if upper is not None:
        upper = _validate.vector("upper", upper, n, least=least, allows_inf=True)
    if not team.any(upper is not None and (upper < np.inf).any()):
        upper = None
    elif upper is None:
        upper = np.full(n, np.inf)
    shared = m if shared_rows is None else shared_rows
    if shared > m:
        raise ValueError(f"shared_rows is {shared}, but A has {m} rows")
    matrix.share(*((0, shared) if kind == "covering" else (shared, 0)))
    duplicates = max(A.nnz - matrix.nonzeros, 0) if sp.issparse(A) else 0
    is_exact = team.all(not duplicates or _adds_up_exactly(A))
    duplicates = int(team.sum(duplicates))
    model = Model(kind, matrix, b, c, upper, duplicates, is_exact, at_least)
    model.source = A
    return model


def model_of_problem(problem: Problem, team: Team, b_doubt: Floats | None = None) -> Model:
    b = (problem.at_least, problem.at_most) if problem.kind == "mixed" else problem.b
    model = model_of_arrays(problem.kind, problem.A, b, problem.c, problem.upper, team, -np.inf)
    given = 0.0 if problem.lower is None else problem.lower
    lower = _validate.vector("lower", given, len(model.c), least=-np.inf)
    limits = (model.b,) if model.upper is None else (model.b, model.upper)
    if lower.any() or any((limit < 0).any() for limit in limits):
        model.lower, model.b_doubt = lower, b_doubt
    if model.is_mixed:
        model.aim_at(problem.sense)
    else:
        model.sign = problem.sign
    model.offset, model.integrality = problem.offset, problem.integrality
    model.row_names, model.column_names = problem.row_names, problem.column_names
    return model


def _adds_up_exactly(A: Any) -> bool:
    """Whether a sparse matrix that stores more than its nonzeros has whole or no duplicates."""
    if A.format not in ("coo", "csr", "csc", "bsr") or A.dtype.kind != "f":
        return True
    return bool(A.has_canonical_format or (A.data == np.rint(A.data)).all())
