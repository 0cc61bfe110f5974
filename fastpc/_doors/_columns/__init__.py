"""Column generation: a master problem that grows, and the loop around it."""

from fastpc._doors._columns._generate import generate_columns
from fastpc._doors._columns._master import Master
from fastpc._doors._columns._pricing import Pricing

__all__ = ["Master", "Pricing", "generate_columns"]
