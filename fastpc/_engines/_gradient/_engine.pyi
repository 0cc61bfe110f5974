from fastpc._engines._gradient._metric import Memory
from fastpc._reduce._program import Point, Program

class GradientEngine:
    counts: dict[str, int]
    def __init__(
        self, program: Program, eps: float, start: Point | None, memory: Memory
    ) -> None: ...
    def advance(self, work: int) -> Point | None: ...
    def present(self) -> Point | None: ...
