"""How messages refer to rows and columns."""

from collections.abc import Sequence
from typing import Any


def label(what: str, names: Sequence[Any] | None, index: int) -> str:
    """By name if it has one, else by 0-based position."""
    name = str(index if names is None else names[index])
    return f"{what} {name}" if name.isdecimal() else f"{what} {name!r}"
