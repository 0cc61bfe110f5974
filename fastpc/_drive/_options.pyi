from collections.abc import Mapping
from typing import Any

from fastpc._types import Indices, Method

class Options:
    eps: float
    tolerance: float | None
    time_limit: float
    integer: bool
    x0: Any
    y0: Any
    method: Method
    threads: int | None
    def __init__(self, given: Mapping[str, Any]) -> None: ...
    def keep_rows(self, rows: Indices, size: int) -> None: ...
    def draw_seed(self) -> int: ...

def non_negative(name: str, given: Any) -> float: ...
def share(name: str, given: Any) -> float: ...
def whole(name: str, given: Any, *, least: int) -> int: ...
