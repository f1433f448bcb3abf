"""Read life data from files as people save them.

Every sheet, row and column is used, or plainly cannot matter, or is asked about. The stages are
the lines of `read`, and each adds what it finds to one `Reading`. A doubt is a
`Question`: it stops the reading, or becomes a warning if the file can be read without an answer.
`degradation/` takes the readings of a degradation test through the same stages.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..base import validate
from ..base.errors import warn
from ..base.progress import task
from . import building, files, roles, sheets
from .accounting.columns import account_for_columns
from .accounting.groups import account_for_groups
from .accounting.rows import account_for_rows
from .arguments import checked
from .degradation.reader import read_degradation
from .degradation.recognising import pointing_to_degradation
from .layouts import layout
from .questions import explained_by
from .report import LifeDataFromFile, Report
from .state import Reading

__all__ = ["read_degradation", "read_life_data"]


@task("Reading")
def read_life_data(
    source: Any,
    stress: Any = None,
    *,
    time: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    status: str | bool | None = None,
    failed: str | bool | None = None,
    censored: str | None = None,
    codes: Mapping[Any, str] | None = None,
    count: str | float | None = None,
    schedule: Any = None,
    log: Any = None,
    timing: Mapping[str, str] | None = None,
    breakdown: str | None = None,
    rate: str | float | None = None,
    rate_scale: float | None = None,
    ramp_start: str | float | None = None,
    ramp_limit: str | float | None = None,
    start: Any = None,
    dayfirst: bool | None = None,
    sheet: str | int | None = None,
    header: int | None = None,
    skip: Collection[int] | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    use_stress: Any = None,
    time_unit: str | None = None,
    stress_unit: str | Mapping[str, str] | None = None,
    name: str | None = None,
    credit: str | None = None,
    caveat: str | None = None,
    entry: str | bool | None = None,
    mode: str | bool | None = None,
    specimen: str | bool | None = None,
    group: str | bool | None = None,
    extend: bool | None = None,
    failures: str | Sequence[str] | bool | None = None,
    survivors: str | Sequence[str] | bool | None = None,
    tested: str | float | None = None,
    removed: str | bool | None = None,
    cumulative: bool | None = None,
    readouts: Sequence[float] | bool | None = None,
    yearfirst: bool | None = None,
    time_format: str | None = None,
    empty: Mapping[str, str] | None = None,
    ignore: Collection[str] | None = None,
    keep: Collection[int] | None = None,
    last_seen: str | None = None,
) -> LifeDataFromFile:
    """Read CSV, plain text, xlsx, xls, ods or a DataFrame as `LifeData`, with a `report` of how.

    What is plain is read. What could mean two things raises `AltError` or warns, and names the
    arguments that settle it. Rows are numbered as a spreadsheet shows them. False says that
    there is no such column or sheet.

    Parameters
    ----------
    source : a path, bytes, an open file, a `FileUpload` or one of its values, or a DataFrame
    stress : a column's name, a number or a history, or a dict of those by name
        A column of text is a factor.
    time, lower, upper, count : columns
        The time of each row, or the two ends of its interval; and how many units it stands for.
    last_seen : a column
        Where `time` is empty, the unit was still running at this time, such as the test's end.
    status, failed, censored : a column; give one at most
        Of words such as F and S; or of flags, whose 1 is a failure or a unit still running.
    codes : dict
        What other status cells mean: "failed", "running", "censored", "left" or "interval".
    entry, mode : columns
        The age from which each unit was watched, and the way in which it failed.
    specimen : a column, or True
        The names of units that have several rows each; True if their rows follow one another.
    failures, survivors : a column, or a list of columns headed by their times
        In a table of readouts: the units that failed at each, and those that passed.
    tested, removed : columns
        The units that were tested (or one number), and those that were taken off test.
    cumulative : bool
        Whether the failures are running totals; or the times of a unit's rows, if it has several.
    readouts : True, False or a list of times
        Whether `time` is the readout that found a failure. True takes the times in the table.
    schedule, log : a sheet's name or another source; or a dict of those by group
        Steps of stress, or readings of it. `stress` then names columns there.
    group, extend
        The column of each unit's group; and whether a schedule's last step went on.
    timing : dict
        The column that holds each step's "start", "end" or "duration", or the log's "time".
    breakdown : a column
        The stress at breakdown in a ramp test, in place of the time.
    rate, ramp_start, ramp_limit : columns or numbers
        Each unit's ramp. The rates are multiplied by `rate_scale`.
    start, dayfirst, yearfirst
        For date stamps: when the test began (a date or a column), and what 01/02/03 starts with.
    time_format : "h:mm", "m:ss" or "number"
        What 36:30 means; or that a time such as 45355 is no spreadsheet's date.
    sheet, header, skip, keep
        The sheet, the number of the header's row (0 for none), rows to leave out, and rows that
        are data although they look like notes or totals.
    ignore : list
        The columns and sheets that do not matter.
    empty : dict
        What an empty cell means, by column: the same as "above", "zero", or "missing".
    sep, decimal, encoding
        How the text is written.
    use_stress, time_unit, stress_unit, name, credit, caveat
        As in `LifeData`. The units come from the headers unless given, and rescale no number.

    >>> data = read_life_data(b"Hours;State;Temp (C)\\n410,5;F;85\\n1000;S;60\\n")
    >>> data, data.time.tolist(), data.time_unit
    (LifeData(2 units: 1 failed, 1 still running), [410.5, 1000.0], 'h')
    """
    given = {key: value for key, value in locals().items() if value is not None}
    given.pop("source", None)
    data = read(Reading(checked(given), files.sheets(source, sep, encoding)))
    for question in data.report.questions:
        warn(question.message, question)
    return data


def read(reading: Reading) -> LifeDataFromFile:
    """Take a reading through its stages. After an error, it holds what had been found by then."""
    with pointing_to_degradation(reading), explained_by(reading.questions):
        sheets.choose(reading)
        roles.assign(reading)
        lives = layout.read(reading)
        data = building.build(reading, lives)
        account_for_groups(reading, lives)
        reasons = account_for_columns(reading, lives, data)
        account_for_rows(reading, lives)
    validate.assign(data, report=Report.of_lives(reading, data, reasons))
    return data
