"""The few places where an answer is allowed a tolerance."""

# Below this `eps` the answer is a vertex, feasible to VERTEX_TOLERANCE rather than exactly.
VERTEX_EPS = 1e-6
VERTEX_TOLERANCE = 1e-9
# The most that rounding may leave between a vertex and its dual.
VERTEX_GAP = 1e-8
# What we allow ourselves in a row of a vertex, or one that only the bounds can meet. The caller's
# own rounding fits in the other half.
ROW_TOLERANCE = VERTEX_TOLERANCE / 2
# No ratio can be proven around an optimum of zero. There, values count as zero within this share
# of the constant that cancelled them, but no further from it than MOST_ZERO.
ZERO_SHARE, MOST_ZERO = 1e-9, 1e-6
