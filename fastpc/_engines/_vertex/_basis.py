"""A simplex basis that outlives the HiGHS object that found it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fastpc._problem._model import Model
from fastpc._types import Floats

Statuses = NDArray[np.int8]

# Values of HighsBasisStatus.
AT_LOWER, BASIC, AT_UPPER = 0, 1, 2


@dataclass
class Basis:
    """The status of each of the caller's constraints and variables. Empty if there is none."""

    constraints: Statuses = field(default_factory=lambda: np.zeros(0, np.int8))
    variables: Statuses = field(default_factory=lambda: np.zeros(0, np.int8))

    def restricted(self, chosen: np.ndarray, rows: int) -> "Basis":
        """For the chosen variables and so many rows. Those beyond its ends are new."""
        new_rows = np.full(
            rows - len(self.constraints) if len(self.constraints) else 0, BASIC, np.int8
        )
        padded = np.append(self.variables, np.int8(AT_LOWER))
        return Basis(
            np.append(self.constraints, new_rows), padded[np.minimum(chosen, len(self.variables))]
        )

    def extended(self, chosen: np.ndarray, size: int) -> "Basis":
        """The inverse of `restricted`."""
        variables = np.full(size, AT_LOWER, np.int8)
        variables[chosen] = self.variables
        return Basis(self.constraints, variables)


def guessed_basis(model: Model, y: Floats, x: Floats) -> Basis:
    """The variables furthest from their bounds, and as many of the rows that are worth most."""
    upper = np.inf if model.upper is None else model.upper
    freedom, worth = np.minimum(x, upper - x) * model.c, y * model.b
    size = min(np.count_nonzero(freedom), np.count_nonzero(worth))
    constraints = np.full(len(y), BASIC, np.int8)
    constraints[np.argsort(-worth, kind="stable")[:size]] = AT_UPPER if model.way > 0 else AT_LOWER
    variables = np.where(x > upper / 2, AT_UPPER, AT_LOWER).astype(np.int8)
    variables[np.argsort(-freedom, kind="stable")[:size]] = BASIC
    return Basis(constraints, variables)
