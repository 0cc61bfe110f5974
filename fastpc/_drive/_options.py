"""The options of a solve, checked once."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from fastpc._types import Method
from fastpc._verdict._result import Progress

METHODS = ("auto", "pdhg", "coupling")


class SolveOptions(TypedDict, total=False):
    """The keyword arguments that every solving function takes."""

    eps: float
    method: Method
    time_limit: float | None
    x0: ArrayLike | None
    y0: ArrayLike | None
    seed: int | np.random.Generator
    threads: int | None
    callback: Callable[[Progress], object] | None
    progress: bool


class Options:
    """`x0` and `y0` are checked later, against the problem's shape."""

    def __init__(
        self,
        eps: float = 0.01,
        method: Method = "auto",
        time_limit: float | None = None,
        x0: ArrayLike | None = None,
        y0: ArrayLike | None = None,
        seed: int | np.random.Generator = 0,
        threads: int | None = None,
        callback: Callable[[Progress], object] | None = None,
        progress: bool = False,
        **unknown: Any,
    ) -> None:
        if unknown:
            known = ", ".join(SolveOptions.__annotations__)
            raise TypeError(f"unknown option {next(iter(unknown))!r}; the options are {known}")
        self.eps = non_negative("eps", eps)
        if self.eps == math.inf:
            raise ValueError("eps must be finite")
        if not isinstance(method, str) or method not in METHODS:
            raise ValueError(f"method must be 'auto', 'pdhg' or 'coupling', not {method!r}")
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable, not {type(callback).__name__}")
        self.method, self.x0, self.y0 = method, x0, y0
        self.callback, self.progress = callback, bool(progress)
        self.time_limit = math.inf if time_limit is None else non_negative("time_limit", time_limit)
        self.threads = None if threads is None else whole("threads", threads, least=1)
        is_generator = type(seed) is not int and isinstance(seed, np.random.Generator)
        self._seed = seed if is_generator else whole("seed", seed, least=0)

    def draw_seed(self) -> int:
        """64 bits. A generator is advanced only when an engine needs them."""
        if isinstance(self._seed, int):
            return self._seed % 2**64
        return int(self._seed.integers(2**64, dtype=np.uint64))


def non_negative(name: str, given: Any) -> float:
    if type(given) is not float and (isinstance(given, bool) or not isinstance(given, Real)):
        raise TypeError(f"{name} must be a number, not {type(given).__name__}")
    if not float(given) >= 0:
        raise ValueError(f"{name} must be at least 0, not {given}")
    return float(given)


def whole(name: str, given: Any, *, least: int) -> int:
    if type(given) is not int and (isinstance(given, bool) or not isinstance(given, Integral)):
        raise TypeError(f"{name} must be an integer, not {type(given).__name__}")
    if given < least:
        raise ValueError(f"{name} must be at least {least}, not {given}")
    return int(given)
