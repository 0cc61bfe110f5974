from fastpc._reduce._program import Program
from fastpc._types import Pair

def priors(program: Program) -> Pair: ...
