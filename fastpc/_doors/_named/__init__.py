"""Problems made of named things: sets and graphs."""

from fastpc._doors._named._graph_forms import from_graph
from fastpc._doors._named._sets import from_sets

__all__ = ["from_graph", "from_sets"]
