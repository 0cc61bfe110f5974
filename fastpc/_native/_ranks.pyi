from typing import Any

from fastpc._native._team import Team

class Ranks(Team):
    def __init__(self, comm: Any, mpi: Any) -> None: ...
