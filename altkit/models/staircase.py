"""Lives under a stress that varies, in forms that are smooth in the parameters.

Time runs quickly through a cool spell and slowly through a hot one. So a life is a staircase in the
parameters, and its slope at the estimates says little of its slope across an interval. The exposure
gained by a *fixed* time has no such steps, and everything here is built on that.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from .conditions import Condition
from .expectation import log_mean_life, panel_nodes
from .exposure.inverse import FAR_ENOUGH, TINY_TIME
from .law import Law
from .targets import Quantile

Function = Callable[[Array], Array]  # from parameters (runs, k) to a value for each run

# The mean is summed between the lives at these z: near the middle, and far out in heavy tails.
_TAIL = np.geomspace(10, 200, 25)
_MEAN_EDGES = np.concatenate([-_TAIL[::-1], np.arange(-9.5, 10, 0.5), _TAIL])


@dataclass(frozen=True)
class Staircase:
    """A quantile of life, seen from one set of parameters that lies `near`."""

    quantile: Quantile
    spec: Law
    near: Array

    @cached_property
    def condition(self) -> Condition:
        """The stress that the quantile is for."""
        return self.spec.condition(self.quantile.stress)

    @cached_property
    def life(self) -> float:
        """The quantile itself."""
        return float(self._time(np.array([self._z]))[0])

    @property
    def last(self) -> float:
        """The latest time that can be asked about."""
        return min(self.condition.end, FAR_ENOUGH)

    def shifted(self, shifts: Array) -> Array:
        """The life if ln of the exposure that it needs were greater by each of the `shifts`."""
        return self._time(self._z + shifts / self._sigma(self.near[None], self.life))

    def shortfall(self, time: float) -> Function:
        """sigma * z_p - ln w(time): ln of the exposure needed, less ln of that gained by `time`.

        It is positive if the exposure falls short, so that the life is longer than `time`. At
        constant stress it is ln(life / time).
        """

        def function(params: Array) -> Array:
            z = self.spec.z(params, self.condition, np.array([[time]]))[:, 0]
            return self._sigma(params, time) * (self._z - z)

        return function

    @property
    def _z(self) -> float:
        return float(self.spec.distribution.ppf(self.quantile.p))

    def _time(self, z: Array) -> Array:
        return self.spec.time(self.near[None], self.condition, z[None])[0].clip(
            TINY_TIME, self.last
        )

    def _sigma(self, params: Array, time: float) -> Array:
        return self.spec.sigma_at(params, self.condition.levels_at(np.array([time])))


def smooth_log_mean(spec: Law, condition: Condition, near: Array) -> Function:
    """ln of the mean life as ∫ R(t) dt, summed at fixed times that suit the parameters `near`."""
    edges = spec.time(near[None], condition, _MEAN_EDGES[None])[0]
    edges = np.unique(np.log(edges.clip(TINY_TIME, min(condition.end, FAR_ENOUGH))))
    log_times, weights = (part.ravel() for part in panel_nodes(edges[:-1], edges[1:]))
    times = np.exp(log_times).clip(max=condition.end)

    def log_sum(params: Array) -> Array:
        running = np.exp(spec.distribution.logsf(spec.z(params, condition, times[None])))
        return np.log(np.exp(edges[0]) + running @ (weights * times))

    error = log_sum(near[None]) - log_mean_life(spec, near[None], condition)
    return lambda params: log_sum(params) - error
