"""Every way of giving the same data gives the same answer, and bad data a clear error."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from checker import assert_brackets, check, optimum
from problems import KINDS, METHODS, solve

import fastpc

A = np.array([[1, 0, 2, 0], [0, 3, 1, 0], [4, 0, 0, 1], [0, 1, 0, 2], [1, 1, 0, 0], [0, 0, 5, 1.0]])


def altered(storage=sp.csr_array, **arrays):
    matrix = storage(A)
    for name, change in arrays.items():
        setattr(matrix, name, change(getattr(matrix, name).copy()))
    return matrix


def read_only(array):
    array = np.array(array)
    array.flags.writeable = False
    return array


def with_item(at, value):
    def change(array):
        array[at] = value
        return array

    return change


def messy():
    """Unsorted, with each entry in two halves and with stored zeros."""
    dense = np.hstack([A[:, ::-1], A[:, ::-1]]) / 2
    return sp.csr_array((dense.ravel(), np.tile([3, 2, 1, 0], 12), 8 * np.arange(7)), shape=A.shape)


def unaligned():
    return np.frombuffer(b"\0" + A.tobytes(), offset=1).reshape(A.shape)


FORMS = {
    **{
        f"{name}_{flavour}": getattr(sp, f"{name}_{flavour}")(A)
        for name in ("csr", "csc", "coo", "bsr", "dia", "dok", "lil")
        for flavour in ("array", "matrix")
    },
    **{str(dtype): A.astype(dtype) for dtype in ("u1", "i8", "f2", "f4", ">f8", "g", "O")},
    "lists": A.tolist(),
    "matrix": sp.csr_matrix(A).todense(),
    "Fortran": np.asfortranarray(A),
    "strided": np.repeat(np.repeat(A, 2, 0), 3, 1)[::2, ::3],
    "reversed": A[::-1].copy()[::-1],
    "read-only": read_only(A),
    "unaligned": unaligned(),
    "DataFrame": pd.DataFrame(A, index=list("uvwxyz")),
    "nullable DataFrame": pd.DataFrame(A).astype("Int64"),
    "sparse float32": sp.csr_array(A.astype("f4")),
    "int64 indices": altered(indices=np.int64, indptr=np.int64),
    "big-endian sparse": altered(indices=lambda a: a.astype(">i4"), data=lambda a: a.astype(">f8")),
    "read-only sparse": altered(indices=read_only, indptr=read_only, data=read_only),
    "spare room": altered(indices=lambda a: np.r_[a, 99], data=lambda a: np.r_[a, -1]),
    "messy": messy(),
    "messy COO": messy().tocoo(),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", FORMS)
def test_forms_of_a_matrix(name, method):
    for kind in KINDS:
        result = solve(kind, FORMS[name], method=method, eps=0.05)
        check(kind, result, A, eps=0.05)
        assert_brackets(result, optimum(kind, A))


def test_inputs_are_not_modified_or_shared():
    matrix, b, c = messy(), np.ones(6), np.ones(4)
    before = matrix.data.copy(), matrix.indices.copy()
    result = solve("packing", matrix, b, c, x0=c, y0=b)
    assert np.array_equal(matrix.data, before[0]) and np.array_equal(matrix.indices, before[1])
    assert (b == 1).all() and (c == 1).all()
    assert not np.shares_memory(result.x, c) and not np.shares_memory(result.y, b)


def test_duplicates_add_up_as_in_a_product():
    matrix = sp.coo_array((np.ones(300, np.uint8), (np.zeros(300, int), np.zeros(300, int))))
    result = solve("packing", matrix)
    assert (matrix @ result.x <= 1).all()
    assert_brackets(result, 1 / 300)


@pytest.mark.parametrize("count", [3, 600_000])
@pytest.mark.parametrize("layout", ["coo", "csr", "csc"])
def test_true_and_true_make_true(layout, count, tmp_path):
    true, zeros = np.ones(count, bool), np.zeros(count, np.int32)
    arrays = (true, (zeros, zeros)) if layout == "coo" else (true, zeros, [0, count])
    matrix = getattr(sp, f"{layout}_array")(arrays, shape=(1, 1))
    assert matrix.nnz == count and matrix.toarray().tolist() == [[True]]
    sp.save_npz(tmp_path / "A.npz", matrix)
    master = fastpc.Master("packing", [1])
    master.add_columns([1], matrix)
    values = [
        solve("packing", matrix).objective,
        solve("covering", matrix).objective,
        fastpc.solve(fastpc.Problem("packing", matrix, 1, 1, lower=-1)).objective,
        fastpc.solve(fastpc.read(tmp_path / "A.npz", kind="packing")).objective,
        -fastpc.linprog([-1], matrix, [1], options={"eps": 0.01}).fun,
        fastpc.solve_game(matrix).lower,
        master.solve().objective,
    ]
    assert values == [1] * 7


@pytest.mark.parametrize(
    "b", [2, np.float32(2), [2] * 6, pd.Series([2] * 6), np.full((6, 1), 2), np.full(12, 2.0)[::2]]
)
def test_forms_of_a_vector(b):
    check("covering", solve("covering", A, b), A, 2, eps=0.01)


def test_negative_zero_is_zero():
    b = [1, 1, 1, 1, -0.0, 1]
    check("packing", solve("packing", np.where(A == 0, -0.0, A), b), A, b, eps=0.01)


@pytest.mark.parametrize("value", [-1, np.nan, np.inf])
@pytest.mark.parametrize("storage", [np.array, np.asfortranarray, sp.csr_array, sp.csc_array])
def test_the_first_bad_entry_is_named(storage, value):
    bad = A.copy()
    bad[2, 3] = bad[4, 0] = value
    for kind in KINDS:
        with pytest.raises(ValueError, match=r"A\[2, 3\] is"):
            solve(kind, storage(bad))


@pytest.mark.parametrize(
    "matrix",
    [
        altered(indices=with_item(3, 4)),
        altered(indices=with_item(0, -1)),
        altered(indices=lambda a: with_item(3, 2**32 + 1)(np.int64(a))),
        altered(indices=lambda a: a[:-1]),
        altered(data=lambda a: a[:-1]),
        altered(indptr=with_item(2, 99)),
        altered(indptr=with_item(-1, 99)),
        altered(indptr=with_item(0, 1)),
        altered(indptr=lambda a: a[:-1]),
        altered(sp.csc_array, indices=with_item(3, 6)),
        altered(sp.coo_array, row=with_item(3, 600000)),
        altered(sp.coo_array, data=lambda a: a[:-1]),
        altered(sp.bsr_array, indptr=with_item(-1, 9999)),
        altered(sp.lil_array, rows=with_item(0, [0, 99])),
        altered(sp.lil_array, rows=with_item(0, [0, 1, 2])),
    ],
)
def test_corrupt_index_arrays(matrix):
    with pytest.raises(ValueError, match="A is corrupt"):
        solve("packing", matrix)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"A": A + 0j}, TypeError, "A must hold real numbers"),
        ({"A": sp.csr_array(A + 0j)}, TypeError, "A must hold real numbers"),
        ({"A": np.ma.masked_equal(A, 0)}, TypeError, "A is a masked array"),
        ({"A": [["1", "2"]]}, TypeError, "A must hold real numbers"),
        ({"A": [[1, None]]}, TypeError, r"A\[0, 1\] must be a real number"),
        ({"A": [[1, 2], [3]]}, ValueError, "A is not a rectangular array"),
        ({"A": [1, 2]}, ValueError, "A must have 2 dimensions"),
        ({"A": sp.coo_array((1, 2**31))}, ValueError, "at most 2147483520 rows and columns"),
        ({"b": [1, 2]}, ValueError, r"b has shape \(2,\)"),
        ({"b": [1, 1, -1, 1, -1, 1]}, ValueError, r"b\[2\] is -1"),
        ({"b": np.ma.ones(6)}, TypeError, "b is a masked array"),
        ({"c": [1, np.inf, 1, 1]}, ValueError, r"c\[1\] is inf"),
        ({"c": 1j}, TypeError, "c must hold real numbers"),
        ({"upper": [1, 1, 1, np.nan]}, ValueError, r"upper\[3\] is nan"),
        ({"x0": [1, np.nan, 1, 1]}, ValueError, r"x0\[1\] is nan"),
        ({"y0": np.ones(4)}, ValueError, "y0 has shape"),
        ({"eps": -1}, ValueError, "eps must be at least 0"),
        ({"eps": np.nan}, ValueError, "eps must be at least 0"),
        ({"eps": "tight"}, ValueError, "eps must be a number such as 0.01 or '1%'"),
        ({"eps": "-1%"}, ValueError, "eps must be at least 0"),
        ({"eps": [0.1]}, TypeError, "eps must be a number"),
        ({"method": "simplex"}, ValueError, "method must be"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"threads": 0}, ValueError, "threads must be at least 1"),
        ({"seed": 1.5}, TypeError, "seed must be an integer"),
        ({"callback": 3}, TypeError, "callback must be callable"),
        ({"tol": 0.1}, TypeError, "unknown option 'tol'"),
    ],
)
def test_bad_arguments(arguments, error, cause):
    with pytest.raises(error, match=cause):
        solve("packing", **{"A": A} | arguments)


def test_a_large_unordered_coo_matrix():
    random = np.random.default_rng(0)
    places = random.integers(3000, size=600_000), random.integers(2000, size=600_000)
    matrix = sp.coo_array((random.random(600_000), places))
    check("packing", solve("packing", matrix), matrix, eps=0.01)
