"""Says how to install an optional library that is missing."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needing(library: str, extra: str | None = None) -> Iterator[None]:
    """Around the imports of the module `fastpc.<extra>`, which is the library's name by default."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != library:
            raise
        extra = extra or library
        raise ModuleNotFoundError(
            f"fastpc.{extra} needs {library}: pip install 'fastpc[{extra}]'", name=library
        ) from error
