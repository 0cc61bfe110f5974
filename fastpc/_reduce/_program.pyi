from typing import Any

from fastpc._matrix._matrix import Matrix
from fastpc._types import Floats, Indices, Pair, PartialPair

class Program:
    matrix: Matrix
    target: Pair
    upper: PartialPair
    is_bounded: bool
    has_whole_sums: bool
    offset: float
    margin: float
    per_capacity: Floats
    reach: Floats
    cheapest: Indices
    dual_range: Pair
    is_mixed: bool
    ceiling: Floats
    bulk: Floats
    prior: Any
    def __init__(
        self,
        matrix: Matrix,
        target: Pair,
        upper: PartialPair,
        offset: float,
        margin: float,
        dual_range: Pair | None = None,
    ) -> None: ...
    def objective(self, side: int, value: Floats) -> float: ...

class Point:
    value: Pair
    activity: Pair
    gap: float
    def __init__(self, program: Program, y: Floats, x: Floats) -> None: ...
