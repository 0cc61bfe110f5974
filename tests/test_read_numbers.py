"""OR-Library, PACE, Matrix Market and triplets, and the scanner under them."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from test_read import SETS, dense, load

import fastpc
from fastpc._doors._files._numbers import BATCH
from fastpc._doors._files._text import to_number

MTX = "%%MatrixMarket matrix coordinate real general\n"


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_floats_survive_printing(value):
    for spelling in (repr(value), f"{value:.18e}", f"{value:.6f}", f"{value:.25G}"):
        assert to_number(spelling.encode()) == float(spelling)


@given(st.integers(1, 10**21), st.integers(0, 21), st.integers(-30, 30))
def test_decimals_are_rounded_correctly(digits, point, exponent):
    spelling = f"{str(digits)[:point]}.{str(digits)[point:]}e{exponent}"
    assert to_number(spelling.encode()) == float(spelling)


@given(st.integers(2**52, 2**53 - 1), st.integers(0, 9), st.integers(-2, 2), st.integers(-290, 280))
def test_long_decimals_near_a_tie(mantissa, shift, beside, exponent):
    digits = ((2 * mantissa + 1) << shift) + beside
    for spelling in (str(digits), f"0.000{digits}e{exponent}"):
        assert to_number(spelling.encode()) == float(spelling)


@pytest.mark.parametrize(
    "word", ["", ".", "-", "1e", "1e+", "1..2", "1,5", "0x1", "nan", "inf", "1e999", "1e-999"]
)
def test_what_is_not_a_number(word):
    assert to_number(word.encode()) is None


def test_line_breaks_mean_nothing_in_or_library(tmp_path):
    words = ["3", "4", "3", "2", "7", "1", "2", "3", "1", "2", "1", "2", "3", "2", "3", "4"]
    for width in range(1, len(words) + 1):
        lines = (" ".join(words[k : k + width]) for k in range(0, len(words), width))
        could_be_a_table = width in (4, 8, 16)
        problem = load(
            tmp_path, "\n".join(lines), format="orlib-rows" if could_be_a_table else None
        )
        assert dense(problem).tolist() == SETS and problem.A.has_sorted_indices


def test_long_lists_in_any_order(tmp_path):
    lists = np.random.default_rng(0).integers(0, 99, (3, 80))
    lines = "\n".join(" ".join(map(str, members + 1)) for members in lists)
    A = load(tmp_path, f"p hs 99 3\n{lines}").A
    assert [row.tolist() for row in np.split(A.indices, A.indptr[1:-1])] == [
        sorted(set(members)) for members in lists
    ]
    assert (A.data == 1).all()


def test_layouts_that_both_fit(tmp_path):
    both = "3 4\n3 2 1 2\n2 2 2 3\n4 2 1 3\n1 1 3\n"
    with pytest.raises(ValueError, match="fit orlib-rows and orlib-columns alike; give the format"):
        load(tmp_path, both)
    assert dense(load(tmp_path, both, format="orlib-columns")).tolist() == SETS
    assert dense(load(tmp_path, "1 1\n1\n1 1\n")).tolist() == [[1]]


@pytest.mark.parametrize(
    ("content", "A", "note"),
    [
        ("1 2\n5 5\n3 2 1 2\n", [[1, 1]], "repeated within a set"),
        ("p hs 2 1\n2 2\n", [[0, 1]], "repeated within a set"),
        ("p ds 3 3\n1 2\nc again\n2 1\n3 3\n", [[1, 1, 0], [1, 1, 0], [0, 0, 1]], "repeated edges"),
        ("1 2 3\n0 1 2\n0 0 0\n0 1 .5\n", [[0, 2.5]], "added up"),
    ],
)
def test_repeats_are_noted(tmp_path, content, A, note):
    problem = load(tmp_path, content, kind="covering")
    assert dense(problem).tolist() == A and note in problem.notes[0]
    assert problem.A.nnz == np.count_nonzero(A)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("2 3\n9 9 9\n1 1\n2 2 4\n", "line 4: expected a column from 1 to 3, found '4'"),
        ("2 3\n9 9 9\n1 1\n2 2 x\n", "line 4: expected all 2 columns of row 2 of 2, found 'x'"),
        ("2 3\n9 9 9\n1 1\n1 2\n1 3\n", "line 5: expected the end of the file after row 2"),
        ("2 3\n9 9 9\n1 1\n1.5 2\n", "line 4: expected the number of columns in row 2 of 2"),
        ("2 2\n-9 1 1\n9 1 2\n", "line 2: expected a cost that is not negative, found '-9'"),
        ("p ds 3 2\n1 2\n0 1\n", "line 3: expected a vertex from 1 to 3, found '0'"),
        ("p ds 3 2\n1 2 3\n1 3\n", "line 2: expected an edge's two vertices, found 3 numbers"),
        ("p ds 3 1\n1 2\n1 3\n", "line 3: expected the end of the file after edge 1 of 1"),
        ("p hs 3 2\n1 2\n", "line 2: expected set 2 of 2, found the end of the file"),
        ("p hs 3 1 2\n1 2\n", "line 1: expected two numbers after 'p hs'"),
        ("p cnf 3 1\n1 2\n", "line 1: expected 'p ds VERTICES EDGES' or"),
        ("2 2 2\n1 1 1\n2 2 1\n", "line 3: expected a row from 0 to 1, found '2'"),
        (MTX + "2 2 1\n1 1 -1\n", "line 3: expected a value that is not negative, found '-1'"),
        (MTX + "2 2 1\n1 1 nan\n", "line 3: expected the rest of 'row column value', found 'nan'"),
        (MTX + "2 2 2\n1 1 1e308\n1 1 1e308\n", r"A\[0, 0\]: expected a finite number"),
        (MTX.replace("real", "complex"), "line 1: expected 'real' or .* found 'complex'"),
        (MTX.replace("general", "symmetric") + "1 2 0\n", "symmetric matrix to be square"),
    ],
)
def test_faults_have_a_place(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, content, kind="covering")


def test_a_fault_is_placed_beyond_the_first_batch(tmp_path):
    edges = "1 2\nc\n" * BATCH
    assert load(tmp_path, f"p ds 2 {BATCH}\n{edges}").A.nnz == 4
    with pytest.raises(ValueError, match=f"line {2 * BATCH + 2}: expected a vertex .* found '3'"):
        load(tmp_path, f"p ds 2 {BATCH + 1}\n{edges}1 3\n")


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("field", ["real", "integer", "pattern"])
@pytest.mark.parametrize("layout", [np.asarray, sp.csr_array, sp.csc_array])
def test_matrix_market_as_scipy_writes_it(tmp_path, layout, field, symmetry):
    A = np.random.default_rng(0).integers(0, 3, (5, 5)) * (1 if field == "integer" else np.pi)
    A = np.tril(A) + np.tril(A, -1).T if symmetry == "symmetric" else A[:4]
    if field == "pattern":
        A, field = (A > 0) * 1.0, "real" if layout is np.asarray else field
    scipy.io.mmwrite(tmp_path / "A.mtx", layout(A), field=field, symmetry=symmetry, precision=17)
    assert np.array_equal(dense(fastpc.read(tmp_path / "A.mtx", kind="packing")), A)
