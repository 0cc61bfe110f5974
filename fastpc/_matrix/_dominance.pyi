from fastpc._matrix._matrix import Matrix
from fastpc._types import Floats, Indices

def dominant_rows(
    matrix: Matrix, capacities: Floats, columns: Indices, longest: int
) -> Indices: ...
