"""One problem of a suite."""

from typing import Any, NamedTuple

import numpy as np

import fastpc
from fastpc._types import Floats, Kind


class Instance(NamedTuple):
    """`A` is a float64 CSR array, or an ndarray in the dense families.

    Mixed rows minimise, and their `b` is `at_most`.
    """

    kind: Kind
    A: Any
    b: Floats
    c: Floats
    upper: Floats | None = None
    at_least: Floats | None = None

    @property
    def nonzeros(self) -> int:
        return int(self.A.size)  # a sparse array's size counts its stored entries

    @property
    def limits(self) -> Floats:
        """`upper`, or inf for every variable."""
        return np.full(len(self.c), np.inf) if self.upper is None else self.upper

    @property
    def row_limits(self) -> tuple[Floats, Floats]:
        free = np.full(len(self.b), np.inf)
        if self.at_least is not None:
            return np.where(self.at_least > 0, self.at_least, -free), self.b
        return (self.b, free) if self.kind == "covering" else (-free, self.b)

    def solve(self, **options: Any) -> fastpc.Result:
        if self.kind == "mixed":
            limits: dict[str, Any] = {"at_least": self.at_least, "at_most": self.b}
            return fastpc.solve_mixed(self.A, self.c, upper=self.upper, **limits, **options)
        solver = fastpc.solve_packing if self.kind == "packing" else fastpc.solve_covering
        return solver(self.A, self.b, self.c, upper=self.upper, **options)
