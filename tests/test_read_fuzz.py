"""Damaged files give a sound problem or a ValueError that names the file, and nothing else."""

import gzip
import io
import random
import re
import tracemalloc
import zipfile

import numpy as np
import pytest
import scipy.sparse as sp
from test_read import CONTENTS, SAMPLES, WEIGHTS, load
from test_read_arrays import saved
from test_read_tables import workbook, zipped

from fastpc._doors._files import FORMATS

MODELS = ("glpsol.lp", "glpsol_fixed.mps", "ortools.lp", "pulp4.mps", "pyomo.lp", "pyomo.mps")
SEEDS = {
    **{name: (SAMPLES / name).read_bytes() for name in CONTENTS},
    "semicolons": b'Title;;\n;a;b\n"p;1";1,5;"2"\nq;0;1e3\n',
    "array.mtx": b"%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n",
    "gzip": gzip.compress(b"p hs 2 1\n1 2\n", mtime=0),
    "npy": saved(np.save, WEIGHTS),
    "npz": saved(sp.save_npz, sp.csr_array(np.array(WEIGHTS))),
    "diet.csv": (SAMPLES / "diet.csv").read_bytes(),
    "labels": b'site_id,site,a,b,All,note\n4,"p",True,0,1,new\n7,q,2,False,2,old\n,All,3,0,3,\n',
    "turned": b"food,fat,iron,cost\noats,1,2,3\nmilk,2,0,1\ndemand,4,5,\n",
    "triples.txt": (SAMPLES / "triples.txt").read_bytes(),
    "zip": zipped({"sets.hgr": "p hs 2 1\n1 2\n"}),
    "xlsx": workbook({"Plan": [["a", "b"], [1, 2.5], [True, 0]]}),
    **{name: (SAMPLES / name).read_bytes() for name in ("kite.col", "roads.txt", "friends.csv")},
    "weighed.col": b"p edge 3 2\nn 1 2.5\ne 1 2 4\ne 2 3 1\n",
    "counted": b"4 4 2\n1 2\n2 3\n",
    "networkx": b"a b {'weight': 2}\nb c {}\n",
    "adjacency": b",a,b\nb,1,0\na,0,1\n",
    "baskets.txt": (SAMPLES / "baskets.txt").read_bytes(),
    "named sets": b'one: 1,2\ntwo: 2,"3"\n',
    **{name: (SAMPLES / "written" / name).read_bytes() for name in MODELS},
    "habits.lp": b"""Max obj: 2 x[1,-2] + 3 at_08:30 + 1e1 end + (1,2) + 4 + [ ] / 2
Such That -1 <= 0.1 x[1,-2] + 0.2x[1,-2] - 0.3 x[1,-2] + 2 * at_08:30 <= 7
 (a): end + (1,2) + a_name_of_some_length =< 3
Bounds -inf <= a_name_of_some_length <= 5
 a_name_of_some_length >= 0
Binaries
 end x[1,-2]
End""",
}
OPTIONS = {
    **{name: {"kind": None} for name in (*MODELS, "habits.lp")},
    **{name: {"graph": "dominating-set"} for name in ("kite.col", "counted", "adjacency")},
    **{name: {"graph": "vertex-cover"} for name in ("roads.txt", "weighed.col")},
    **{name: {"graph": "matching", "kind": None} for name in ("friends.csv", "networkx")},
    **{name: {"format": "sets"} for name in ("baskets.txt", "named sets")},
}
PIECES = [
    *b"0 -1 1.5 1e308 1e-320 1e999 nan inf 2147483648 99999999999999999999 . , ; : + - <=".split(),
    *b'c # % * $ \\ [ " "" NAME RHS RANGES ENDATA End cost demand total id True'.split(),
    *b"( ) ] / ^ >= = free gen Bounds st 'MARKER' BOUNDS OBJSENSE UP FR BV N E".split(),
    *(b"", b" ", b"\t", b"\n", b"\r", b"\0", b"\xff", b"\xef\xbb\xbf", b"9" * 600),
]


