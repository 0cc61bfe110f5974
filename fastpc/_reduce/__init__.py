"""Settles what needs no engine, and maps solutions of the rest back.

In the program that is left every b and c is positive, every column has an entry, and upper bounds
remain only if some can bind. See _program.pyx for the names.
"""
