"""One problem of a suite."""

from typing import Any, NamedTuple

import numpy as np

import fastpc
from fastpc._types import Floats, Kind


class Instance(NamedTuple):
    """`A` is a float64 CSR array, or an ndarray in the dense families."""

    kind: Kind
    A: Any
    b: Floats
    c: Floats
    upper: Floats | None = None

    @property
    def nonzeros(self) -> int:
        return int(self.A.size)  # a sparse array's size counts its stored entries

    @property
    def limits(self) -> Floats:
        """`upper`, or inf for every variable."""
        return np.full(len(self.c), np.inf) if self.upper is None else self.upper

    def solve(self, **options: Any) -> fastpc.Result:
        solver = fastpc.solve_packing if self.kind == "packing" else fastpc.solve_covering
        return solver(self.A, self.b, self.c, upper=self.upper, **options)
