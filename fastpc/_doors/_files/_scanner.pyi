import numpy as np
from numpy.typing import NDArray

from fastpc._types import Floats

def scan_numbers(
    text: bytes, position: int, comment: int, values: Floats, leads: NDArray[np.uint8]
) -> tuple[int, int]: ...
def find_lists(
    values: Floats, index: int, gap: int, heads: NDArray[np.int64]
) -> tuple[int, int]: ...
def scan_table(
    text: bytes,
    position: int,
    separator: int,
    around: tuple[int, int, int],
    loose: int,
    rows: Floats,
    labels: NDArray[np.int64],
    marks: NDArray[np.int64],
) -> tuple[int, int, int | None]: ...
