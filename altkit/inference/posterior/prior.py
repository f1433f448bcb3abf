"""A prior for one parameter, and its *normal score*: the v at which Φ(v) is the prior's cdf.

Under any prior v is a standard normal. So it has no ends, no units and no heavy tails.
"""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import special

from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import opening
from ...base.summary import rounded

_METHODS = ("pdf", "cdf", "sf", "ppf", "isf")
_FARTHEST = 8.0  # in v: beyond this, a cdf has no digits left


@dataclass(frozen=True)
class Prior:
    """A frozen scipy distribution, less the part of it that lies below the parameter's `least`."""

    frozen: Any
    least: float
    kept: float  # the chance above `least`

    @classmethod
    def of(cls, frozen: Any, name: str, *, positive: bool) -> "Prior":
        """From what a user gave as the prior of a parameter."""
        if hasattr(frozen, "iccdf") and not isinstance(frozen, type):  # such as stats.Mixture
            frozen = SimpleNamespace(
                name=type(frozen).__name__,
                pdf=frozen.pdf,
                cdf=frozen.cdf,
                sf=frozen.ccdf,
                ppf=frozen.icdf,
                isf=frozen.iccdf,
            )
        is_family = type(frozen).__name__.endswith("_gen") or bool(getattr(frozen, "shapes", ""))
        if is_family or not all(hasattr(frozen, method) for method in _METHODS):
            raise AltError(
                f"The prior of {name} must be a continuous scipy distribution with its numbers, "
                f"such as scipy.stats.norm(0.8, 0.04), not {frozen!r:.60}. To hold a parameter at "
                "one value, use fixed=."
            )
        with np.errstate(all="ignore"):
            median = frozen.ppf(0.5)
        if np.ndim(median) or not np.isfinite(median):
            raise AltError(
                "The prior of " + name + f" is not one valid distribution: its median is {median}. "
                "Check its numbers; a scale must be positive."
            )
        if positive and median <= 0 and frozen.sf(0) < 0.5:
            raise AltError(opening(name) + " is positive, but most of its prior lies below 0.")
        return cls(frozen, 0.0, float(frozen.sf(0))) if positive else cls(frozen, -np.inf, 1.0)

    @np.errstate(all="ignore")
    def value(self, v: Array) -> Array:
        """The parameter at each normal score. Each tail is taken from its own end, for digits."""
        low, tail = v < 0, self.kept * special.ndtr(-np.abs(v))
        values = np.empty(v.shape)
        values[low] = self.frozen.ppf(1 - self.kept + tail[low])
        values[~low] = self.frozen.isf(tail[~low])
        return values

    def score(self, values: Array) -> Array:
        """The inverse of `value`, kept within the range in which a climb can start."""
        chance_above = (self.frozen.sf(values) / self.kept).clip(0, 1)
        return -special.ndtri(chance_above).clip(-_FARTHEST, _FARTHEST)

    def pdf(self, values: Array) -> Array:
        """The density."""
        return np.where(values > self.least, self.frozen.pdf(values) / self.kept, 0)

    @property
    def likely_range(self) -> tuple[float, float]:
        """The ends of its middle 95%."""
        low, high = self.value(special.ndtri(np.array([0.025, 0.975])))
        return low, high

    def __repr__(self) -> str:
        name = getattr(getattr(self.frozen, "dist", self.frozen), "name", "a distribution")
        low, high = self.likely_range
        return f"{name}, 95% from {rounded(low)} to {rounded(high)}"
