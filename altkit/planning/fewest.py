"""The fewest units that give both a precision and enough failures at each level."""

import math
from typing import Protocol

from .goal import TooFewFailures, level_failures
from .optimum import Optimum
from .plan import Plan
from .precision import units_for
from .request import Request

_PLENTY = 10**15  # units: with so many, a least number of failures is no limit
_CLOSE = 1.01  # the search stops within this factor of the fewest
_TRIES = 20  # of ever more units, to make up for rounding
_SLACK = 1e-6  # so small a part of a variance or of a unit is not worth one more


class Planning(Protocol):
    """A laboratory, which can find and round the best plan for any number of units."""

    @property
    def request(self) -> Request: ...
    @property
    def min_failures(self) -> float: ...
    @property
    def kind(self) -> str: ...

    def ideal(self, n: int) -> Optimum: ...
    def rounded(self, ideal: Plan, n: int) -> Plan: ...


def smallest(lab: Planning, precision: float, alpha: float) -> tuple[Optimum, Plan, int]:
    """The ideal plan, the rounded one, and the fewest units with which that will do."""
    ideal, n = _before_rounding(lab, precision, alpha)
    for attempt in range(_TRIES):
        try:
            plan = lab.rounded(ideal.plan, n)
        except TooFewFailures:
            n += 1 + attempt * n // 100
            continue
        variance = lab.request.mean_variance(plan) * (1 - _SLACK)
        needed = units_for(variance, ideal.target, precision, alpha)
        if needed <= n:
            return ideal, plan, n
        n = needed
    raise TooFewFailures


def _before_rounding(lab: Planning, precision: float, alpha: float) -> tuple[Optimum, int]:
    """The best plan for n units depends on n, through the failures. So bisect on n."""

    def precise(best: Optimum) -> int:
        return units_for(best.variance, best.target, precision, alpha)

    def enough(best: Optimum) -> int:
        rarest = max(level_failures([best.plan], lab.request.truths.models).min(), 1 / _PLENTY)
        for_failures = math.ceil(lab.min_failures / rarest - _SLACK)
        return max(precise(best), for_failures, len(best.plan.profiles))

    best = lab.ideal(_PLENTY)
    n = low = precise(best)
    high = enough(best)
    while high > _CLOSE * low and lab.kind != "ramp":
        try:
            trial = lab.ideal(n)
        except TooFewFailures:
            low = n + 1
        else:
            low = n + 1 if enough(trial) > n else max(low, precise(trial))
            if enough(trial) < high:
                best, high = trial, enough(trial)
        n = min(math.isqrt(low * high), 2 * low)
    return best, high
