"""Stage 5: put the lives, the stresses and the modes together as `LifeData`."""

import re
from typing import Any

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.validate import BadRows
from . import stress, words
from .layouts.lives import Lives
from .report import LifeDataFromFile
from .state import Reading

_LABELS = ("use_stress", "name", "credit", "caveat", "time_unit", "stress_unit")


def build(reading: Reading, found: Lives) -> LifeDataFromFile:
    """The data, as yet without its report."""
    stresses, stress_unit = stress.read(reading, found)
    given: dict[str, Any] = {"time_unit": time_unit(reading), "stress_unit": stress_unit}
    given |= {key: reading.arguments[key] for key in _LABELS if key in reading.arguments}
    given |= {"stress": stresses, "count": found.count, "entry": found.entry}
    given["mode"] = _modes(reading, found)
    try:
        if reading.has("breakdown"):
            data = LifeDataFromFile.from_breakdown(found.lower, failed=found.failed, **given)
        else:
            data = LifeDataFromFile.from_intervals(found.lower, found.upper, **given)
    except AltError as error:
        if error.bad_rows is None:
            raise
        raise with_row_of_file(reading, found, error.bad_rows) from None
    assert isinstance(data, LifeDataFromFile)
    return data


def time_unit(reading: Reading) -> str:
    """The unit as the file writes it. A header's "h:mm" is a format, and no unit."""
    ends = filter(None, map(reading.column, ("time", "lower", "upper")))
    written = [column.unit for column in ends if column.unit and not re.search("[:/]", column.unit)]
    is_the_clock = written and reading.time_unit in ("", words.unit(written[0]))
    return written[0] if is_the_clock else reading.time_unit


def _modes(reading: Reading, found: Lives) -> Array | None:
    column = reading.column("mode")
    if column is None:
        return None
    modes = column.values if column.is_whole else column.cells
    return np.where(column.filled, modes.astype(object), np.array(None))[found.rows]


def with_row_of_file(reading: Reading, found: Lives, bad: BadRows) -> AltError:
    """Let an error of `LifeData` name the file's row in place of a position."""
    position = min(bad.rows[0], len(found.rows) - 1)
    return AltError(bad.message(reading.table.where(found.rows[position])))
