from fastpc._matrix._matrix import Matrix
from fastpc._types import Floats, Indices

class Pressures:
    in_use: int
    violated: int
    def __init__(
        self,
        matrix: Matrix,
        side: int,
        above: Floats,
        below: Floats,
        value: Floats,
        upper: Floats | None = None,
    ) -> None: ...
    def choose(self, quota: int, least: float = 0) -> Indices: ...
    def is_nearly_all(self, count: int) -> bool: ...
    def keep_tightest(self, wanted: Floats, least: float) -> None: ...

def signed_ratio(
    profit: Floats, cover: Floats, size: Floats, per_size: float
) -> tuple[Floats, Floats]: ...
