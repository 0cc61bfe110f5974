"""Tables with costs, limits, labels and totals; workbooks, archives and open files."""

import gzip
import io
import pickle
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from checker import assert_brackets, check, optimum
from test_read import SAMPLES, assert_is_sample, load

import fastpc

A, B, C = [[2, 0, 1], [1, 3, 0]], [4, 6], [5, 7, 2]
ROWS, COLUMNS = ["fat", "iron"], ["oats", "milk", "eggs"]
DIET = [["", *COLUMNS, "demand"], ["fat", *A[0], 4], ["iron", *A[1], 6], ["cost", *C, None]]


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return stream.getvalue()


def workbook(sheets, active=0):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.active = active
    book.save(stream)
    with zipfile.ZipFile(stream) as archive:  # without the time of saving
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped({name: part for name, part in parts.items() if name != "docProps/core.xml"})


def table(tmp_path, lines, **options):
    return load(tmp_path, lines.replace("/", "\n"), **{"kind": "covering", **options})


def assert_is_diet(problem):
    assert (problem.A.tolist(), problem.b.tolist(), problem.c.tolist()) == (A, B, C)
    assert (problem.row_names, problem.column_names) == (ROWS, COLUMNS)


@pytest.mark.parametrize(
    "lines",
    [
        ",oats,milk,eggs,demand/fat,2,0,1,4/iron,1,3,0,6/cost,5,7,2,",
        "x,oats,milk,eggs,RHS/fat,2,0,1,4/iron,1,3,0,6/Objective,5,7,2,0",
        "x;oats;milk;eggs;Min. demand (g)/Unit cost [€];5;7;2/fat;2;0;1;4/iron;1;3;0;6",
        'x,need,oats,milk,eggs/price,"",5,7,2/fat,4,2,0,1/iron,6,1,3,0',
        "x|oats|milk|eggs|capacity/fat|2|0|1|4/iron|1|3|0|6/profit|5|7|2",
        "demand,oats,milk,eggs,x/4,2,0,1,fat/6,1,3,0,iron/,5,7,2,cost",
        "x,id,oats,milk,eggs,demand,note/fat,8,2,0,1,4,low/iron,9,1,3,0,6,/cost,,5,7,2,,old",
        "x,oats,milk,eggs,sum,demand/fat,2,0,1,3,4/iron,1,3,0,4,6/Total,3,3,1,7,/cost,5,7,2",
        "x,oats,milk,eggs,demand/fat,2,0,1,4/iron,1,3,0,6/cost,5,7,2,/Total,8,10,3,10",
        "food,fat,iron,cost/oats,2,1,5/milk,0,3,7/eggs,1,0,2/required,4,6,",
        "Plan/,,/,food,price,fat,iron/,oats,5,2,1/,milk,7,0,3/,eggs,2,1,0/,minimum,,4,6",
    ],
)
def test_costs_and_limits_wherever_they_stand(tmp_path, lines):
    problem = table(tmp_path, lines)
    assert_is_diet(problem)
    assert sum("objective" in note or "the limits" in note for note in problem.notes) == 2


def test_the_sample_diet():
    problem = fastpc.read(SAMPLES / "diet.csv", sense="min")
    data = [[4, 3.5, 6, 8], [2.5, 0, 0, 7], [1, 9, 2, 0]], [20, 12, 15], [1.5, 2, 3, 2.25]
    result = fastpc.solve(problem)
    check("covering", result, *data, eps=0.01)
    assert_brackets(result, optimum("covering", *data))


def test_a_budget_is_a_constraint_and_bounds_are_read(tmp_path):
    lines = "x,a,b,limit/hours,1,2,8/cost,3,1,9/profit,4,5,/max,,2,"
    problem = table(tmp_path, lines, kind="packing")
    assert (problem.A.tolist(), problem.row_names) == ([[1, 2], [3, 1]], ["hours", "cost"])
    assert [*problem.b, *problem.c, *problem.upper] == [8, 9, 4, 5, np.inf, 2]


def test_two_limits_make_mixed_rows(tmp_path):
    lines = "x,a,b,min,max/p,1,1,4,/q,1,0,,3/cost,1,2,,"
    problem = table(tmp_path, lines, kind=None)
    assert [*problem.at_least, *problem.at_most] == [4, 0, np.inf, 3]
    assert fastpc.solve(problem, eps=0).objective == pytest.approx(5)
    assert table(tmp_path, lines, kind=None, sense="max").sense == "max"


