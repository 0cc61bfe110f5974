from fastpc._matrix._lines cimport Lines
from fastpc._matrix._storage cimport Storage
from fastpc._native._team cimport Team


# The nonzeros in each line, and at each position, as int32 arrays.
cdef count_along(const Lines* lines, Team team)
cdef count_across(const Lines* lines, Team team)

# Some lines, at some positions: ascending int32 arrays, or None for all.
cdef Storage selected(Storage source, chosen_lines, chosen_positions, Team team)

# Compressed lines with values, each times a factor for its line and one for its position.
cdef Storage scaled(Storage source, lengths, double constant, line_scale, position_scale, Team team)
