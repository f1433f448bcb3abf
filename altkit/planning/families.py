"""The families of plans that are searched: ramps, steps, and groups at constant stress."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import optimize, special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..models.conditions import Condition, Stress
from ..models.histories import Ramp, Steps
from ..models.life_model import LifeModel
from ..models.relations import Factor, Relation
from ..models.targets import Target, as_target
from .plan import Plan
from .search import Family, spread

Bounds = tuple[float, float] | None  # the lowest and the highest free level

# From groups to a plan with the test's end and inspections.
Schedule = Callable[[Stress | validate.Pairs[Stress, float]], Plan]


def one_relation(model: LifeModel) -> Relation:
    """The relation of the one stress whose levels are to be chosen."""
    if all(isinstance(relation, Factor) for relation in model.spec.predictor.relations):
        raise AltError("This model has no stress whose levels could be chosen.")
    if len(model.spec.predictor.relations) > 1:
        raise AltError(
            "Levels can be chosen for one stress only. With several, give every level as a dict "
            "to optimize_constant, which then chooses the shares."
        )
    return model.spec.predictor.relations[0]


def use_level(model: LifeModel, target: Target) -> float:
    """The use stress, or the mildest level of a use history."""
    one_relation(model)
    stress = getattr(as_target(target), "use_stress", target.stress)
    return Condition.of(stress, model.spec.predictor)[0].extremes[0]


def level_range(
    model: LifeModel, target: Target, levels: Sequence[Stress | None], bounds: Bounds
) -> tuple[float, float]:
    """Where free levels may lie: by default, from the use stress to the highest given level."""
    if bounds is None:
        given = [validate.number(level, "A level") for level in levels if level is not None]
        if not given:
            raise AltError("Give the highest level, or bounds=(lowest, highest) for the free ones.")
        bounds = use_level(model, target), max(given)
        if bounds[0] >= bounds[1]:
            raise AltError(
                f"The highest level, {bounds[1]:g}, is not above the use stress, {bounds[0]:g}. "
                "Say where the free levels may lie with bounds=(lowest, highest)."
            )
    ends = validate.finite_column(bounds, "bounds")
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise AltError(f"bounds must be (lowest, highest), not {ends.tolist()}.")
    one_relation(model)
    return ends[0], ends[1]


def _levels(
    model: LifeModel, target: Target, levels: Sequence[Stress | None], bounds: Bounds
) -> tuple[int, Callable[[Array], list[Any]]]:
    """The number of free levels, and a function that fills them in from coordinates in [0, 1]."""
    if not isinstance(levels, list | tuple | np.ndarray) or len(levels) < 2:
        raise AltError(
            f"levels must list two or more, with None for a free one; got {levels!r:.60}."
        )
    levels = list(levels)
    free = [j for j, level in enumerate(levels) if level is None]
    low, high = level_range(model, target, levels, bounds) if free else (0.0, 0.0)

    def fill(point: Array) -> list[Any]:
        chosen = dict(
            zip(free, np.clip(low + (high - low) * point[: len(free)], low, high), strict=True)
        )
        return [chosen.get(j, level) for j, level in enumerate(levels)]

    return len(free), fill


def _shares(parts: Array, least: float) -> Array:
    """Shares of at least `least` that add up to 1: each takes its part of what is left."""
    left = np.append(1, np.cumprod(1 - parts))
    return least + (1 - least * len(left)) * left * np.append(parts, 1)


def _least_share(min_share: float, count: int) -> float:
    least = validate.number(min_share, "min_share")
    if not 0 <= least * count <= 1:
        raise AltError(
            f"With {count} levels, min_share must lie from 0 to 1/{count}; got {least:g}."
        )
    return least


def constant_family(
    model: LifeModel,
    target: Target,
    schedule: Schedule,
    levels: Sequence[Stress | None],
    bounds: Bounds,
    shares: Sequence[float | None] | None,
    min_share: float,
    middle: bool,
) -> Family:
    """Groups at constant stress. With `middle`, a third lies halfway between the two, in x(s)."""
    free, fill = _levels(model, target, levels, bounds)
    count = len(levels) + middle
    shares = [None] * count if shares is None else list(shares)
    fixed = {
        j: validate.positive(share, "A share")
        for j, share in enumerate(shares)
        if share is not None
    }
    left, open_shares = 1 - sum(fixed.values()), count - len(fixed)
    least = _least_share(min_share, count)
    if len(shares) != count or (left <= 0 if open_shares else abs(left) > 1e-6):
        raise AltError(f"shares needs one for each of {count} levels, or None, and must come to 1.")
    if min(fixed.values(), default=1) < least or open_shares * least > left + 1e-6:
        raise AltError(f"The given shares leave some level less than min_share, {least:g}.")

    def build(point: Array) -> Plan:
        stresses = fill(point)
        if middle:
            stresses.sort(key=lambda level: validate.number(level, "A level"))
            stresses.insert(1, _halfway(one_relation(model), *stresses))
        rest = iter(left * _shares(point[free:], least / left) if open_shares else [])
        return schedule(
            [(s, fixed[j] if j in fixed else max(next(rest), 0)) for j, s in enumerate(stresses)]
        )

    parts = max(open_shares - 1, 0)
    even = 1 / np.arange(parts + 1, 1, -1)
    points = [np.r_[at, even**power] for at in spread(32 * free**2, free) for power in (0.3, 1, 2)]
    return Family(build, np.tile([0.0, 1.0], (free + parts, 1)), np.array(points))


def _halfway(relation: Relation, a: float, b: float) -> float:
    middle = (relation.x(a) + relation.x(b)) / 2
    return (
        a
        if np.isclose(a, b, 1e-12, 0)
        else optimize.brentq(lambda s: relation.x(s) - middle, a, b, xtol=1e-300)
    )


def steps_family(
    model: LifeModel,
    target: Target,
    schedule: Schedule,
    levels: Sequence[Stress | None],
    bounds: Bounds,
    min_share: float,
    density: int = 128,
) -> Family:
    """One group under steps. A step's coordinate is the logit of its part of the time that is left.

    In a test with no end, it is the log of the step's length.
    """
    one_relation(model)
    free, fill = _levels(model, target, levels, bounds)
    changes, stop = len(levels) - 1, schedule(1).stop
    least = _least_share(min_share, len(levels))
    if least and stop == np.inf:
        raise AltError("min_share is a share of the test's time, so the test needs an end.")

    def build(point: Array) -> Plan:
        lengths = (
            np.exp(point[free:])
            if stop == np.inf
            else stop * _shares(special.expit(point[free:]), max(least, 1e-9))[:-1]
        )
        times = np.cumsum(lengths) * (1 + 1e-12 * np.arange(changes))
        return schedule(Steps(fill(point), times))

    # Scan steps that last about as long as units do at their level, and steps that share the time.
    cube = spread(density * (free + changes), free + changes)
    at = np.array([fill(point)[:-1] for point in cube], float)
    Condition.of(Steps(fill(cube[0]), np.arange(changes) + 1), model.spec.predictor)
    z = model.spec.distribution.ppf(special.expit(14 * cube[:, free:] - 8))
    lives = model.spec.log_time_at(model.batch, at.reshape(1, -1), z.ravel()).reshape(z.shape)
    if stop == np.inf:
        reach = np.column_stack([lives.min(axis=0) - 8, lives.max(axis=0) + 3]).clip(-500, 500)
    else:
        reach = np.tile([-20.0, 20.0], (changes, 1))
        by_time = 1.5 * special.logit(cube[:, free:].clip(0.002, 0.998))
        by_life = special.logit(np.exp((lives - np.log(stop)).clip(-20, -1e-9)))
        lives = np.where(by_life < -3, by_life, by_time)
        cube, lives = np.vstack([cube, cube]), np.vstack([lives, by_time])
    return Family(
        build,
        np.vstack([np.tile([0.0, 1.0], (free, 1)), reach]),
        np.hstack([cube[:, :free], lives]),
    )


def ramp_family(
    model: LifeModel,
    target: Target,
    schedule: Schedule,
    limit: float | None,
    start: float | None,
    bounds: Bounds,
) -> Family:
    """One group on a ramp, by ln of the time to reach a high stress, and by its start."""
    relation, use, stop = one_relation(model), use_level(model, target), schedule(1).stop
    limit = np.inf if limit is None else validate.number(limit, "limit", infinite=True)
    start = None if start is None else validate.number(start, "start")
    if limit >= relation.root.greatest and relation.root.greatest < np.inf:
        raise AltError(f"Give the ramp a limit within range. {relation.root.range_advice}")
    if start is not None and not _may_start_at(relation, start):
        raise AltError(
            f"The ramp cannot start at {start:g}: give start=. {relation.root.range_advice}"
        )
    if start is not None and (start >= limit or bounds is not None):
        raise AltError(
            "A given start must lie below the limit, and bounds= is for a free start only."
        )

    top = (
        limit
        if limit < np.inf
        else _harsh(model, use if start is None else max(use, start), use, stop)
    )
    span = abs(top - use) or abs(top) or 1.0
    floor = (
        0.0 if relation.root.rests_at_zero else max(relation.least + 1, min(use, top) - 10 * span)
    )
    low, high = (
        (floor, top - 1e-4 * span) if bounds is None else level_range(model, target, [], bounds)
    )
    high = min(high, limit - 1e-4 * span)
    if start is None and low >= high:
        raise AltError(f"The ramp has no room to start below its limit of {limit:g}.")
    top = max(top, high + 1e-4 * span) if start is None else top

    def build(point: Array) -> Plan:
        first = np.clip(top - span * point[1], low, high) if start is None else start
        return schedule(Ramp(first, (top - first) / np.exp(point[0]), limit))

    longest = np.log(stop) if stop < np.inf else _log_life(model, use, 0.99) + 3
    reach = [[min(longest, _log_life(model, top, 0.01)) - 8, longest + 8]]
    count = 30 if start is None else 96
    times = np.linspace(reach[0][0], reach[0][1], count)
    if stop < np.inf:  # the variance changes fastest where the limit is reached just before the end
        near = np.r_[-np.geomspace(0.003, 1.5, count // 3), np.linspace(0, 2.5, count // 3)]
        times = np.append(times, longest + near)
    if start is not None:
        return Family(build, np.array(reach), times[:, None])
    reach.append([(top - high) / span, (top - low) / span])
    starts = np.linspace(reach[1][0], min(reach[1][1], reach[1][0] + 1), 12)
    starts = np.unique(np.r_[starts, 1, 1.25, 1.6, 2.2, 4, reach[1][1]].clip(*reach[1]))
    return Family(build, np.array(reach), np.array([(t, s) for t in times for s in starts]))


def _may_start_at(relation: Relation, level: float) -> bool:
    root = relation.root
    return (root.rests_at_zero and level == 0) or not root.outside(np.array(level))


def _harsh(model: LifeModel, base: float, use: float, stop: float) -> float:
    """A stress above `base` at which units fail well within the test."""
    enough, rise = min(_log_life(model, base), np.log(stop)) - 2, 1e-9 * (abs(use) or 1)
    while _log_life(model, base + rise) > enough and rise < 1e30:
        rise *= 1.3
    if rise >= 1e30:
        raise AltError("Under this model life does not fall with stress. Give the ramp a limit.")
    return base + rise


def _log_life(model: LifeModel, level: float, p: float = 0.5) -> float:
    z = model.spec.distribution.ppf(np.array([p]))
    return float(model.spec.log_time_at(model.batch, np.array([[level]]), z)[0, 0])
