"""Take the stress of each column of a wide table, and ask about what is left in doubt."""

import itertools
import re
from typing import Any

from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...base.summary import as_list
from .. import stress
from ..cells import kind_of
from ..questions import choice, refuse
from ..state import Reading
from ..tables import ABOVE
from . import candidates, headings
from .stress_rows import LEVELS, Stated, cells_of, name_of, stated_in
from .written_levels import ALIKE, OWN_LEVELS


def take_stresses(reading: Reading) -> None:
    """Take the levels in headers such as "85 °C", or in rows above or below the header."""
    table = reading.table
    if len(reading.measured) < 2:
        return
    stated: list[Stated] = []
    beside = [row for row, why in table.skipped.items() if why in (ABOVE, LEVELS)]
    for row in [None, *beside]:
        found = stated_in(reading, row)
        stated += found
        if found and row is not None:
            table.skipped[row] = LEVELS
    if "stress" in reading.given:
        return
    taken = {each.row for each in stated}
    _question_rows_left(reading, [row for row in beside if row not in taken])
    if not stated:
        return _question_labels(reading)
    _question_twins(stated)
    _take(reading, stated)
    _question_gaps(reading, stated)


def _take(reading: Reading, stated: list[Stated]) -> None:
    levels: dict[str, Any] = {each.name: each.levels for each in stated}
    units = {each.name: each.unit for each in stated}
    for name, own in levels.items():
        reading.notes.append(f"The {name} of each column of values is " + as_list(own) + ".")
    for column in filter(candidates.is_set, reading.free()):
        levels[stress.short_name(column.name)] = column.name
        units[stress.short_name(column.name)] = column.unit
    is_one = len(levels) == 1
    reading.arguments["stress"] = levels.popitem()[1] if is_one else levels
    reading.arguments.setdefault("stress_unit", units.popitem()[1] if is_one else units)
    stress.mark_stresses(reading)


def _question_rows_left(reading: Reading, rows: list[int]) -> None:
    """A row such as "Temp (C), RT, 105" or "800 V, 1.2 kV" was not read, and is not to be lost."""
    for row in rows:
        cells = list(cells_of(reading, row).values())
        in_figures = [cell for cell in cells if cell != "" and kind_of(cell) == "number"]
        has_level = any(headings.levels(str(cell)) for cell in in_figures)
        if len(set(cells)) > 1 and in_figures and (has_level or name_of(reading, row)):
            refuse(
                f"There seem to be levels of a stress in {reading.table.sheet.where(row)}, but not "
                "all are numbers in one unit: " + as_list(list(dict.fromkeys(cells))) + ".",
                OWN_LEVELS,
                choice("they do not matter", skip=reading.plus("skip", [row])),
            )


def _question_twins(stated: list[Stated]) -> None:
    """One row may give the temperature of the oven, and another that of the measurement."""
    for first, second in itertools.combinations(stated, 2):
        if first.name == second.name and first.levels != second.levels:
            choices = [
                choice(f"it was {as_list(each.levels)}", stress=each.levels, stress_unit=each.unit)
                for each in (first, second)
            ]
            text = f"Two rows give the {first.name} of each column, and they differ."
            refuse(text, *(choices if len(stated) == 2 else []), OWN_LEVELS)


def _question_gaps(reading: Reading, stated: list[Stated]) -> None:
    """A gap is taken for a merged cell. That is in doubt where the row above it has none."""
    rows = sorted({each.row for each in stated if each.row is not None})
    for above, row in itertools.pairwise(rows):
        upper, own = reading.table.sheet.row(above), reading.table.sheet.row(row)
        for at in cells_of(reading, row):
            column = reading.measured[at]
            if own[column.position] == "" and upper[column.position] != "":
                taken = {key: reading.arguments[key] for key in ("stress", "stress_unit")}
                return reading.ask(
                    f"{column.name!r} has no level in {reading.table.sheet.where(row)}, so it was "
                    "given that of the column to its left.",
                    OWN_LEVELS,
                    assumed=choice("that is right", **taken),
                )


def question_names(reading: Reading) -> None:
    """With no other stress, names such as "85C-1" and "105C-1" may be all that gives one."""
    names = reading.column("specimen")
    if names is None or reading.stresses:
        return
    labels = [str(each) for each in names.labels]
    found = [tuple(headings.levels(each)) for each in labels if not re.fullmatch(r"\d+[A-Z]", each)]
    if all(found) and len(set(found)) > 1:
        reading.ask(
            f"Names such as {labels[0]!r:.60} may hold a level of stress, but none was read. If "
            "they do, write it in a column of its own.",
            assumed=ALIKE,
        )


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
