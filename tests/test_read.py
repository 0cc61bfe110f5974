"""What all formats share: recognition, encodings, compression, `kind` and limits."""

import bz2
import codecs
import gzip
import io
import lzma
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import fastpc
from fastpc._doors._files import FORMATS, _source

SAMPLES = Path(__file__).parent / "samples"
WEIGHTS = [[1, 0, 1.25, 0], [2.5, 1, 0, 0], [0, 1, 3, 0.5]]
SETS = [[1, 0, 1, 0], [1, 1, 0, 0], [0, 1, 1, 1]]
PATH = [[1, 1, 0, 0], [1, 1, 1, 0], [0, 1, 1, 1], [0, 0, 1, 1]]
CONTENTS = {  # format, A, b, c
    "crews.mps": ("mps", WEIGHTS, [2, 3, 1], [3, 2, 4, 1.5]),
    "crews.lp": ("lp", WEIGHTS, [2, 3, 1], [3, 2, 4, 1.5]),
    "sets_by_rows.txt": ("orlib-rows", SETS, 1, [3, 2, 7, 1]),
    "sets_by_columns.txt": ("orlib-columns", SETS, 1, [3, 2, 7, 1]),
    "path.gr": ("pace", PATH, 1, 1),
    "sets.hgr": ("pace", SETS, 1, 1),
    "matrix.mtx": ("mtx", WEIGHTS, 1, 1),
    "matrix_triplets.txt": ("triplets", WEIGHTS, 1, 1),
    "matrix.csv": ("csv", WEIGHTS, 1, 1),
    "matrix_named.csv": ("csv", WEIGHTS, 1, 1),
}
SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf16-unmarked": lambda text: text.encode("utf-16-le"),
    "utf32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "stray-byte": lambda text: text.encode().replace("ü".encode(), b"\xfc"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "dos-end": lambda text: text.encode() + b"\x1a",
    "blank-lines": lambda text: ("\n" + text.replace("\n", "\n \n\n")).encode(),
    "trailing-spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "no-final-newline": lambda text: text.rstrip().encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break-spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz-utf16": lambda text: lzma.compress(text.encode("utf-16")),
}


def dense(problem):
    return problem.A.toarray() if sp.issparse(problem.A) else problem.A


def load(folder, content, name="input", **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return fastpc.read(path, **options)


def assert_is_sample(problem, sample):
    _, A, b, c = CONTENTS[sample]
    assert (problem.kind, problem.sense, problem.A.dtype) == ("covering", "min", np.float64)
    assert dense(problem).tolist() == A and (problem.b == b).all() and (problem.c == c).all()
    assert not sp.issparse(problem.A) or problem.A.has_canonical_format
    if sample.startswith(("crews", "matrix_named")):
        assert list(problem.row_names) == ["früh", "noon", "night"]
        assert list(problem.column_names) == ["ann", "bob", "rené", "dee"]
    if sample.startswith("crews"):
        assert problem.upper.tolist() == [np.inf, 1, np.inf, np.inf]


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("sample", CONTENTS)
def test_a_sample_reads_the_same_however_it_was_saved(tmp_path, capfd, sample, saving):
    content = SAVINGS[saving]((SAMPLES / sample).read_text(encoding="utf-8"))
    assert_is_sample(load(tmp_path, content, "данные 1.DAT", kind="covering"), sample)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("sample", CONTENTS)
def test_standard_input_with_a_stated_format(monkeypatch, sample):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((SAMPLES / sample).read_bytes())))
    assert_is_sample(fastpc.read("-", CONTENTS[sample][0].upper(), kind="covering"), sample)


@pytest.mark.parametrize("sample", CONTENTS)
def test_every_other_format_is_refused_by_name(sample):
    for format in set(FORMATS) - {CONTENTS[sample][0], "csv", "sets", "edges"}:
        with pytest.raises(ValueError, match=f"{sample}: .*(expected|zip)"):
            fastpc.read(SAMPLES / sample, format, kind="covering")


@pytest.mark.parametrize("sample", [name for name in CONTENTS if not name.endswith(".csv")])
def test_a_file_cut_at_any_line_is_refused(tmp_path, sample):
    lines = (SAMPLES / sample).read_bytes().splitlines(keepends=True)
    for kept in range(1, len(lines)):
        with pytest.raises(ValueError, match=r"input: line \d+: expected"):
            load(tmp_path, b"".join(lines[:kept]), kind="covering")


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_damaged_compression(tmp_path, compress):
    with pytest.raises(ValueError, match="truncated or damaged"):
        load(tmp_path, compress((SAMPLES / "path.gr").read_bytes())[:-6])


def test_kind():
    with pytest.raises(ValueError, match=r"matrix.csv: a bare matrix .* give kind="):
        fastpc.read(SAMPLES / "matrix.csv")
    packing = fastpc.read(SAMPLES / "matrix.csv", kind="packing")
    assert (packing.kind, packing.sense) == ("packing", "max")
    for sample in ("crews.mps", "path.gr"):
        assert_is_sample(fastpc.read(SAMPLES / sample), sample)
        with pytest.raises(ValueError, match="holds a covering problem, but kind says packing"):
            fastpc.read(SAMPLES / sample, kind="packing")
    sets = SAMPLES / "sets_by_rows.txt"
    assert fastpc.read(sets, kind="packing").sense == "max"
    partition = fastpc.read(sets, kind="partitioning")
    assert partition.kind == "mixed" and (partition.at_least == partition.at_most).all()
    with pytest.raises(ValueError, match="holds a mixed problem, but kind says partitioning"):
        fastpc.read(SAMPLES / "routes.lp", kind="partitioning")


def test_bad_arguments(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        fastpc.read(tmp_path / "absent")
    with pytest.raises(ValueError, match="format must be one of mps, lp"):
        fastpc.read(SAMPLES / "path.gr", "graph")
    with pytest.raises(ValueError, match="kind must be"):
        fastpc.read(SAMPLES / "path.gr", kind="cover")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "the file is empty"),
        (b"<html>Not found</html>", "line 1: expected the start of an MPS.*found '<html>Not'"),
        (b"p ds 2 1\n1 2\0\0", "line 2: expected text"),
        (b"\x28\xb5\x2f\xfd....", "Zstandard"),
        ("p ds 1 0".encode("utf-16")[:-1], "expected UTF-16-LE text"),
        (b"p ds 2000000000 0", "line 1: 2000000000 vertices are over the limit"),
        (b"1 99999999999 1\n0 0 1", "columns are over the limit"),
        (b"2 2 99999999999\n0 0 1", "expected entry 2 of 99999999999"),
        (b"%%MatrixMarket matrix array real general\n9000000 9000000\n1", "expected entry 2 of"),
    ],
)
def test_what_is_no_problem_at_all(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, content, kind="covering")


def test_decompression_stops_at_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(_source, "FREE_BYTES", 1 << 20)
    with pytest.raises(ValueError, match=r"larger than the limit of 1 MiB .* decompress it first"):
        load(tmp_path, bz2.compress(b"0 " * (1 << 20)))
    np.savez_compressed(tmp_path / "zeros.npz", np.zeros((512, 512)))
    with pytest.raises(ValueError, match="larger than the limit"):
        fastpc.read(tmp_path / "zeros.npz", kind="packing")
