"""The gradient engine: restarted Halpern PDHG in float32, on a working set."""

from fastpc._gradient._engine import GradientEngine
from fastpc._gradient._metric import Memory
from fastpc._gradient._start import priors, starting_point

__all__ = ["GradientEngine", "Memory", "priors", "starting_point"]
