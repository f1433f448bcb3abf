"""Times in two columns: one for the units that failed, and one for those that did not."""

import re

import numpy as np

from ..base.arrays import Array
from .columns import Column
from .questions import Choice, choice


def as_failure_times(failed: Column, last_seen: Column) -> list[Choice]:
    """The choice that reads two columns so, if their cells allow it; or else no choice.

    The times of failure have gaps, which the other column fills, and are never the later.
    """
    are_alike = failed.holds_values and failed.kind == last_seen.kind
    fills_gaps = not failed.filled.all() and (failed.filled | last_seen.filled).all()
    if not (are_alike and fills_gaps):
        return []
    is_later = (failed.values > last_seen.values).any()
    if is_later and (_with_thousands(failed) > _with_thousands(last_seen)).any():
        return []
    label = f"{failed.name!r} is when a unit failed, and the others ran until {last_seen.name!r}"
    return [choice(label, time=failed.name, last_seen=last_seen.name)]


def _with_thousands(column: Column) -> Array:
    """The numbers if "2.500" is 2500, as it may be while the decimal mark is not yet known."""
    marked = [bool(re.fullmatch(r"\d{1,3}\.\d{3}", str(cell))) for cell in column.distinct]
    return np.where(np.array(marked)[column.codes], 1000 * column.values, column.values)
