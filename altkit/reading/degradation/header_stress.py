"""The stress of each column of a wide table, from its header or a row next to that."""

import re
from typing import Any

import numpy as np

from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...base.summary import as_list
from .. import stress
from ..cells import kind_of
from ..headers import QUANTITIES, heading
from ..questions import choice, refuse
from ..state import Reading
from ..tables import ABOVE
from . import candidates, headings, written_levels
from .written_levels import ALIKE, OWN_LEVELS

LEVELS = "the stress of each column"  # as the reason why a row was left out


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
    shared = written_levels.shared_units(found)
    if shared and "stress" not in reading.given:
        written_levels.question_unclear(reading, texts, found, shared)
    names = {unit: quantity for quantity, units in QUANTITIES.items() for unit in units}
    return {
        (names.get(unit, f"stress in {unit}"), unit): written_levels.in_unit(reading, found, unit)
        for unit in shared
    }


def _under_a_name(reading: Reading, row: int, cells: list) -> dict[tuple[str, str], list]:
    """The levels in a row such as "Temp (C), 85, 85, 105"."""
    sheet = reading.table.sheet
    before = sheet.grid[np.argmax(sheet.rows == row), : reading.measured[0].position]
    names = [cell for cell in before if isinstance(cell, str) and "stress" in heading(cell).hints]
    if not names or any(cell == "" or kind_of(cell) != "number" for cell in cells):
        return {}
    levels = written_levels.as_numbers(reading, cells)
    return {(stress.short_name(names[0]), heading(names[0]).unit): levels}


def _question_labels(reading: Reading) -> None:
    """Columns may stand under labels such as "Lot A", or only some under a level of stress."""
    columns, table = reading.measured, reading.table
    if some := [column.name for column in columns if _may_give_level(column.name)]:
        figures = [re.findall(r"-?\d+(?:\.\d+)?", re.sub("[−–]", "-", c.name)) for c in columns]
        units = {level.unit for column in columns for level in headings.levels(column.name)}
        levels = [float(each[0]) for each in figures if len(each) == 1 and len(units) < 2]
        written = [choice("the numbers in the headers are the levels", stress=levels)]
        text = f"The header {some[0]!r} may give a stress, but not every column's level is plain."
        refuse(text, *(written if len(levels) == len(columns) else []), OWN_LEVELS, ALIKE)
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
                OWN_LEVELS,
                choice("they do not matter", skip=reading.plus("skip", [row])),
            )


def _may_give_level(header: str) -> bool:
    """True for "85 °C", and for "T=85", "Temp 85" and "85/60", which have no unit."""
    has_no_unit = re.match(r"(T ?=|(?i:temp)\w*\W*) ?[-−–]?\d|\d\d+/\d\d+", header)
    return bool(headings.levels(header) or has_no_unit)


def for_each_reading(reading: Reading, levels: list, columns: Array) -> list:
    """A list with a level for each column of values, spread over the readings in `columns`."""
    if len(levels) != len(reading.measured):
        raise AltError(
            Worded("A list in stress=", "A list of stresses")
            + f" needs a level for each of the {len(reading.measured)} columns of values."
        )
    return [levels[j] for j in columns]
