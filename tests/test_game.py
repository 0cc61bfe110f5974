import numpy as np
import pytest
import scipy.sparse as sp
from checker import optimum
from problems import METHODS, sparse

import fastpc


def judge(payoffs, result, eps):
    P = payoffs.toarray() if sp.issparse(payoffs) else np.asarray(payoffs, float)
    for strategy in (result.row, result.column):
        assert (strategy >= 0).all() and strategy.sum() == pytest.approx(1)
    rounding = 1e-14 * abs(P).max()
    assert (result.row @ P).min() >= result.lower - rounding
    assert (P @ result.column).max() <= result.upper + rounding
    assert result.success
    assert result.upper - result.lower <= eps * (result.lower - P.min()) + 1e5 * rounding


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shift", [-100, 0, 100])
def test_the_value_is_bracketed(method, shift):
    P = np.random.default_rng(0).normal(size=(15, 20))
    result = fastpc.solve_game(P + shift, method=method, eps=0.02)
    judge(P + shift, result, 0.02)
    assert result.lower <= 1 / optimum("packing", P + 10) - 10 + shift <= result.upper


def test_rock_paper_scissors():
    result = fastpc.solve_game([[0, -1, 1], [1, 0, -1], [-1, 1, 0]], eps=0)
    assert np.allclose([result.row, result.column], 1 / 3)
    assert result.lower == pytest.approx(0) == result.upper


@pytest.mark.parametrize(
    "payoffs",
    [
        [[7]],
        np.zeros((2, 3)),
        [[-2, 5], [-2, 1]],
        [[1e307, -1e307], [-1e307, 1e307]],
        [[1e-300, 0], [0, 2e-300]],
        sparse(20, 30, 0.2),
        sp.csc_array(-sparse(20, 30, 0.2, orders=2)),
    ],
)
def test_corner_games(payoffs):
    judge(payoffs, fastpc.solve_game(payoffs), 0.01)


def test_a_callback_sees_the_games_own_values():
    seen = []
    result = fastpc.solve_game([[3, -1], [-2, 1]], eps=1e-4, callback=seen.append)
    assert all(p.objective <= 1 / 7 <= p.bound for p in seen)
    assert seen[-1].objective == pytest.approx(result.lower, abs=1e-3)


@pytest.mark.parametrize("storage", [np.array, sp.csr_array])
def test_bad_payoffs(storage):
    with pytest.raises(ValueError, match=r"payoffs\[1, 0\] is nan"):
        fastpc.solve_game(storage([[-1, 2], [np.nan, 0]]))
    with pytest.raises(ValueError, match="each player needs a strategy"):
        fastpc.solve_game(storage(np.zeros((0, 2))))


def test_a_game_has_no_right_hand_side():
    with pytest.raises(TypeError, match="unknown option 'b'"):
        fastpc.solve_game(np.eye(2), b=[1, 5])
