"""The options that every plug-in takes, checked whichever solver gets the model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fastpc._drive._options import Options, non_negative

OWN_OPTIONS = ("eps", "tolerance", "time_limit", "seed", "threads")
MIP_OPTIONS = ("mip_rel_gap", "mip_abs_gap")


@dataclass(frozen=True)
class Settings:
    eps: float | None
    tolerance: float | None
    time_limit: float
    seed: Any
    threads: int | None
    mip_rel_gap: float | None
    mip_abs_gap: float | None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Settings":
        """A value of None stands for the default."""
        for name in given:
            if name not in OWN_OPTIONS + MIP_OPTIONS:
                known = ", ".join(OWN_OPTIONS + MIP_OPTIONS)
                raise TypeError(f"unknown option {name!r}; fastpc's options are {known}")
        given = {name: value for name, value in given.items() if value is not None}
        own = Options({name: given[name] for name in OWN_OPTIONS if name in given})
        relative, absolute = (
            non_negative(name, given[name]) if name in given else None for name in MIP_OPTIONS
        )
        if math.inf in (own.tolerance, relative):
            raise ValueError("tolerance and mip_rel_gap must be finite")
        eps = own.eps if "eps" in given else own.tolerance
        seed = given.get("seed", 0)
        return cls(eps, own.tolerance, own.time_limit, seed, own.threads, relative, absolute)

    def gap_for(self, *, is_integer: bool) -> float | None:
        """As in the libraries, a gap for integer variables leaves an LP exact."""
        return self.mip_rel_gap if is_integer and self.eps is None else self.eps
