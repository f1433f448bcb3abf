"""One group of units, on a ramp in one stress or in several."""

import itertools
from collections.abc import Sequence

import numpy as np

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError
from ...models.conditions import Stress
from ...models.histories import Ramp
from ...models.life_model import LifeModel
from ...models.relations import Relation
from ...models.targets import Target
from ..search import Family, spread
from .box import Bounds, Box, box_of, use_condition
from .timing import Timing

_REACH = 8.0  # of ln(a ramp's time to the top / the test's time)
_SCANNED = 64  # plans, for each of several stresses
_STARTS = 0.0, 0.25, 0.5, 0.7, 0.85  # of ramps that rise together, as parts of their ranges
_LAGS = -0.3, -0.1, -0.02, 0.02, 0.1, 0.3  # in ln time, of one ramp behind those that it rises with
_AT_THE_TOP = 1 - 1e-9  # a ramp that starts this far up its range is a constant


def ramp_family(
    model: LifeModel,
    target: Target,
    timing: Timing,
    limit: float | None,
    start: float | None,
    bounds: Bounds,
) -> Family:
    """One group on a ramp, by ln of the time to reach a high stress, and by its start."""
    (relation,), stop = model.spec.predictor.relations, timing.stop
    use, _ = use_condition(model, target)[0].extremes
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
    low, high = floor, top - 1e-4 * span
    if bounds is not None:
        low, high = box_of(model, target, [], bounds).ranges[0]
    high = min(high, limit - 1e-4 * span)
    if start is None and low >= high:
        raise AltError(f"The ramp has no room to start below its limit of {limit:g}.")
    top = max(top, high + 1e-4 * span) if start is None else top

    def groups(point: Array, _inspections: Sequence[float]) -> Ramp:
        first = np.clip(top - span * point[1], low, high) if start is None else start
        return Ramp(first, (top - first) / np.exp(point[0]), limit)

    longest = np.log(stop) if stop < np.inf else _log_life(model, use, 0.99) + 3
    reach = [[min(longest, _log_life(model, top, 0.01)) - 8, longest + 8]]
    count = 30 if start is None else 96
    times = np.linspace(reach[0][0], reach[0][1], count)
    if stop < np.inf:  # the variance changes fastest where the limit is reached just before the end
        near = np.r_[-np.geomspace(0.003, 1.5, count // 3), np.linspace(0, 2.5, count // 3)]
        times = np.append(times, longest + near)
    if timing.intervals:  # it also ripples, as the failures move from one interval to the next
        times = np.append(times, longest + np.linspace(-4, 1, 100))
    if start is not None:
        return timing.family(groups, np.array(reach), times[:, None])
    reach.append([(top - high) / span, (top - low) / span])
    starts = np.linspace(reach[1][0], min(reach[1][1], reach[1][0] + 1), 12)
    starts = np.unique(np.r_[starts, 1, 1.25, 1.6, 2.2, 4, reach[1][1]].clip(*reach[1]))
    return timing.family(groups, np.array(reach), np.array([(t, s) for t in times for s in starts]))


def ramps_families(box: Box, timing: Timing) -> list[Family]:
    """One group, with a ramp in each stress of the box, which holds once it is at the top.

    Each has two coordinates: its start, and ln of its time to the top. One that starts at the top
    stays there, and a very slow one all but stays at its start.
    """
    if timing.stop == np.inf:
        raise AltError("Ramps in several stresses need a test with an end.")
    count = len(box.ranges)

    def groups(point: Array, _inspections: Sequence[float]) -> Stress:
        ramps: dict[int, Ramp | float] = {}
        for (j, (low, high)), (part, log_time) in zip(
            box.ranges.items(), point.reshape(2, count).T, strict=True
        ):
            start = low + (high - low) * part
            rate = (high - start) / (timing.stop * np.exp(log_time))
            ramps[j] = Ramp(start, rate, high) if part < _AT_THE_TOP else high
        return box.stress(ramps)

    # Most of the scan reaches the top between 0.4 and 1.6 times the length of the test.
    cube = spread(_SCANNED * count, 2 * count)
    log_times = np.interp(cube[:, count:], [0, 0.2, 0.8, 1], [-4, -1, 0.5, 3])
    apart = np.hstack([cube[:, :count], log_times])

    # The best ramps often rise nearly together, in valleys too narrow for that scan to show. Their
    # scans are searched by themselves, since a point beside such a valley looks poor.
    times = np.r_[np.linspace(-5, -1.5, 8), np.linspace(-1.25, 0, 6), 0.5, 1, 2]
    together = np.repeat(list(itertools.product(_STARTS, times)), count, axis=1)
    last_time = np.eye(2 * count)[-1]
    lagging = np.vstack([together + lag * last_time for lag in _LAGS])
    from_bottom = lagging[:, 0] == 0
    scans = apart, together[: len(times)], lagging[from_bottom], lagging[~from_bottom]

    bounds = np.array([[0.0, 1.0]] * count + [[-_REACH, _REACH]] * count)
    return [timing.family(groups, bounds, points) for points in scans]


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
