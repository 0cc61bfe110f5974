from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fastpc._engines._coupling._lines import Lines

class Clamped:
    rows: Lines
    columns: Lines
    capped: NDArray[np.bool_]
    largest: float
    def __init__(
        self, M: sp.csr_array | sp.csc_array, error: float, pulse: Callable[[], object]
    ) -> None: ...
