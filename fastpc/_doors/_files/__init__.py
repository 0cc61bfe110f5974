"""Reading a problem from a file."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np

from fastpc._doors._files._arrays import read_npy, read_npz
from fastpc._doors._files._coordinates import read_matrix_market, read_triplets
from fastpc._doors._files._detect import candidates
from fastpc._doors._files._lp import read_lp
from fastpc._doors._files._mps import read_mps
from fastpc._doors._files._sets import read_orlib_columns, read_orlib_rows, read_pace
from fastpc._doors._files._source import MAX_BYTES, Malformed, Source, too_large
from fastpc._doors._files._table import read_csv
from fastpc._doors._recognise import OutsideOurClass
from fastpc._problem._problem import Problem, check_kind
from fastpc._types import GivenKind, Kind

__all__ = ["FORMATS", "read"]

_READERS: dict[str, Callable[[Source], Problem]] = {
    "mps": read_mps,
    "lp": read_lp,
    "orlib-rows": read_orlib_rows,
    "orlib-columns": read_orlib_columns,
    "pace": read_pace,
    "mtx": read_matrix_market,
    "npz": read_npz,
    "npy": read_npy,
    "csv": read_csv,
    "triplets": read_triplets,
}
FORMATS = tuple(_READERS)
_BARE = ("mtx", "npz", "npy", "csv", "triplets")
_SETS = ("orlib-rows", "orlib-columns")


def read(
    path: str | os.PathLike[str], format: str | None = None, *, kind: GivenKind | None = None
) -> Problem:
    """Reads an LP from a file, or from standard input if `path` is "-".

    The format (MPS, LP, OR-Library, PACE, Matrix Market, .npz, .npy, CSV or triplets), the
    compression and the encoding are recognised from the content. `format` settles a file that
    fits more than one. A bare matrix needs `kind`, "packing", "covering" or "partitioning", and
    gets ones for `b` and `c`. OR-Library files are covering unless `kind` says otherwise. The
    `notes` of the result say whatever was relaxed, skipped or interpreted.

    Raises OSError if the file cannot be opened, and ValueError, naming the file and the place, if
    it is malformed or holds another class of problem.
    """
    if format is not None and str(format).lower() not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    if kind is not None:
        check_kind(kind)
    name = "standard input" if path == "-" else os.fsdecode(path)
    try:
        source = _open(path)
        formats = (format.lower(),) if format else candidates(source, name)
        format, problem = _read_as_one_of(formats, source)
        problem = _with_kind(problem, kind, format)
    except (Malformed, OutsideOurClass) as error:
        raise ValueError(f"{name}: {error}") from None
    return replace(
        problem, name=problem.name or Path(name).name, notes=(*source.notes, *problem.notes)
    )


def _open(path: str | os.PathLike[str]) -> Source:
    if path == "-":
        if not hasattr(sys.stdin, "buffer"):
            raise OSError("standard input is closed, or is not a stream of bytes")
        return Source(sys.stdin.buffer)
    with open(path, "rb") as stream:
        if os.fstat(stream.fileno()).st_size > MAX_BYTES:
            raise too_large(MAX_BYTES)
        return Source(stream)


def _read_as_one_of(formats: tuple[str, ...], source: Source) -> tuple[str, Problem]:
    """The reading that fits. If none does, the fault of the one that fits longest."""
    if len(formats) == 1:
        return formats[0], _READERS[formats[0]](source)
    fits, faults = {}, {}
    for format in formats:
        try:
            fits[format] = _READERS[format](source)
        except Malformed as error:
            faults[format] = error.with_traceback(None)
    if not fits:
        format = max(faults, key=lambda format: faults[format].position)
        raise Malformed(
            f"{faults[format]}; it was read as {format}, so give the format (--format) if it is "
            "another" + ("" if "csv" in formats else ", such as csv for a table of numbers")
        )
    (format, problem), *others = fits.items()
    if any(other in _BARE or format in _BARE or not _same(problem, p) for other, p in others):
        raise Malformed(f"the numbers fit {' and '.join(fits)} alike; give the format (--format)")
    return format, problem


def _same(one: Problem, other: Problem) -> bool:
    return np.array_equal(one.c, other.c) and (one.A != other.A).nnz == 0


def _with_kind(problem: Problem, kind: GivenKind | None, format: str) -> Problem:
    if format not in _BARE + _SETS:
        is_partitioning = problem.kind == "mixed" and np.all(problem.at_least == problem.at_most)
        if kind not in (None, problem.kind) and not (kind == "partitioning" and is_partitioning):
            raise Malformed(f"the file holds a {problem.kind} problem, but kind says {kind}")
        return problem
    if kind is None and format in _SETS:
        return problem
    if kind in (None, "mixed"):
        raise Malformed(
            f"{'a bare matrix' if format in _BARE else 'the file'} does not say what its rows ask "
            "for; give kind='packing', kind='covering' or kind='partitioning' (--kind)"
        )
    return replace(problem, kind=cast(Kind, kind), sense=None)
