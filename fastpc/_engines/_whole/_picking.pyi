import numpy as np

from fastpc._matrix._matrix import Matrix
from fastpc._types import Floats

def picked(
    matrix: Matrix,
    low: Floats,
    high: Floats,
    order: np.ndarray,
    wanted: Floats,
    shares: Floats,
    most_risks: int,
    sure: float,
) -> Floats: ...