@pytest.mark.parametrize(
    ("lines", "rows", "columns"),
    [
        ("store_id,a,b,c/40,2,0,1/17,1,3,0", ["40", "17"], "abc"),
        ("a,b,c,StoreID/2,0,1,40/1,3,0,17", ["40", "17"], "abc"),
        ("a,b,c,store/2,0,1,Quay 4/1,3,0,Mill", ["Quay 4", "Mill"], "abc"),
        ("a,b,c/2,0,1,p/1,3,0,q", "pq", "abc"),
        ("2,0,1,p/1,3,0,q", "pq", None),
        ("zone,day,a,b,c/north,Mon,2,0,1/north,Tue,1,3,0", ["north Mon", "north Tue"], "abc"),
        (',sku,name,a,b,c/0,77,"p, q",2,0,1/1,78,r,1,3,0', "01", "abc"),
        (",7,9,4/31,2,0,1/12,1,3,0", ["31", "12"], "794"),
        (",0.5,1.5,9/p,2,0,1/q,1,3,0", "pq", ["0.5", "1.5", "9"]),
        ("1998,1999,2000/2,0,1/1,3,0", None, ["1998", "1999", "2000"]),
        ("crop,1990,1995,2000/p,2,0,1/q,1,3,0", "pq", ["1990", "1995", "2000"]),
        ("crop,a,7,c/p,2,0,1/q,1,3,0", "pq", "a7c"),
        ('2,FALSE,"true"/True,3, false', None, None),
        ("x,a,b,c,Summe/p,2,0,1,3/q,1,3,0,4/Summe,3,3,1,7", "pq", "abc"),
        ("x,a,b,c/p,2,0,1/q,1,3,0/Grand Total,3,3,1", "pq", "abc"),
        ("x,a,b,all/p,2,0,1/q,1,3,0", "pq", ["a", "b", "all"]),
        ("row,2,0,1,p/q,1,3,0,r", ["row", "q"], None),
    ],
)
def test_labels_truths_and_totals(tmp_path, lines, rows, columns):
    problem = table(tmp_path, lines)
    assert problem.A.tolist() == A and (problem.b == 1).all() and (problem.c == 1).all()
    assert (problem.row_names, problem.column_names) == (rows and [*rows], columns and [*columns])


def test_tables_as_pandas_makes_them(tmp_path):
    random = np.random.default_rng(0)
    who, what = random.integers(100, 140, 300), random.integers(10, 20, 300)
    counts = pd.crosstab(who, what)
    for frame, entries in (
        (counts, counts),
        (counts.rename_axis(index=None), counts),
        (counts.rename_axis(index="user_id") > 0, counts > 0),
        (pd.crosstab(who, what, margins=True), counts),
    ):
        stream = io.BytesIO()
        frame.to_excel(stream)
        for content in (frame.to_csv(), frame.to_csv(sep="\t"), stream.getvalue()):
            problem = load(tmp_path, content, kind="packing")
            assert np.array_equal(problem.A, entries)
            assert problem.row_names == list(map(str, counts.index))


@pytest.mark.parametrize(
    ("lines", "shape", "note"),
    [
        ("store,a,b/40,1,0/17,0,1/23,1,1", (3, 3), "first column was read as part of the matrix"),
        ("a,b,wanted/1,0,4/0,1,7/1,1,2", (3, 3), "head it 'id', 'demand' or 'capacity'"),
        ("10,30,20/1,0,1/0,1,1", (3, 3), "the first row was read as data"),
        ("crop,11,12,15/p,4,0,2/q,1,7,1", (3, 3), "call its first cell 'id' if it is a header"),
        ("2,0,2/1,3,4/3,3,6", (3, 3), "add up the others but were read as data"),
        ("a,cost,b/1,2,3", (1, 3), "column 'cost' was read as part of the matrix"),
        ("a,b,demand/1,2,3", (1, 2), "so every cost is 1"),
        ("2 4 9 11/1 4 6 7", (2, 4), "--format sets"),
        ("5,6/6,7/7,5", (3, 2), "--graph"),
        ("a,has_id/2,0/3,1/2,1", (3, 2), "line 1 was read as column names"),
    ],
)
def test_what_is_doubtful_is_read_as_data_with_a_note(tmp_path, lines, shape, note):
    problem = table(tmp_path, lines)
    assert problem.A.shape == shape and note in problem.notes[-1]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("x,a,b,demand/p,1,2,3/cost,4,5,6", "row 'cost' has a limit.* empty that cell"),
        ("x,a,b/p,1,2/cost,4,5/profit,6,7", "'cost' and row 'profit' could both be the objective"),
        ("x,a,demand,need/p,1,2,3", "'demand' and column 'need' could both be the limits"),
        ("x,a,b,supply/p,1,2,3/q,2,1,4/demand,4,5,", "could be the rows or the columns"),
        ("x,a,b,demand/p,1,,3/q,1,2,3", "row 'p' and column 'b' is empty; write every entry"),
        ("a,b,demand/1,2,3/4,5,", "row 1 and column 'demand' is empty.* label the row 'cost'"),
        ("x,a,b,max/p,1,2,3/cost,1,1,/min,1,1,", "row 'min' runs along the variables"),
        ("x,a,b,All/p,1,2,1.5/q,3,4,3.5/All,2,3,2.5", "row 'All' is not the sum"),
        ("x,a,b,sign,rhs/p,1,2,>=,3/q,2,1,>=,4", "found '>='; remove the signs"),
        ("x,a,b/p,1,yes/q,0,no/r,1,1", "found 'yes'; write every entry as a number"),
        ("x,a,b/p,1,2/q,3,4/From the 2019 survey", "found only 'From the 2019 survey'"),
        ("x,demand/cost,0", "no matrix beside"),
        ("1,2,3/4,5/6,7,8", "--format sets"),
    ],
)
def test_what_is_ambiguous_says_how_to_settle_it(tmp_path, lines, message):
    with pytest.raises(ValueError, match=message):
        table(tmp_path, lines)


