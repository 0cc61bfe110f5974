from fastpc._reduce._program import Point, Program
from fastpc._types import Floats

def starting_point(program: Program, y: Floats | None, x: Floats | None) -> Point: ...
