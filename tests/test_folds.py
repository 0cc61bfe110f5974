"""The exact passes over a matrix, at every vector level, against NumPy."""

import numpy as np
import pytest
import scipy.sparse as sp

from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._native import _simd
from fastpc._native._team import Team
from fastpc._problem import _validate


def ragged(longest, is_pattern):
    """Rows of every length from 0 on, with many ties. There are enough for several shards."""
    random = np.random.default_rng(longest)
    rows, columns = 60_000 // longest, 300
    is_used = random.random((rows, columns)).argsort(axis=1) < np.arange(rows)[:, None] % longest
    return is_used * (2.0 if is_pattern else random.integers(1, 4, (rows, columns)) / 3)


@pytest.mark.parametrize("level", _simd.available())
@pytest.mark.parametrize("storage", [sp.csr_array, sp.csc_array, np.array])
@pytest.mark.parametrize("is_pattern", [False, True])
@pytest.mark.parametrize("longest", [5, 9, 40])
def test_sums_and_maxima(monkeypatch, level, storage, is_pattern, longest):
    monkeypatch.setenv("FASTPC_SIMD", level)
    A = ragged(longest, is_pattern)
    matrix = _validate.matrix(storage(A), Team(), flips=False)
    for side, lines in ((ROWS, A), (COLUMNS, A.T)):
        vector = np.random.default_rng(side).integers(-1, 5, lines.shape[1]) / 7
        assert matrix.product(side, vector) == pytest.approx(lines @ vector, rel=1e-12, abs=1e-12)
        assert np.array_equal(matrix.peaks(side, vector), ((lines > 0) * vector).max(1, initial=0))
        terms, (largest, winner) = lines * vector, matrix.strongest(side, vector)
        assert np.array_equal(largest, terms.max(axis=1, initial=0))
        assert np.array_equal(winner[largest > 0], terms.argmax(axis=1)[largest > 0])
