"""Bare matrices as text with one entry a line: Matrix Market, and plain triplets."""

import re
from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._doors._files._bare import bare_problem
from fastpc._doors._files._numbers import Numbers, numbers_of
from fastpc._doors._files._source import Source, expected, line_end
from fastpc._problem._problem import Problem

_BANNER = (
    ("%%MatrixMarket", "%MatrixMarket"),
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    ("general", "symmetric"),
)
_WORD = re.compile(rb"\S+")


def read_triplets(source: Source) -> Problem:
    return _read_entries(numbers_of(source), base=0, valued=True, symmetric=False)


def read_matrix_market(source: Source) -> Problem:
    text = source.text
    position = len(text) - len(text.lstrip())
    end = line_end(text, position)
    banner = []
    for choices in _BANNER:
        word = _WORD.search(text, position, end)
        banner.append(word[0].decode().lower() if word else "")
        if not word or banner[-1] not in map(str.lower, choices):
            raise expected(text, position, " or ".join(map(repr, choices)))
        position = word.end()
    numbers = Numbers(text, position, comment="%")
    symmetric = banner[4] == "symmetric"
    if banner[2] == "array":
        return _read_array(numbers, symmetric)
    return _read_entries(numbers, base=1, valued=banner[3] != "pattern", symmetric=symmetric)


def _read_shape(numbers: Numbers, header: tuple[str, ...], symmetric: bool) -> tuple[int, int]:
    m, n = numbers.dimension(0, "rows"), numbers.dimension(1, "columns")
    if list(numbers.line_starts[:2]) != [0, len(header)]:
        raise numbers.fault(0, f"expected a line with the numbers of {', '.join(header)}")
    if symmetric and m != n:
        raise numbers.fault(0, f"expected a symmetric matrix to be square, found {m} by {n}")
    return m, n


def _read_entries(numbers: Numbers, *, base: int, valued: bool, symmetric: bool) -> Problem:
    m, n = _read_shape(numbers, ("rows", "columns", "nonzeros"), symmetric)
    count = numbers.whole(2, "the number of nonzeros")
    width = 2 + valued
    numbers.require_lines(3, width, "'row column value'" if valued else "'row column'")
    rows = numbers.indices(slice(3, None, width), base, m, "a row")
    columns = numbers.indices(slice(4, None, width), base, n, "a column")
    values = numbers.amounts(slice(5, None, width), "a value") if valued else np.ones(len(rows))
    numbers.require_records(1, count, "entry")
    if symmetric:
        mirrored = rows != columns
        rows, columns = np.append(rows, columns[mirrored]), np.append(columns, rows[mirrored])
        values = np.append(values, values[mirrored])
    entries = sp.coo_array((values, (rows, columns)), shape=(m, n))
    by_columns = (columns[1:] >= columns[:-1]).all() and (rows[1:] < rows[:-1]).any()
    A = entries.tocsc() if by_columns else entries.tocsr()
    notes = []
    if repeats := len(values) - A.nnz:
        notes.append(f"entries at the same position were added up ({repeats} in all)")
    A.eliminate_zeros()
    return bare_problem(A, notes=notes)


def _read_array(numbers: Numbers, symmetric: bool) -> Problem:
    m, n = _read_shape(numbers, ("rows", "columns"), symmetric)
    numbers.require_lines(2, 1, "one value")
    values = numbers.amounts(slice(2, None), "a value")
    numbers.require_records(1, n * (n + 1) // 2 if symmetric else m * n, "entry")
    if not symmetric:
        return bare_problem(values.reshape((m, n), order="F"))
    A: Any = np.empty((n, n))
    upper_half = np.tri(n, dtype=np.bool_).T
    A[upper_half] = A.T[upper_half] = values
    return bare_problem(A)
