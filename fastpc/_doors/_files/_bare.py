"""The problem that a matrix alone stands for."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._doors._files._source import Malformed
from fastpc._problem._problem import Problem


def bare_problem(
    A: Any,
    b: Any = None,
    c: Any = None,
    upper: Any = None,
    *,
    notes: Sequence[str] = (),
    **names: Any,
) -> Problem:
    """A packing problem until `read` gives it the caller's kind."""
    _require_amounts("A", A)
    try:
        problem = Problem("packing", A, b, c, upper, notes=tuple(notes), **names)
    except ValueError as error:
        raise Malformed(str(error)) from None
    _require_amounts("b", problem.b)
    _require_amounts("c", problem.c)
    if problem.upper is not None:
        _require_amounts("upper", np.where(problem.upper == np.inf, 0.0, problem.upper))
    return problem


def _require_amounts(name: str, array: Any) -> None:
    values = array.data if sp.issparse(array) else array
    if values.size == 0 or (values.min() >= 0 and values.max() < np.inf):
        return
    first = np.argmin((values >= 0) & (values < np.inf))
    place: tuple[Any, ...]
    if sp.issparse(array):
        entries = array.tocoo()
        place = (entries.row[first], entries.col[first])
    else:
        place = np.unravel_index(first, array.shape)
    raise Malformed(
        f"{name}[{', '.join(map(str, place))}]: expected a finite number that is not negative, "
        f"found {values.flat[first]}"
    )