def test_workbooks(tmp_path):
    assert_is_diet(load(tmp_path, workbook({"Diet": DIET}), kind="covering"))
    sheets = {"Cover": [["Plan"], [2024]], "Diet": DIET, "Other": [[1, True], [0, 2.5]]}
    problem = load(tmp_path, workbook(sheets), kind="covering")
    assert_is_diet(problem)
    assert problem.notes[0].startswith("sheet 'Diet' was read, of 3")
    assert load(tmp_path, workbook(sheets, 2), kind="covering").A.tolist() == [[1, 1], [0, 2.5]]
    sheets["Other"] = [[], [1, 2], [3, 4], [5, "=A2"]]  # never calculated
    with pytest.raises(ValueError, match=r"input: sheet 'Other': line 4: .* column 2 of 2"):
        load(tmp_path, workbook(sheets, 2), kind="covering")


def test_a_workbook_without_its_library(tmp_path, monkeypatch):
    content = workbook({"Diet": DIET})
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match=r"pip install 'fastpc\[excel\]'"):
        load(tmp_path, content, kind="covering")


def test_a_zip_of_one_file(tmp_path):
    graph = (SAMPLES / "path.gr").read_bytes()
    clutter = {"data/": "", "__MACOSX/data/._path.gr": "\0", "data/.DS_Store": "\0"}
    for files in ({"data/path.gr": graph, **clutter}, {"path.gr.gz": gzip.compress(graph)}):
        assert_is_sample(load(tmp_path, zipped(files)), "path.gr")
    assert_is_diet(load(tmp_path, zipped({"a.xlsx": workbook({"Diet": DIET})}), kind="covering"))
    assert load(tmp_path, zipped({"A.tsv": "7\t2\n3\t4\n"}), kind="packing").A.shape == (2, 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a.csv": "1", "b.csv": "2"}), "one file, found 'a.csv', 'b.csv'"),
        (zipped({"a.zip": zipped({"b.zip": zipped({"c": "1"})})}), "one file"),
        (zipped({"xl/workbook.xml": ""}), "workbook is damaged"),
        (zipped({"content.xml": "", "mimetype": ""}), "save it as .xlsx or CSV"),
        (workbook({"Blank": []}), "the workbook is empty"),
        (b"PAR1\x15\x04\x15\0PAR1", "a Parquet table"),
        (b"MATLAB 5.0 MAT-file Platform: posix\0", "a MATLAB .mat file"),
        (b"\x89HDF\r\n\x1a\n\0", "an HDF5 file"),
        (gzip.compress(b"A.csv".ljust(257, b"\0") + b"ustar\x0000"), "a tar archive"),
        (pickle.dumps([[1]]), "a Python pickle"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(tmp_path, content, message):
    for format in (None, "csv"):
        with pytest.raises(ValueError, match=message):
            load(tmp_path, content, format=format, kind="covering")


def test_open_files(tmp_path):
    path = SAMPLES / "matrix_named.csv"
    with open(path, "rb") as binary, open(path, encoding="utf-8") as text:
        packed = io.BytesIO(gzip.compress(path.read_bytes()))
        for stream in (binary, text, io.StringIO(path.read_text("utf-8")), packed):
            problem = fastpc.read(stream, kind="covering")
            assert_is_sample(problem, path.name)
            assert not stream.closed and (problem.name == path.name) == (stream in (binary, text))
    with open(path, encoding="ascii") as text, pytest.raises(ValueError, match="binary mode"):
        fastpc.read(text, kind="covering")
    with pytest.raises(ValueError, match="the open file: the file is empty"):
        fastpc.read(io.StringIO())


@pytest.mark.parametrize("corner", ["0", ""])
def test_limits_under_an_unknown_heading_are_not_a_variable(tmp_path, corner):
    content = f"r,a,b,stock\nwood,1,2,20\nhands,3,1,15\nprofit,1,3,{corner}\n"
    with pytest.raises(ValueError, match="'stock' comes last" if corner else "line 4"):
        load(tmp_path, content, kind="packing")
    problem = load(tmp_path, content.replace(f"3,{corner}\n", "3,2\n"), kind="packing")
    assert problem.A.shape == (2, 3) and "every limit is 1" in " ".join(problem.notes)


def test_headings_imply_a_kind_that_the_caller_may_overrule(tmp_path):
    content = "r,a,b,capacity\nwood,1,2,20\nhands,3,1,15\nprofit,1,3,\n"
    assert_brackets(fastpc.solve(load(tmp_path, content)), 30)
    overruled = load(tmp_path, content, kind="covering")
    assert overruled.kind == "covering" and "headings suggest packing" in overruled.notes[-1]
    with pytest.raises(ValueError, match="give kind="):
        load(tmp_path, content.replace("profit", "cost"))
