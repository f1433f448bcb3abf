"""What a search aims for: the least variance, with enough failures at each level."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..models.histories import Ramp
from ..models.life_model import LifeModel
from ..models.targets import Target
from .batch import batches, variances_of
from .information import Known
from .plan import Plan
from .truths import Truths

Cost = Callable[[Sequence[Plan]], Array]  # values for many plans at once, as (plans, cases)
_NO_FAILURES = 1e-30  # keeps a log finite


class TooFewFailures(AltError):
    """No plan gives the least number of failures that was asked for."""

    def __init__(self, *_: object) -> None:
        super().__init__(
            Worded("No plan of this kind gives min_failures", "No such plan gives enough failures")
            + " at every level. Add units, run for longer, allow harsher levels, or ask for fewer "
            "failures."
        )


class Goal(NamedTuple):
    """Make the worst `cost` least, with no `margin` below 0.

    A `rough` goal is much the same but quicker to work out, and is used to find the valleys.
    """

    cost: Cost
    margin: Cost | None = None
    rough: "Goal | None" = None


def least_variance(
    truths: Truths, target: Target, known: Known, least: float = 0.0, balance: float = 0.0
) -> Goal:
    """The least mean variance, with a fraction of at `least` so many failing at each level."""

    def goal(models: list[LifeModel]) -> Goal:
        variances = variances_of(models, target, known, balance)
        return Goal(
            cost=lambda plans: variances(plans).mean(axis=1, keepdims=True),
            margin=(lambda plans: failure_margin(plans, models, least)) if least else None,
        )

    few = truths.few(target)
    return goal(truths.models)._replace(rough=goal(few) if len(few) < len(truths.models) else None)


def least_fraction(min_failures: float, n: int | None) -> float:
    """The fraction of all units that must be expected to fail at each level."""
    if validate.number(min_failures, "min_failures") == 0:
        return 0.0
    if n is None:
        raise AltError("min_failures needs the number of units: give n= as well.")
    return validate.positive(min_failures, "min_failures") / validate.positive(n, "n")


def failure_margin(plans: Sequence[Plan], models: Sequence[LifeModel], least: float) -> Array:
    """For each plan and level, a measure that is negative if less than `least` fails there."""
    return np.log(level_failures(plans, models) / least + _NO_FAILURES)


def level_failures(plans: Sequence[Plan], models: Sequence[LifeModel]) -> Array:
    """The fraction of all units that fails at each level, as (plans, levels).

    It is the mean over the models. A ramp counts as one level.
    """
    shared = batches(plans, models)
    on_ramp = any(isinstance(history, Ramp) for each in shared[0].conditions for history in each)
    failures = [
        [stages.sum(keepdims=True) if on_ramp else stages for stages in batch.stage_failures(model)]
        for batch, model in zip(shared, models, strict=True)
    ]
    return np.mean(failures, axis=0)
