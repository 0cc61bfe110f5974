"""CSV, .npy and .npz."""

import io

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from test_read import WEIGHTS, dense, load

import fastpc

ROWS, COLUMNS = ["p", "q"], ["a", "b", "c"]


def saved(save, *arguments, **named):
    stream = io.BytesIO()
    save(stream, *arguments, **named)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "rows", "columns", "notes"),
    [
        ("1, 2.5, 0,\n,,,\n4, 0, 6,\n", None, None, 0),
        ('"1","2.5","0"\n"4","0","6"', None, None, 0),
        ("1;2,5;0\n4;0;6\n", None, None, 1),
        ("1;2.5;0\n4;0;6\n", None, None, 0),
        ('1,"2,5",0\n4,0,6\n', None, None, 1),
        ("1\t2,5\t0\n4\t0\t6\n", None, None, 1),
        ("  1.0  2.5  0\n  4.0    0  6\n", None, None, 0),
        ("sep=|\n1|2.5|0\n4|0|6\n", None, None, 0),
        (",,,\n,1,2.5,0\n,4,0,6\n", None, None, 0),
        ("a,b,c\n1,2.5,0\n4,0,6\n", None, COLUMNS, 1),
        ("p,1,2.5,0\nq,4,0,6\n", ROWS, None, 1),
        (",a,b,c\np,1,2.5,0\nq,4,0,6\n", ROWS, COLUMNS, 2),
        ("name\ta\tb\tc\np\t1\t2.5\t0\nq\t4\t0\t6\n", ROWS, COLUMNS, 2),
        ("id,a,b,c\n7,1,2.5,0\n9,4,0,6\n", ["7", "9"], COLUMNS, 2),
        ('"a","b","c"\n"1",1,2.5,0\n"2",4,0,6\n', ["1", "2"], COLUMNS, 2),
        ('"p, ""x"";\ny",1,2.5,0\nq,4,0,6\n', ['p, "x";\ny', "q"], None, 1),
        ("Week 3\n\n1,2.5,0\n4,0,6\n", None, None, 1),
        ("Crews, week 3\na,b,c\n1,2.5,0\n4,0,6\n", None, COLUMNS, 2),
        ("Max load;;;\nwho;a;b;c\np;1;2,5;0\nq;4;0;6\n", ROWS, COLUMNS, 4),
    ],
)
def test_tables_as_people_save_them(tmp_path, content, rows, columns, notes):
    problem = load(tmp_path, content, kind="packing")
    assert problem.A.tolist() == [[1, 2.5, 0], [4, 0, 6]]
    assert (problem.row_names, problem.column_names, len(problem.notes)) == (rows, columns, notes)


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (5, 1), (2, 2), (40, 3), (3, 40)])
def test_tables_as_numpy_and_pandas_write_them(tmp_path, shape):
    A = np.random.default_rng(0).random(shape)
    frame = pd.DataFrame(A)
    for content in (
        saved(np.savetxt, A),
        saved(np.savetxt, A, delimiter=","),
        frame.to_csv(),
        frame.to_csv(sep=";", decimal=","),
        frame.add_prefix("x").to_csv(index=False, sep="\t"),
    ):
        assert np.array_equal(load(tmp_path, content, "A.CSV", kind="packing").A, A)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,2\n3,x\n5,6\n", "line 2: expected a number in column 2 of 2, found 'x'"),
        ("1x,2\n3,4\n5,6\n", "line 1: expected a number in column 1 of 2, found '1x'"),
        ("1,2,3\n4,,6\n", "line 2: expected a number in column 2 of 3, found an empty cell"),
        (",2,7\n4,5,6\n", "line 1: expected a number in column 1 of 3, found an empty cell"),
        ("nan,nan\n4,5\n", "line 1: expected a number in column 1 of 2, found 'nan'"),
        ("1,2,3\n4,5\n", "line 2: expected a number in column 3 of 3, found the end of the line"),
        ("1,2\n4,5,6\n", "line 2: expected 2 numbers, found '6' after them"),
        ("1,2\n4,-5\n", "line 2: expected a number that is not negative in column 2"),
        ("1,b\n", "line 1: expected a row that ends in a number, found 'b'"),
        ("1.200;3\n4;5\n", "line 1: '1.200' could hold a decimal mark or a thousands separator"),
        ('"1,200",3\n4,5\n', "line 1: '1,200' could hold a decimal mark or a thousands separator"),
        ("1.5;3\n4;5,5\n", "line 2: '5,5' has a comma where '1.5' on line 1 has a point"),
        ("0,1,2\n4,5,6\n", "line 1: 0, 1, 2, ... could be column numbers or data"),
        ("Crews, week 3\n4,5,6\n", "line 1: expected 3 column names, found 2"),
        ("row,col,value\n0,1,2\n", "line 1: expected a table .* found a list of entries"),
        ("p,1,2\nq,3,4\nTotal,4,7\n", "row 'Total' is not the sum of the other rows"),
    ],
)
def test_faults_in_tables(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, content, kind="packing")


