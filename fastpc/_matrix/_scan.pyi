import numpy as np

from fastpc._native._team import Team
from fastpc._types import Floats

class Survey:
    is_valid: bool
    is_in_range: bool
    is_sorted: bool
    nonzeros: int
    constant: float
    def __init__(
        self,
        team: Team,
        value: Floats,
        index: np.ndarray | None = None,
        start: np.ndarray | None = None,
        width: int = 0,
    ) -> None: ...

def ascends(starts: np.ndarray) -> bool: ...
def extremes(values: Floats) -> tuple[float, float]: ...
