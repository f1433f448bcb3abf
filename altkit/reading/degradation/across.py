"""What changes across a wide table, from column to column: the time, or the stress."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...base.summary import as_list
from ...base.units import SECONDS
from .. import stress, words
from ..cells import kind_of
from ..columns import Column
from ..headers import QUANTITIES, heading
from ..notation import dates, numbers, times
from ..questions import Choice, choice, refuse
from ..state import Reading, listed
from ..tables import ABOVE
from . import candidates, headings
from .headings import Readout, readout

LEVELS = "the stress of each column"  # as the reason why a row was left out
_OWN_TIMES = Choice(
    "you know the times", needs="time", hint="the list of them, with one for each column of values"
)


def are_dated(reading: Reading) -> bool:
    """True if the columns of values are headed by dates."""
    return all(kind_of(headings.as_written(c.name)) == "date" for c in reading.measured)


def _header_cells(reading: Reading, cells: list[str]) -> Column:
    """A cell for each column of values, to be read as those of any other column are."""
    rows = np.full(len(cells), reading.table.header or 0)
    return Column("The header", np.array(cells, object), rows, reading.table.sheet, 0)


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
    headers = _header_cells(reading, [each.figures or "0" for each in found])
    if headers.kind in ("date", "duration"):
        return _clock_times(reading, headers)
    time = _numbers(reading, headers)
    if np.isnan(time).any():
        refuse(f"The header {names[np.isnan(time).argmax()]!r} does not give a time.", _OWN_TIMES)
    time = _in_one_unit(reading, time, found)
    _question_times(reading, time, found)
    reading.notes.append("The headers give the times " + as_list(_plain(time)) + ".")
    return time


def _numbers(reading: Reading, headers: Column) -> Array:
    """After "500 h", a "1.000 h" is a thousand, whatever the decimal mark of the values."""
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
    units = {each.time_unit for each in found} - {""}
    if len(units) < 2:
        reading.time_unit = units.pop() if units else _unit_nearby(reading)
        return time
    has_bare = any(t and not each.time_unit for t, each in zip(time, found, strict=True))
    if has_bare or not units <= set(SECONDS):
        refuse(f"The headers give their times in {listed(sorted(units))}.", _OWN_TIMES)
    unit = words.unit(reading.given.get("time_unit", ""))
    reading.time_unit = unit if unit in SECONDS else min(units, key=SECONDS.__getitem__)
    reading.notes.append(f"The times in the headers were turned into {reading.time_unit}.")
    seconds = [SECONDS.get(each.time_unit, 0) for each in found]
    return time * seconds / SECONDS[reading.time_unit]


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
    if ((steps < 0) & ~starts_again).any() and (steps > 0).any():
        fault = f"The headers {names} give times that are out of order: "
        refuse(fault + as_list(_plain(time)) + ".", right, _OWN_TIMES)
    if not reading.time_unit and "time_unit" not in reading.given:
        is_named = any(each.stem for each in found)
        counts = (steps == 1).all()
        if counts or is_named:
            text = f"The numbers in the headers {names} may be times, or may only name the columns."
            is_likely = not counts or (time[0] == 0 and not is_named)
            reading.ask(text, right, _OWN_TIMES, assumed=right if is_likely else None)


def take_stresses(reading: Reading) -> None:
    """Take the levels in headers such as "85 °C", or in rows above or below the header."""
    columns, table = reading.measured, reading.table
    if len(columns) < 2:
        return
    levels: dict[str, Any] = {}
    units: dict[str, str] = {}
    rows = [row for row, why in table.skipped.items() if why in (ABOVE, LEVELS)]
    for row in [None, *rows]:
        cells = {c: c.name for c in columns} if row is None else candidates.across(table, row)
        found = _with_units(reading, [str(cells.get(column, "")) for column in columns])
        if row is not None and not found:
            found = _under_a_name(reading, row, [cells.get(column, "") for column in columns])
        for (name, unit), own in found.items():
            levels[name], units[name] = own, unit
        if found and row is not None:
            table.skipped[row] = LEVELS
    if "stress" in reading.given:
        return
    if not levels:
        return _question_labels(reading)
    for name, own in levels.items():
        reading.notes.append(f"The {name} of each column of values is " + as_list(own) + ".")
    for column in filter(candidates.is_set, reading.free()):
        levels[stress.short_name(column.name)] = column.name
        units[stress.short_name(column.name)] = column.unit
    is_one = len(levels) == 1
    reading.arguments["stress"] = levels.popitem()[1] if is_one else levels
    reading.arguments.setdefault("stress_unit", units.popitem()[1] if is_one else units)
    stress.mark_stresses(reading)


def _with_units(reading: Reading, texts: list[str]) -> dict[tuple[str, str], list]:
    """The levels by name and unit, of each stress that all the texts give. Unaged is None."""
    if all(re.fullmatch(r"\d[A-UW-Z]", text) for text in texts):
        return {}  # "1A" and "2C" are as likely names, or rates of charge
    time, found = reading.column("time"), {}
    for at, (column, text) in enumerate(zip(reading.measured, texts, strict=True)):
        if time is None or not candidates.is_unaged(column, time):
            found[at] = headings.levels(text)
    names = {unit: quantity for quantity, units in QUANTITIES.items() for unit in units}
    shared = [
        unit for unit in next(iter(found.values()), {}) if all(unit in f for f in found.values())
    ]
    return {
        (names.get(unit, f"stress in {unit}"), unit): [
            found[at][unit] if at in found else None for at in range(len(texts))
        ]
        for unit in shared
    }


def _under_a_name(reading: Reading, row: int, cells: list) -> dict[tuple[str, str], list]:
    """The levels in a row such as "Temp (C), 85, 85, 105"."""
    sheet = reading.table.sheet
    before = sheet.grid[np.argmax(sheet.rows == row), : reading.measured[0].position]
    names = [cell for cell in before if isinstance(cell, str) and "stress" in heading(cell).hints]
    if not names or any(cell == "" or kind_of(cell) != "number" for cell in cells):
        return {}
    levels = [numbers.parse(cell, "," if "," in str(cell) else ".")[0] for cell in cells]
    return {(stress.short_name(names[0]), heading(names[0]).unit): _plain(np.array(levels))}


def _question_labels(reading: Reading) -> None:
    """Columns may stand under labels such as "Lot A", or only some under a level of stress."""
    columns, table = reading.measured, reading.table
    hint = "the list of the levels, with one for each column of values"
    own = Choice("the columns had different stresses", needs="stress", hint=hint)
    alike = choice("they had no stress of their own", stress=False)
    if some := [column.name for column in columns if _may_give_level(column.name)]:
        figures = [re.findall(r"-?\d+(?:\.\d+)?", column.name) for column in columns]
        levels = [float(each[0]) for each in figures if len(each) == 1]
        written = [choice("the numbers in the headers are the levels", stress=levels)]
        text = f"The header {some[0]!r} may give a stress, but not every column's level is plain."
        refuse(text, *(written if len(levels) == len(columns) else []), own, alike)
    rows = [row for row, why in table.skipped.items() if why == ABOVE][-1:]
    for row in rows + [row for row, why in table.skipped.items() if why == LEVELS]:
        cells = candidates.across(table, row)
        labels = [cells.get(column, "") for column in columns]
        are_groups = 1 < len(set(labels)) < len(labels) and "" not in labels
        if are_groups or table.skipped[row] == LEVELS:
            refuse(
                f"The columns of values have labels in {table.sheet.where(row)}: "
                + as_list(list(dict.fromkeys(labels)))
                + ".",
                choice("those are the levels of a stress or a factor", stress=labels),
                own,
                choice("they do not matter", skip=reading.plus("skip", [row])),
            )


def _may_give_level(header: str) -> bool:
    """True for "85 °C", and for "T=85" and "Temp 85", which have no unit."""
    return bool(headings.levels(header) or re.match(r"(T ?=|(?i:temp)\w*\W*) ?-?\d", header))


def for_each_reading(reading: Reading, levels: list, columns: Array) -> list:
    """A list with a level for each column of values, spread over the readings in `columns`."""
    if len(levels) != len(reading.measured):
        raise AltError(
            Worded("A list in stress=", "A list of stresses")
            + f" needs a level for each of the {len(reading.measured)} columns of values."
        )
    return [levels[j] for j in columns]
