"""The columns of life data, read from what a user gave and checked against each other."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.labels import is_blank, label, question_spelling
from ..base.validate import Column, refuse_rows

Mode = str | float  # the name or the number of a way to fail
Modes = Mode | Iterable[Mode | None] | None


def some_rows(rows: int) -> int:
    """The number of rows, if there are any."""
    if rows == 0:
        raise AltError("The data is empty: there are no rows.")
    return rows


def sized(values: Array, name: str, rows: int) -> Array:
    """A column, if it has a value for each row."""
    if len(values) != rows:
        raise AltError(f"{name} has length {len(values)}, but there are {rows} times.")
    return values


def per_row(values: Column, name: str, rows: int, *, flags: bool = False) -> Array:
    """A column, or one value repeated for every row."""
    result = validate.column(values, name, flags=flags)
    return sized(result, name, rows) if pd.api.types.is_list_like(values) else result.repeat(rows)


def flags_of(failed: Column | None, rows: int) -> Array:
    """True for each row that failed."""
    flags = per_row(True if failed is None else failed, "failed", rows, flags=True)
    advice = "Give True or 1 for a failure, and False or 0 for a unit still running."
    refuse_rows((flags != 0) & (flags != 1), "failed is neither true nor false", flags, advice)
    return flags == 1


def entries_of(entry: Column, lower: Array, upper: Array) -> Array:
    """Each row's age at entry, checked against its times."""
    ages = per_row(entry, "entry", len(lower))
    advice = "Give 0 for a unit that was watched from the start."
    refuse_rows(~np.isfinite(ages), "entry is missing or infinite", ages, advice)
    refuse_rows(ages < 0, "entry is negative", ages)
    before_first_look = (lower == 0) & (upper < np.inf)
    advice = "Count a unit's times from age 0, as its entry is, and not from the entry."
    late = ages > np.where(before_first_look, upper, lower)
    refuse_rows(late, "entry is after the unit's time", ages, advice)
    advice = "A unit that had failed by its entry would not have been seen: remove the row."
    refuse_rows(ages == upper, "entry is at the time of the unit's failure", ages, advice)
    return ages


def modes_of(mode: Modes, failed: Array) -> Array:
    """Each failure's mode: a whole number if all are, and otherwise text."""
    if isinstance(mode, str) or not isinstance(mode, Iterable):
        mode = [mode] * len(failed)
    cells = np.array(list(mode), object)
    sized(cells, "mode", len(failed))
    rows = [row for row in np.flatnonzero(failed) if not is_blank(cells[row])]
    names = [label(cells[row], f"mode in row {row}") for row in rows]
    question_spelling(names, "mode")
    numbered = all(not isinstance(cells[row], str) for row in rows) and all(map(str.isdigit, names))
    modes = np.full(len(failed), None)
    modes[rows] = [int(name) if numbered else name for name in names]
    return modes
