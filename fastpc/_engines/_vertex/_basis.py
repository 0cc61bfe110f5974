"""A simplex basis that outlives the HiGHS object that found it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Statuses = NDArray[np.int8]

# Values of HighsBasisStatus.
AT_LOWER, BASIC = 0, 1


@dataclass
class Basis:
    """The status of each of the caller's constraints and variables. Empty if there is none."""

    constraints: Statuses = field(default_factory=lambda: np.zeros(0, np.int8))
    variables: Statuses = field(default_factory=lambda: np.zeros(0, np.int8))

    def restricted(self, chosen: np.ndarray) -> "Basis":
        """For the chosen variables, of which those beyond its end are new."""
        padded = np.append(self.variables, np.int8(AT_LOWER))
        return Basis(self.constraints, padded[np.minimum(chosen, len(self.variables))])

    def extended(self, chosen: np.ndarray, size: int) -> "Basis":
        """The inverse of `restricted`."""
        variables = np.full(size, AT_LOWER, np.int8)
        variables[chosen] = self.variables
        return Basis(self.constraints, variables)
