"""Cutting stock: the fewest rolls that meet an order, with knapsack pricing and a final plan."""

import numpy as np
from scipy.optimize import LinearConstraint, milp

import fastpc

ROLL = 5600
WIDTHS = np.array([1380, 1520, 1560, 1710, 1820, 1880, 1930, 2000, 2050, 2100, 2140, 2150, 640])
DEMAND = np.array([22, 25, 12, 14, 18, 18, 20, 10, 12, 14, 16, 18, 31])


def price(y):
    """The pattern worth most at the prices y. A roll costs 1, so its worth is also its ratio."""
    best, last_cut = np.zeros(ROLL + 1), np.full(ROLL + 1, -1)
    for item, width in enumerate(WIDTHS):
        for _ in range(ROLL // width):
            with_one_more = best[:-width] + y[item]
            better = width + np.flatnonzero(with_one_more > best[width:])
            best[better], last_cut[better] = with_one_more[better - width], item
    cuts, left = [], ROLL
    while last_cut[left] >= 0:
        cuts.append(last_cut[left])
        left -= WIDTHS[cuts[-1]]
    return fastpc.Pricing([(1, cuts, 1)], ratio=best[ROLL])  # repeated rows add up


master = fastpc.Master("covering", DEMAND)
master.add_columns(1, np.diag(ROLL // WIDTHS))
result = fastpc.generate_columns(master, price, eps=1e-3)
print(f"{result.status}: the relaxation needs {result.bound:.2f} to {result.objective:.2f} rolls")

patterns = np.zeros((len(WIDTHS), len(master)), int)
for place, id in enumerate(master.ids):
    _, rows, values = master.column(id)
    patterns[rows, place] = values
plan = milp(np.ones(len(master)), constraints=LinearConstraint(patterns, DEMAND), integrality=1)
rolls = plan.x.round().astype(int)
for count, pattern in zip(rolls[rolls > 0], patterns.T[rolls > 0], strict=True):
    print(f"{count:3} x {np.repeat(WIDTHS, pattern).tolist()}")
print(f"{rolls.sum()} rolls; no plan has fewer than {np.ceil(result.bound):.0f}")
