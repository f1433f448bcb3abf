"""A quantile of life as the time at which the exposure reaches a goal.

The paths say what exposure a quantile needs. The time that a stress takes to give it is a question
that life models already answer, with bounds, under any history. These two classes put it to them.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..inference.delta import Function
from ..models.conditions import Condition, Stress
from ..models.distributions import Distribution
from ..models.targets import Quantile
from ..models.wording import StressUnit
from .specification import PathSpecification


@dataclass(frozen=True)
class Reaching:
    """A `Law` whose median life is the time at which the exposure reaches a goal."""

    spec: PathSpecification
    log_goal: Function  # ln of that exposure, as a column

    @property
    def distribution(self) -> Distribution:
        return self.spec.life.distribution

    def condition(self, stress: Stress) -> Condition:
        return self.spec.condition(stress)

    def z(self, params: Array, condition: Condition, times: Array) -> Array:
        return self.spec.life.z(self._of_life(params), condition, times)

    def time(self, params: Array, condition: Condition, z: Array) -> Array:
        return self.spec.life.time(self._of_life(params), condition, z)

    def log_hazard(self, params: Array, condition: Condition, times: Array) -> Array:
        return self.spec.life.log_hazard(self._of_life(params), condition, times)

    def sigma_at(self, params: Array, levels: Array) -> Array:
        return np.ones(len(params))

    def _of_life(self, params: Array) -> Array:
        return self.spec.life_params(params, self.log_goal(params))


@dataclass(frozen=True)
class Reached(Quantile):
    """The median of such a law, under the name of the quantile that it stands for."""

    fraction: float = 0.5

    @classmethod
    def of(cls, p: float, stress: Stress) -> "Reached":
        """The target for the `p` quantile of life."""
        return cls(0.5, stress, fraction=p)

    def words(self, stress_unit: StressUnit = "", time_unit: str = "") -> str:
        return Quantile(self.fraction, self.stress).words(stress_unit, time_unit)
