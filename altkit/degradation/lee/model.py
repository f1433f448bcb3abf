"""Lee's model, with known parameters."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError
from ...base.validate import Column
from ...models.relations import Arrhenius, Linear, doubtful_use
from ...models.stresses import Stresses
from ..crossing import Threshold
from ..model import PathModel
from ..specification import PathSpecification

NAMES = ["alpha", "beta", "gamma", "sigma"]


@dataclass(frozen=True)
class Model:
    """ln(value) is normal, with mean alpha - beta * time * exp(-gamma / kelvin) and spread sigma.

    `gamma` is in kelvin, whatever the `unit` of your temperatures: "C", "K" or "F". A specimen has
    failed once its value is below a threshold. Times and temperatures may be arrays.

    >>> model = Model(alpha=2.473, beta=2.96e11, gamma=16652.6, sigma=0.451)
    >>> print(f"{model.failure_probability(64, temperature=275, threshold=2):.3f}")
    0.104
    """

    alpha: float
    beta: float
    gamma: float
    sigma: float
    unit: str = "C"

    def __post_init__(self) -> None:
        Arrhenius(self.unit)
        validate.assign(
            self,
            alpha=validate.number(self.alpha, "alpha"),
            beta=validate.positive(self.beta, "beta"),
            gamma=validate.number(self.gamma, "gamma"),
            sigma=validate.positive(self.sigma, "sigma"),
        )

    @property
    def params(self) -> pd.Series:
        """alpha, beta, gamma and sigma."""
        return pd.Series([self.alpha, self.beta, self.gamma, self.sigma], index=NAMES)

    @property
    def paths(self) -> PathModel:
        """Internal: the same as a `PathModel`, whose stress is 1 / kelvin."""
        a, b = self.alpha, -self.beta
        return PathModel(Linear(), "log", reference=0, a=a, b=b, slope=self.gamma, sigma=self.sigma)

    def median(self, time: ArrayLike, temperature: ArrayLike) -> Array:
        """The median value after `time` at `temperature`."""
        paths, log_w = self.paths, self._log_exposure(time, temperature)
        return np.exp(paths.spec.mean(paths.batch, log_w.ravel())).reshape(log_w.shape)[()]

    def failure_probability(
        self, time: ArrayLike, temperature: ArrayLike, threshold: float
    ) -> Array:
        """The fraction below `threshold` after `time` at `temperature`. It is not 0 at time 0."""
        paths, log_w = self.paths, self._log_exposure(time, temperature)
        z = below(threshold, paths.spec).z(paths.batch, log_w.ravel())
        return special.ndtr(z).reshape(log_w.shape)[()]

    def quantile(self, p: float, temperature: ArrayLike, threshold: float) -> Array:
        """The time by which a fraction `p` is below `threshold`."""
        paths = self.paths
        self.margin(p, threshold)  # refuses a quantile that is 0
        needed = below(threshold, paths.spec).log_w(paths.batch, p).item()
        return np.exp(needed - self._log_exposure(1, temperature))

    def _log_exposure(self, time: ArrayLike, temperature: ArrayLike) -> Array:
        time, x = validate.times(time), coldness(temperature, self.unit)
        try:
            time, x = np.broadcast_arrays(time, x)
        except ValueError:
            raise AltError(f"There are {time.size} times, but {x.size} temperatures.") from None
        paths, stresses = self.paths, Stresses(names=None, levels=x.reshape(1, -1))
        return paths.spec.log_exposure_of_rows(paths.batch, stresses, time.ravel()).reshape(x.shape)

    def drop(self, time: ArrayLike, temperature: ArrayLike) -> Array:
        """Internal: how far the mean log value has fallen, in units of sigma."""
        return np.exp(np.log(self.beta) + self._log_exposure(time, temperature)) / self.sigma

    def z_new(self, threshold: float) -> float:
        """Internal: the threshold's standard score among new specimens: Lee's z(p_f)."""
        return float(np.log(validate.positive(threshold, "threshold")) - self.alpha) / self.sigma

    def margin(self, p: float, threshold: float) -> float:
        """Internal: the drop at which a fraction `p` has failed: Lee's Q."""
        z_new = self.z_new(threshold)
        margin = float(special.ndtri(validate.probability(p, "p"))) - z_new
        if margin <= 0:
            raise AltError(
                f"A fraction {special.ndtr(z_new):.3g} is below the threshold {threshold:g} when "
                f"new, so the B{100 * p:g} life is 0. Check the threshold, or ask for a larger p."
            )
        return margin


def below(threshold: float, spec: PathSpecification) -> Threshold:
    """Lee's threshold: a value that paths fall through, even if most start below it."""
    return Threshold(spec, validate.positive(threshold, "threshold"), relative=False, rises=False)


def coldness(temperature: ArrayLike, unit: str) -> Array:
    """1 / kelvin, in the shape given."""
    relation, levels = Arrhenius(unit), validate.finite_column(np.ravel(temperature), "temperature")
    validate.refuse_rows(
        relation.outside(levels), "temperature is too low", levels, relation.range_advice
    )
    return 1 / relation.kelvin(levels).reshape(np.shape(temperature))


def degrees(unit: str) -> str:
    """The symbol of a unit of temperature."""
    return "K" if unit == "K" else f"°{unit}"


def unit_question(temperatures: ArrayLike, unit: str, tested: Array | None = None) -> str | None:
    """A question to ask if these temperatures seem in another unit, or in another than `tested`."""
    relation, low, high = Arrhenius(unit), np.min(temperatures), np.max(temperatures)
    if tested is None:
        question = relation.doubtful_unit(low, high)
    else:
        question = doubtful_use(relation, low, high, tested)
    return question and re.sub(r"alt\.Arrhenius\((...)\)", r"unit=\1", question)


def columns(**given: Column) -> list[Array]:
    """Checked columns of one length. The first holds ages."""
    result = [validate.finite_column(values, name) for name, values in given.items()]
    for name, values in zip(given, result, strict=True):
        if len(values) != len(result[0]):
            raise AltError(
                f"{name} has length {len(values)}, but {next(iter(given))} has {len(result[0])}. "
                "Give one for each row."
            )
    if not len(result[0]):
        raise AltError("The columns are empty: there are no rows.")
    validate.times(result[0], next(iter(given)))
    return result


def check_conditions(time: Array, x: Array) -> None:
    """Refuse ages and temperatures that cannot identify the model.

    All unaged specimens are one condition, since their temperature has had no time to act.
    """
    if (levels := len(np.unique(x[time > 0]))) < 2:
        raise AltError(
            f"Specimens are aged at {'one temperature only' if levels else 'no temperature'}, so "
            "the effect of temperature cannot be estimated. Age them at two or more; those "
            "measured at time 0 do not count."
        )
    if len(np.unique(time + 1j * x * (time > 0))) < 3:
        raise AltError(
            "Two conditions of age and temperature cannot separate alpha, beta and gamma. "
            "Add a third, such as specimens measured at time 0."
        )
