from fastpc._drive._run import Run
from fastpc._engines._gradient._metric import Memory
from fastpc._engines._vertex._basis import Basis
from fastpc._problem._model import Model
from fastpc._types import PartialPair
from fastpc._verdict._result import Result, Status

class Solve:
    has_answer: bool
    def __init__(
        self,
        run: Run,
        model: Model,
        start: PartialPair = ...,
        memory: Memory | None = None,
        basis: Basis | None = None,
    ) -> None: ...
    def pursue(self) -> str: ...
    def result(self, status: Status, reason: str) -> Result: ...
