from fastpc._engines._gradient._metric import Memory
from fastpc._engines._gradient._pdhg import Pdhg
from fastpc._engines._gradient._working_set import Members
from fastpc._reduce._program import Point, Program
from fastpc._types import Pair

class Subproblem:
    members: Members
    pdhg: Pdhg
    nonzeros: int
    iteration_work: int
    kernel: str
    def __init__(
        self,
        program: Program,
        prior: Pair,
        members: Members,
        memory: Memory,
        iterations: int,
        may_be_coarse: bool,
    ) -> None: ...
    def load(self, point: Point, refits: bool) -> int: ...
    def load_priors(self) -> None: ...
    def shares_in_use(self) -> list[float]: ...
    def run(self, work: int, goal: float, least_iterations: int) -> bool: ...
    def point(self) -> Point: ...
