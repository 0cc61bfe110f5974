from typing import Final

from fastpc._problem._model import Model
from fastpc._types import Floats

CERTIFIED: Final = 0
STRICT: Final = 1
VERTEX: Final = 2

class Primal:
    x: Floats
    value: float
    error: float
    excess: Floats | None

class Dual:
    y: Floats
    z: Floats
    value: float
    error: float
    shift_rounding: float
    excess: Floats | None

def judge_primal(model: Model, x: Floats, standard: int, allows_ties: bool = True) -> Primal: ...
def judge_dual(model: Model, y: Floats, standard: int, x: Floats | None = None) -> Dual: ...
