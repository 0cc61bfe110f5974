"""The smoothing engine: prices for the few shared rows, and soft choices in the disjoint ones."""
