"""The stages of a group's test, and the chance of failing in each.

A stage is a step, or a ramp's rise, or its hold at the limit.
"""

import numpy as np

from ..base.arrays import Array
from ..models.conditions import Condition
from ..models.histories import History, Ramp, Steps
from ..models.life_model import LifeModel
from .expected import expected_rows
from .spells import z_at


def stage_edges(condition: Condition, stop: float) -> Array:
    """The times at which stages begin or end, from 0 to `stop`."""
    staged = Condition(history for history in condition if isinstance(history, Steps | Ramp))
    return np.r_[0.0, staged.knots(stop) if staged else [], stop]


def stage_stress(history: History, start: float) -> float | History:
    """A history's level in the stage that begins at `start`, or the history if it has none."""
    if isinstance(history, Steps) or (isinstance(history, Ramp) and start >= history.limit_time):
        return float(history.level_at(np.nextafter([start], np.inf))[0])
    return history


def stage_chances(model: LifeModel, conditions: list[Condition], stop: float) -> list[Array]:
    """For each condition, the chance that a unit fails in each of its stages."""
    edges = [stage_edges(condition, stop) for condition in conditions]
    most = max(map(len, edges))
    times = np.array([np.append(each, [each[-1]] * (most - len(each))) for each in edges])
    z = np.where(
        times < np.inf, z_at(model, conditions, np.where(times < np.inf, times, 0)), np.inf
    )
    if stop == np.inf:
        expected_rows(
            model, conditions, stop, None
        )  # refuses a test in which some units never fail
    with np.errstate(all="ignore"):
        chance = np.nan_to_num(np.exp(model.spec.distribution.log_between(z[:, :-1], z[:, 1:])))
    return [row[: len(each) - 1] for row, each in zip(chance, edges, strict=True)]
