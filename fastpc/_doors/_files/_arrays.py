"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing here can unpickle."""

import io
import math
import tokenize
import warnings
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.lib import format as npy

from fastpc._doors._files._bare import bare_problem
from fastpc._doors._files._containers import opened_zip
from fastpc._doors._files._source import (
    Malformed,
    Source,
    largest_dimension,
    quote,
    read_at_most,
)
from fastpc._problem._problem import Problem

# NumPy parses a header as Python. A null byte makes the tokenizer of 3.13.0 raise SystemError.
_HEADER_FAULTS = ValueError, TypeError, SyntaxError, LookupError, SystemError, tokenize.TokenError
_VECTORS = ("b", "c", "upper")
_SPARSE_PARTS = {
    "csr": ("indices", "indptr"),
    "csc": ("indices", "indptr"),
    "bsr": ("indices", "indptr"),
    "coo": ("row", "col"),
    "dia": ("offsets",),
}


def read_npy(source: Source) -> Problem:
    return bare_problem(_dense(_parse_npy(source.data)))


def read_npz(source: Source) -> Problem:
    arrays = _unzip(source)
    vectors = {name: _real(arrays.pop(name)) for name in _VECTORS if name in arrays}
    if "format" in arrays:
        A = _sparse(arrays)
    elif len(arrays) == 1:
        A = _dense(*arrays.values())
    else:
        raise Malformed(
            "expected one matrix, and at most the vectors 'b', 'c' and 'upper' beside it, "
            f"found {', '.join(map(quote, arrays)) or 'no matrix'}"
        )
    return bare_problem(A, **vectors)


def _parse_npy(data: bytes) -> Any:
    stream = io.BytesIO(data)
    try:
        major, _ = npy.read_magic(stream)
        read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
        with warnings.catch_warnings():  # about headers that Python 2 wrote, or damaged ones
            warnings.simplefilter("ignore")
            shape, by_columns, dtype = read_header(stream)
    except _HEADER_FAULTS as error:
        raise Malformed(f"expected the header of a NumPy array ({error})") from None
    if dtype.hasobject:
        raise Malformed("expected numbers, found pickled Python objects, which are never loaded")
    size, found = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if size != found:
        raise Malformed(f"expected {size} bytes for an array of shape {shape}, found {found}")
    try:
        flat = np.frombuffer(data, dtype, offset=stream.tell())
        return flat.reshape(shape, order="F" if by_columns else "C")
    except (ValueError, TypeError) as error:
        raise Malformed(f"expected an array of numbers ({error})") from None


def _unzip(source: Source) -> dict[str, Any]:
    contents = {}
    with opened_zip(source) as archive:
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                with archive.open(member) as stream:
                    contents[member.filename[:-4]] = read_at_most(stream, source.allowance)
    arrays = {}
    for name in list(contents):
        try:
            arrays[name] = _parse_npy(contents.pop(name))
        except Malformed as error:
            raise Malformed(f"array {quote(name)}: {error}") from None
    return arrays


def _real(array: Any) -> Any:
    if array.dtype.kind not in "biuf":
        raise Malformed(f"expected real numbers, found the type {array.dtype}")
    with np.errstate(over="ignore", invalid="ignore"):  # what is not finite is refused by position
        return array.astype(np.float64)


def _require_shape(shape: tuple[int, ...], numbers: int) -> None:
    if len(shape) != 2 or min(shape) < 0:
        raise Malformed(f"expected a matrix, found an array of shape {shape}")
    if max(shape) > (limit := largest_dimension(numbers)):
        raise Malformed(f"the shape {shape} is over the limit of {limit} for a file of this size")


def _dense(array: Any) -> Any:
    _require_shape(array.shape, array.size)
    return _real(array)


def _sparse(arrays: dict[str, Any]) -> Any:
    """The matrix that `scipy.sparse.save_npz` took apart."""
    arrays.pop("_is_array", None)
    named = arrays.pop("format").tolist()
    layout = named.decode(errors="replace") if isinstance(named, bytes) else str(named)
    if layout not in _SPARSE_PARTS:
        raise Malformed(f"expected a SciPy sparse format, found {quote(layout)}")
    if "coords" in arrays and arrays["coords"].shape[:-1] == (2,):
        arrays["row"], arrays["col"] = arrays.pop("coords")
    names = ("shape", *_SPARSE_PARTS[layout])
    if set(arrays) != {"data", *names}:
        raise Malformed(f"expected the arrays {sorted(('data', *names))}, found {sorted(arrays)}")
    for name in names:
        if arrays[name].dtype.kind not in "iu" or arrays[name].ndim != 1:
            raise Malformed(f"array {name!r}: expected a vector of integers")
    shape = tuple(arrays["shape"].tolist())
    _require_shape(shape, sum(array.size for array in arrays.values()))
    values = _real(arrays["data"])
    parts = [arrays[name].astype(np.int64) for name in names[1:]]
    try:
        A = _assemble(layout, shape, values, parts)
    except (ValueError, TypeError, ZeroDivisionError) as error:
        raise Malformed(f"expected a valid {layout} matrix ({error})") from None
    A = A if layout == "csc" else A.tocsr()
    A.sum_duplicates()
    A.eliminate_zeros()
    if arrays["data"].dtype == bool:  # true and true make true
        A.data[:] = 1
    return A


def _assemble(layout: str, shape: tuple[int, ...], values: Any, parts: list[Any]) -> Any:
    """Checks what SciPy's compiled loops take on trust."""
    if layout == "coo":
        return sp.coo_array((values, tuple(parts)), shape=shape)
    if layout == "dia":
        if ((parts[0] < -shape[0]) | (parts[0] > shape[1])).any():
            raise ValueError("a diagonal lies outside it")
        return sp.dia_array((values, *parts), shape=shape)
    indices, starts = parts
    if starts[-1:].tolist() != [len(indices)] or (starts[1:] < starts[:-1]).any():
        raise ValueError("indptr must rise to the number of indices")
    A = getattr(sp, f"{layout}_array")((values, indices, starts), shape=shape)
    A.check_format(full_check=True)
    if layout == "bsr" and np.remainder(shape, A.blocksize).any():
        raise ValueError("its blocks do not tile it")
    return A