def damaged(content, chance):
    for _ in range(chance.choice((1, 1, 2, 4))):
        unit = chance.choice((rb"(?s).", rb"[\w.]+|\W", rb".*\n|.+"))
        parts = re.findall(unit, content) or [b""]
        at = chance.randrange(len(parts))
        piece = chance.choice((chance.choice(PIECES), chance.choice(parts), chance.randbytes(1)))
        parts[at : chance.choice((at, at + 1, at + 1, at + 1, at + 3, len(parts)))] = [piece]
        content = b"".join(parts)
    return content


def damaged_inside(archive, chance):
    """A checksum would catch nearly all damage to the archive's own bytes."""
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        parts = {name: opened.read(name) for name in opened.namelist()}
    name = chance.choice([*parts, *["xl/worksheets/sheet1.xml"] * 5])
    return zipped(parts | {name: damaged(parts[name], chance)})


def outcome(folder, content, **options):
    try:
        problem = load(folder, content, **{"kind": "covering", **options})
    except ValueError as error:
        assert type(error) is ValueError and str(error).startswith(f"{folder / 'input'}: "), content
        return "refused"
    A = sp.csr_array(problem.A)
    A.check_format(full_check=True)
    assert np.isfinite(A.data).all() and (A.data >= 0).all(), content
    assert np.isfinite(problem.c).all(), content
    assert problem.kind == "mixed" or (problem.c >= 0).all(), content
    return "read"


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_files(tmp_path, capfd, name):
    chance, options, outcomes = random.Random(name), OPTIONS.get(name, {}), set()
    for k in range(100 if name == "xlsx" else 400):
        stated = {} if k % 5 else {"format": chance.choice(FORMATS)}
        damage = damaged_inside if name == "xlsx" and k % 2 else damaged
        outcomes.add(outcome(tmp_path, damage(SEEDS[name], chance), **options | stated))
    assert outcome(tmp_path, SEEDS[name], **options) == "read"
    assert outcomes == {"read", "refused"} and capfd.readouterr() == ("", "")


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_sparse_parts_that_do_not_fit(tmp_path, layout):
    """A checksum hides these from damage to the bytes."""
    sp.save_npz(tmp_path / "sound.npz", sp.coo_array(np.array(WEIGHTS)).asformat(layout))
    with np.load(tmp_path / "sound.npz") as archive:
        sound = dict(archive)
    chance, outcomes = random.Random(layout), set()
    for _ in range(100):
        name = chance.choice(sorted(sound.keys() - {"format", "_is_array"}))
        part = sound[name].astype(np.int64)
        part.flat[chance.randrange(part.size)] = chance.choice((-1, 0, 1, 5, 2**31, -(2**63)))
        part = chance.choice((part, part, part, part[1:], part[:0], part[None], part.flat[0]))
        outcomes.add(outcome(tmp_path, saved(np.savez, **{**sound, name: part})))
    assert outcomes == {"read", "refused"}


LP, MPS = "min\n x\nst\n x >= 1\n{}\nend", "ROWS\n N o\n G r\nCOLUMNS\n x o 1 r 1\n{}\nENDATA"
REPEATED = [
    (LP, "+ x{} ", ">= 1"),
    (LP, "+ 0.1 x - 0.1 x ", ">= 0"),
    (LP, "x - ~r_{} = 1\n", ""),
    (LP, "x[(", ">= 1"),
    (MPS, " c{} r 1\n", ""),
    (MPS, "    a {:<6}  r         1\n", ""),
    (MPS, " x r 1" + " r 1" * 50 + "\n", ""),
]


@pytest.mark.parametrize(("frame", "part", "ending"), REPEATED)
def test_memory_is_linear_in_a_models_text(tmp_path, frame, part, ending):
    content = frame.format("".join(map(part.format, range(10_000))) + ending).encode()
    load(tmp_path, frame.format(""))
    tracemalloc.start()
    try:
        load(tmp_path, content)
        assert tracemalloc.get_traced_memory()[1] < 40 * len(content) + (2 << 20)
    finally:
        tracemalloc.stop()
