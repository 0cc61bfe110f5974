import numpy as np
from numpy.typing import NDArray

from fastpc._types import Floats

def to_number(word: bytes, comma: bool = False) -> float | None: ...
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
    margin: int,
    rows: Floats,
    labels: NDArray[np.int64] | None,
    marks: NDArray[np.int64],
) -> tuple[int, int, int | None]: ...
def skip_plain_entries(
    text: bytes,
    position: int,
    rows: dict[bytes, int],
    columns: dict[bytes, None],
    keywords: set[bytes],
    tiny: float,
) -> int: ...
