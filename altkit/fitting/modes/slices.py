"""Where to cut the interval of a unit that was found failed. A first reading can skip this file.

A slice errs by a part of (the fall in its own mode's survival) · (that in the others'). So a grid
of times is moved until those products are about equal. Then n slices miss the row's probability by
about overlap / (12 n²) of itself, where the *overlap* says how much the modes compete in the row.
"""

from collections.abc import Callable

import numpy as np

from ...base.arrays import Array
from ...models.exposure.inverse import TINY_TIME

_GRID_SIZES, _PASSES = (32, 512), 3  # of the grid of times on which slices are laid out
_OVERLAP = 2  # a margin, for slices that are uneven in one of the modes
_ALONE = 0.1  # the weight of each fall by itself, beside their product
_LEAST_EFFORT = 1e-9  # so that a gap in which nothing happens still has a place on the grid
_LEAST_LOG = -1e100  # stands for the log of no chance, so that differences have a value


def cuts_of(
    log_running: Callable[[Array], Array],
    lower: Array,
    upper: Array,
    mode: Array,
    error: float,
    most: int,
) -> list[Array]:
    """For each interval, the starts, middles and ends of its slices, in order.

    `log_running` gives ln of each mode's survival at some times, and `mode` is each row's own.
    """

    def at(grid: Array) -> Array:
        return log_running(np.minimum(np.exp(grid), upper[:, None]))  # a log may end just there

    size = int(np.clip(2 * min(most, (12 * error) ** -0.5), *_GRID_SIZES))
    low = np.log(np.maximum(lower, TINY_TIME))[:, None]
    high = np.log(upper)[:, None]
    grid = high - (high - low) * np.linspace(1, 0, size) ** 4  # in ln t, and finest at the end
    for _ in range(_PASSES):
        effort, _ = _effort(at(grid), mode)
        grid = np.array([_spread(*each, size) for each in zip(effort, grid, strict=True)])

    effort, overlap = _effort(at(grid), mode)
    slices = np.ceil(np.sqrt(overlap / (12 * error))).clip(1, most).astype(int)
    cuts = []
    for row, (start, end) in enumerate(zip(lower, upper, strict=True)):
        inner = np.exp(_spread(effort[row], grid[row], 2 * slices[row] + 1)[1:-1])
        cuts.append(np.concatenate([[start], inner.clip(start, end), [end]]))
    return cuts


def _effort(log_running: Array, mode: Array) -> tuple[Array, Array]:
    """The part of a row's slices that each gap of its grid should get, and the row's *overlap*.

    `log_running` is (modes, rows, times). The overlap grows as the modes compete within the row.
    """
    log_running = log_running.clip(min=_LEAST_LOG) - log_running[..., :1].clip(min=_LEAST_LOG)
    is_own = (np.arange(len(log_running))[:, None] == mode)[..., None]
    own, others = (np.sum(log_running, axis=0, where=which) for which in (is_own, ~is_own))
    own_fall, others_fall = (
        np.exp(each[:, :-1]) * np.abs(np.expm1(np.diff(each))) for each in (own, others)
    )
    both = np.sqrt(own_fall * others_fall)
    chance = np.vecdot(own_fall, np.exp(others[:, :-1]) - others_fall / 2)
    overlap = _OVERLAP * np.nan_to_num(both.sum(axis=1) ** 2 / chance)

    # Some slices follow each fall alone, since a bound takes the parameters elsewhere.
    parts = [
        np.nan_to_num(each / each.sum(axis=1, keepdims=True))
        for each in (both, own_fall, others_fall)
    ]
    effort = parts[0] + _ALONE * (parts[1] + parts[2]) + _LEAST_EFFORT
    return effort, np.maximum(overlap, others_fall.sum(axis=1))


def _spread(effort: Array, grid: Array, size: int) -> Array:
    """A grid of another size, with equal effort in each gap."""
    so_far = np.append(0, effort.cumsum())
    return np.interp(np.linspace(0, so_far[-1], size), so_far, grid)
