from fastpc._types import Floats

class Primal:
    x: Floats
    value: float
    violation: float

class Dual:
    y: Floats
    z: Floats
    value: float
