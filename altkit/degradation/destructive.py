"""The likelihood of specimens that were each measured once."""

import copy
from typing import Self

import numpy as np
from scipy import special

from ..base.arrays import ALL, Array, Runs
from ..inference.problem import Held
from .ageing import Standardised
from .likelihood import GAIN, LEVEL, LOG_NOISE, PathLikelihood, three_points
from .readings import Readings
from .specification import PathSpecification

_LOG_ROOT_TWO_PI = np.log(2 * np.pi) / 2


class DestructiveLikelihood(PathLikelihood):
    """Each y is normal about the line. One that is only a limit adds the chance of its tail.

    If none is a limit, all the readings at one point make one row, by their mean `y` and their
    variance `within`. Each specimen may be given a `weight`.
    """

    def __init__(
        self, spec: PathSpecification, readings: Readings, held: Held, weight: Array | None = None
    ) -> None:
        super().__init__(spec, readings, held)
        weight = np.ones(len(readings)) if weight is None else weight
        self.pooled = not readings.is_limit.any()
        row = self.ageing.point if self.pooled else np.arange(len(readings))
        self.weight = np.bincount(row, weight)
        self.count, self.size = self.weight[None], np.array([weight.sum()])

        def mean_of_rows(values: Array) -> Array:
            return np.bincount(row, weight * values) / self.weight

        self.y = mean_of_rows(self.standardised)
        self.within = mean_of_rows((self.standardised - self.y[row]) ** 2)
        self.constant = mean_of_rows(self.log_dy) - _LOG_ROOT_TWO_PI
        self.point = np.arange(len(self.y)) if self.pooled else self.ageing.point
        self.limits = np.flatnonzero(readings.is_limit)
        self.side = np.where(readings.at_least[self.limits], 1, -1)  # on which the true value lies

    @np.errstate(all="ignore")
    def of_rows(self, theta: Array, runs: Runs = ALL) -> tuple[Array, Array]:
        level, gain, log_noise = (theta[:, j, None] for j in (LEVEL, GAIN, LOG_NOISE))
        at, noise = self.aged(theta), np.exp(log_noise)
        u, du = at.u[:, self.point], at.du[..., self.point]
        z = (self.y - level - gain * u) / noise

        # A value adds ln φ(z) - ln noise. `pull` is the derivative in the mean, times the noise.
        mean_square = z**2 + self.within / noise**2
        terms = self.constant - mean_square / 2 - log_noise
        pull, by_noise = z.copy(), mean_square - 1

        # A limit adds ln Φ(-z) if the value was at least that, and ln Φ(z) if it was at most that.
        if not self.pooled:
            edge = z[:, self.limits]
            tail = special.log_ndtr(-self.side * edge)
            terms[:, self.limits] = tail
            mills = np.sqrt(2 / np.pi) / special.erfcx(self.side * edge / np.sqrt(2))  # φ / Φ
            pull[:, self.limits] = self.side * mills
            by_noise[:, self.limits] = self.side * mills * edge

        by_mean = pull / noise
        return terms, np.array([by_mean, by_mean * u, *(by_mean * gain * du), by_noise])

    def start_scatter(self, theta: Array, at: Standardised, residual: Array) -> None:
        variance = (residual**2 + self.within) @ self.weight / self.size
        theta[:, LOG_NOISE] = np.log(variance) / 2

    def observed(self) -> Self | None:
        return None if self.pooled else self  # a mean does not show the scatter of its specimens

    def expected(self, theta: Array) -> Self | None:
        if not self.pooled:  # it is not known at what limits the other specimens would have stopped
            return None
        values, chances = three_points()
        means = theta[0, LEVEL] + theta[0, GAIN] * self.aged(theta).u[0, self.point]
        other = copy.copy(self)
        other.y = np.add.outer(means, np.exp(theta[0, LOG_NOISE]) * values).ravel()
        other.count = np.outer(self.weight, chances).reshape(1, -1)
        other.point = self.point.repeat(len(values))
        other.within = other.constant = np.zeros(len(other.y))
        return other
