"""MPS and LP, above all where HiGHS's reader alone would lose something."""

import highspy
import numpy as np
import pytest
import scipy.sparse as sp
from checker import optimum
from test_read import dense, load

import fastpc

MPS = """NAME demo
ROWS
 N cost
 G r
 G s
COLUMNS
 x cost 3 r 1
 x s 2
 y cost 4 r 5
 y s 6
RHS
 rhs r 7 s 8
BOUNDS
 UP set x 9
ENDATA
"""
LP = """Minimize
 cost: 3 x + 4 y
Subject To
 r: x + 5 y >= 7
 s: 2 x + 6 y >= 8
Bounds
 x <= 9
End
"""
FIXED = """NAME          two words
ROWS
 N  cost
 G  row one
 G  s
COLUMNS
    my x      cost      3              row one   1
    my x      s         2
    y         cost      4              row one   5
    y         s         6
RHS
              row one   7              s         8
BOUNDS
 UP           my x      9
ENDATA
"""


def edited(text, *changes):
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def data(problem):
    return dense(problem).tolist(), [*problem.b], [*problem.c], [*problem.upper]


DEMO = ([[1, 5], [2, 6]], [7, 8], [3, 4], [9, np.inf])


@pytest.mark.parametrize(
    "content",
    [
        MPS.lower(),
        MPS.replace("\n ", "\n"),
        MPS.replace("\n", "\n  "),
        edited(MPS, " x ", " NAME ", " y ", " QSECTION "),
        edited(MPS, " rhs r", " r", " set x", " x"),
        edited(MPS, " rhs r", " s r", " set x", " y x"),
        edited(MPS, " G r\n", " G r $ first\n * note\n", "s 2\n", "s 2 $ two\n", "9\n", "9 *\n"),
        edited(MPS, "s 2\n", "s 0.2D1\n"),
        edited(MPS, "x 9\n", "x 9\n UP set x 9.0\n PL set y\n LO set y 0\n"),
        edited(MPS, "ENDATA", "QUADOBJ\nENDATA"),
        edited(LP, "2 x +", "x + x +"),
        edited(LP, " r:", " end:"),
        edited(LP, "\n s:", " \\ 1e-99 x + 3 >= [\n s:"),
    ],
)
def test_spellings_of_one_model(tmp_path, content):
    problem = load(tmp_path, content)
    assert data(problem) == DEMO and problem.offset == 0 and not problem.notes


def test_fixed_form_has_spaces_in_names(tmp_path):
    problem = load(tmp_path, FIXED)
    assert data(problem) == DEMO and problem.name == "two words"
    assert [*problem.row_names, *problem.column_names] == ["row one", "s", "my x", "y"]


def test_names_in_a_double_byte_code_page(tmp_path):
    assert data(load(tmp_path, edited(LP, " x", " 表あ").encode("shift_jis"))) == DEMO


@pytest.mark.parametrize(
    "sense", ["OBJSENSE\n MAX\n", "OBJSENSE MAXIMIZE\n", "objsense max\n", "*SENSE:Maximize\n"]
)
def test_sense_and_offset(tmp_path, sense):
    problem = load(tmp_path, sense + edited(MPS, " G ", " L ", "BOUNDS", " rhs cost -2\nBOUNDS"))
    assert (problem.kind, problem.sense, problem.offset) == ("packing", "max", 2)
    assert data(problem) == DEMO


def test_a_negated_model(tmp_path):
    negated = edited(
        LP, "Minimize", "Maximize", "3 x + 4 y", "1 - 3 x - 4 y", "x + 5 y >= 7", "-x - 5 y <= -7"
    )
    problem = load(tmp_path, edited(negated, "Bounds\n", ""))
    assert (problem.kind, problem.sense, problem.offset) == ("covering", "max", 1)
    assert data(problem) == DEMO


def test_further_objectives(tmp_path):
    content = edited(
        MPS, " G r", " N spare\n G r", "x s 2", "x s 2 spare 11", "BOUNDS", " rhs spare 5\nBOUNDS"
    )
    first = load(tmp_path, content)
    assert data(first) == DEMO and first.offset == 0 and "'spare'" in first.notes[0]
    named = load(tmp_path, "OBJNAME\n spare\n" + content)
    assert [*named.c, named.offset] == [11, 0, -5]


@pytest.mark.parametrize("value", [1e-12, 3e-13, 1e-300, 1e15, 1e300])
def test_extreme_coefficients_are_kept(tmp_path, value):
    for content in (
        edited(MPS, "s 6", f"s {value}", "cost 4", f"cost {value}", "s 8", f"s {value}"),
        edited(LP, "6 y", f"{value} y", "4 y", f"{value} y", ">= 8", f">= {value}"),
    ):
        assert data(load(tmp_path, content))[:3] == ([[1, 5], [2, value]], [7, value], [3, value])


def test_huge_bounds_are_none(tmp_path):
    problem = load(tmp_path, edited(MPS, "x 9", "x 9\n UP set y 1e30"))
    assert data(problem) == DEMO and "no bound" in problem.notes[0]


