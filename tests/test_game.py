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
    played = P[result.row > 0][:, result.column > 0]
    allowed = eps * (result.lower / 2 - played.min() / 2) + 1e-12 * abs(played).max()
    assert result.upper / 2 - result.lower / 2 <= allowed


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


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("disaster", [-1e2, -1e6, -1e300])
@pytest.mark.parametrize("is_tempting", [False, True])
def test_an_unplayed_strategy_does_not_loosen_the_test(disaster, is_tempting, method):
    usual = np.random.default_rng(0).uniform(-1, 5, (8, 9))
    value = 1 / optimum("packing", usual + 1) - 1
    played = fastpc.solve_game(usual, eps=0).column.argmax()
    P = np.vstack([usual, np.full(9, 5.0 if is_tempting else 0.0)])
    P[-1, played] = disaster
    eps = 0.05 if method == "coupling" else 0.01
    result = fastpc.solve_game(P, method=method, eps=eps)
    judge(P, result, eps)
    assert result.upper - result.lower <= 6 * eps and "highs" not in result.method
    assert value <= result.upper and (disaster > -1e3 or result.lower <= value + 1e-4)


def test_a_low_payoff_that_is_played_counts():
    P = np.array([[-1e4, 1e4], [1, -1]])
    result = fastpc.solve_game(P, eps=1e-3)
    judge(P, result, 1e-3)
    assert result.lower <= 0 <= result.upper <= result.lower + 0.01 and result.row[0] > 0


@pytest.mark.parametrize("eps", [0.01, 1e-5, 0])
def test_games_of_every_scale_are_solved_for_what_is_played(eps):
    for seed in range(60):
        random = np.random.default_rng(seed)
        P = random.normal(size=random.integers(1, 7, 2))
        P = np.where(random.random(P.shape) < 0.1, P * 10.0 ** random.integers(5), P)
        result = fastpc.solve_game(P.round(seed % 4), eps=eps)
        judge(P.round(seed % 4), result, max(eps, 1e-8))


def test_a_game_that_is_cut_short_keeps_true_guarantees():
    def interrupt(progress):
        if progress.gap < 0.5:
            raise KeyboardInterrupt

    P = np.random.default_rng(0).normal(size=(30, 30))
    with pytest.raises(KeyboardInterrupt) as caught:
        fastpc.solve_game(P, eps=1e-6, callback=interrupt)
    stopped = fastpc.solve_game(P, eps=1e-6, callback=lambda progress: True)
    results = caught.value.result, stopped, fastpc.solve_game(P, time_limit=0)
    assert [result.status for result in results] == ["stopped", "stopped", "time_limit"]
    for result in results:
        guarantees = (result.row @ P).min(), (P @ result.column).max()
        assert guarantees == pytest.approx((result.lower, result.upper))


@pytest.mark.parametrize("eps", [0.01, 0])
@pytest.mark.parametrize(
    ("payoffs", "value"),
    [
        ([[1e6, 3, 5, 1, -1], [1e3, 4, 2, 0, 3], [-1, 4, 5, 2, 3], [1e3, 1, 4, 2, 0]], 2),
        ([[2, 1], [0, 1], [-1, -1e9], [-1e9, 2]], 1),
    ],
)
def test_a_saddle_point_beside_outliers_is_solved(payoffs, value, eps):
    result = fastpc.solve_game(payoffs, eps=eps)
    assert result.success and result.upper - result.lower <= 1e-8
    assert result.lower == pytest.approx(value, abs=1e-8)
