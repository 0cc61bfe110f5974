"""The gradient engine: restarted Halpern PDHG in float32, on a working set."""
