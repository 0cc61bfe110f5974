"""Solver plug-ins for modelling libraries.

Each reads its library's model as a GeneralLP, hands it to `_solve`, and writes the Answer back.
"""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needing(library: str) -> Iterator[None]:
    """Says how to install the library if an import misses it. Its extra has the same name."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != library:
            raise
        raise ModuleNotFoundError(
            f"fastpc.{library} needs {library}: pip install 'fastpc[{library}]'", name=library
        ) from error
