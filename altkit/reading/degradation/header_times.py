"""The time of each column of a wide table, from headers such as "500 h"."""

from dataclasses import replace

import numpy as np

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError
from ...base.summary import as_list
from ...base.units import SECONDS
from .. import words
from ..cells import kind_of
from ..columns import Column
from ..headers import heading
from ..notation import dates, numbers, times
from ..questions import Choice, choice, refuse
from ..state import Reading, listed
from . import candidates, headings
from .header_numbers import header_cells, mark_in_workbook
from .headings import Readout, readout

_OWN_TIMES = Choice(
    "you know the times", needs="time", hint="the list of them, with one for each column of values"
)
_YEAR = 365 * SECONDS["days"]
_CALENDAR = {"months": _YEAR / 12, "years": _YEAR}
_LENGTHS = SECONDS | _CALENDAR
_CONVENTION = "A year was taken as 365 days, and a month as a twelfth of that."


def are_dated(reading: Reading) -> bool:
    """True if the columns of values are headed by dates."""
    return all(kind_of(headings.as_written(c.name)) == "date" for c in reading.measured)


def times_of_columns(reading: Reading) -> Array:
    """The time of each column of values: as given, or else from its header."""
    names = [column.name for column in reading.measured]
    if reading.has("time"):
        given = validate.finite_column(reading.arguments["time"], "time")
        if len(given) != len(names):
            raise AltError(f"There are {len(given)} times for the columns {listed(names)}.")
        return given
    found = [each for name in names if (each := readout(name))]
    if len(found) < len(names):
        odd = next(name for name in names if not readout(name))
        refuse(f"The header {odd!r} does not give a time.", _OWN_TIMES)
    headers = header_cells(reading.table, [each.figures or "0" for each in found])
    if headers.kind in ("date", "duration"):
        return _clock_times(reading, headers)
    time = _numbers(reading, headers)
    if np.isnan(time).any():
        odd = names[np.isnan(time).argmax()]
        refuse(f"The header {odd!r} does not give one plain time.", _OWN_TIMES)
    time = _in_one_unit(reading, time, found)
    _question_times(reading, time, found)
    reading.notes.append("The headers give the times " + as_list(_plain(time)) + ".")
    return time


def _numbers(reading: Reading, headers: Column) -> Array:
    """After "500 h", a "1.000 h" is a thousand, whatever the decimal mark of the values."""
    if mark := mark_in_workbook(reading, headers.cells.tolist()):
        return np.array([numbers.parse(cell, mark)[0] for cell in headers.cells])
    is_unproven = all(column.holds_whole_numbers for column in reading.measured)
    in_doubt = is_unproven and headers.sheet.sep == ";" and "decimal" not in reading.given
    decimal = numbers.decimal_mark([headers], None if in_doubt else reading.arguments["decimal"])
    usual, other = (
        np.array([numbers.parse(cell, mark)[0] for cell in headers.cells])
        for mark in (decimal, "," if decimal == "." else ".")
    )
    return other if (np.diff(usual) < 0).any() and (np.diff(other) > 0).all() else usual


def _plain(values: Array) -> list[float]:
    return [int(each) if each % 1 == 0 else each for each in values.tolist()]


def _clock_times(reading: Reading, headers: Column) -> Array:
    if reading.column("start"):
        refuse(
            "The headers are dates, and the specimens began on dates of their own. Write a row for "
            "each reading, with its date."
        )
    if headers.kind == "date":
        dates.settle_order(reading, [headers])
    return times.times(reading, replace(reading.table, columns={headers.name: headers}), headers)


def _in_one_unit(reading: Reading, time: Array, found: list[Readout]) -> Array:
    """Headers such as "24 h" and "1 week" are put in the shortest of their units."""
    aged = [each for t, each in zip(time, found, strict=True) if t]
    has_bare = not all(each.time_unit for each in aged)
    if has_bare and len({each.stem for each in aged}) > 1:  # a word may be a unit that is not known
        names = listed([column.name for column in reading.measured])
        refuse(f"The headers {names} may give their times in different units.", _OWN_TIMES)
    units = {each.time_unit for each in found} - {""}
    if len(units) < 2:
        reading.time_unit = units.pop() if units else _unit_nearby(reading)
        return time
    if has_bare or not units <= set(_LENGTHS):
        refuse(f"The headers give their times in {listed(sorted(units))}.", _OWN_TIMES)
    unit = words.unit(reading.given.get("time_unit", ""))
    unit = reading.time_unit = unit if unit in _LENGTHS else min(units, key=_LENGTHS.__getitem__)
    reading.notes.append(f"The times in the headers were turned into {unit}.")
    time = time * [_LENGTHS.get(each.time_unit, 0) for each in found] / _LENGTHS[unit]
    units.add(unit)
    if units & set(_CALENDAR) and units & set(SECONDS):
        reading.notes.append(_CONVENTION)
        text = f"Months and years have no exact length in {min(units, key=_LENGTHS.__getitem__)}. "
        near = choice("that is near enough", time=_plain(time), time_unit=unit)
        reading.ask(text + _CONVENTION, near, _OWN_TIMES, assumed=near)
    return time


def _unit_nearby(reading: Reading) -> str:
    """The unit in a caption such as "Hours" above the times, or in the table's corner."""
    caption = candidates.captions(reading.table).get(reading.measured[0], "")
    units = [heading(text).unit for text in (caption, next(iter(reading.table)).name)]
    return next((words.unit(unit) or unit for unit in units if words.is_time(unit)), "")


def _question_times(reading: Reading, time: Array, found: list[Readout]) -> None:
    names = listed([column.name for column in reading.measured])
    right = choice("those are the times", time=_plain(time))
    if reading.time_unit:
        right = choice(right.label, **right.arguments, time_unit=reading.time_unit)
    headers = [column.name for column in reading.measured]
    if any(f"{name}.1" in headers for name in headers if name.isdigit() and name != "0"):
        same = choice("they repeat a time", time=_plain(np.floor(time)))
        text = f"Among the headers {names}, a .1 may only set apart two columns of one name."
        refuse(text, same, right)
    steps = np.diff(time)
    starts_again = np.isin(time[1:], time[:1])
    are_plain = all(each.time_unit and each.figures.isdigit() for each in found if each.figures)
    may_be_shuffled = are_plain and len(set(time)) == len(time)  # a repeat is more likely a slip
    if ((steps < 0) & ~starts_again).any() and (steps > 0).any() and not may_be_shuffled:
        fault = f"The headers {names} give times that are out of order: "
        refuse(fault + as_list(_plain(time)) + ".", right, _OWN_TIMES)
    if not reading.time_unit and "time_unit" not in reading.given:
        is_named = any(each.stem for each in found)
        counts = (steps == 1).all()
        if counts or is_named:
            text = f"The numbers in the headers {names} may be times, or may only name the columns."
            is_likely = not counts or (time[0] == 0 and not is_named)
            reading.ask(text, right, _OWN_TIMES, assumed=right if is_likely else None)
