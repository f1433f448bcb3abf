"""One group of units, under steps in one stress or in several."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from ...base.arrays import Array
from ...base.errors import AltError
from ...models.conditions import Condition, Stress
from ...models.histories import Steps
from ...models.life_model import LifeModel
from ..plan import Plan
from ..search import Family, spread
from .levels import Levels
from .shares import least_share, shares_of
from .timing import Timing

_SHORTEST = 1e-9  # of the test's time: no step is shorter


def steps_families(
    model: LifeModel, levels: Levels, timing: Timing, min_share: float, density: int = 128
) -> list[Family]:
    """The ways to lay out the change times. The scan has `density` points for each coordinate."""
    least = least_share(min_share, len(levels))
    if least and timing.stop == np.inf:
        raise AltError("min_share is a share of the test's time, so the test needs an end.")
    size = levels.size + len(levels) - 1
    cube = spread(density * size, size)
    Condition.of(stepped(levels.at(cube[0]), np.arange(1, len(levels))), model.spec.predictor)
    families = [] if timing.chosen else [_by_length(model, levels, timing, least, cube)]
    if timing.intervals:
        families.append(_by_inspection(levels, timing, least, cube))
    return families


def stepped(levels: Sequence[Any], times: Array) -> Stress:
    """The steps through `levels`. Among several stresses, one that never changes is a constant."""
    if not isinstance(levels[0], Mapping):
        return Steps(levels, times)
    own = {name: [level[name] for level in levels] for name in levels[0]}
    changing = [name for name in own if own[name] != own[name][:1] * len(levels)]
    changing = changing or [name for name in own if not isinstance(own[name][0], str)]
    return {name: Steps(own[name], times) if name in changing else own[name][0] for name in own}


def _by_length(
    model: LifeModel, levels: Levels, timing: Timing, least: float, cube: Array
) -> Family:
    """A step's coordinate is the logit of its part of the time that is left.

    In a test with no end, it is the log of the step's length.
    """
    free, changes, stop = levels.size, len(levels) - 1, timing.stop

    def groups(point: Array, _inspections: Sequence[float]) -> Stress:
        lengths = (
            np.exp(point[free:])
            if stop == np.inf
            else stop * shares_of(special.expit(point[free:]), max(least, _SHORTEST))[:-1]
        )
        return stepped(levels.at(point), np.cumsum(lengths) * (1 + 1e-12 * np.arange(changes)))

    # The log of each step's length, if it lasts until from 0.03% to 99.8% fail at its level.
    stresses = [stress for point in cube for stress in levels.at(point)[:-1]]
    at = np.array([Condition.of(stress, model.spec.predictor).levels for stress in stresses]).T
    z = model.spec.distribution.ppf(special.expit(14 * cube[:, free:] - 8))
    log_lives = model.spec.log_time_at(model.batch, at, z.ravel()).reshape(z.shape)
    if stop == np.inf:
        shortest, longest = log_lives.min(axis=0) - 8, log_lives.max(axis=0) + 3
        reach, scan = np.column_stack([shortest, longest]).clip(-500, 500), log_lives
    else:
        # Scan steps that share the time. Scan them again by life, if that is under 5% of the test.
        reach = np.tile([-20.0, 20.0], (changes, 1))
        by_time = 1.5 * special.logit(cube[:, free:].clip(0.002, 0.998))
        by_life = special.logit(np.exp((log_lives - np.log(stop)).clip(-20, -1e-9)))
        scan = np.vstack([np.where(by_life < -3, by_life, by_time), by_time])
        cube = np.vstack([cube, cube])
    bounds = np.vstack([np.tile([0.0, 1.0], (free, 1)), reach])
    return timing.family(groups, bounds, np.hstack([cube[:, :free], scan]))


def _by_inspection(levels: Levels, timing: Timing, least: float, cube: Array) -> Family:
    """A change's coordinate counts inspections: 2 is at the second, and 2.5 is halfway to the next.

    A change at an inspection keeps each interval's failures to one level. That is often best, and
    the variance has a sharp kink there, which a smooth search passes over.
    """
    free, changes, stop = levels.size, len(levels) - 1, timing.stop

    def groups(point: Array, inspections: Sequence[float]) -> Stress:
        edges = np.unique([0, *inspections, stop])
        times = np.interp(np.sort(point[free:]), np.arange(len(edges)), edges)
        for i in range(changes):  # leave some time for every step
            earliest = (times[i - 1] if i else 0) + _SHORTEST * stop
            times[i] = min(max(times[i], earliest), stop * (1 - _SHORTEST * (changes - i)))
        return stepped(levels.at(point), times)

    def long_enough(plans: Sequence[Plan]) -> Array:
        edges = np.array([[0, *change_times(plan), stop] for plan in plans])
        return np.diff(edges) / stop - least + _SHORTEST

    between = np.sort(cube[:, free:], axis=1) * timing.intervals
    at_inspections = np.sort(np.floor(1 + cube[:, free:] * (timing.intervals - 1 - 1e-9)), axis=1)
    places = np.vstack([between, at_inspections])
    return timing.family(
        groups,
        bounds=np.array([[0.0, 1.0]] * free + [[0.0, timing.intervals]] * changes),
        points=np.hstack([np.tile(cube[:, :free], (2, 1)), places]),
        kinked=tuple(range(free, free + changes)),
        margin=long_enough if least else None,
    )


def change_times(plan: Plan) -> tuple[float, ...]:
    """When the stresses of a plan's first group step; never, if they do not."""
    profile = plan.profiles[0]
    histories = profile.values() if isinstance(profile, Mapping) else [profile]
    return next((each.change_times for each in histories if isinstance(each, Steps)), ())