def test_integrality_is_relaxed_and_said_once(tmp_path):
    marked = edited(
        MPS, " x cost", " m 'MARKER' 'INTORG'\n x cost", "RHS", " m 'MARKER' 'INTEND'\nRHS"
    )
    problem = load(tmp_path, marked)
    assert [*problem.upper] == [9, 1] and "between 0 and 1" in problem.notes[0]
    assert problem.notes[1].startswith("integrality is relaxed for 2 of 2 variables")
    for content in (edited(LP, "End", "Binary\n x\nEnd"), edited(MPS, "UP set x 9", "BV set x")):
        problem = load(tmp_path, content)
        assert [*problem.upper] == [1, np.inf]
        assert "--integer" in problem.notes[0] and problem.integrality.sum() == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (edited(MPS, "s 2", "s 2,5"), "line 8: expected a finite number, found '2,5'"),
        (edited(MPS, "s 2", "s 1e-999"), "line 8: expected a finite number"),
        (edited(MPS, "s 2", "s"), "line 8: expected a finite number, found the end of the line"),
        (edited(MPS, "s 2", "t 2"), "line 8: expected a row that ROWS defines, found 't'"),
        (edited(MPS, "s 8", "t 8"), "line 12: expected a row that ROWS defines, found 't'"),
        (edited(MPS, "s 2", "r 2"), 'Column "x" has duplicate nonzero 2 in row "r"'),
        (edited(MPS, "s 2", "r 2", " x ", " sum "), 'Column "sum" has duplicate'),
        (edited(MPS, "s 8", "r 8"), '"r" in RHS section has duplicate'),
        (edited(MPS, "RHS", "RHS\n \x1d"), "line 12: expected a row that ROWS defines"),
        (edited(MPS, "G s", "G r"), "line 5: expected a new row, found 'r' again"),
        (edited(MPS, "G s", "X s"), "line 5: expected N, L, G or E and a name"),
        (edited(MPS, "y s", "x s"), "line 10: expected the lines of column 'x' to be together"),
        (edited(MPS, "s 8", "\n other s 8"), "line 13: expected one set in RHS, found 'other'"),
        (edited(MPS, " set x 9", ""), "line 14: expected a column that COLUMNS defines"),
        (edited(MPS, "set x", "set z"), "line 14: expected a column that COLUMNS defines"),
        (edited(MPS, "x 9", "x 9\n UP set x 1"), "line 15: expected one bound on each side of 'x'"),
        (edited(MPS, "x 9", "x 9 y 1"), "line 14: expected the end of the line, found 'y'"),
        (edited(MPS, "BOUNDS", "RANGES\n cost 1\nBOUNDS"), "line 14: expected a range on a con"),
        (edited(MPS, "ROWS", "OBJSENSE BEST\nROWS"), "line 2: expected one of MIN and MAX"),
        (edited(MPS, "ROWS", "OBJNAME gain\nROWS"), "expected an N row 'gain'"),
        (MPS + MPS, "line 16: expected nothing after ENDATA"),
        (edited(MPS, "UP set x 9", "FR set x"), "column 'x' is a free variable"),
        (edited(MPS, "UP set", "SC set"), "column 'x' is semi-continuous; use a general solver"),
        (edited(MPS, "ENDATA", "QUADOBJ\n x y 1\nENDATA"), "a quadratic term, first 'x y 1'"),
        (edited(MPS, "ENDATA", "SOS\n S1 SOS a\nENDATA"), "a special ordered set"),
        (edited(LP, "5 y", "5 y + 2"), "line 4: expected a variable after '2' in row 'r'"),
        (edited(LP, "5 y", "5 y 2 x"), "line 4: expected"),
        (edited(LP, ">= 8", ">= y"), "line 5: expected a number as the right-hand side"),
        (edited(LP, "6 y", "1e-999 y"), "line 5: expected a number that float64 can hold"),
        (edited(LP, "Minimize", "min:"), "line 1: expected Minimize or Maximize, found 'min:'"),
        (LP + LP, "line 9: expected nothing after End"),
        (edited(LP, "+ 6 y", "- 6 y"), "row 's' has a negative entry"),
        (edited(LP, "4 y", "[ y^2 ] / 2"), "the objective has a quadratic term in column 'y'"),
        (edited(LP, "6 y", "[ x * y ]"), "row 's' has a quadratic term"),
        (edited(LP, "s: ", "s: z = 1 -> "), "an indicator constraint"),
        (edited(LP, "End", "Semi-continuous\n x\nEnd"), "column 'x' is semi-continuous"),
        (edited(LP, "End", "SOS\n a: S1:: x:1 y:2\nEnd"), "line 8 opens the section 'SOS'"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_refusals(tmp_path, capfd, content, message):
    with pytest.raises(ValueError, match=f"input: .*{message}"):
        load(tmp_path, content)
    assert capfd.readouterr() == ("", "")


def quiet_highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_models_as_highs_writes_them(tmp_path, suffix):
    random = np.random.default_rng(0)
    A = sp.csr_array(random.integers(0, 4, (30, 90)) / 8)
    b, c, upper = (random.integers(1, 9, size) / 4 for size in (30, 90, 90))
    highs = quiet_highs()
    highs.addCols(90, c, np.zeros(90), upper, 0, [], [], [])
    highs.addRows(30, b, np.full(30, np.inf), A.nnz, A.indptr[:-1], A.indices, A.data)
    highs.writeModel(str(tmp_path / f"model.{suffix}"))
    problem = fastpc.read(tmp_path / f"model.{suffix}")
    assert data(problem) == (A.toarray().tolist(), [*b], [*c], [*upper])


def test_public_instances_have_their_listed_size(instances, optima):
    for name, listed in optima.items():
        if int(listed["nonzeros"]) < 200_000 or not name.endswith(".mps.gz"):
            problem = fastpc.read(instances / name)
            found = (problem.kind, *map(str, (*problem.A.shape, problem.nonzeros)))
            assert found == tuple(listed[key] for key in ("kind", "rows", "columns", "nonzeros"))
            if problem.nonzeros < 10_000:
                value = optimum(problem.kind, problem.A, problem.b, problem.c, problem.upper)
                assert value == pytest.approx(float(listed["optimum"]), rel=1e-7)
