"""The ways in. Each states a problem, and nothing below imports them."""
