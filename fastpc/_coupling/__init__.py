"""The randomised coupling engine of Koufogiannakis and Young."""

from fastpc._coupling._engine import CouplingEngine

__all__ = ["CouplingEngine"]
