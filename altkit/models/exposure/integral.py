"""The exposure up to each row's time: whole cycles, whole pieces, and a part of the last piece."""

import numpy as np

from ...base.arrays import ALL, Array, Runs, pick
from ...base.progress import tick
from ..predictor import LinearPredictor
from ..stresses import Stresses
from .moments import Exposure
from .pieces import Pieces
from .rules import Flat


class ConstantIntegral:
    """w(t) = t * exp(-mu). Call it with slopes (runs, features) for the `Exposure` of each row."""

    pieces = None

    def __init__(self, predictor: LinearPredictor, levels: Array, times: Array) -> None:
        self.levels = levels[:, None]  # the stresses in force at each time
        self._rule = Flat(predictor, times, self.levels, self.levels)

    def __call__(self, slopes: Array, runs: Runs = ALL) -> Exposure:
        return self._rule(slopes, runs)


class PiecewiseIntegral:
    """The same under any history. Whole pieces are added up once, not once for each row."""

    def __init__(self, predictor: LinearPredictor, stresses: Stresses, times: Array) -> None:
        conditions, codes = stresses.groups
        used = np.bincount(codes) > 0
        conditions, codes = [conditions[j] for j in np.flatnonzero(used)], used.cumsum()[codes] - 1
        horizons = np.zeros(len(conditions))
        np.maximum.at(horizons, codes, times.max(axis=0))

        self.pieces = pieces = Pieces(predictor, conditions, horizons)
        self.place = place = pieces.locate(codes, times)
        self.levels = pieces.levels(place.piece, place.into)
        self._whole, self._part = pieces.whole(), pieces.parts(place.piece, place.into)

        # Conditions with equally many pieces are added up together, as the rows of one array.
        starts, lengths = pieces.offsets[:-1], np.diff(pieces.offsets)
        self._sequences = [starts[lengths == n, None] + np.arange(n) for n in set(lengths)]

        # Each time needs the total up to the piece before its own, taken 0 times if there is none.
        self._previous = np.maximum(place.piece - 1, starts[codes])
        self._log_taken = np.where(place.piece > starts[codes], 0, -np.inf)
        self._last = pieces.offsets[1:][None, codes] - 1  # the total up to here is one whole cycle

    @np.errstate(all="ignore")
    def __call__(self, slopes: Array, runs: Runs = ALL) -> Exposure:
        tick()
        so_far = self._whole(slopes).running_total(self._sequences)
        earlier = so_far.at(pick(self._previous, runs)).repeated(pick(self._log_taken, runs))
        exposure = earlier + self._part(slopes, runs)
        if any(self.pieces.periods):
            exposure += so_far.at(self._last).repeated(np.log(pick(self.place.cycles, runs)))
        return exposure


def exposure_integral(
    predictor: LinearPredictor, stresses: Stresses, times: Array
) -> ConstantIntegral | PiecewiseIntegral:
    """The exposure at positive `times` (runs, rows), as a function of the slopes."""
    if stresses.levels is not None:
        return ConstantIntegral(predictor, stresses.levels, times)
    return PiecewiseIntegral(predictor, stresses, times)


def tested_levels(integral: ConstantIntegral | PiecewiseIntegral) -> Array:
    """Levels that span those which the first run's rows were under, as (stresses, levels)."""
    levels, pieces = integral.levels[:, 0], integral.pieces
    if pieces is None:
        return levels
    return pieces.first if pieces.rule is Flat else np.hstack([levels, pieces.first])
