"""The units of the values and of the times, where the table and the arguments must agree."""

from typing import NoReturn

import numpy as np

from .. import building, words
from ..cells import NUMBER
from ..columns import Column
from ..questions import Choice, choice, refuse
from ..state import Reading, listed
from . import candidates, headings, tidying

_NEAR_100 = 60, 110  # the median percentage of the initial value, at the first readout


def of_times(reading: Reading) -> str:
    """The table's unit of time. Another that was given would only be a wrong label."""
    found = building.time_unit(reading)
    own, given = words.unit(found), words.unit(reading.given.get("time_unit", ""))
    if own and given and own != given:
        refuse(
            f"The table gives its times in {own}, and naming {given} as their unit would not "
            f"convert them. If they are in {given} already, correct the table.",
            choice(f"they are in {own}", time_unit=own),
        )
    return found


def of_values(reading: Reading) -> str:
    """The one unit of the values: from their headers or cells, a caption, or a column of units.

    Such a column is marked as used. It may also name the unit of time.
    """
    columns = reading.measured
    if len(columns) == 1:
        units = {columns[0].unit}
    else:
        caption = candidates.captions(reading.table).get(columns[0], "")
        units = {_own_unit(c) for c in columns} - {""}
        units = units or {headings.value_unit(caption)}
    if len(units) > 1:
        _refuse_mixed(reading, units)
    found = units.pop()
    if len(columns) > 1 and found and "value_unit" not in reading.given:
        _question_bare_columns(reading, found)
    for column in filter(candidates.is_unit, reading.free()):
        labels = sorted({words.unit(str(each)) or str(each) for each in column.labels})
        if len(labels) > 1:
            refuse(
                f"{column.name!r} holds the units {listed(labels)}. Write every row in one unit.",
                *tidying.one_quantity(reading, column),
                reading.ignoring("the numbers are in one unit already", column.name),
            )
        reading.used[column] = "unit of measure"
        if words.is_time(labels[0]):
            reading.time_unit = reading.time_unit or labels[0]
        elif not column.hints("stress"):
            found = found or labels[0]
    return found


def _refuse_mixed(reading: Reading, units: set[str]) -> NoReturn:
    first, *later = reading.measured
    are_parts = all(_own_unit(c) == "%" for c in later)
    parts = _leaving_out(reading, f"the later ones are percentages of {first.name!r}", [first], "%")
    refuse(
        f"The values are in {listed(sorted(units))}. Write them all in one unit.",
        *([parts] if are_parts and len(later) > 1 and headings.is_at_start(first.name) else []),
    )


def _own_unit(column: Column) -> str:
    """The unit of one column of a wide table, from its header or its cells."""
    return headings.value_unit(column.name) or _unit_in_cells(column)


def _unit_in_cells(column: Column) -> str:
    found = NUMBER.fullmatch(str(column.sample[0])) if column.sample else None
    written = found and found["unit"] or ""
    return words.unit(written) or written


def _question_bare_columns(reading: Reading, unit: str) -> None:
    """Tables often hold the initial value in its unit, and all later ones as percentages of it."""
    columns = reading.measured
    bare = [c for c in columns if not _own_unit(c)]
    bare = [column for column in bare if np.nan_to_num(column.values).any()]  # 0 needs no unit
    if not bare:
        return
    alike = choice(f"all are in {unit}", value_unit=unit)
    if any(map(_unit_in_cells, columns)):
        refuse(
            f"Other cells are in {unit}, but those of {bare[0].name!r} have no unit.",
            alike,
            _leaving_out(reading, "the columns without it hold something else", bare, unit),
        )
    first, (low, high) = columns[0], _NEAR_100
    may_be_parts = unit != "%" and low < np.nanmedian(bare[0].values) < high
    if headings.is_at_start(first.name) and first not in bare and may_be_parts:
        reading.ask(
            f"Only {first.name!r} names a unit. The later values lie near 100, so they may be "
            "percentages of it.",
            _leaving_out(reading, "they are percentages", [first], "%"),
            assumed=alike,
        )


def _leaving_out(reading: Reading, label: str, columns: list[Column], unit: str) -> Choice:
    kept = [column.name for column in reading.measured if column not in columns]
    ignored = reading.plus("ignore", [column.name for column in columns])
    return choice(label, value=kept, ignore=ignored, value_unit=unit)
