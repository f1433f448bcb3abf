"""The constant, step and ramp plans that need the fewest units: the planner's search."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import plain
from ..models.histories import Ramp
from ..models.life_model import LifeModel
from ..models.targets import Quantile
from .families import use_level
from .optimum import Optimum, optimize_constant, optimize_ramp, optimize_steps
from .plan import Plan

KINDS = ("Constant", "Step", "Ramp")


@dataclass(frozen=True)
class Limits:
    """What a test may do. Only a ramp goes below the use stress, however low `lowest` is."""

    lowest: float
    highest: float
    end: float
    failures: float  # the fewest to expect at a level
    steps_up: bool


@dataclass(frozen=True)
class Shortlist:
    """The `plans` and their `units` by kind, and why each other kind was `refused`."""

    model: LifeModel
    target: Quantile
    precision: float
    confidence: float  # in percent
    plans: dict[str, Plan]
    units: dict[str, int]
    refused: dict[str, str]


def shortlist(
    model: LifeModel, target: Quantile, precision: float, confidence: float, limits: Limits
) -> Shortlist:
    """The best plan of each kind, for a model with one stress. It is an error if there is none."""

    def needed(plan: Plan) -> int:
        with warnings.catch_warnings(action="ignore"):  # the planner shows how few fail
            return plan.units_needed(model, target, precision, 1 - confidence / 100)

    lowest, highest, end = limits.lowest, limits.highest, limits.end
    levels = [*[None] * len(model.spec.predictor.slope_names), highest]
    steps = levels if limits.steps_up else levels[::-1]
    bounds = max(use_level(model, target), lowest), highest
    searches: list[Callable[..., Optimum]] = [
        partial(
            optimize_constant,
            model,
            target,
            end,
            levels,
            bounds=bounds,
            min_failures=limits.failures,
        ),
        partial(
            optimize_steps, model, target, end, steps, bounds=bounds, min_failures=limits.failures
        ),
        lambda n: optimize_ramp(model, target, end, highest, None, bounds=(lowest, highest)),
    ]
    found = Shortlist(model, target, precision, confidence, {}, {}, {})
    for kind, best in zip(KINDS, searches, strict=True):
        try:
            found.plans[kind], found.units[kind] = _fewest(best, needed, model, limits.failures)
        except AltError as error:
            found.refused[kind] = plain(error)  # the planner is for people with no code
    if not found.plans:
        raise AltError(" ".join(dict.fromkeys(found.refused.values())))
    return found


def level_failures(plan: Plan, model: LifeModel) -> Array:
    """The fraction of all units that fails at each level in use. A ramp counts as one level."""
    failures = plan.expected_failures(model).query("units > 0")["failures"].to_numpy()
    return failures.sum(keepdims=True) if isinstance(plan.profiles[0], Ramp) else failures


def _fewest(
    best: Callable[..., Optimum], needed: Callable[[Plan], int], model: LifeModel, least: float
) -> tuple[Plan, int]:
    """The plan and the whole units that give both the precision and `least` failures at a level.

    The best plan for n units depends on n, through the failures. So bisect on n, to within 1%.
    """

    def enough(plan: Plan) -> int:
        fewest = max(level_failures(plan, model).min(), 1e-15)
        return max(needed(plan), math.ceil(least / fewest - 1e-6), len(plan.profiles))

    plan = best(n=10**15).plan  # with so many units, the failures are no limit
    low, high = needed(plan), enough(plan)
    while high > 1.01 * low and not isinstance(plan.profiles[0], Ramp):
        n = min(math.isqrt(low * high), 2 * low)
        try:
            trial = best(n=n).plan
        except AltError:  # so few units cannot give the failures
            low = n + 1
            continue
        units = enough(trial)
        low = n + 1 if units > n else max(low, needed(trial))
        if units < high:
            plan, high = trial, units
    while enough(plan.rounded(high)) > high:
        high += 1 + high // 200
    return plan.rounded(high), high
