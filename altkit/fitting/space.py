"""Where the optimiser moves: axes scaled to the test, and a fence against rounding error."""

import copy
from functools import partial
from typing import Any, Self

import numpy as np

from ..base.validate import Array
from ..inference.newton import Climb, climb
from ..models.relations import combine
from ..models.specification import Held
from .likelihood import Likelihood
from .start import LEAST_SIGMA, sane_theta

_STEEPEST = 1e4  # in units of a slope's axis


class Space:
    """The values of theta that a likelihood may take, with sigma or some slopes `held`.

    The columns of `axes` are the free directions: alpha, then the slopes, then ln sigma.
    """

    def __init__(self, likelihood: Likelihood, held: Held) -> None:
        self.likelihood, self.held, names = likelihood, held, likelihood.form.names
        self.sigma = held.get(names[-1])  # None if it is estimated
        free = np.array([name not in held for name in names[1:-1]])
        self.origin = np.array([held.get(name, 0.0) for name in names[1:-1]])
        with np.errstate(all="ignore"):
            self.slope_axes = likelihood.effect.slope_axes(free)
        q, rank = self.slope_axes.shape
        self.stresses_vary = rank == free.sum()
        self.to_axes = np.zeros((rank, q))
        if self.stresses_vary:
            self.to_axes[:, free] = np.linalg.inv(self.slope_axes[free])
        self.axes = np.zeros((q + 2, rank + 1 + (self.sigma is None)))
        self.axes[0, 0], self.axes[1:-1, 1 : rank + 1] = 1, self.slope_axes
        self.axes[-1, rank + 1 :] = 1
        self._outwards = np.zeros((q + 2, rank + 1))  # within ±1 of these, the fence is far off
        self._outwards[1:-1, :-1] = self.to_axes.T * (rank / _STEEPEST)
        self._outwards[-1, -1] = 0.1

    def over(self, likelihood: Likelihood) -> Self:
        """The same axes and fence for another likelihood with the same anchor."""
        other = copy.copy(self)
        other.likelihood = likelihood
        return other

    def least_sigma(self, slopes: Array) -> Array:
        """The sigma below which rounding error could pass for a rise; inf for slopes too steep."""
        size = np.abs(slopes @ self.to_axes.T).sum(axis=1)
        return np.where(size > _STEEPEST, np.inf, LEAST_SIGMA * (1 + size))

    def objective(self, theta: Array, runs: Array) -> tuple[Array, ...]:
        """The likelihood, with no value beyond the fence."""
        value, score, hessian = self.likelihood(theta, runs)
        if np.count_nonzero(np.abs(theta @ self._outwards) > 1):
            log_sigma = theta[:, -1]
            narrow = log_sigma < np.log(self.least_sigma(theta[:, 1:-1]))
            value[narrow | (log_sigma > 20)] = np.nan
        return value, score, hessian

    def start(self, slopes: Array, runs: Array) -> Array:
        """A theta with these slopes, under which no row of the data is wildly unlikely."""
        work = partial(sane_theta, self.likelihood, self.sigma)
        return self.likelihood.in_chunks(work, slopes, runs)[0]

    def climb(self, start: Array, runs: Array, axes: Array | None = None, **options: Any) -> Climb:
        """Newton's method from each start, on the data of its run."""
        return climb(
            lambda theta, problems: self.objective(theta, runs[problems]),
            start,
            self.axes if axes is None else axes,
            np.maximum(self.likelihood.failures[runs], 1e-300),
            move=_move,
            **options,
        )

    def is_peak(self, end: Climb, runs: Array) -> Array:
        """True where a climb came to rest, with the likelihood falling in every direction."""
        failures = self.likelihood.failures[runs]
        peak = end.settled & (failures > 0) & self.stresses_vary
        least = np.linalg.eigvalsh(end.curvature[peak])[:, 0]
        peak[peak] = least > 1e-9 * failures[peak]

        # Under a tiny sigma, a tiny step in the slopes can still be a stride in z.
        step = end.step @ self.axes[1:-1].T
        check = peak & (np.abs(step @ self.to_axes.T).sum(axis=1) > 1e-2 * np.exp(end.theta[:, -1]))
        if check.any():
            with np.errstate(all="ignore"):
                dz = self.likelihood.effect(end.theta[check], runs[check]).dz[1:-1]
            peak[check] = np.abs(combine(step[check], dz)).max(axis=1) < 1e-2
        return peak

    @np.errstate(all="ignore")
    def natural(self, theta: Array) -> tuple[Array, Array]:
        """The parameters at each theta, held ones as given, and their Jacobian along the axes."""
        params, jacobian = self.likelihood.effect.natural(theta)
        for name, value in self.held.items():
            params[:, self.likelihood.form.names.index(name)] = value
        return params, jacobian @ self.axes

    def params(self, theta: Array) -> Array:
        """The model's parameters at each theta."""
        return self.natural(theta)[0]


def _move(theta: Array, step: Array) -> Array:
    """Take a step. Slopes that grow with sigma do so in proportion to it, not to its logarithm."""
    slopes, change = step[:, 1:-1], step[:, -1:]
    together = np.vecdot(slopes, theta[:, 1:-1])[:, None] * change > 0
    moved = theta + step
    slopes = moved[:, 1:-1]
    np.add(slopes, step[:, 1:-1] * (np.expm1(change) / change - 1), out=slopes, where=together)
    return moved
