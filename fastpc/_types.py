"""Type names shared across the package."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Mask = NDArray[np.bool_]
# Vectors by side of a program: (y, x).
Pair = tuple[Floats, Floats]
PartialPair = tuple[Floats | None, Floats | None]
Kind = Literal["packing", "covering", "mixed"]
# Where a caller gives a kind, "partitioning" stands for mixed rows with equal limits.
GivenKind = Literal["packing", "covering", "mixed", "partitioning"]
Sense = Literal["min", "max"]
Method = Literal["auto", "pdhg", "coupling"]
