"""The data to expect if a test were run again, with its plan read from the rows that it gave.

A survivor shows when its test was stopped. A unit that failed would have run as long as the last
survivor under its stress, or else to the end of the whole test. A test with no survivor is taken to
have had no stop to speak of. If no failure has an exact time, units were seen only at the
inspections that the rows show.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..base.arrays import Array
from ..models.conditions import Condition
from ..models.specification import Specification
from .rows import Rows

_MOST_GROUPS = 40  # of more pairs of a stress and a stop, an even sample stands for them all
_MOST_LOOKS = 60  # with more inspections, the test was as good as watched all the time
_MOST_CHANGES = 20  # of stress, to look at as well. More are each too slight to matter.
_NO_STOP = 10  # with no survivor, the test could have run this many times as long

# A constant watch is taken as looks at these parts of the failures, finest in the two tails.
_PARTS = special.expit(np.linspace(-9, 9, 37))


class Rerun(NamedTuple):
    """Expected rows. Each is under the stresses of one of the observed `rows`."""

    rows: Array
    lower: Array
    upper: Array
    units: Array


@np.errstate(all="ignore")
def rerun(spec: Specification, params: Array, rows: Rows) -> Rerun:
    """Under one row of `params`: the units that fail between each two looks, and those left."""
    inspections, parts = _inspections(rows), []
    for row, stop, units in _groups(rows):
        condition = rows.stresses.of_row(row)
        stop = min(stop, condition.end)
        looks = _watch(spec, params, condition, stop) if inspections is None else inspections
        looks = np.append(looks[(looks > 0) & (looks < stop)], stop)
        failed = np.exp(spec.distribution.logcdf(spec.z(params, condition, looks[None])[0]))
        chances = np.diff([0, *failed, 1]).clip(0)
        lower, upper = np.append(0, looks), np.append(looks, np.inf)
        parts.append((np.full(len(lower), row), lower, upper, units * chances))
    return Rerun(*map(np.concatenate, zip(*parts, strict=True)))


def _groups(rows: Rows) -> list[tuple[int, float, float]]:
    """For each pair of a stress and a stop: a row that has it, the stop, and its units."""
    times = np.where(rows.upper[0] == np.inf, rows.lower[0], rows.upper[0])
    used = np.flatnonzero((rows.count[0] > 0) & (times > 0))
    time, code, running = times[used], rows.stresses.codes[used], rows.upper[0, used] == np.inf

    end = time.max() * (1 if running.any() else _NO_STOP)
    last_survivor = np.zeros(code.max() + 1)
    np.maximum.at(last_survivor, code[running], time[running])
    outlived = last_survivor[code] >= time
    stop = np.where(running, time, np.where(outlived, last_survivor[code], end))

    stops, which_stop = np.unique(stop, return_inverse=True)
    pairs = code * len(stops) + which_stop
    _, first, group = np.unique(pairs, return_index=True, return_inverse=True)
    units = np.bincount(group, rows.count[0, used])
    if len(units) > _MOST_GROUPS:
        share = units.sum() / _MOST_GROUPS
        first = first[units.cumsum().searchsorted(share * (np.arange(_MOST_GROUPS) + 0.5))]
        units = np.full(_MOST_GROUPS, share)
    return list(zip(used[first], stop[first], units, strict=True))


def _inspections(rows: Rows) -> Array | None:
    """The times at which units were looked at, or None for a constant watch."""
    used = rows.count[0] > 0
    lower, upper = rows.lower[0, used], rows.upper[0, used]
    if np.any(lower == upper):
        return None
    looks = np.unique([lower, upper])
    return looks if len(looks) <= _MOST_LOOKS else None


def _watch(spec: Specification, params: Array, condition: Condition, stop: float) -> Array:
    """Looks so close together that they tell nearly as much as the exact times."""
    distribution = spec.distribution
    failed = np.exp(distribution.logcdf(spec.z(params, condition, np.array([[stop]]))))
    times = spec.time(params, condition, distribution.ppf(_PARTS * failed))[0]
    changes = np.empty(0) if condition.periods else condition.knots(stop)
    return np.unique(np.append(times, changes if len(changes) <= _MOST_CHANGES else []))
