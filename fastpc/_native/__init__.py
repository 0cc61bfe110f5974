"""The machine: threads, clock, instruction sets and C kernels."""
