"""What the command prints, and its exit statuses."""

import json
import math
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TextIO

SUCCESS, FAILURE, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def strict_json(fields: Mapping[str, Any]) -> str:
    """An object with one field a line, and null for an infinite value."""

    def encode(value: Any) -> str:
        infinite = isinstance(value, float) and not math.isfinite(value)
        return json.dumps(None if infinite else value, allow_nan=False)

    lines = ",\n".join(f'  "{name}": {encode(value)}' for name, value in fields.items())
    return f"{{\n{lines}\n}}"


def table(lines: Mapping[str, str]) -> str:
    return "\n".join(f"{name:<11}{text}" for name, text in lines.items())


def show(text: str) -> None:
    """Prints on standard output. A reader that has left, as `head` does, is no error."""
    with suppress(BrokenPipeError):
        _print(text, sys.stdout)


def complain(text: str) -> None:
    """Prints on standard error, if there is one."""
    with suppress(OSError):
        _print(f"fastpc: {text}", sys.stderr)


def explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) or ("out of memory" if isinstance(error, MemoryError) else repr(error))


def _print(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:
        # Python flushes again on exit, and would report the same failure with status 120.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise
