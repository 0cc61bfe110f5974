import numpy as np
from numpy.typing import NDArray

from fastpc._engines._coupling._lines import Lines

class Weights:
    def __init__(self, lines: Lines, sign: int, flat: bool, simd: int) -> None: ...
    def counts(self) -> NDArray[np.int64]: ...
