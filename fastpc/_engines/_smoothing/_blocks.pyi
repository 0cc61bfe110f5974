import numpy as np

from fastpc._reduce._program import Program
from fastpc._types import Floats, Indices

class Blocks:
    slots: int
    entries: int
    shared: np.ndarray
    def __init__(self, program: Program, groups: Indices, strengths: Floats) -> None: ...
