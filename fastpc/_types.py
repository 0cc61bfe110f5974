"""Type names shared across the package."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Kind = Literal["packing", "covering"]
Method = Literal["auto", "pdhg", "coupling"]
