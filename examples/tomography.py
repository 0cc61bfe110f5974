"""Rebuilds a small image from its sums along lines: A x ≈ b with x >= 0 and no objective."""

import numpy as np
import scipy.sparse as sp

import fastpc

SIDE, VIEWS = 24, 10
u, v = (np.indices((SIDE, SIDE)).reshape(2, -1) + 0.5) / SIDE - 0.5
image = 1.0 * ((np.hypot(u, v) < 0.42) & (np.hypot(u + 0.1, v - 0.1) > 0.17))

# Each view sorts the pixels into parallel strips, and each strip is a row.
angles = np.arange(VIEWS)[:, None] * np.pi / VIEWS
strips = ((u * np.cos(angles) + v * np.sin(angles) + 1) * SIDE).astype(int)
strips += 2 * SIDE * np.arange(VIEWS)[:, None]
A = sp.csr_array((np.ones(strips.size), (strips.ravel(), np.tile(np.arange(SIDE**2), VIEWS))))
measured = A @ image

result = fastpc.solve_mixed(A, 0, at_least=measured, at_most=measured, upper=1, tolerance=1e-3)
for line in result.x.reshape(SIDE, SIDE):
    print("".join(2 * " .+#"[round(3 * value)] for value in line))
print(f"every sum is met to {result.violation:.2%}")
