from fastpc._matrix._storage cimport Storage
from fastpc._native._team cimport Team


# The same sparse matrix by the lines of its other side, sorted even if the source is not.
cpdef Storage transposed(Storage source, Team team, bint is_sorted=*)
