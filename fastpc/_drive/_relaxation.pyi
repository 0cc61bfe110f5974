from typing import Any

from fastpc._drive._run import Run
from fastpc._engines._gradient._metric import Memory
from fastpc._problem._model import Model
from fastpc._types import Floats, PartialPair
from fastpc._verdict._answer import Answer

class Relaxation:
    eps: float
    def __init__(
        self,
        outer: Run,
        model: Model,
        options: dict[str, Any],
        start: PartialPair,
        memory: Memory | None = None,
    ) -> None: ...
    def narrow(self, eps: float) -> None: ...
    def approach(self, aim: float, most_work: float) -> tuple[Floats, Floats, float]: ...
    def answer(self) -> Answer: ...
