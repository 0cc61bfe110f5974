from fastpc._drive._run import Run
from fastpc._problem._model import Model
from fastpc._types import Floats
from fastpc._verdict._answer import Answer
from fastpc._verdict._result import Result, Status

def result_of(run: Run, model: Model, status: Status, reason: str, answer: Answer) -> Result: ...
def without_optimum(
    run: Run, model: Model, status: Status, cause: str, ray: Floats | None, feasible: Floats | None
) -> Result: ...
def without_bound(
    run: Run, model: Model, status: Status, reason: str, answer: Answer
) -> Result: ...
