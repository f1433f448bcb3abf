"""The stages of a group's test, and the chance of failing in each.

A stage is a step, or a ramp's rise, or its hold at the limit.
"""

from typing import Any

import numpy as np

from ..base.validate import Array
from ..models.histories import History, Ramp, Steps
from ..models.life_model import LifeModel
from ..models.stresses import Path
from ..models.track import knots_of
from .expected import expected_rows, z_at


def stage_edges(path: Path, stop: float) -> Array:
    """The times at which stages begin or end, from 0 to `stop`."""
    staged = tuple(history for history in path if isinstance(history, Steps | Ramp))
    return np.r_[0.0, knots_of(staged, stop) if staged else [], stop]


def stage_stress(history: History, start: float) -> Any:
    """A history's level in the stage that begins at `start`, or the history if it has none."""
    if isinstance(history, Steps) or (isinstance(history, Ramp) and start >= history.limit_time):
        return float(history._level(np.nextafter([start], np.inf))[0])
    return history


def stage_chances(model: LifeModel, paths: list[Path], stop: float) -> list[Array]:
    """For each path, the chance that a unit fails in each of its stages."""
    edges = [stage_edges(path, stop) for path in paths]
    most = max(map(len, edges))
    times = np.array([np.append(each, [each[-1]] * (most - len(each))) for each in edges])
    z = np.where(times < np.inf, z_at(model, paths, np.where(times < np.inf, times, 0)), np.inf)
    if stop == np.inf:
        expected_rows(model, paths, stop, None)  # refuses a test in which some units never fail
    with np.errstate(all="ignore"):
        chance = np.nan_to_num(np.exp(model._form.distribution.log_between(z[:, :-1], z[:, 1:])))
    return [row[: len(each) - 1] for row, each in zip(chance, edges, strict=True)]
