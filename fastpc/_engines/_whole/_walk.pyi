import numpy as np

from fastpc._engines._whole._board import Board
from fastpc._native._team import Team
from fastpc._types import Floats

class Walk:
    flips: int
    best: float
    target: float
    def __init__(self, board: Board, seed: int, breadth: int) -> None: ...
    def best_point(self) -> Floats: ...
    def settle(self, order: np.ndarray) -> None: ...

class Walks:
    def __init__(self, first: Walk, second: Walk) -> None: ...
    def go(self, team: Team, work: int) -> None: ...
