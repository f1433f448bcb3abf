"""Look for hills in the profile likelihood, on lines that run far out through the slopes."""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np

from ..base.validate import Array
from .fixed_slopes import Profile
from .space import Space


class Scan(NamedTuple):
    """The profile likelihood, as (runs, points). It is accurate only near its highest value."""

    theta: Array
    value: Array
    hills: Array  # True at the highest point of each hill that may hold the maximum
    start: Array  # for a point on a hill, a guess at the hill's top


@np.errstate(all="ignore")
def scan(space: Space, runs: Array, *, rough: bool = False, dense: bool = False) -> Scan:
    """Scan some runs. A point tops a hill if the next point in its uphill direction is lower."""
    way, place, before, after = _grid(len(space.to_axes), dense=dense)
    way = way @ space.slope_axes.T
    slopes = space.origin + way * place[:, None]
    profile, shape = Profile(space, rough=rough), (len(runs), len(place))
    theta, value, score = profile(np.concatenate([slopes] * len(runs)), runs.repeat(len(place)))
    theta, value = theta.reshape(*shape, -1), value.reshape(shape)
    rise = np.vecdot(score.reshape(*shape, -1), way)
    uphill = np.arange(len(runs))[:, None], np.where(rise > 0, after, before)
    fall, gap = value - value[uphill], place[uphill[1]] - place
    up, down = rise * gap, rise[uphill] * gap

    # A low point counts too if it rises steeply enough: it may be on the flank of a spike.
    hills = (fall >= 0) & (np.abs(rise) > 0) & (value + up > profile.worth[runs, None])

    # The top of the cubic that has the value and the gradient of the point and of the next one.
    b = 3 * fall + 2 * up + down
    part = (up / (b + np.sqrt(b * b - 3 * up * (up + down + 2 * fall))))[..., None]
    start = np.where((part > 0) & (part < 1), theta + part * (theta[uphill] - theta), theta)
    return Scan(theta, value, hills, start)


@cache
def _grid(slopes: int, *, dense: bool) -> tuple[Array, ...]:
    """Each point's direction, its place along it, and its neighbours; at a line's end, itself.

    The lines run along each axis, and along the diagonals between two. Places are in units of the
    slopes' axes, and double from one to the next, or in four strides if they are `dense`.
    """
    radii = 2.0 ** (np.arange(-12, 29) / 4 if dense else np.arange(-1, 8))
    places = np.append(-radii[::-1], radii)
    points = np.arange(len(places))
    steps = itertools.product((-1.0, 0.0, 1.0), repeat=slopes)
    lines = np.array([s for s in steps if s > (0,) * slopes and np.count_nonzero(s) <= 2])
    first = len(places) * np.arange(len(lines))[:, None]
    neighbours = ((first + (points + side).clip(0, points[-1])).ravel() for side in (-1, 1))
    return lines.repeat(len(places), axis=0), np.tile(places, len(lines)), *neighbours
