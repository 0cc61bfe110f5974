"""MPS and LP files that other programs wrote, against their models and against HiGHS's reader."""

import highspy
import numpy as np
import pytest
import scipy.sparse as sp
from test_read import SAMPLES

import fastpc
from fastpc._doors._files._lp import parse_lp
from fastpc._doors._files._mps import parse_mps
from fastpc._doors._files._source import Source

# The model in samples/written/write.py, relaxed and whole.
VALUES, CONSTANT = np.array([28.5, 28.25]), 10
WRITTEN = {  # the sense to ask for, the values that the file still holds, a word of its note
    **dict.fromkeys(("highspy.lp", "highspy.mps", "ortools.lp", "ortools.mps"), (None, VALUES, "")),
    **dict.fromkeys(("pyomo.lp", "pyomo.mps", "glpsol.lp"), (None, VALUES, "")),
    **dict.fromkeys(
        ("pulp3.lp", "pulp3.mps", "pulp4.lp", "pulp4.mps"), (None, VALUES - CONSTANT, "constant")
    ),
    **dict.fromkeys(
        ("glpsol.mps", "glpsol_fixed.mps", "mip.mps"),
        ("max", VALUES - CONSTANT, "constant and its sense"),
    ),
    "mip.lp": (None, CONSTANT - VALUES, "the minimum of the negative"),
}


@pytest.mark.parametrize("name", WRITTEN)
def test_a_writers_model_comes_back(name):
    sense, values, loss = WRITTEN[name]
    problem = fastpc.read(SAMPLES / "written" / name, sense=sense)
    found = [fastpc.solve(problem, eps=0, integer=whole).objective for whole in (False, True)]
    assert found == pytest.approx(values)
    losses = [note for note in problem.notes if "wrote this file" in note]
    assert len(losses) == bool(loss) and loss in "".join(losses)


def quiet_highs():
    highs = highspy.Highs()
    highs.silent()
    return highs


def assert_read_alike(path):
    with open(path, "rb") as stream:
        ours = (parse_lp if ".lp" in path.suffixes else parse_mps)(Source(stream).text)
    highs = quiet_highs()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    lp = highs.getLp()
    stored = lp.a_matrix_
    A = sp.csc_array((stored.value_, stored.index_, stored.start_), (lp.num_row_, lp.num_col_))
    assert ours.A.shape == A.shape and (ours.A != A).nnz == 0, path
    for own, theirs in (
        (ours.cost, lp.col_cost_),
        (ours.lower, lp.col_lower_),
        (ours.upper, lp.col_upper_),
        (ours.row_lower, lp.row_lower_),
        (ours.row_upper, lp.row_upper_),
    ):
        assert np.array_equal(own.clip(-1e20, 1e20), np.clip(theirs, -1e20, 1e20)), path
    assert [*ours.is_whole.nonzero()[0]] == [*np.flatnonzero([*map(int, lp.integrality_)])], path
    assert (ours.offset, ours.sense == "max") == (lp.offset_, int(lp.sense_) < 0), path
    assert ours.column_names == lp.col_names_, path
    return highs


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("prefix", ["x", "a_name_longer_than_a_word_"])
def test_a_general_model_is_read_as_highs_reads_it(tmp_path, suffix, prefix):
    random, m, n = np.random.default_rng(0), 300, 900
    sizes = random.normal(size=(m, n)) * 10.0 ** random.integers(-3, 9, (m, n))
    A = sp.csr_array(sizes * (random.random((m, n)) < 0.05))

    def limits(size):
        lower = random.choice([-np.inf, -1 / 3, 0, 2], size)
        return lower, np.maximum(lower, 1) + random.choice([0, 0.7, np.inf], size)

    highs = quiet_highs()
    highs.addCols(n, random.normal(size=n), *limits(n), 0, [], [], [])
    lower, upper = limits(m)
    highs.addRows(m, lower, np.minimum(upper, 99), A.nnz, A.indptr[:-1], A.indices, A.data)
    for column in range(n):
        highs.passColName(column, f"{prefix}{column}")
    highs.writeModel(str(tmp_path / f"model.{suffix}"))
    assert_read_alike(tmp_path / f"model.{suffix}")


NOT_ALIKE = {
    "highs_qjh.mps": "a quadratic term",
    "highs_semi-continuous.mps": "semi-continuous",
    "highs_1451.lp": "move constants",
    "cuopt_good-mip-mps-no-bounds.mps": "expected ENDATA",  # HiGHS refuses these two too
    "cuopt_good-mps-rhs-cost.mps": "expected ENDATA",
    "highs_comment.mps": (3, 2),  # HiGHS refuses it
    "highs_silly-names.mps": (1, 5),  # HiGHS loses the columns from OBJSENSE on
    "cuopt_good-mps-fixed-two-objectives-objname.mps": (2, 2),  # HiGHS passes over OBJNAME
}


def test_public_files_are_read_as_highs_reads_them(instances, tmp_path):
    paths = [path for path in instances.glob("*/*") if {".mps", ".lp"} & {*path.suffixes}]
    assert len(paths) > 50
    for path in paths:
        if isinstance(unlike := NOT_ALIKE.get(path.name), str):
            with pytest.raises(ValueError, match=unlike):
                fastpc.read(path)
        elif unlike:
            assert parse_mps(path.read_bytes()).A.shape == unlike
        else:
            highs = assert_read_alike(path)
            if path.suffix == ".gz" and path.stat().st_size < 200_000:
                highs.writeModel(str(tmp_path / "again.lp"))
                if any(name[0] in "0123456789." for name in highs.getLp().col_names_):
                    with pytest.raises(ValueError, match="starts with a digit needs MPS"):
                        fastpc.read(tmp_path / "again.lp")
                else:
                    assert_read_alike(tmp_path / "again.lp")
