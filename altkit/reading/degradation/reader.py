"""The call, and its stages. They are those of life data, with values in place of lives."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd

from ...base import validate
from ...base.errors import warn
from ...base.progress import task
from ...models.wording import describe_units
from .. import arguments, files, sheets
from ..columns import Column
from ..questions import explained_by
from ..report import ReadingsFromFile, Report, arguments_of
from ..state import Reading
from . import accounting, building, roles, tidying, values
from .recognising import GlanceAtReadings


@task("Reading")
def read_degradation(
    source: Any,
    stress: Any = None,
    *,
    time: str | Sequence[float] | None = None,
    value: str | Sequence[str] | None = None,
    specimen: str | Sequence[str] | bool | None = None,
    at_least: str | Mapping[str, Any] | bool | None = None,
    at_most: str | Mapping[str, Any] | bool | None = None,
    marks: Mapping[Any, str | float] | None = None,
    only: Mapping[str, Any] | None = None,
    schedule: Any = None,
    log: Any = None,
    timing: Mapping[str, str] | None = None,
    group: str | bool | None = None,
    extend: bool | None = None,
    start: Any = None,
    dayfirst: bool | None = None,
    yearfirst: bool | None = None,
    time_format: str | None = None,
    sheet: str | int | None = None,
    header: int | None = None,
    skip: Collection[int] | None = None,
    keep: Collection[int] | None = None,
    ignore: Collection[str] | None = None,
    empty: Mapping[str, str] | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    use_stress: Any = None,
    time_unit: str | None = None,
    value_unit: str | None = None,
    stress_unit: str | Mapping[str, str] | None = None,
    name: str | None = None,
    credit: str | None = None,
    caveat: str | None = None,
) -> ReadingsFromFile:
    """Read a long or a wide table of a degradation test as `Readings`, with a `report` of how.

    A long table has a row for each reading. A wide one has a column for each time, or else a row
    for each time and a column for each specimen. What could mean two things raises `AltError` or
    warns, and names the arguments that settle it. Cells with no value are left out and reported.

    Parameters
    ----------
    source : a path, bytes, an open file, a `FileUpload` or one of its values, or a DataFrame
    stress : a column's name, a number or a history, or a dict of those by name
        A column of text is a factor. In a wide table, a list has a level for each `value` column.
    time : a column, or a list with the time of each `value` column
        Without it, the times of a wide table may stand in its headers, as in "500 h".
    value : a column, or a list of the columns of a wide table
        What was measured. A cell such as ">50" or "<0.1" is a limit.
    specimen : a column, a list of columns, True or False
        The name of each specimen; several columns if the names start again in each group. True
        says that each row or column of a wide table is one specimen, and False that each value is
        of another specimen, as in a destructive test.
    at_least, at_most : a column of flags or signs, or a dict such as {"Broke": "no"}
        The rows whose value is only a limit.
    marks : dict
        What other cells among the values stand for: "missing", a number, or a limit such as ">50".
    only : dict
        The rows to read, by the label in a column, as in {"Property": "Strength"}.
    schedule, log, timing, group, extend, start, dayfirst, yearfirst, time_format
        A stress that changed, and date stamps, as in `read_life_data`.
    sheet, header, skip, keep, ignore, empty, sep, decimal, encoding
        Where the table is and how it is written, as in `read_life_data`.
    use_stress, time_unit, value_unit, stress_unit, name, credit, caveat
        As in `Readings`. The units come from the headers unless given.

    >>> readings = read_degradation(b"Unit;Temp (C);0 h;500 h\\nA;85;9,8;9,1\\nB;125;10,1;8,7\\n")
    >>> readings, readings.time.tolist(), readings.time_unit
    (Readings(4 readings of 2 specimens), [0.0, 500.0, 0.0, 500.0], 'h')
    """
    given = {key: each for key, each in locals().items() if each is not None}
    given.pop("source", None)
    readings = read(Reading(checked(given), files.sheets(source, sep, encoding)))
    for question in readings.report.questions:
        warn(question.message, question)
    return readings


def read(reading: Reading) -> ReadingsFromFile:
    """Take a reading through its stages. After an error, it holds what had been found by then."""
    with explained_by(reading.questions):
        sheets.choose(reading, GlanceAtReadings)
        roles.take_given(reading)
        tidying.as_given(reading)
        roles.take_times_and_values(reading)
        tidying.tidy(reading)
        roles.take_names(reading)
        roles.take_stresses(reading)
        found = values.read(reading)
        readings = building.build(reading, found)
        reasons = accounting.account(reading, found, readings)
    validate.assign(readings, report=_report(reading, readings, reasons))
    return readings


def checked(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments, if they are of the right types, with lists where there may be several."""
    for key in {"time", "value", "specimen"} & set(given):
        if pd.api.types.is_list_like(given[key]):
            given[key] = pd.Series(list(given[key]), dtype=object).tolist()
    return arguments.checked(given)


def _report(reading: Reading, readings: ReadingsFromFile, reasons: Mapping[Column, str]) -> Report:
    units = describe_units(readings.stress_unit, readings.stresses.names)
    counts = (
        f"{len(reading.table.rows)} rows hold {readings.size_in_words}. "
        f"Unit of time: {readings.time_unit or 'not given'}. "
        f"Unit of the values: {readings.value_unit or 'not given'}. "
        f"Unit of stress: {units or 'not given'}."
    )
    settled = arguments_of(reading)
    del settled["rate"]
    return Report.of(reading, "Degradation data", counts, settled, reasons)
