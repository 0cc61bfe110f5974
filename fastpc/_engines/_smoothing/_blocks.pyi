from fastpc._reduce._program import Program
from fastpc._types import Floats, Indices

class Blocks:
    slots: int
    common: int
    entries: int
    def __init__(self, program: Program, groups: Indices, strengths: Floats) -> None: ...
