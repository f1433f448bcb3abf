"""A shortcut for speed alone: the exposure at very many slopes, from a table of a few.

An `Exposure` holds the first two derivatives of ln w in the slopes. So the integral is worked out
only on a grid of slopes, as each point of it is needed, and a parabola gives the rest.
"""

from functools import lru_cache

import numpy as np

from ...base.arrays import ALL, Array, Runs, combine
from .integral import PiecewiseIntegral
from .moments import Exposure

_SPACING = 0.1  # in mu, across the range of a feature. ln w is then off by 1e-5 at most.
_MOST_NUMBERS = 10_000_000  # that the table keeps


class Table:
    """Stands in for an integral whose times all runs share."""

    def __init__(self, integral: PiecewiseIntegral) -> None:
        self.integral, self.pieces, self.levels = integral, integral.pieces, integral.levels
        levels = np.hstack([self.pieces.first, self.pieces.last])
        x, _ = self.pieces.predictor.features(levels)
        ranges = np.ptp(x, axis=1)
        if not (levels.all() and ranges.all()):  # ln s has no range from 0, but a spread of about 1
            ranges = np.maximum(ranges, 1)
        self.per_slope = ranges / _SPACING  # grid points
        numbers = self.levels.shape[-1] * (1 + len(x) + len(x) ** 2)
        self._at_point = lru_cache(_MOST_NUMBERS // numbers + 1)(self._work_out)

    def _work_out(self, point: tuple[float, ...]) -> Exposure:
        return self.integral(np.array([point]) / self.per_slope)

    def __call__(self, slopes: Array, runs: Runs = ALL) -> Exposure:
        nearest = np.nan_to_num(np.round(slopes * self.per_slope))
        points, which = np.unique(nearest, axis=0, return_inverse=True)
        known = [self._at_point(tuple(point)) for point in points.tolist()]
        log_w, mean, cov = (
            np.concatenate([getattr(each, part) for each in known], axis=-2)[..., which.ravel(), :]
            for part in ("log_w", "mean", "cov")
        )
        beyond = slopes - nearest / self.per_slope
        moved_mean = mean - combine(beyond, cov)
        return Exposure(log_w - combine(beyond, mean + moved_mean) / 2, moved_mean, cov)
