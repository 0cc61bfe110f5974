"""Column generation: a master problem that grows, and the loop around it."""

from fastpc._doors._columns._generate import Pricing, generate_columns
from fastpc._doors._columns._master import Master

__all__ = ["Master", "Pricing", "generate_columns"]
