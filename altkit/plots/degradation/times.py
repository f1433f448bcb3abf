"""The times at which a curve is drawn."""

import numpy as np

from ...base.arrays import Array
from ...models.conditions import Condition

_POINTS = 100
_MOST_CORNERS = 600  # more bends than this are too fine to see


def curve_times(condition: Condition, start: float, end: float) -> Array:
    """Times from `start` to `end`, with each at which the stress jumps or bends.

    From a start above 0 they suit a log axis. From 0 they are closer at first, where a root of
    time bends most.
    """
    if start > 0:
        times = np.geomspace(start, end, _POINTS)
    else:
        times = end * np.linspace(0, 1, _POINTS) ** 2
    if all(end <= _MOST_CORNERS * period for period in condition.periods):
        corners = condition.knots(end)
        if len(corners) <= _MOST_CORNERS:
            times = np.append(times, corners)
    return np.unique(times.clip(start, end))
