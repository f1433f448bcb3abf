"""The four ways to bound a function g of the parameters, each at a normal score z.

`found` is the maximum. Its `top` is there in theta, the coordinates of the climb.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from ..base.arrays import Array
from .adjustment import Adjustment
from .bootstrap import bootstrap_bound, bootstrap_params
from .delta import Function, gradient_at_top, standard_error, values_at, values_of
from .likelihood_ratio import likelihood_bound, plain_root
from .maximum import Maximum
from .spring import Point

_CERTAIN = 1e-10  # a standard error this small beside the parameters' is rounding: it is really 0


@dataclass(frozen=True)
class Bound:
    """One end of an interval, and what its reader must be told."""

    value: float  # infinite if the data do not close it
    theta: Array | None = None  # where g takes that value, if the method knows
    unadjusted: bool = False  # True if the plain likelihood ratio had to stand in
    lost: int = 0  # bootstrap draws that gave no value


class Method(ABC):
    """A way to find bounds at one maximum. `kind` is that of its covariance."""

    def __init__(self, found: Maximum, kind: str = "observed") -> None:
        self.found, self.cov = found, found.covariance(kind)

    def bound(self, function: Function, z: float) -> Bound:
        """The lower bound for a negative z, and the upper for a positive one."""
        top = self.found.top.theta
        (value,) = values_at(self.found.problem, function, top)
        error = float(standard_error(self.found, function, self.cov))
        if error < _CERTAIN * np.sqrt(self.cov.trace()):
            return Bound(value, top)
        if not np.isfinite(error):
            return Bound(np.sign(z) * np.inf)
        return self._bound(function, value, error, z)

    @abstractmethod
    def _bound(self, function: Function, value: float, error: float, z: float) -> Bound: ...


class Wald(Method):
    """The estimate, plus z standard errors."""

    def _bound(self, function: Function, value: float, error: float, z: float) -> Bound:
        found = self.found
        step = self.cov @ gradient_at_top(found, function) * z / error
        return Bound(value + z * error, found.top.theta + found.problem.axes @ step)


class LikelihoodRatio(Method):
    """Where the likelihood root r reaches z."""

    def _bound(self, function: Function, value: float, error: float, z: float) -> Bound:
        point = likelihood_bound(self.found, function, error, z)
        return Bound(point.g, point.theta)


class Adjusted(LikelihoodRatio):
    """Where the modified root r* reaches z. Where r* does not exist, r stands in for it."""

    @cached_property
    def _adjustment(self) -> Adjustment:
        return Adjustment(self.found)

    def _bound(self, function: Function, value: float, error: float, z: float) -> Bound:
        without: list[float] = []  # the values of g at which there was no r*

        def root(point: Point) -> float:
            adjusted = self._adjustment.root(function, np.sign(z), point)
            if adjusted is None:
                without.append(point.g)
            return plain_root(self.found, point) if adjusted is None else adjusted

        point = likelihood_bound(self.found, function, error, z, root)
        if np.isinf(point.g) and without:  # the change from r* to r may be what left it open
            plain = super()._bound(function, value, error, z)
            return replace(plain, unadjusted=bool(np.isfinite(plain.value)))
        return Bound(point.g, point.theta, unadjusted=point.g in without)


class Bootstrap(Method):
    """A percentile of g over many refits. All functions share the same draws."""

    def __init__(self, found: Maximum, draws: int, rng: np.random.Generator) -> None:
        super().__init__(found)
        self.draws, self.rng = draws, rng

    @cached_property
    def _params(self) -> Array:
        return bootstrap_params(self.found, self.draws, self.rng)

    def _bound(self, function: Function, value: float, error: float, z: float) -> Bound:
        values = np.full(self.draws, np.nan)
        if (fitted := ~np.isnan(self._params).any(axis=1)).any():
            values[fitted] = values_of(function, self._params[fitted])
        bound = bootstrap_bound(self.found, values, value, float(special.ndtr(z)))
        return Bound(bound, lost=int(np.isnan(values).sum()))
