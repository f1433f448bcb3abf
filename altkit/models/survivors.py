"""The life that is left to units which have lasted to some age: R(t) = R₀(age + t) / R₀(age)."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from .conditions import Condition, Stress
from .distributions import Distribution
from .law import Law


class _Later(Condition):
    """A condition on a clock that starts at an `age`."""

    age: float

    @property
    def end(self) -> float:
        return super().end - self.age

    def knots(self, until: float) -> Array:
        knots = super().knots(self.age + until) - self.age
        return knots[knots > 0]

    def levels_at(self, times: Array) -> Array:
        return super().levels_at(self.age + times)


@dataclass(frozen=True)
class Survivors:
    """A `Law` whose times are counted from the `age`. Stress histories still start at 0."""

    whole: Law
    age: float

    @property
    def distribution(self) -> Distribution:
        return self.whole.distribution

    def condition(self, stress: Stress) -> Condition:
        later = _Later(self.whole.condition(stress))
        later.age = self.age
        return later

    @np.errstate(all="ignore")
    def z(self, params: Array, condition: Condition, times: Array) -> Array:
        at_age = self._log_running(params, condition, np.zeros((1, 1)))
        log_left = self._log_running(params, condition, times) - at_age
        return self.distribution.inverse_logsf(np.minimum(log_left, 0))

    @np.errstate(all="ignore")
    def time(self, params: Array, condition: Condition, z: Array) -> Array:
        at_age = self._log_running(params, condition, np.zeros((1, 1)))
        z_of_whole = self.distribution.inverse_logsf(at_age + self.distribution.logsf(z))
        return np.maximum(self.whole.time(params, Condition(condition), z_of_whole) - self.age, 0)

    def log_hazard(self, params: Array, condition: Condition, times: Array) -> Array:
        return self.whole.log_hazard(params, Condition(condition), self.age + times)

    def sigma_at(self, params: Array, levels: Array) -> Array:
        return np.ones(len(params))  # no one exposure drives this z, so z stands for its log

    def _log_running(self, params: Array, condition: Condition, times: Array) -> Array:
        """ln R₀(age + times)."""
        whole = Condition(condition)
        ages = self.age + times
        ages = np.where(times <= condition.end, np.minimum(ages, whole.end), ages)  # for rounding
        return self.distribution.logsf(self.whole.z(params, whole, ages))
