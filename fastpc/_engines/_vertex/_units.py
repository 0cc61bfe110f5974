"""Powers of two that bring a model's data near 1, where HiGHS's absolute tolerances are apt."""

from typing import NamedTuple

import numpy as np

from fastpc._problem._model import Model
from fastpc._types import Floats, Mask


class Units(NamedTuple):
    constraints: Floats
    variables: Floats
    objective: float


def units_of(model: Model, variables: Mask, cost_rank: float) -> Units:
    """Each b becomes about 1, and so does each column's largest entry and the cost of this rank."""
    b = np.abs(model.b)
    if model.is_mixed:
        floor = np.where(np.isinf(model.at_least), 0.0, abs(model.at_least))
        b = np.where((floor > 0) | np.isinf(b), floor, b)
    per_row = np.where(b > 0, 1 / _power_of_two(b), 0.0)
    unit = 1 / _power_of_two(model.matrix.strongest(model.side, per_row)[0])
    if model.is_mixed and (model.c > 0).any():  # those go as far as an `at_most` lets them
        held = model.matrix.strongest(model.side, per_row * (model.b < np.inf))[0]
        unit = np.where((model.c > 0) & (held > 0), 1 / _power_of_two(held), unit)
    if model.upper is not None:
        size = model.upper if model.lower is None else np.maximum(abs(model.upper), -model.lower)
        unit = np.where(size > 0, np.minimum(unit, _power_of_two(size)), unit)
    row_unit = np.where(b > 0, b, model.matrix.strongest(1 - model.side, unit)[0])
    costs = np.sort(abs(model.c * unit)[variables & (model.c != 0)])
    typical = costs[[int(cost_rank * (len(costs) - 1))]] if len(costs) else np.ones(1)
    return Units(_power_of_two(row_unit), unit, float(_power_of_two(typical)[0]))


def _power_of_two(values: Floats) -> Floats:
    """The nearest from below, within a range whose products are finite; 1 in place of zero."""
    return np.ldexp(0.5, np.frexp(np.where(values > 0, values, 1.0).clip(1e-100, 1e100))[1])
