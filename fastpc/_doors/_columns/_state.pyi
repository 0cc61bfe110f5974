from collections.abc import Mapping
from typing import Any

from fastpc._doors._columns._store import ColumnStore
from fastpc._engines._gradient._metric import Memory
from fastpc._engines._vertex._basis import Basis
from fastpc._types import Floats, Kind, Pair, Sense
from fastpc._verdict._result import Result

class State:
    kind: Kind
    store: ColumnStore
    sense: Sense
    at_least: Floats
    at_most: Floats
    last: Pair | None
    basis: Basis
    memory: Memory
    def __init__(self, kind: Kind, sense: Sense, store: ColumnStore) -> None: ...
    def check_idle(self) -> int: ...
    def solve(self, options: Mapping[str, Any]) -> Result: ...
