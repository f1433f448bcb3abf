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
_SLACK = 1e-6  # so small a part of a variance is not worth one more unit


class Planning(Protocol):
    """A laboratory, which can find and round the best plan for any number of units."""

    @property
    def request(self) -> Request: ...
    @property
    def min_failures(self) -> float: ...

    def ideal(self, n: int) -> Optimum: ...
    def settable(self, ideal: Plan, n: int) -> Plan: ...


def smallest(lab: Planning, precision: float, alpha: float) -> tuple[Optimum, Plan, int]:
    """The ideal plan, the rounded one, and the fewest units with which that will do.

    The best plan for n units depends on n, through the failures. So n grows until it is enough,
    and the gap below it is then halved until it is closed.
    """
    free = lab.ideal(_PLENTY)
    rarest = level_failures([free.plan], lab.request.truths.models).min()
    n = low = max(units_for(free.variance, free.target, precision, alpha), len(free.plan.profiles))
    best, high = None, _PLENTY  # the fewest units lie from low to high
    while n < _PLENTY:
        try:
            ideal = free if n * rarest >= lab.min_failures else lab.ideal(n)
            plan = lab.settable(ideal.plan, n)
        except TooFewFailures:
            needed = 2 * n
        else:
            variance = lab.request.mean_variance(plan) * (1 - _SLACK)
            needed = units_for(variance, free.target, precision, alpha)

        if needed <= n:
            best, high = (ideal, plan, n), n
        else:  # more units loosen the limit on the failures, and may so allow a better plan
            low = n + 1 if lab.min_failures else needed

        if best is None:
            n = max(low, min(needed, 2 * n))
        elif high <= _CLOSE * low:
            return best
        else:
            n = math.isqrt(low * (high - 1))
    raise TooFewFailures
