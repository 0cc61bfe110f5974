"""The `fastpc` command."""

import warnings
from collections.abc import Sequence

from fastpc._doors._cli._terminal import BAD_INPUT, INTERRUPTED, complain, explain

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit status."""
    try:
        # Imported here so that Ctrl-C while SciPy loads is handled like any other.
        from fastpc._doors._cli._arguments import parse

        arguments = parse(argv)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: complain(f"warning: {message}")
            return arguments.run(arguments)
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    except (ValueError, OSError, MemoryError) as error:
        complain(f"error: {explain(error)}")
        return BAD_INPUT
