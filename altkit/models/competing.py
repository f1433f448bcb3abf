"""Independent failure modes together. A unit runs until the first of them fails it, so

R(t) = R₁(t) · R₂(t) · …,    and the hazards add.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.summary import as_list
from .conditions import Condition, Stress
from .distributions import DISTRIBUTIONS, Distribution
from .exposure.inverse import FOR_EVER, TINY_TIME
from .specification import Specification

_MARGIN = 1e-9  # in ln t: a bracket is widened by this, since its ends may be the root itself
_ACCURACY = 1e-15  # in ln t. Bounds take second differences of the root, and need all its digits.
_LEAST_CHANCE = 1e-300  # stands for a chance of failure that has underflowed
_STEPS = 400  # in the fraction failed, over which the failures are shared out among the modes


class Cause(NamedTuple):
    """One mode's model, and where its parameters stand among those of all the modes."""

    spec: Specification
    columns: slice


@dataclass(frozen=True)
class Competing:
    """A `Law`. Its condition is those of the modes, end to end: each may use other stresses."""

    causes: tuple[Cause, ...]
    names: tuple[str, ...] | None  # of all the stresses that there are

    @property
    def distribution(self) -> Distribution:
        """Any Φ would do to turn R into z. The modes' own keeps z nearly straight in ln t."""
        first, *others = (cause.spec.distribution for cause in self.causes)
        alike = all(other.logsf is first.logsf for other in others)
        return first if alike else DISTRIBUTIONS["loglogistic"]

    def condition(self, stress: Stress) -> Condition:
        if isinstance(stress, Mapping) and self.names and (extra := set(stress) - set(self.names)):
            raise AltError(
                f"The data have no stress {extra.pop()!r}, only " + as_list(self.names) + "."
            )
        own = (each.spec.condition(own_stress(stress, each.spec)) for each in self.causes)
        return Condition(history for condition in own for history in condition)

    def _each(
        self, params: Array, condition: Condition
    ) -> Iterator[tuple[Specification, Array, Condition]]:
        """Each mode's model, parameters and condition."""
        start = 0
        for spec, columns in self.causes:
            stop = start + len(spec.predictor.relations)
            yield spec, params[:, columns], Condition(condition[start:stop])
            start = stop

    @np.errstate(all="ignore")
    def log_running(self, params: Array, condition: Condition, times: Array) -> Array:
        """ln R of each mode by itself, as (modes, runs, m)."""
        each = self._each(params, condition)
        return np.array(
            [spec.distribution.logsf(spec.z(own, its, times)) for spec, own, its in each]
        )

    @np.errstate(all="ignore")
    def z(self, params: Array, condition: Condition, times: Array) -> Array:
        log_running = self.log_running(params, condition, times).sum(axis=0)
        z = self.distribution.inverse_logsf(np.minimum(log_running, -_LEAST_CHANCE))
        return np.where(times > 0, z, -np.inf)

    def log_hazard(self, params: Array, condition: Condition, times: Array) -> Array:
        each = self._each(params, condition)
        with np.errstate(invalid="ignore"):
            return np.logaddexp.reduce(
                [spec.log_hazard(own, its, times) for spec, own, its in each]
            )

    def sigma_at(self, params: Array, levels: Array) -> Array:
        if len(self.causes) > 1:
            return np.ones(len(params))  # no one exposure drives this z, so z stands for its log
        ((spec, columns),) = self.causes
        return spec.sigma_at(params[:, columns], levels)

    @np.errstate(all="ignore")
    def time(self, params: Array, condition: Condition, z: Array) -> Array:
        """A root between two times that are known, as -ln R is a sum over the modes.

        The sum reaches its goal no later than any one mode does, and no sooner than one mode
        reaches its even share of the goal.
        """
        from scipy.optimize.elementwise import find_root

        goal = self.distribution.logsf(z) * np.ones((len(params), 1))
        low = self._first_to_reach(params, condition, goal / len(self.causes))
        if len(self.causes) == 1:
            return low
        last = min(condition.end, FOR_EVER)
        high = np.minimum(self._first_to_reach(params, condition, goal), last)
        sought = np.flatnonzero((low > TINY_TIME) & (low < last))

        def excess(log_time: Array, which: Array) -> Array:
            times = np.full(goal.shape, min(1.0, last))
            times.flat[which] = np.minimum(np.exp(log_time), last)
            reached = self.log_running(params, condition, times).sum(axis=0)
            return np.log(reached / goal).flat[which]

        bracket = np.log(low.flat[sought]) - _MARGIN, np.log(high.flat[sought]) + _MARGIN
        root = find_root(excess, bracket, args=(sought,), tolerances={"xatol": _ACCURACY})
        never = (root.f_bracket[1] < 0) & (high.flat[sought] == last)
        found = np.where(root.success, np.exp(root.x), high.flat[sought])  # else a step in R
        low.flat[sought] = np.where(never & ~root.success, np.inf, found)
        return low

    def _first_to_reach(self, params: Array, condition: Condition, log_running: Array) -> Array:
        """The first time at which ln R of any one mode has fallen to a value."""
        times = [
            spec.time(own, its, spec.distribution.inverse_logsf(log_running))
            for spec, own, its in self._each(params, condition)
        ]
        return np.min(times, axis=0)

    def shares(self, params: Array, condition: Condition, p: float) -> Array:
        """Each mode's part of the first fraction `p` of failures, for one row of `params`.

        In a short step, the failures are shared in proportion to the hazard that each mode gains.
        """
        fractions = p * np.linspace(0, 1, _STEPS + 1) ** 2  # finest early, where shares move most
        times = self.time(params, condition, self.distribution.ppf(fractions[None, 1:]))
        gains = -np.diff(self.log_running(params, condition, times)[:, 0], prepend=0)
        return (gains / gains.sum(axis=0)) @ np.diff(fractions) / p


def own_stress(stress: Stress, spec: Specification) -> Stress:
    """The part of a stress that one mode has a relation for."""
    names = spec.predictor.names
    if names is not None and isinstance(stress, Mapping):
        return {name: stress[name] for name in names if name in stress} or None
    return None if names == () else stress
