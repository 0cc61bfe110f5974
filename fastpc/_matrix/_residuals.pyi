from fastpc._matrix._matrix import Matrix
from fastpc._types import Floats, Indices, Pair

def residuals(
    matrix: Matrix,
    side: int,
    vector: Floats,
    target: Floats,
    lines: Indices | None = None,
    rounded_entries: int = 0,
) -> Pair: ...
def careful_inner(a: Floats, b: Floats) -> tuple[float, float]: ...
def quotients_within(limits: Floats, entries: Floats) -> Floats: ...
