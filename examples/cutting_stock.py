"""Cutting stock: the fewest rolls that meet an order, with knapsack pricing and a final plan."""

import numpy as np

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

plan = master.solve(integer=True)
for id in np.flatnonzero(plan.x):
    _, rows, values = master.column(id)
    print(f"{plan.x[id]:3.0f} x {np.repeat(WIDTHS[rows], values.astype(int)).tolist()}")
# The plan's own bound holds only for the master's patterns.
print(f"{plan.objective:.0f} rolls; no plan has fewer than {np.ceil(result.bound):.0f}")
