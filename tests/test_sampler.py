import numpy as np
import pytest
from scipy.stats import binom

from fastpc._sampler import Sampler

DRAWS = 100_000


def filled(levels):
    sampler = Sampler(len(levels))
    for item, level in enumerate(levels):
        sampler.update(item, level)
    return sampler


def assert_follows(sampler, levels, seed=0, draws=DRAWS):
    exponents = np.array([-np.inf if level is None else level for level in levels], float)
    weights = np.exp2(exponents - exponents.max())
    low, high = binom.interval(1 - 1e-8, draws, weights / weights.sum())
    hits = sampler.frequencies(draws, seed)
    assert (low <= hits).all() and (hits <= high).all()


@pytest.mark.parametrize("shift", [0, 45, -1090, 1090])
def test_frequencies_follow_the_weights(shift):
    levels = [shift + level for level in (0, 3, 3, -2, 5, 1, 1, 1, -10, 10)]
    assert_follows(filled(levels), levels)


def test_frequencies_follow_updates_and_removals():
    rng = np.random.default_rng(0)
    levels = [None] * 300
    sampler = Sampler(len(levels))
    for seed in range(20):
        for item in rng.integers(len(levels), size=500):
            levels[item] = None if rng.random() < 0.3 else int(rng.integers(-4, 3))
            sampler.update(item, levels[item])
        assert_follows(sampler, levels, seed)


@pytest.mark.parametrize("direction", [1, -1])
def test_frequencies_survive_a_drift_across_the_whole_range(direction):
    levels = [-1095 * direction + level for level in (0, 1, 2, 2, -1)]
    sampler = filled(levels)
    for step in range(2190):
        for item in range(len(levels)):
            levels[item] += direction
            sampler.update(item, levels[item])
        if step % 150 == 0:
            assert_follows(sampler, levels, step)


def test_light_items_keep_their_ratios_when_heavy_ones_go():
    levels = [1000, 999, 40, 41, 38, -1000, -1001, -1003]
    sampler = filled(levels)
    for item in range(len(levels) - 1):
        assert_follows(sampler, levels, item)
        levels[item] = None
        sampler.update(item, None)
    assert sampler.frequencies(10, 0)[-1] == 10


def test_many_light_items_get_their_share_beside_a_heavy_one():
    count = 2**16
    hits = filled([0] + [-18] * count).frequencies(DRAWS, 0)
    first, second = hits[1 : count // 2].sum(), hits[count // 2 :].sum()
    assert [first / DRAWS, second / DRAWS] == pytest.approx([0.1, 0.1], abs=0.005)


def test_items_far_below_the_floor_are_not_drawn():
    # The heavy item falls until the total is at its least, so that some draws land on the rest.
    sampler = filled([0] + [-500] * 200_000)
    sampler.update(0, -7)
    assert sampler.frequencies(10**7, 0)[0] == 10**7


def test_an_emptied_sampler_refuses_to_draw_and_can_be_refilled():
    sampler = filled([7, 7])
    sampler.update(0, None)
    sampler.update(1, None)
    with pytest.raises(ValueError, match="empty"):
        sampler.frequencies(1, 0)
    sampler.update(0, -300)
    sampler.update(1, -302)
    assert_follows(sampler, [-300, -302])


def test_bad_updates_are_refused():
    with pytest.raises(IndexError, match="item 2"):
        Sampler(2).update(2, 0)
    with pytest.raises(ValueError, match="level 5000"):
        Sampler(2).update(0, 5000)
