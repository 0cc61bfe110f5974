"""Set-covering files: OR-Library's two layouts, and PACE's graphs and hypergraphs."""

import re
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fastpc._doors._files._numbers import Numbers, numbers_of
from fastpc._doors._files._scanner import find_lists
from fastpc._doors._files._source import Source, expected
from fastpc._problem._problem import Problem
from fastpc._types import Floats

# Lists longer than this are sorted sooner by transposing twice than by comparing.
_LONG_LIST = 32
_REPEATED = "members repeated within a set"
_PACE_CONTENT = re.compile(rb"^[^\S\n]*(?=[^c\s])|\Z", re.MULTILINE)
_PACE_HEADER = re.compile(rb"p[ \t]+(ds|hs)\b")


def read_orlib_rows(source: Source) -> Problem:
    numbers = numbers_of(source)
    m, n = numbers.dimension(0, "rows"), numbers.dimension(1, "columns")
    costs = numbers.amounts(slice(2, 2 + n), "a cost")
    if len(costs) < n:
        raise numbers.expected(len(numbers), f"the cost of column {len(costs) + 1} of {n}")
    lists, _ = _counted_lists(numbers, 2 + n, 0, ("row", m), ("column", n))
    return _covering(lists, costs, _REPEATED, lists.nnz)


def read_orlib_columns(source: Source) -> Problem:
    numbers = numbers_of(source)
    m, n = numbers.dimension(0, "rows"), numbers.dimension(1, "columns")
    lists, heads = _counted_lists(numbers, 2, 1, ("column", n), ("row", m))
    return _covering(lists.T, numbers.amounts(heads - 1, "a cost"), _REPEATED, lists.nnz)


def _counted_lists(
    numbers: Numbers, start: int, gap: int, owners: tuple[str, int], members: tuple[str, int]
) -> tuple[Any, NDArray[np.int64]]:
    """The matrix with a row for each list, and the index of each list's count."""
    (owner, count), (member, size) = owners, members
    heads = np.empty(min(count, len(numbers)), np.int64)
    found, end = find_lists(numbers.values, start, gap, heads)
    heads = heads[:found]
    is_member = np.zeros(len(numbers), np.bool_)
    is_member[start:end] = True
    is_member[heads] = is_member[heads - gap] = False
    indices = numbers.indices(is_member, 1, size, f"a {member}")
    if found < count:
        place = f"{owner} {found + 1} of {count}"
        length = numbers.whole(end + gap, f"the number of {member}s in {place}")
        numbers.indices(slice(end + gap + 1, None), 1, size, f"a {member}")
        raise numbers.expected(len(numbers), f"all {length:.15g} {member}s of {place}")
    numbers.require_end(end, f"{owner} {count} of {count}")
    starts = np.concatenate([[0], np.cumsum(numbers.values[heads].astype(np.int64))])
    return _pattern(indices, starts, size), heads


def pace_header_start(text: bytes) -> int:
    found = _PACE_CONTENT.search(text)
    return found.end() if found else len(text)


def read_pace(source: Source) -> Problem:
    text = source.text
    start = pace_header_start(text)
    header = _PACE_HEADER.match(text, start)
    if not header:
        raise expected(text, start, "'p ds VERTICES EDGES' or 'p hs VERTICES SETS'")
    numbers = Numbers(text, header.end(), comment="c")
    is_graph = header[1] == b"ds"
    record = "edge" if is_graph else "set"
    n, count = numbers.dimension(0, "vertices"), numbers.whole(1, f"the number of {record}s")
    if numbers.line_starts[0] != 2:
        raise numbers.fault(0, f"expected two numbers after {header[0].decode()!r}")
    if is_graph:
        numbers.require_lines(2, 2, "an edge's two vertices")
    vertices = numbers.indices(slice(2, None), 1, n, "a vertex")
    numbers.require_records(0, count, record)
    if not is_graph:
        sets = _pattern(vertices, numbers.line_starts - 2, n)
        return _covering(sets, np.ones(n), _REPEATED, sets.nnz)
    tails, heads, loops = vertices[::2], vertices[1::2], np.arange(n, dtype=np.int32)
    rows, columns = np.concatenate([heads, loops, tails]), np.concatenate([tails, loops, heads])
    reach = sp.coo_array((np.ones(len(rows), np.bool_), (rows, columns)), shape=(n, n)).tocsr()
    return _covering(reach, np.ones(n), "loops or repeated edges", len(rows))


def _pattern(indices: NDArray[np.int32], starts: NDArray[Any], width: int) -> Any:
    """Booleans are an eighth of the memory to move about, and a repeated one stays true."""
    if starts[-1] < 2**31:
        starts = starts.astype(np.int32)
    present = np.ones(len(indices), np.bool_)
    pattern = sp.csr_array((present, indices, starts), shape=(len(starts) - 1, width))
    if len(indices) > _LONG_LIST * len(starts) and not pattern.has_sorted_indices:
        return pattern.tocsc().tocsr()
    return pattern


def _covering(pattern: Any, costs: Floats, repeats: str, listed: int) -> Problem:
    pattern.sum_duplicates()
    notes = (f"the file has {repeats}, which change nothing",) if pattern.nnz < listed else ()
    A = type(pattern)((np.ones(pattern.nnz), pattern.indices, pattern.indptr), shape=pattern.shape)
    A.has_canonical_format = True
    return Problem("covering", A, np.ones(A.shape[0]), costs, notes=notes)
