from fastpc._reduce._program import Program
from fastpc._types import Floats, Indices

def find_groups(program: Program) -> tuple[Indices, Floats] | None: ...
