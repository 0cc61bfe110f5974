from collections.abc import Callable
from typing import Any

SECTIONS: tuple[bytes, ...]

class _Names:
    spelled: list[str]

class MpsLines:
    objective_name: bytes
    objective: int
    repeats: int
    row_names: _Names
    column_names: _Names
    def __init__(self, text: bytes, is_header: Callable[[bytes], bool]) -> None: ...
    def read_section(self, name: bytes, position: int) -> int: ...
    def finished(self) -> tuple[Any, Any, Any]: ...
