"""The gradient engine: restarted Halpern PDHG in float32, on a working set."""

from fastpc._gradient._engine import GradientEngine, Memory

__all__ = ["GradientEngine", "Memory"]
