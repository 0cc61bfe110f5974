"""MPS and LP: their spellings, what is refused, and how."""

import io
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from checker import optimum
from test_read import dense, load

import fastpc
from fastpc._doors._files._lp import read_lp
from fastpc._doors._files._mps import read_mps
from fastpc._doors._files._source import Source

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
        edited(LP, " x", " x[0,-1]", " y", " y('a+b')", " r:", " r[a-b]:"),
        edited(LP, " x", " at_08:30", " r:", "", " s:", " by_09:00:"),
        edited(LP, " x", " (1,2)", " y", " y[[1],2]"),
        edited(LP, " x", " end", " y", " bin", " r:", ""),
        edited(LP, "3 x", "3*x", "4 y", "4y", "5 y >= 7", "- -.5e1y=>+7", "s: 2 x", "s :2.x"),
        edited(LP, " x", " d1", " y", " e", "2 d1", "2d1", "6 e", "6e"),
        edited(LP, "r: ", "r: inf >= ", "x <= 9", "9 >= x >= 0\n y free\n 0 <= y <= +Infinity"),
        edited(LP, "4 y", "4 y + [ ] / 2", "End", "Semi\nSOS\nEnd \\ done"),
        edited(LP, " + ", "\n+\n", " >= ", "\n>=\n", "6 y", "6\ny"),
        edited(LP, "6 y", "1e17 y + 6 y - 1e17 y", "x + 5", "0.1 x + 1.2 x - 0.3 x + 5"),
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
        (edited(MPS, "s 2", "r 2"), "line 8: expected one number for row 'r' in column 'x'"),
        (edited(MPS, "s 2", "r 2", " x ", " sum "), "in column 'sum', found a duplicate"),
        (edited(MPS, "s 8", "r 8"), "line 12: expected one number for row 'r' in RHS"),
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
        (edited(LP, "Minimize", "min:"), "line 1: .* lp_solve's LP dialect; convert it"),
        (edited(LP, "2 x + 6 y", "2 (x + 3 y)"), "line 5: .* no parentheses"),
        (edited(LP, "2 x + 6 y", "2(x+3y)"), "line 5: .* no parentheses"),
        (edited(LP, "2 x + 6 y", "( 2 x + 6 y )"), "line 5: .* no parentheses"),
        (edited(LP, "6 y", "6,5y"), "line 5: expected a variable, found ',5y'"),
        (edited(LP, "6 y", "x * y"), "line 5: expected ., - or a relation"),
        (edited(LP, "6 y", "6 y +"), "line 5: expected a variable, found '>='"),
        (edited(LP, ">= 8", ">= 8 + x"), "line 5: expected a new line"),
        (edited(LP, "s: ", "s: 1 <= "), "line 5: expected a second relation like the first"),
        (edited(LP, "x <= 9", "1 <= x >= 2"), "line 7: expected a second relation"),
        (edited(LP, "x <= 9", "2 x <= 9"), "line 7: expected a relation"),
        (edited(LP, "Bounds", "Maximize"), "line 6: expected one objective"),
        (edited(LP, "4 y", "1e308 + 1e308"), "the constants of the objective add up"),
        (edited(LP, "6 y", "1e308 y + 1e308 y"), "row 's' has a non-finite entry"),
        (
            edited(LP, " y", " General", "\n ", "\n", "End", "Binary\nGeneral\nx\nEnd"),
            "line 9: 'General' could open a section or be the variable",
        ),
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


def test_an_entry_that_is_given_twice(tmp_path):
    problem = load(tmp_path, edited(MPS, "y s 6", "y s 6 r 5\n y cost 4 s 0"))
    assert data(problem) == DEMO and "count once (2 in all)" in problem.notes[0]


def test_terms_that_nearly_cancel(tmp_path):
    changes = "2 x", "1.0000000000001 x - x", "x + 5", "0.3 x - 0.1 x - 0.2 x + 5"
    assert data(load(tmp_path, edited(LP, *changes)))[0] == [[0, 5], [1e-13, 6]]


@pytest.mark.parametrize("indent", ["", " "])
@pytest.mark.parametrize("name", ["gen", "bin", "end", "max", "st", "semi", "bounds", "sos"])
def test_a_listed_variable_called_like_a_section(tmp_path, name, indent):
    content = edited(LP, " y", f" {name}", "End", f"Binaries\n {name}\nGenerals\n x\nEnd")
    problem = load(tmp_path, content.replace("\n ", "\n" + indent))
    assert data(problem) == (*DEMO[:3], [9, 1]) and problem.integrality.all()


