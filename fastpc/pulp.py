"""fastpc as a solver for PuLP: `model.solve(FASTPC(eps=0.01))`."""

from fastpc._doors._extras import needing

with needing("pulp"):
    from fastpc._doors._modelling._pulp import FASTPC

__all__ = ["FASTPC"]
