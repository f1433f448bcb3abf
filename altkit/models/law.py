"""What a target needs to know about life: z at any time, and the way back.

A `Specification` is one such *law*. Two others are built from laws: `Competing`, for several
failure modes together, and `Survivors`, for the life that is left at some age. So every target,
and every kind of bound, serves all three.
"""

from typing import Protocol

from ..base.arrays import Array
from .conditions import Condition, Stress
from .distributions import Distribution


class Law(Protocol):
    """F(t) = Φ(z(t)), for `params` (runs, parameters). What does not exist is NaN or inf."""

    @property
    def distribution(self) -> Distribution:
        """The Φ."""

    def condition(self, stress: Stress) -> Condition:
        """A user's stress, checked and in the form that the other methods take."""

    def z(self, params: Array, condition: Condition, times: Array) -> Array:
        """z at times (runs or 1, m)."""

    def time(self, params: Array, condition: Condition, z: Array) -> Array:
        """The inverse of `z`."""

    def log_hazard(self, params: Array, condition: Condition, times: Array) -> Array:
        """ln of the rate at which units that are still running fail, at positive times."""

    def sigma_at(self, params: Array, levels: Array) -> Array:
        """For each run, the rise in ln exposure that adds 1 to z, at `levels` (stresses, 1)."""