@pytest.mark.parametrize(
    ("content", "note"),
    [("item,a\n1,5\n2,7\n3,7\n", "counts the rows"), ("2,2,1\n0,1,5\n", "also fit triplets")],
)
def test_doubtful_tables_are_read_whole_with_a_note(tmp_path, content, note):
    problem = load(tmp_path, content, kind="packing")
    assert problem.A.size == 6 and note in problem.notes[-1]


def test_a_table_of_many_batches(tmp_path):
    A = np.random.default_rng(0).integers(0, 10, (700, 500))
    content = pd.DataFrame(A).to_csv()
    problem = load(tmp_path, content, kind="packing")
    assert np.array_equal(problem.A, A) and problem.row_names == list(map(str, range(700)))


@pytest.mark.parametrize("dtype", ["?", "u1", ">i4", "f4", ">f8"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("save", [np.save, np.savez, np.savez_compressed])
def test_dense_arrays(tmp_path, save, order, dtype):
    A = np.array(WEIGHTS).astype(dtype, order=order)
    problem = load(tmp_path, saved(save, A), kind="packing")
    assert problem.A.dtype == np.float64 and np.array_equal(problem.A, A)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_sparse_arrays(tmp_path, layout):
    content = saved(sp.save_npz, sp.coo_array(np.array(WEIGHTS)).asformat(layout))
    problem = load(tmp_path, content, kind="packing")
    assert dense(problem).tolist() == WEIGHTS and problem.A.nnz == 7
    assert problem.A.format == ("csc" if layout == "csc" else "csr")


def test_vectors_beside_the_matrix(tmp_path):
    content = saved(np.savez, A=np.eye(2), b=[1, 2], c=3, upper=[np.inf, 4])
    problem = load(tmp_path, content, kind="packing")
    assert [*problem.b, *problem.c, *problem.upper] == [1, 2, 3, 3, np.inf, 4]


def csr(**changes):
    parts = {"shape": [2, 2], "data": [1.0], "indices": [0], "indptr": [0, 1, 1], **changes}
    return saved(np.savez, format="csr", **parts)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(np.save, np.ones(3)), r"expected a matrix, found an array of shape \(3,\)"),
        (saved(np.save, np.eye(2) * 1j), "expected real numbers, found the type complex128"),
        (saved(np.save, [[1, 2], [np.nan, 3]]), r"A\[1, 0\]: expected a finite number .* nan"),
        (saved(np.save, np.eye(2))[:-1], "expected 32 bytes .* found 31"),
        (saved(np.save, np.empty((10**12, 0))), "over the limit"),
        (saved(np.savez, A=np.eye(2), cost=[1, 2]), "expected one matrix.* found 'A', 'cost'"),
        (saved(np.savez, A=np.eye(2), b=[1, 2, 3]), r"input: b has shape \(3,\)"),
        (saved(np.savez, A=np.eye(2), c=[1, -2]), r"c\[1\]: expected a finite number"),
        (csr(data=[-1]), r"A\[0, 0\]: expected a finite number that is not negative"),
        (csr(indices=[2]), "expected a valid csr matrix"),
        (csr(indices=[0.5]), "'indices': expected a vector of integers"),
        (csr(indptr=[0, 9, 1]), "indptr must rise"),
        (csr(shape=[2, 10**12]), "over the limit"),
        (csr()[:-9], "truncated or damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_in_arrays(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, content, kind="packing")


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_objects_are_never_unpickled(tmp_path, save):
    class LeavesATrace:
        def __reduce__(self):
            return open, (str(tmp_path / "trace"), "w")

    (tmp_path / "objects").write_bytes(saved(save, np.array([[LeavesATrace()]])))
    with pytest.raises(ValueError, match="pickled Python objects"):
        fastpc.read(tmp_path / "objects", kind="packing")
    assert not (tmp_path / "trace").exists()
