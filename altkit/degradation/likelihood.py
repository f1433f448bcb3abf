"""The likelihood of degradation data. For a given gamma, the model is a straight line.

The mean log value falls in proportion to the exposure u = time * exp(-gamma / kelvin). With the log
values y and the exposures each standardised to a mean of 0 and a variance of 1,

    y = level - fall * u + noise * (a standard normal).

The coordinates are theta = (level, ln fall, tilt, ln noise), where the tilt is gamma times the span
of 1 / kelvin in the test.
"""

import copy
from typing import Self

import numpy as np

from ..base.arrays import ALL, Array, Runs
from ..inference.likelihood import LogLikelihood
from .model import conditions

LEVEL, LOG_FALL, TILT, LOG_NOISE = range(4)
_ROUNDING = 1e-10  # relative to the log values: residuals this small are no scatter


class DegradationLikelihood(LogLikelihood):
    """Log values `y` at ages `time` and inverse temperatures `x`, with a row for each condition.

    Beta is given by its log, since it can lie beyond the range of floats.
    """

    names = ("alpha", "log_beta", "gamma", "sigma")
    positive = ("sigma",)

    def __init__(self, time: Array, x: Array, y: Array) -> None:
        codes = conditions(time, x)
        _, first = np.unique(codes, return_index=True)
        count, aged = np.bincount(codes), time > 0
        self.count, self.size, self.share = count[None], np.array([len(y)]), count / len(y)
        self.log_time = np.log(time[first], out=np.full(len(first), -np.inf), where=aged[first])
        self.x, self.span = x[first], np.ptp(x[aged])

        self.mean, self.spread = y.mean(), y.std()
        self.rounding = _ROUNDING * max(np.abs(y).max(), 1e-3)
        y = (y - self.mean) / max(self.spread, self.rounding)
        self.y = np.bincount(codes, y) / count  # each condition's mean
        self.within = np.bincount(codes, (y - self.y[codes]) ** 2) / count  # and its variance

    def exposures(self, tilt: Array) -> tuple[Array, Array]:
        """The standardised exposures, as (tilts, rows), and their derivatives in the tilt."""
        u, heaviest = self._relative_exposures(tilt)
        du = u * (self.x[heaviest, None] - self.x) / self.span
        u, du = (each - (each @ self.share)[:, None] for each in (u, du))
        spread = np.sqrt(u**2 @ self.share)[:, None]
        u, du = u / spread, du / spread
        return u, du - u * ((u * du) @ self.share)[:, None]

    def _relative_exposures(self, tilt: Array) -> tuple[Array, Array]:
        """The exposures as parts of the largest, and the row that has that."""
        logs = self.log_time - tilt[:, None] * (self.x - self.x[self.log_time.argmax()]) / self.span
        return np.exp(logs - logs.max(axis=1, keepdims=True)), logs.argmax(axis=1)

    @np.errstate(all="ignore")
    def of_rows(self, theta: Array, runs: Runs = ALL) -> tuple[Array, Array]:
        level, fall = theta[:, LEVEL, None], np.exp(theta[:, LOG_FALL, None])
        log_noise, (u, du) = theta[:, LOG_NOISE, None], self.exposures(theta[:, TILT])
        variance = np.exp(2 * log_noise)
        residual = self.y - (level - fall * u)
        mean_square = (residual**2 + self.within) / variance

        # The lognormal density of a value is φ(residual / noise) / (sigma * value).
        constant = np.log(np.sqrt(2 * np.pi) * self.spread) + self.mean
        terms = -mean_square / 2 - log_noise - constant
        pull = residual / variance
        return terms, np.array([pull, -pull * fall * u, -pull * fall * du, mean_square - 1])

    def observed(self) -> None:
        return None  # a row is the mean of many specimens, so it does not show their scatter

    def expected(self, theta: Array) -> Self:
        """Each condition as three rows, at Gauss-Hermite nodes. That is exact for these scores."""
        nodes, weights = np.polynomial.hermite_e.hermegauss(3)
        level, log_fall, _, log_noise = theta[0]
        u, _ = self.exposures(theta[:, TILT])
        means = level - np.exp(log_fall) * u[0]

        other = copy.copy(self)
        other.y = np.add.outer(means, np.exp(log_noise) * nodes).ravel()
        other.within = np.zeros(len(other.y))
        other.share = np.outer(self.share, weights / weights.sum()).ravel()
        other.count = other.share[None] * self.size
        other.x, other.log_time = self.x.repeat(len(nodes)), self.log_time.repeat(len(nodes))
        return other

    @np.errstate(all="ignore")
    def params(self, theta: Array) -> Array:
        gamma, (u, heaviest) = theta[:, TILT] / self.span, self._relative_exposures(theta[:, TILT])
        mean_u = u @ self.share
        spread_u = np.sqrt((u - mean_u[:, None]) ** 2 @ self.share)
        log_drop = theta[:, LOG_FALL] + np.log(self.spread / spread_u)  # at the largest exposure
        alpha = self.mean + self.spread * theta[:, LEVEL] + np.exp(log_drop) * mean_u
        log_beta = log_drop - self.log_time[heaviest] + gamma * self.x[heaviest]
        return np.column_stack([alpha, log_beta, gamma, self.spread * np.exp(theta[:, LOG_NOISE])])
