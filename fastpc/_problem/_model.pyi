from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from fastpc._matrix._matrix import Matrix
from fastpc._types import Floats, Indices, Kind

T = TypeVar("T")

class Model:
    kind: Kind
    way: float
    matrix: Matrix
    side: int
    b: Floats
    c: Floats
    is_mixed: bool
    at_least: Floats
    tolerance: float
    lower: Floats | None
    upper: Floats | None
    sign: float
    offset: float
    b_doubt: Floats | None
    margin: float
    rounded_entries: int
    integrality: np.ndarray | None
    source: Any
    row_names: Sequence[Any] | None
    column_names: Sequence[Any] | None
    ids: np.ndarray | None
    places: int
    def __init__(
        self,
        kind: Kind,
        matrix: Matrix,
        b: Floats,
        c: Floats,
        upper: Floats | None = None,
        duplicates: int = 0,
        has_exact_entries: bool = True,
        at_least: Floats | None = None,
    ) -> None: ...
    def has_constant(self) -> bool: ...
    def aim_at(self, sense: str | None) -> None: ...
    def with_limits(
        self, b: Floats, upper: Floats | None, at_least: Floats | None = None
    ) -> Model: ...
    def with_bounds(self, lower: Floats | None, upper: Floats | None) -> Model: ...
    def with_rows(self, rows: Indices) -> Model: ...
    def without_costs(self) -> Model: ...
    def make_part_of(self, whole: Model, rows: Indices | None, columns: Indices | None) -> None: ...
    def limits_at(self, y: Floats) -> Floats: ...
    def dual_range(self) -> tuple[Any, Any]: ...
    def by_side(self, of_constraints: T, of_variables: T) -> tuple[T, T]: ...
    def excess(self, x: Floats, rows: Indices | None = None) -> tuple[Floats, Floats]: ...
    def callers_product(self, x: Floats) -> Floats: ...
    def label(self, side: int, index: int) -> str: ...
    def gathered(self, by_id: Floats) -> Floats: ...
    def spread(self, by_place: Floats) -> Floats: ...
