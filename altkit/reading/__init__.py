"""Read life data from files as people save them.

There are three stages, so that a tool can stop after any of them and ask. `files` and `tables`
give the cells, `roles` guesses what they are, and `building` makes the data and its report,
from the `lives` and the `stress` that one `reader` finds.
"""

from collections.abc import Collection, Mapping
from numbers import Integral
from typing import Any

from ..base.errors import AltError
from ..base.progress import task
from . import files, roles, tables
from .building import build
from .reader import Reader
from .report import LifeDataFromFile

__all__ = ["read_life_data"]
_TYPES: dict[str, tuple[type, ...]] = {
    "codes": (Mapping,),
    "timing": (Mapping,),
    "dayfirst": (bool,),
    "sheet": (str, int),
    "header": (Integral,),
    "encoding": (str,),
    "time_unit": (str,),
    "stress_unit": (str, Mapping),
}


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
) -> LifeDataFromFile:
    """Read CSV, TSV, plain text, xlsx or a DataFrame as `LifeData`, with a `report` of how.

    What is not given is guessed, and what could mean two things raises `AltError`. Rows are
    numbered as a spreadsheet shows them. False says that there is no such column or sheet.

    Parameters
    ----------
    source : a path, bytes, an open file, a `FileUpload` or one of its values, or a DataFrame
    stress : a column's name, a number or a history, or a dict of those by name
    time, lower, upper, count : columns
        The time of each row, or the two ends of its interval; and how many units it stands for.
    status, failed, censored : a column; give one at most
        Of words such as F and S; or of flags, whose 1 is a failure or a unit still running.
    codes : dict
        What other status cells mean: "failed", "running", "censored", "left" or "interval".
    schedule, log : a sheet's name, or another source
        Steps of stress, or readings of it. `stress` then names a column there.
    timing : dict
        The column that holds each step's "start", "end" or "duration", or the log's "time".
    breakdown : a column
        The stress at breakdown in a ramp test, in place of the time.
    rate, ramp_start, ramp_limit : columns or numbers
        Each unit's ramp. The rates are multiplied by `rate_scale`.
    start, dayfirst
        For date stamps: when the test began (a date or a column), and whether 01/02 is in February.
    sheet, header, skip
        The sheet, the number of the header's row (0 for none), and rows to leave out.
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
    for key, kinds in _TYPES.items():
        if key in given and not isinstance(given[key], kinds):
            wanted = " or ".join(kind.__name__ for kind in kinds)
            raise AltError(f"{key}= takes {wanted}, not {given[key]!r:.60}.")
    sheets = files.sheets(source, sep, encoding)
    arguments = roles.guess_sheets(sheets, given).settled()
    chosen = roles.sheet_named(sheets, arguments["sheet"]) or sheets[0]
    table = tables.table(chosen, header, () if skip is None else skip)
    side = roles.side_table(sheets, arguments)
    if side is not None and timing is None:
        arguments |= roles.guess_timing(side, roles.has(arguments, "log")).settled()
    elif timing is not None and not (side and timing):
        raise AltError("timing must be a dict such as {'start': column}, for a schedule or a log.")
    arguments = roles.guess_columns(table, arguments, side).settled()
    return build(Reader(table, dict(arguments), side, given))
