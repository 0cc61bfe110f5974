"""Searches for whole solutions. It offers them, and the relaxation alone gives the bound."""
