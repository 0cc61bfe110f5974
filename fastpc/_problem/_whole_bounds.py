"""The bounds that a variable has once it must be whole."""

import numpy as np

from fastpc._types import Floats, Mask


def whole_lower(lower: Floats, is_whole: Mask) -> Floats:
    return np.where(is_whole, np.ceil(lower), lower) + 0.0


def whole_upper(upper: Floats, is_whole: Mask) -> Floats:
    return np.where(is_whole, np.floor(upper), upper)
