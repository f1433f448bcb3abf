"""What the likelihoods of destructive and of repeated readings share: their coordinates.

With y = g(value) standardised to a mean of 0 and a variance of 1, and u from `ageing`,

    y = level + gain * u + noise * Z.

So theta = (level, gain, slopes, ln power, ..., ln noise), in the order of the parameters: each
coordinate stands in the place of the parameter that it mostly sets. Arrays have a row for each of
several thetas, or *runs*, so that many points of a scan are worked out at once.
"""

from abc import abstractmethod

import numpy as np

from ..base.arrays import Array
from ..base.parameter_words import ParameterWords
from ..inference.likelihood import LogLikelihood
from ..inference.problem import Held
from .ageing import Ageing, Standardised
from .readings import Readings
from .specification import SIGMA, A, B, PathSpecification

LEVEL, GAIN, LOG_NOISE = A, B, SIGMA

# Residuals this small, beside the values on their scale, are no scatter.
_ROUNDING = {"linear": 1e-14, "log": 1e-10}
_LEAST_NOISE = 1e-10  # beside their spread

# Values count as at least this large. The log of one near 1 has the value's rounding error, and on
# a linear scale the floor only saves values that are all 0 from a division by 0.
_LEAST_SIZE = {"linear": np.finfo(float).tiny ** 0.25, "log": 1e-3}


class PathLikelihood(LogLikelihood):
    """The coordinates for some readings, of which those that are `held` must stay apart.

    A subclass lays the readings out as `y`, with the `point` of each and its `weight` in a fit of
    the line by least squares.
    """

    positive = ("power", "sd_a", "sd_b", "sigma")
    y: Array
    point: Array
    weight: Array

    def __init__(self, spec: PathSpecification, readings: Readings, held: Held) -> None:
        self.spec, self.readings, self.names = spec, readings, spec.names

        # Centring mixes b into the level, and scaling mixes the slopes into the gain. But a held
        # parameter must keep a coordinate of its own. And if specimens are seen at h = 0, their
        # lines may fan out from one point there, which is easiest to find if it stays at u = 0.
        holds_start = any(name in held for name in ("a", "sd_a", "correlation"))
        holds_rate = any(held.get(name, 0) != 0 for name in ("b", "sd_b"))  # 0 is 0 in any unit
        may_fan_out = spec.repeated and not readings.time.all()
        self.ageing = Ageing(
            spec,
            readings.aged_stresses.ordered(spec.predictor),
            readings.time,
            centred=not (holds_start or may_fan_out),
            scaled=not holds_rate,
        )
        y = spec.g(readings.value)
        size = max(np.abs(y).max(), _LEAST_SIZE[spec.value_scale])
        self.rounding = max(_ROUNDING[spec.value_scale] * size, _LEAST_NOISE * y.std())
        self.mean, self.spread = y.mean(), max(y.std(), self.rounding)
        self.standardised = (y - self.mean) / self.spread

        # The density of a value is that of the standardised y, times dy / d(value).
        self.log_dy = np.full(len(y), -np.log(self.spread))
        if spec.value_scale == "log":
            self.log_dy -= y

    @abstractmethod
    def start_scatter(self, theta: Array, at: Standardised, residual: Array) -> None:
        """Set theta's noise and any scatter to suit the `residual` of each `y` about the line."""

    def aged(self, theta: Array) -> Standardised:
        """u at each point, for each theta."""
        return self.ageing(theta[:, self.spec.shape])

    @property
    def work(self) -> int:
        # The runs of one Hessian, two for each parameter, mostly share the sum over a history.
        pieces, runs = len(self.ageing.integral.pieces or ()), 2 * len(self.names)
        return len(self.y) + pieces // runs

    def words_for(self, name: str) -> ParameterWords:
        return self.spec.words_for(name)

    def coordinate(self, name: str, value: Array | float) -> Array | float:
        if name == "a":
            return (value - self.mean) / self.spread
        if name in ("b", "sd_b"):  # if u is scaled afresh, the value is 0
            scale = 1 if self.ageing.scaled else self.aged(np.zeros((1, len(self.names)))).scale
            return value / np.ravel(scale)[0] / self.spread
        if name == "sd_a":
            return value / self.spread
        if name == "correlation":
            return np.arcsin(value)
        if name == "sigma":
            return np.log(value / self.spread)
        return np.log(value) if name == "power" else value

    @np.errstate(all="ignore")
    def params(self, theta: Array) -> Array:
        return self.params_at(theta, self.aged(theta))

    def params_at(self, theta: Array, at: Standardised) -> Array:
        """`params`, once u is known."""
        params = theta.copy()
        params[:, A] = self.mean + self.spread * (
            theta[:, LEVEL] - theta[:, GAIN] * at.offset[:, 0]
        )
        params[:, B] = self.spread * theta[:, GAIN] * at.scale[:, 0]
        params[:, SIGMA] = self.spread * np.exp(theta[:, LOG_NOISE])
        params[:, self._power] = np.exp(theta[:, self._power])
        return params

    def theta_of(self, params: Array) -> Array:
        """The inverse of `params`."""
        theta = params.copy()
        theta[:, self._power] = np.log(params[:, self._power])
        at = self.aged(theta)
        theta[:, GAIN] = params[:, B] / at.scale[:, 0] / self.spread
        theta[:, LEVEL] = self.coordinate("a", params[:, A]) + theta[:, GAIN] * at.offset[:, 0]
        theta[:, LOG_NOISE] = self.coordinate("sigma", params[:, SIGMA])
        return theta

    @property
    def _power(self) -> list[int]:
        return [j for j, name in enumerate(self.names) if name == "power"]


def three_points(df: int = 1) -> tuple[Array, Array]:
    """Three values and their chances, which stand for the length of `df` standard normals.

    They match its square and its fourth power, which is all that products of scores depend on.
    For one normal they are the nodes and weights of Gauss and Hermite.
    """
    return np.sqrt(df + 2) * np.array([-1, 0, 1]), np.array([df / 2, 2, df / 2]) / (df + 2)
