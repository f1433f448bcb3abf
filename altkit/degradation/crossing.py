"""From paths to lives: a specimen has failed once its true path has crossed a threshold.

The *excess* of a path is how far it has gone past the threshold, on the value scale. It is a
straight line in h = h(w), and normal between specimens. So the fraction failed is Φ(z), with

    z = (the mean of the excess) / (its standard deviation).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..base.summary import rounded
from .specification import A, B, PathSpecification


class Lines(NamedTuple):
    """Lines start + rate * h, in which (start, rate) is bivariate normal."""

    start: Array
    rate: Array
    var_start: Array
    cov: Array
    var_rate: Array

    def of(self, specimens: Array) -> "Lines":
        """The lines of some specimens, if each has its own."""
        return Lines(*(each[:, specimens] for each in self))

    def variance(self, h: Array) -> Array:
        """The variance between the lines at h."""
        return np.maximum(self.var_start + (2 * self.cov + self.var_rate * h) * h, 0)

    @np.errstate(all="ignore")
    def z(self, h: Array) -> Array:
        """The normal score of the fraction of the lines that is above 0 at h."""
        return (self.start + self.rate * h) / np.sqrt(self.variance(h))

    @np.errstate(all="ignore")
    def h_at(self, z: Array | float) -> Array:
        """The inverse of `z`, for lines that rise on average. It is NaN if z is never reached.

        Let the mean line be at 0 at h = middle, and at d a little later. There the variance is
        v + 2 c d + r d², and z = d / √(that). This is a quadratic in d.
        """
        middle = -self.start / self.rate
        v = self.variance(middle)
        c = (self.cov + self.var_rate * middle) / self.rate
        r = self.var_rate / self.rate / self.rate
        divisor = np.sqrt((z * c) ** 2 + (1 - z * z * r) * v) - z * c
        d = np.where(v == 0, 0, z * v / np.where(divisor > 0, divisor, np.nan))
        return np.where(self.rate > 0, middle + d / self.rate, np.nan)


def population(spec: PathSpecification, params: Array) -> Lines:
    """The true paths of all specimens. In a destructive test, sigma is their scatter."""
    parts = spec.split(params)
    var_start = parts.sd_a**2 if spec.repeated else parts.sigma**2
    cov = parts.correlation * parts.sd_a * parts.sd_b
    return Lines(parts.a, parts.b, var_start, cov, parts.sd_b**2)


@dataclass(frozen=True)
class Threshold:
    """The value at which a specimen has failed: a `level`, or that part of its initial value."""

    spec: PathSpecification
    level: float
    relative: bool
    rises: bool  # True if paths fail on their way up
    blur: float = 0.0  # a little more scatter, on the value scale: see `answers`

    @classmethod
    def of(
        cls,
        spec: PathSpecification,
        params: Array,
        threshold: float | None,
        of_initial: float | None,
    ) -> "Threshold":
        """From the user's arguments, if the median path of one set of `params` leads to it."""
        if (threshold is None) == (of_initial is None):
            raise AltError(
                "Say when a specimen has failed: "
                + Worded(
                    "give either threshold=, such as 40 for a value of 40, or of_initial=, such as "
                    "0.5 for half of the initial value.",
                    "give either a value, or a part of the initial value.",
                )
            )
        if of_initial is not None:
            level = validate.positive(of_initial, Worded("of_initial", "The threshold"))
        elif spec.value_scale == "log":
            level = validate.positive(threshold, "On a log scale, the threshold")
        else:
            level = validate.number(threshold, "The threshold")
        found = cls(spec, level, relative=of_initial is not None, rises=bool(params[B] > 0))
        if spec.time_scale != "log":
            found.require_ahead(params, log_w=-np.inf, when="when new")
        elif found.relative:
            raise AltError(
                "Under log time a path has no initial value, so the threshold cannot be a part of "
                "it. Give the threshold as a value, or choose another time scale."
            )
        return found

    def require_ahead(self, params: Array, log_w: float, when: str) -> None:
        """Refuse a threshold that does not lie ahead of the median path at this exposure."""
        spec, batch, at = self.spec, params[None], np.array([[log_w]])
        excess = self.excess(population(spec, batch))
        if (excess.start + excess.rate * spec.h(batch, at)).item() < 0:
            return
        value = rounded(spec.value_of(spec.mean(batch, at)).item(), 4)
        moves, side = ("rise", "above") if self.rises else ("fall", "below")
        advice = f"Give a threshold {side} {value}, in the unit of the values."
        if self.relative:
            way = "more" if self.rises == (spec.value_of(params[A]) > 0) else "less"
            advice = f"Give {way} than " + Worded("1, as in of_initial=", "100%, such as ")
            advice += Worded("1.2.", "120%.") if way == "more" else Worded("0.8.", "80%.")
        raise AltError(
            f"The values {moves} from {value} {when}, so paths move away from the threshold "
            f"{self.words()}: new specimens have already crossed it, or never will. " + advice
        )

    def excess(self, paths: Lines) -> Lines:
        """How far some true paths have gone past the threshold."""
        if not self.relative:
            kept, level = 1.0, float(self.spec.g(self.level))
        elif self.spec.value_scale == "log":  # a + b h = a + ln(part)
            kept, level = 0.0, np.log(self.level)
        else:  # a + b h = part * a
            kept, level = 1 - self.level, 0.0

        # A specimen that is destroyed has no initial value of its own, so the median stands in.
        scatter = kept if self.spec.repeated else 1.0
        sign = 1 if self.rises else -1
        return Lines(
            start=sign * (kept * paths.start - level),
            rate=sign * paths.rate,
            var_start=scatter**2 * paths.var_start + self.blur**2,
            cov=scatter * paths.cov,
            var_rate=paths.var_rate,
        )

    def z(self, params: Array, log_w: Array) -> Array:
        """The normal score of the fraction that has failed at each exposure, as (runs, m)."""
        z = self.excess(population(self.spec, params)).z(self.spec.h(params, log_w))
        if self.spec.time_scale == "log":  # whose paths all come from infinitely far off
            return np.where(log_w == -np.inf, -np.inf, z)
        return z

    @np.errstate(all="ignore")
    def log_w(self, params: Array, p: float) -> Array:
        """ln of the exposure by which a fraction `p` has failed, as a column."""
        h = self.excess(population(self.spec, params)).h_at(special.ndtri(p))
        return self.spec.log_w_of(params, h)

    def require_quantile(self, params: Array, p: float) -> None:
        """Refuse a fraction that has failed from the start, or that never does."""
        batch, life = params[None], f"the B{100 * validate.probability(p, 'p'):g} life"
        at_first = float(special.ndtr(self.z(batch, np.array([[-np.inf]]))).item())
        if at_first >= p:
            side = "above" if self.rises else "below"
            raise AltError(
                f"A fraction {at_first:.3g} is {side} the threshold {self.words()} when new, so "
                f"{life} is 0. Check the threshold, or ask for a larger "
                + Worded("p.", "fraction failed.")
            )
        if not np.isfinite(self.log_w(batch, p)).all():
            parts = self.spec.split(batch)
            away = special.ndtr(-np.abs(parts.b) / parts.sd_b).item()
            raise AltError(
                f"Rates differ so much between specimens that a fraction {away:.2g} of the paths "
                f"moves away from the threshold, and {life} does not exist. Ask for a fraction "
                "nearer to the median, or try another scale."
            )

    @property
    def as_given(self) -> tuple[float | None, float | None]:
        """The user's `threshold` and `of_initial`."""
        return (None, self.level) if self.relative else (self.level, None)

    def words(self, unit: str = "") -> str:
        """As in "40 kV", or "50% of the initial value"."""
        if self.relative:
            return f"{100 * self.level:g}% of the initial value"
        return f"{self.level:g} {unit}".rstrip()
