from typing import Any

class Storage:
    start: Any
    index: Any
    value: Any
    def __init__(self, count: int, width: int, start: Any, index: Any, value: Any) -> None: ...
