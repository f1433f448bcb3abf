"""A model of paths without its numbers: g(value) = a + b * h(w(t)) + sigma * Z.

g is the *value scale* and h the *time scale*. The exposure w(t) is that of life models, with its
intercept such that w(t) = t at the `reference` stress. So w is the equivalent time there.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.parameter_words import ParameterWords
from ..base.summary import listed
from ..models.conditions import Condition, Stress, by_name
from ..models.distributions import get_distribution
from ..models.predictor import LinearPredictor
from ..models.relations import Factor
from ..models.specification import Specification
from ..models.stresses import Stresses

VALUE_SCALES = {"linear": "value", "log": "log value"}
TIME_SCALES = {
    "linear": "time",
    "sqrt": "the square root of time",
    "log": "log time",
    "power": "a power of time",
}
SCATTER = ("sd_a", "sd_b", "correlation")  # of (a, b) between specimens, in repeated measures

# Places in a vector of parameters. Between these stand the *shape* of h(w), and then any scatter.
A, B, SIGMA = 0, 1, -1
SD_A, SD_B, CORRELATION = -4, -3, -2

_POWERS = {"linear": 1.0, "sqrt": 0.5, "log": 0.0, "power": np.nan}
_TITLES = {
    "a": "starting level",
    "b": "rate of change",
    "power": "power of time",
    "sd_a": "scatter of the starting level",
    "sd_b": "scatter of the rate",
    "correlation": "correlation of level and rate",
}


class Parts(NamedTuple):
    """The parameters by name, as columns with a row for each run. Those not in the model are 0."""

    a: Array
    b: Array
    power: Array
    sd_a: Array
    sd_b: Array
    correlation: Array
    sigma: Array


@dataclass(frozen=True)
class PathSpecification:
    """Which model is meant. `params` is always (runs, parameters), in the order of `names`."""

    predictor: LinearPredictor
    reference: tuple[float, ...]  # a level of each stress
    value_scale: str
    time_scale: str
    repeated: bool
    bent: bool = False  # for a check of the time scale: the path may bend away from a line in h

    def __post_init__(self) -> None:
        validate.choice(self.value_scale, "value_scale", VALUE_SCALES)
        validate.choice(self.time_scale, "time_scale", TIME_SCALES)

    @cached_property
    def names(self) -> list[str]:
        """The parameters."""
        shape = list(self.predictor.slope_names)
        if self.time_scale == "power":
            shape.append("power")
        if self.bent:
            shape.append("bend")
        return ["a", "b", *shape, *(SCATTER if self.repeated else ()), "sigma"]

    @property
    def slopes(self) -> slice:
        """Where the slopes stand among the parameters."""
        return slice(B + 1, B + 1 + len(self.predictor.slope_names))

    @property
    def shape(self) -> slice:
        """Where those that shape h(w) stand: the slopes, and then any power or bend."""
        return slice(B + 1, SD_A if self.repeated else SIGMA)

    @property
    def known_power(self) -> float:
        """The power of w that the time scale fixes: 0 for its log, and NaN if it is estimated."""
        return _POWERS[self.time_scale]

    def split(self, params: Array) -> Parts:
        """The parameters, other than the slopes, by name."""
        given = {name: params[:, j, None] for j, name in enumerate(self.names)}
        none = np.zeros((len(params), 1))
        power = given.get("power", none + self.known_power)
        scatter = {name: given.get(name, none) for name in SCATTER}
        return Parts(given["a"], given["b"], power, sigma=given["sigma"], **scatter)

    # The two scales, and their inverses.

    def g(self, value: Array | float) -> Array:
        """A value on the value scale."""
        return np.log(value) if self.value_scale == "log" else np.asarray(value)

    def value_of(self, y: Array) -> Array:
        """The inverse of `g`."""
        return np.exp(y) if self.value_scale == "log" else y

    def h(self, params: Array, log_w: Array) -> Array:
        """An exposure on the time scale."""
        return log_w if self.time_scale == "log" else np.exp(self.split(params).power * log_w)

    def log_w_of(self, params: Array, h: Array) -> Array:
        """The inverse of `h`. It is NaN for an h that no exposure has."""
        return h if self.time_scale == "log" else np.log(h) / self.split(params).power

    def mean(self, params: Array, log_w: Array) -> Array:
        """a + b * h(w), the mean of g(value)."""
        parts = self.split(params)
        return parts.a + parts.b * self.h(params, log_w)

    # The exposure, which comes from a life model: with a sigma of 1, its z is ln w.

    @cached_property
    def life(self) -> Specification:
        """A lognormal life with these relations, whose features are 0 at the reference."""
        centred = self.predictor.centred_at(np.reshape(self.reference, (-1, 1)))
        return Specification(get_distribution("lognormal"), centred)

    @cached_property
    def offset(self) -> float:
        """The part of mu at the reference that has no parameter, as under `Eyring`."""
        _, offset = self.predictor.features(np.reshape(self.reference, (-1, 1)))
        return float(np.sum(offset))

    def life_params(self, params: Array, log_w: Array | float = 0.0) -> Array:
        """The parameters of `life` under which the median life is when the exposure reaches w."""
        ones = np.ones((len(params), 1))
        return np.hstack([(log_w - self.offset) * ones, params[:, self.slopes], ones])

    def log_exposure(self, params: Array, condition: Condition, times: Array) -> Array:
        """ln w at times (m,) under one condition, as (runs, m). It is -inf at time 0."""
        return self.life.z(self.life_params(params), condition, times[None])

    def log_exposure_of_rows(self, params: Array, stresses: Stresses, times: Array) -> Array:
        """The same, with each time under its own stresses, in the order of the relations."""
        return self.life.z_of_rows(self.life_params(params), stresses, times[None])

    def condition(self, stress: Stress) -> Condition:
        """A user's stress, checked against the relations."""
        return Condition.of(stress, self.predictor)

    def stress_at(self, levels: Iterable[float]) -> Stress:
        """A level of each stress, as users write it."""
        pairs = zip(self.predictor.relations, levels, strict=True)
        given = [each.levels[int(s)] if isinstance(each, Factor) else float(s) for each, s in pairs]
        return by_name(given, self.predictor.names)

    # Words.

    @property
    def scales_in_words(self) -> str:
        """As in "log value against the square root of time"."""
        return f"{VALUE_SCALES[self.value_scale]} against {TIME_SCALES[self.time_scale]}"

    def words_for(self, name: str) -> ParameterWords:
        """How people speak of a parameter."""
        return ParameterWords(name, _TITLES[name]) if name in _TITLES else self.life.words_for(name)

    def list_of(self, names: Iterable[str]) -> str:
        """Some parameters, for a sentence."""
        return listed([self.words_for(name).the for name in names])


def reference_levels(reference: Stress, predictor: LinearPredictor) -> tuple[float, ...]:
    """A user's reference stress, checked."""
    levels = Condition.of(reference, predictor).levels
    if levels is None:
        raise AltError("The reference stress must be constant.")
    return tuple(levels.tolist())


def checked_value(name: str, value: object, title: str) -> float:
    """A value that a user gave for a parameter, if the parameter can have it."""
    if name in ("power", "sigma"):
        return validate.positive(value, title)
    number = validate.number(value, title)
    if name in ("sd_a", "sd_b") and number < 0:
        raise AltError(title + f" is a standard deviation, so it cannot be {number:g}.")
    if name == "correlation" and abs(number) > 1:
        raise AltError(title + f" must lie from -1 to 1, and not at {number:g}.")
    if name == "b" and number == 0:
        raise AltError(title + " cannot be 0, since nothing would then degrade.")
    return number
