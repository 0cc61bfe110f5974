"""The problem's matrix in float64: the data that every proof is computed from."""
