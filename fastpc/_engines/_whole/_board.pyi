from fastpc._matrix._matrix import Matrix
from fastpc._types import Floats

class Board:
    def __init__(
        self, matrix: Matrix, low: Floats, high: Floats, cost: Floats, start: Floats
    ) -> None: ...
