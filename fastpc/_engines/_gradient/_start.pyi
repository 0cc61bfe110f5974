from fastpc._reduce._program import Point, Program
from fastpc._types import PartialPair

def starting_point(program: Program, start: PartialPair) -> Point: ...
