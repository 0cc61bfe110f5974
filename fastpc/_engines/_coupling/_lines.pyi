import numpy as np
from numpy.typing import NDArray

ENTRY: np.dtype[np.void]

class Lines:
    size: int
    def __init__(
        self, starts: NDArray[np.int64], entries: NDArray[np.void], width: int
    ) -> None: ...
    def live(self, k: int) -> tuple[NDArray[np.void], float]: ...
