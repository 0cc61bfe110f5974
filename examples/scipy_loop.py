"""Cutting stock by column generation, written for SciPy. Only the import has changed."""

import numpy as np

from fastpc import linprog  # was: from scipy.optimize import linprog

ROLL = 100
widths = np.array([45, 36, 31, 14])
demands = np.array([97, 610, 395, 211])

patterns = np.diag(ROLL // widths)
while True:
    master = linprog(np.ones(patterns.shape[1]), A_ub=-patterns, b_ub=-demands)
    prices = -master.ineqlin.marginals
    knapsack = linprog(-prices, A_ub=[widths], b_ub=[ROLL], integrality=1)
    if -knapsack.fun <= 1 + 1e-9:
        break
    patterns = np.column_stack([patterns, knapsack.x.round()])

plan = linprog(np.ones(patterns.shape[1]), A_ub=-patterns, b_ub=-demands, integrality=1)
print(f"{patterns.shape[1]} patterns, LP bound {master.fun:.2f} rolls, plan {plan.fun:.0f} rolls")
