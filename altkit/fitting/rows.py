"""The rows that the likelihood works on, and the checks that data must pass to become rows."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded, message_of
from ..base.validate import refuse_rows
from ..models.conditions import check_range
from ..models.exposure.integral import exposure_integral
from ..models.exposure.inverse import TINY_TIME
from ..models.predictor import LinearPredictor
from ..models.relations import REST
from ..models.stresses import Stresses
from .data import LifeData

_NO_GAIN = 1e-12  # a rise in ln w that is mere rounding


@dataclass(frozen=True)
class Rows:
    """Life data as arrays of (runs or 1, rows): `count` units failed between `lower` and `upper`.

    Runs may differ in their times and counts, but a row is of the same kind in all of them: exact,
    still running or an interval. A run that has no use for a row gives it a count of zero.
    If any unit entered late, `entry` (1, rows) is the age that each row is known to have reached.
    """

    lower: Array
    upper: Array
    count: Array
    stresses: Stresses
    entry: Array | None = None

    def take(self, rows: Array) -> "Rows":
        """Some of the rows."""
        columns = (each.take(rows, axis=1) for each in (self.lower, self.upper, self.count))
        lower, upper, count = columns
        entry = None if self.entry is None else self.entry.take(rows, axis=1)
        return Rows(lower, upper, count, self.stresses.take(rows), entry)


def rows_of(data: LifeData, predictor: LinearPredictor) -> Rows:
    """The data as one run of rows, once their stresses are checked against the relations."""
    stresses, lower, entry = data.stresses.ordered(predictor), data.lower, data.entry
    check_ranges(stresses, predictor)
    if _touches_zero(stresses, predictor):
        lower = _lower_times_with_rests(data, stresses, predictor)
        entry = np.minimum(entry, lower)
    late = entry[None] if entry.any() else None
    return Rows(lower[None], data.upper[None], data.count[None], stresses, late)


def check_ranges(stresses: Stresses, predictor: LinearPredictor) -> None:
    """Refuse a row whose stress its relation cannot take."""
    for j, relation in enumerate(predictor.relations):
        if stresses.levels is not None:
            levels, root = stresses.levels[j], relation.root
            fault = "The stress is outside the relation's range"
            refuse_rows(root.outside(levels), fault, levels, root.range_advice)
            continue
        conditions, codes = stresses.groups
        for history in dict.fromkeys(condition[j] for condition in conditions):
            try:
                check_range(relation, history)
            except AltError as error:
                row = np.array([each[j] == history for each in conditions])[codes].argmax()
                raise AltError(Worded(f"In row {row}: ", "") + message_of(error)) from None


def _touches_zero(stresses: Stresses, predictor: LinearPredictor) -> bool:
    """True if some unit may be at rest for a time."""
    return stresses.levels is None and any(
        relation.root.rests_at_zero and history.extremes[0] == 0
        for condition in stresses.groups.conditions
        for relation, history in zip(predictor.relations, condition, strict=True)
    )


@np.errstate(all="ignore")
def _lower_times_with_rests(
    data: LifeData, stresses: Stresses, predictor: LinearPredictor
) -> Array:
    """Refuse a failure at rest. A lower time that comes before any exposure is as good as 0."""
    times = np.maximum([data.lower, data.time], TINY_TIME)
    integral = exposure_integral(predictor, stresses, times)
    before, after = integral(np.zeros((2, len(predictor.slope_names)))).log_w
    _, offset = predictor.features(integral.levels[:, 1])
    at_rest = np.greater(offset, REST / 2)
    none_gained = (after < -REST / 2) | (after - before < _NO_GAIN)
    refuse_rows(
        at_rest & none_gained & data.failed & (data.count > 0),
        "A unit failed at zero stress, which the power law rules out" + Worded(",", ""),
        data.time,
        "Check its time, or use " + Worded("alt.Linear().", "a linear relation."),
    )
    return np.where(before < -REST / 2, 0.0, data.lower)
