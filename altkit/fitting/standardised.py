"""z, the standardised log life, as the likelihood needs it: at each point, with its derivatives.

In (intercept, slopes, sigma) the likelihood has long curved ridges. So it is climbed in

    theta = (alpha, slopes, ln sigma),

where -alpha is z at one typical failure, the anchor. Changing a slope then tilts z about the middle
of the data, and the ridges are straight.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import ALL, Array, Runs
from ..models.exposure.integral import exposure_integral, tested_levels
from ..models.specification import Specification
from .points import Points


class Standardised(NamedTuple):
    """z at every point, and its rate in time at the exact failures. Derivatives are in theta."""

    z: Array  # (runs, points)
    dz: Array  # (k, runs, points)
    log_rate: Array  # ln(dz/dt), as (runs, failures)
    d_log_rate: Array  # (k, runs, failures)
    hessian_of: Callable[[Array, Array], Array]  # given u and v, that of Σ u z + Σ v log_rate


Standardise = Callable[[Array, Runs], Standardised]  # of theta and its runs


class Standardiser(ABC):
    """One way for stress to act on life. Call it with theta for z."""

    def __init__(self, spec: Specification, points: Points) -> None:
        self.spec, self.points = spec, points
        self.anchor = points.stresses.take(np.array([-1])), points.times[:1, -1:]

        # Only differences of ln w matter, and they keep more digits with x measured from nearby.
        stresses, time = self.anchor
        self.predictor = spec.predictor.centred_at(stresses.at(time[0]))
        self.integral = exposure_integral(self.predictor, points.stresses, points.times)
        self.constant = self.integral.pieces is None  # True if no unit's stress ever changes
        self.work = len(points) + len(self.integral.pieces or ())  # numbers handled for each run

    @cached_property
    def at_failures(self) -> tuple[Array, Array | float]:
        """The features and the offset of mu at each exact failure."""
        return self.predictor.features(self.integral.levels[..., self.points.failures])

    @cached_property
    def tested(self) -> Array:
        """Levels that span those which units were under, as (stresses, levels)."""
        return tested_levels(self.integral)

    @abstractmethod
    def __call__(self, theta: Array, runs: Runs = ALL) -> Standardised: ...

    @abstractmethod
    def params(self, theta: Array) -> Array:
        """The model's parameters at each theta."""

    @abstractmethod
    def jacobian(self, theta: Array) -> Array:
        """The derivatives of `params`, as (runs, parameter, coordinate)."""

    @abstractmethod
    def theta_of(self, params: Array) -> Array:
        """The inverse of `params`."""

    def tabulated(self) -> "Standardiser":
        """Nearly the same, made quick for many thousands of thetas if there is a way."""
        return self

    def anchor_bend(self, theta: Array) -> Array | float:
        """The Hessian of the intercept in the slopes of mu, as (runs, slopes, slopes)."""
        return 0.0

    def at_slopes(self, theta: Array, runs: Array) -> Standardise:
        """z for thetas that keep the slopes of these, given as (theta, which of these rows)."""
        return lambda moved, which: self(moved, runs[which])
