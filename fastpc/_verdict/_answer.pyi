from fastpc._problem._model import Model
from fastpc._verdict._sides import Dual, Primal

class Answer:
    primal: Primal
    dual: Dual
    objective: float
    bound: float
    spread: float
    gap: float
    is_feasible: bool
    is_zero: bool
    is_without_constant: bool
    def __init__(self, model: Model, primal: Primal, dual: Dual) -> None: ...
    def proves(self, eps: float) -> bool: ...
    def describe(self) -> str: ...

def gap_between(one: float, other: float) -> float: ...
def is_proven(gap: float, eps: float) -> bool: ...