def test_a_section_called_like_a_variable(tmp_path):
    content = edited(LP.lower(), " y", " gen", "end", "bin\ngen\n x\nend")
    problem = load(tmp_path, content)
    assert data(problem) == DEMO and [*problem.integrality] == [True, False]
    alone = load(tmp_path, edited(LP, " y", " gen", "cost: 3 x + 4", ""))
    assert [*alone.column_names, *alone.c] == ["gen", "x", 1, 0]


@pytest.mark.parametrize(
    "row",
    [
        "8 <= 2 x + 6 y <= 11",
        "11 >= 2 x + 6 y >= 8",
        "-11 <= -2 x - 6 y <= -8",
        "2 x + 6 y - ~r_2 = 8\nBounds\n ~r_2 <= 3",
        "2 x + 6 y - Rgs = 11\nBounds\n -3 <= Rgs <= 0",
    ],
)
def test_ranges(tmp_path, row):
    problem = load(tmp_path, edited(LP, "2 x + 6 y >= 8", row))
    assert dense(problem).tolist() == DEMO[0] and [*problem.column_names] == ["x", "y"]
    assert [*problem.at_least, *problem.at_most] == [7, 8, np.inf, 11]


def test_a_missing_sense(tmp_path):
    content = edited(MPS, " G ", " L ")
    assert "probably missing" in load(tmp_path, content).notes[0]
    assert not any("missing" in note for note in load(tmp_path, "OBJSENSE MIN\n" + content).notes)
    asked = read_mps(Source(io.BytesIO(content.encode())), "max")
    assert (asked.kind, data(asked), asked.notes) == ("packing", DEMO, ())
    overruled = read_lp(Source(io.BytesIO(edited(LP, ">=", "<=").encode())), "max")
    assert data(overruled) == DEMO and "the file says otherwise" in overruled.notes[0]


def test_doubtful_names_are_noted(tmp_path):
    assert "'y/2' was read as a variable" in load(tmp_path, edited(LP, "6 y", "y/2")).notes[0]
    from_pulp = "\\* m *\\\n" + edited(LP, " cost", "OBJ", "6 y", "6y")
    assert "line 6: '6y' was read as a number times" in load(tmp_path, from_pulp).notes[1]


def test_a_locale_with_decimal_commas(tmp_path):
    """The locale is compiled here, since few machines have one installed."""
    definition, long = tmp_path / "definition", "1.25" + "0" * 30 + "1"
    definition.write_text(
        'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n'
    )
    (tmp_path / "a.lp").write_text(edited(LP, "2 x + 6 y >= 8", f"1.5 x + {long} y >= 7.75"))
    (tmp_path / "a.mps").write_text(
        edited(MPS, "s 2", "s 1.5", "s 6", f"s {long}", "s 8", "s 7.75")
    )
    if shutil.which("localedef"):
        subprocess.run(
            ["localedef", "-c", "-i", definition, tmp_path / "comma"], capture_output=True
        )
    if not (tmp_path / "comma" / "LC_NUMERIC").exists():
        pytest.skip("localedef cannot compile a locale here")
    program = (
        "import locale, sys, fastpc; locale.setlocale(locale.LC_NUMERIC, 'comma')\n"
        "for p in map(fastpc.read, sys.argv[1:]): print(*p.A.toarray()[1], p.b[1])\n"
        "print(locale.str(0.5))"
    )
    command = [sys.executable, "-c", program, tmp_path / "a.lp", tmp_path / "a.mps"]
    printed = subprocess.check_output(command, env=os.environ | {"LOCPATH": str(tmp_path)})
    assert printed.split() == [b"1.5", b"1.25", b"7.75"] * 2 + [b"0,5"]


def test_public_instances_have_their_listed_size(instances, optima):
    for name, listed in optima.items():
        if int(listed["nonzeros"]) < 200_000 or not name.endswith(".mps.gz"):
            problem = fastpc.read(instances / name)
            found = (problem.kind, *map(str, (*problem.A.shape, problem.nonzeros)))
            assert found == tuple(listed[key] for key in ("kind", "rows", "columns", "nonzeros"))
            if problem.nonzeros < 10_000:
                value = optimum(problem.kind, problem.A, problem.b, problem.c, problem.upper)
                assert value == pytest.approx(float(listed["optimum"]), rel=1e-7)


def test_a_whole_variables_bound_row_is_read_as_it_was_meant(tmp_path):
    """In float64, 2.2 / 0.2 is a little over 11."""
    problem = load(tmp_path, "max\n y\nst\n x + y <= 20\n 0.2 x >= 2.2\ngeneral\n x y\nend\n")
    assert problem.kind == "packing" and fastpc.solve(problem, integer=True).objective == 9
