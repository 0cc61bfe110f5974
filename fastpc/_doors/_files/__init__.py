"""Reading a problem from a file."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from fastpc._doors._files._arrays import read_npy, read_npz
from fastpc._doors._files._containers import unpack
from fastpc._doors._files._coordinates import read_matrix_market, read_triplets
from fastpc._doors._files._detect import ORLIB, candidates, edges_without_problem, has_pairs
from fastpc._doors._files._dimacs import NEEDS_GRAPH, read_pace
from fastpc._doors._files._graphs import read_graph
from fastpc._doors._files._kinds import BARE, with_kind
from fastpc._doors._files._lp import read_lp
from fastpc._doors._files._mps import read_mps
from fastpc._doors._files._sets import read_orlib_columns, read_orlib_rows, read_sets, read_steiner
from fastpc._doors._files._source import MAX_BYTES, Malformed, Source, too_large
from fastpc._doors._files._table import read_csv
from fastpc._doors._named._graphs import GraphProblem, check_graph_problem
from fastpc._doors._recognise import OutsideOurClass
from fastpc._problem._problem import Problem, check_kind, check_sense
from fastpc._types import GivenKind, Sense

__all__ = ["FORMATS", "read"]

_MODEL_READERS = {"mps": read_mps, "lp": read_lp}
_READERS: dict[str, Callable[[Source], Problem]] = {
    "orlib-rows": read_orlib_rows,
    "orlib-columns": read_orlib_columns,
    "pace": read_pace,
    "steiner": read_steiner,
    "sets": read_sets,
    "mtx": read_matrix_market,
    "npz": read_npz,
    "npy": read_npy,
    "csv": read_csv,
    "triplets": read_triplets,
}
FORMATS = (*_MODEL_READERS, *_READERS, "edges")


def read(
    path: str | os.PathLike[str] | IO[Any],
    format: str | None = None,
    *,
    kind: GivenKind | None = None,
    graph: GraphProblem | None = None,
    sense: Sense | None = None,
) -> Problem:
    """Reads an LP from a path, from an open file, or from standard input if `path` is "-".

    The format (MPS, LP, OR-Library, PACE, Steiner triples, Matrix Market, .npz, .npy, CSV, Excel
    or triplets), the compression and the encoding are recognised from the content. `format`
    settles a file that fits more than one, and "sets" reads one set a line. A table or a bare
    matrix needs `kind`: "packing", "covering" or "partitioning". Lists of sets are covering unless
    it says otherwise. The `notes` of the result say whatever was relaxed, skipped or interpreted.

    `graph` is "dominating-set", "vertex-cover" or "matching", and reads the file as a list of
    edges or an adjacency matrix. `sense` is "max" or "min". It replaces the file's own, and where
    a kind is needed it stands for packing or covering.

    Raises OSError if the file cannot be opened, and ValueError, naming the file and the place, if
    it is malformed or holds another class of problem.
    """
    if format is not None and str(format).lower() not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    if kind is not None:
        check_kind(kind)
    if graph is not None:
        check_graph_problem("graph", graph)
    if sense is not None:
        check_sense(sense)
    format, name = format and format.lower(), _name_of(path)
    place = name
    try:
        source = _open(path, name)
        place += unpack(source)
        if graph:
            format, problem = "edges", read_graph(source, format, graph, _READERS)
        else:
            formats = (format,) if format else candidates(source)
            format, problem = _read_as_one_of(formats, source, sense)
        problem = with_kind(problem, format, kind, sense, source.implied_kind)
    except (Malformed, OutsideOurClass) as error:
        raise ValueError(f"{place}: {error}") from None
    return replace(
        problem, name=problem.name or Path(name).name, notes=(*source.notes, *problem.notes)
    )


def _name_of(path: Any) -> str:
    if hasattr(path, "read") and not isinstance(path, os.PathLike):
        name = getattr(path, "name", None)
        return os.fsdecode(name) if name and isinstance(name, str | bytes) else "the open file"
    return "standard input" if path == "-" else os.fsdecode(path)


def _open(path: Any, name: str) -> Source:
    if hasattr(path, "read") and not isinstance(path, os.PathLike):
        try:
            return Source(path, name)
        except UnicodeError as error:
            raise Malformed(f"it is not {error.args[0]} text; open it in binary mode") from None
    if path == "-":
        if not hasattr(sys.stdin, "buffer"):
            raise OSError("standard input is closed, or is not a stream of bytes")
        return Source(sys.stdin.buffer)
    with open(path, "rb") as stream:
        if (size := os.fstat(stream.fileno()).st_size) > MAX_BYTES:
            raise too_large(MAX_BYTES)
        return Source(stream, name, size)


def _read_as_one_of(
    formats: tuple[str, ...], source: Source, sense: Sense | None
) -> tuple[str, Problem]:
    """The reading that fits. If none does, the fault of the one that fits longest."""
    format = formats[0]
    if format == "edges":
        raise Malformed(f"a list of edges is only a graph; {NEEDS_GRAPH}")
    if format in _MODEL_READERS:
        return format, _MODEL_READERS[format](source, sense)
    if len(formats) == 1:
        return format, _READERS[format](source)
    fits: dict[str, Problem] = {}
    faults = {}
    for format in formats:
        try:
            # A small OR-Library file can have three numbers a line by chance.
            if format != "steiner" or fits.keys().isdisjoint(ORLIB):
                fits[format] = _READERS[format](source)
        except Malformed as error:
            faults[format] = error.with_traceback(None)
    if not fits:
        if has_pairs(source):
            raise edges_without_problem()
        format = max(faults, key=lambda format: faults[format].position)
        table = "" if "csv" in formats else "csv for a table of numbers, or "
        raise Malformed(
            f"{faults[format]}; it was read as {format}, so give the format (--format) if it is "
            f"another, such as {table}sets for one set a line. A list of edges needs --graph"
        )
    (format, problem), *others = fits.items()
    if any(other in BARE or format in BARE or not _same(problem, p) for other, p in others):
        raise Malformed(f"the numbers fit {' and '.join(fits)} alike; give the format (--format)")
    return format, problem


def _same(one: Problem, other: Problem) -> bool:
    return np.array_equal(one.c, other.c) and (one.A != other.A).nnz == 0
