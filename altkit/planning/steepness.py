"""Where in a box units fail, and how sharply that changes from place to place.

If life is steep in stress, units fail only in a corner of the box. A grid over the whole box would
pass over that corner, and groups that look close together there are far apart in effect.

The *severity* of a place is ln of the cumulative hazard there at the end of the test. It is 0 where
63% of units fail. Where few do, it is ln of the fraction that fails.
"""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from ..models.life_model import LifeModel
from .batch import batches
from .families.box import Box
from .plan import Plan
from .spells import z_at

_PLACES = 121  # at which the failures are looked at
_IDLE = 12.0  # in severity, below the harshest place: 160,000 times fewer units fail there
_ALL_FAIL = 2.0  # in severity: fewer than one unit in 1,600 is then left
_TINY = 1e-300  # a hazard stays between this and its inverse, so that its log is finite
_WORTHWHILE = 0.8  # a box is narrowed if some range shrinks to less than this part


def narrowed(box: Box, stop: float, models: Sequence[LifeModel]) -> Box:
    """The part of a box outside which next to nothing fails by `stop`, under any of the models."""
    if stop == np.inf:
        return box
    places = box.places(_PLACES)
    step = places[places > 0].min()
    live = places[(_severity(box, places, stop, models) > -_IDLE).any(axis=0)]
    low, high = (live.min(axis=0) - step).clip(0), (live.max(axis=0) + step).clip(max=1)
    if (high - low).min() >= _WORTHWHILE:
        return box
    return narrowed(box.part(low, high), stop, models)


def to_scan(box: Box, stop: float, models: Sequence[LifeModel]) -> list[Box]:
    """A scan of several stresses is coarse. So if units fail in only a corner, scan that too."""
    if len(box.ranges) <= 1:
        return [box]
    corner = narrowed(box, stop, models)
    return [box] if corner == box else [box, corner]


def not_too_harsh(box: Box, first_look: float, models: Sequence[LifeModel]) -> Box:
    """The part of a box in which some units outlast the first inspection, under any of the models.

    Beyond it every group gives the same result, so a scan finds no slope to follow.
    """
    places = box.places(_PLACES)
    spared = places[(_severity(box, places, first_look, models) < _ALL_FAIL).any(axis=0)]
    if len(spared) < 2:
        return box
    step = places[places > 0].min()
    return box.part((spared.min(axis=0) - step).clip(0), (spared.max(axis=0) + step).clip(max=1))


def steepness(box: Box, stop: float, models: Sequence[LifeModel]) -> Array:
    """For each stress, the most that the severity changes over its range."""
    if stop == np.inf:
        return np.zeros(len(box.ranges))
    corners = box.places(2 ** len(box.ranges))
    cube = (
        _severity(box, corners, stop, models)
        .clip(-_IDLE)
        .reshape(len(models), *[2] * len(box.ranges))
    )
    return np.array([np.ptp(cube, axis=axis).max() for axis in range(1, cube.ndim)])


def _severity(box: Box, places: Array, stop: float, models: Sequence[LifeModel]) -> Array:
    """The severity of each place, as (models, places).

    If it is below 0 even at the harshest place, it is measured from there.
    """
    singles = [Plan(level, stop) for level in box.above_zero.levels(places)]
    rows = []
    for model, batch in zip(models, batches(singles, models), strict=True):
        z = z_at(model, batch.conditions, np.full((len(batch.conditions), 1), stop))
        hazard = -model.spec.distribution.logsf(z[np.ravel(batch.groups), 0])
        row = np.log(hazard.clip(_TINY, 1 / _TINY))
        rows.append(row - min(row.max(), 0))
    return np.array(rows)
