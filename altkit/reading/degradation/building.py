"""Stage 5: put the values, the specimens and the stresses together as `Readings`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import AltError
from ...degradation.readings import LABELS
from .. import stress
from ..building import with_row_of_file
from ..cells import sign_of
from ..layouts.lives import Lives
from ..questions import refuse
from ..report import ReadingsFromFile
from ..state import Reading
from . import header_stress, specimens, unaged, units
from .marks import as_missing
from .values import Values


def build(reading: Reading, found: Values) -> ReadingsFromFile:
    """The readings, as yet without their report."""
    is_aged = np.isin(np.arange(len(reading.table.rows)), found.rows[found.time > 0])
    unaged.fill_unaged(reading, is_aged)
    given: dict[str, Any] = {"value_unit": units.of_values(reading)}
    stresses, given["stress_unit"] = _stresses(reading, found)
    given["time_unit"] = units.of_times(reading)
    given |= {key: reading.arguments[key] for key in LABELS if key in reading.arguments}
    names = specimens.names(reading, found)
    if names is not None:
        _refuse_limits(reading, found)
    given |= {"specimen": names, "at_least": found.sign > 0, "at_most": found.sign < 0}
    try:
        return ReadingsFromFile(found.time, found.value, stresses, **given)
    except AltError as error:
        if error.bad_rows is None:
            raise
        raise with_row_of_file(reading, ages(found.time, found.rows), error.bad_rows) from None


def ages(time: Array, rows: Array) -> Lives:
    """To a schedule or a log, a reading is like a unit that was seen at that age."""
    return Lives(lower=time, upper=time, rows=rows)


def _stresses(reading: Reading, found: Values) -> tuple[Any, Any]:
    """As for life data, but that in a wide table a list has a level for each column."""
    stresses, unit = stress.read(reading, ages(found.time, found.rows))
    for key, given in reading.stresses.items():
        if isinstance(given, list | tuple | np.ndarray) and len(reading.measured) > 1:
            if len(reading.measured) != len(given) == len(reading.table.rows):
                continue  # a level for each row
            spread = header_stress.for_each_reading(reading, list(given), found.columns)
            stresses = {**stresses, key: spread} if isinstance(stresses, Mapping) else spread
    return stresses, unit


def _refuse_limits(reading: Reading, found: Values) -> None:
    """A path cannot take a cell such as ">50", which a wide table cannot lose by skipping a row."""
    columns = reading.measured
    at = np.flatnonzero(found.sign)
    cells = [columns[found.columns[k]].cells[found.rows[k]] for k in at]
    marks = [each for each in dict.fromkeys(cells) if sign_of(each)]
    if marks:
        first = at[cells.index(marks[0])]
        column = columns[found.columns[first]]
        refuse(
            f"{column.name!r} in {column.where(found.rows[first])} is {marks[0]!r}, which is only "
            "a limit. Limits are for destructive tests, but here specimens are measured again.",
            as_missing(reading, "such readings can be left out", marks),
            specimens.DESTROYED,
        )
