"""Stage 4: read each filled cell of the columns of values, with its time."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.errors import AltError
from .. import words
from ..cells import sign_of
from ..columns import Column
from ..notation import numbers, times
from ..state import Reading
from . import editing, header_times, headings

LIMITS = {"at_least": 1, "at_most": -1}  # and the sign of each


class Values(NamedTuple):
    """The readings, each from one cell. `sign` is 1 for "at least", -1 for "at most", or 0."""

    time: Array
    value: Array
    sign: Array
    rows: Array  # positions in the table
    columns: Array  # positions among the columns of values


def read(reading: Reading) -> Values:
    """The readings row by row, or column by column if the rows are the times of a wide table."""
    numbers.settle_decimals(reading)
    time = reading.column("time")
    if time is not None or not header_times.are_dated(reading):
        times.settle_notation(reading)
    else:
        reading.time_unit = words.unit(reading.given.get("time_unit", ""))
    cells = [_numbers(reading, column) for column in reading.measured]
    value, sign = np.array([c.values for c in cells]), np.array([c.sign for c in cells])
    if time is None:
        rows, columns = np.nonzero(~np.isnan(value.T))
        when = header_times.times_of_columns(reading)[columns]
    else:
        columns, rows = np.nonzero(~np.isnan(value))
        when = times.times(reading, reading.table, time)[rows]
    sign = np.where(sign != 0, sign, _signs_beside(reading))
    return Values(when, value[columns, rows], sign[columns, rows], rows, columns)


def _numbers(reading: Reading, column: Column) -> numbers.Numbers:
    """In a wide table, the "h" of "500 h" and the "°C" of "85 °C" are no unit of the cells."""
    own = headings.value_unit(column.name) if len(reading.measured) > 1 else None
    return numbers.with_signs(reading, column, blank=True, unit=own)


def _signs_beside(reading: Reading) -> Array:
    """The sign of each row, from columns of flags, of labels, or of signs such as ">"."""
    signs = np.zeros(len(reading.table.rows), int)
    for key, sign in LIMITS.items():
        named = [c for c in reading.free() if words.plain(c.name) == words.plain(key)]
        reading.pick(key, named or list(filter(_holds_signs, reading.table)), "column of limits")
        marked = np.zeros(len(signs), bool)
        if isinstance(given := reading.arguments.get(key), Mapping):
            for name, wanted in given.items():
                column = reading.table.named(name, key)
                if not editing.holding(column, wanted).any():
                    raise AltError(f"No cell of {column.name!r} is {wanted!r:.60}.")
                marked |= editing.holding(column, wanted)
        elif flags := reading.column(key):
            reading.used[flags] = "limits"
            marked = _flags(flags, sign)
        if (both := marked & (signs != 0)).any():
            where = reading.table.where(int(both.argmax()))
            raise AltError(f"The value in {where} is marked both as at least and as at most.")
        signs[marked] = sign
    return signs


def _holds_signs(column: Column) -> bool:
    signs = set(column.labels) - {"="}
    return bool(signs) and signs <= {">", ">=", "≥", "<", "<=", "≤"}


def _flags(column: Column, sign: int) -> Array:
    if _holds_signs(column):
        return np.array([sign_of(each) == sign for each in column.distinct])[column.codes]
    flags = [words.FLAGS.get(words.token(each)) for each in column.distinct]
    is_unknown = np.array([each is None for each in flags])[column.codes]
    column.refuse(is_unknown & column.filled, "it must be true or false, or 1 or 0.")
    return np.array(flags, bool)[column.codes]
