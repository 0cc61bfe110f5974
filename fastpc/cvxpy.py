"""fastpc as a solver for CVXPY: `problem.solve(solver=FASTPC(), eps=0.01)`."""

from fastpc._doors._extras import needing

with needing("cvxpy"):
    from fastpc._doors._modelling._cvxpy import FASTPC

__all__ = ["FASTPC"]
