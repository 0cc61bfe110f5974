import numpy as np

class Storage:
    start: np.ndarray | None
    index: np.ndarray | None
    value: np.ndarray | None
    def __init__(
        self,
        count: int,
        width: int,
        start: np.ndarray | None,
        index: np.ndarray | None,
        value: np.ndarray | None,
    ) -> None: ...
