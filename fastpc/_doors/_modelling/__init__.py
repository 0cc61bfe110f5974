"""Solver plug-ins for modelling libraries.

Each reads its library's model as a GeneralLP, hands it to `_solve`, and writes the Answer back.
"""
