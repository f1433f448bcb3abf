"""What the header of a wide table, or a row next to it, says of the stress of each column."""

import re
from typing import Any, NamedTuple

from .. import stress
from ..cells import kind_of
from ..headers import QUANTITIES, heading
from ..state import Reading
from . import candidates, headings, written_levels
from .header_numbers import as_numbers

LEVELS = "the stress of each column"  # as the reason why a row was left out


class Stated(NamedTuple):
    """One stress, with a level for each column of values. Unaged is None."""

    name: str
    unit: str
    levels: list
    row: int | None  # None for the header


def stated_in(reading: Reading, row: int | None) -> list[Stated]:
    """The stresses that a row gives in full."""
    return _with_units(reading, row) or _under_a_name(reading, row)


def cells_of(reading: Reading, row: int | None) -> dict[int, Any]:
    """What a row says of each column of values, by position. An unaged one needs no level."""
    table, time, found = reading.table, reading.column("time"), {}
    said = {c: c.name for c in table} if row is None else candidates.across(table, row)
    for at, column in enumerate(reading.measured):
        cell = said.get(column, "")
        if time is None:
            is_unaged = headings.is_at_start(column.name) and not re.search(r"\d", str(cell))
        else:
            is_unaged = candidates.is_unaged(column, time)
        if not is_unaged:
            found[at] = cell
    return found


def _with_units(reading: Reading, row: int | None) -> list[Stated]:
    """Each stress of which all cells give a level with its unit."""
    texts = {at: str(cell) for at, cell in cells_of(reading, row).items()}
    if all(re.fullmatch(r"\d[A-UW-Z]", text) for text in texts.values()):
        return []  # "1A" and "2C" are as likely names, or rates of charge
    found = {at: headings.levels(text) for at, text in texts.items()}
    shared = written_levels.shared_units(found)
    if shared and "stress" not in reading.given:
        written_levels.require_plain(reading, texts, found, shared)
    names = {unit: quantity for quantity, units in QUANTITIES.items() for unit in units}
    stated = []
    for unit in shared:
        levels = written_levels.in_unit(reading, found, unit)
        stated.append(Stated(names.get(unit, f"stress in {unit}"), unit, levels, row))
    return stated


def _under_a_name(reading: Reading, row: int | None) -> list[Stated]:
    """The levels in a row such as "Temp (C), 85, 85, 105"."""
    cells = cells_of(reading, row)
    if row is None or not (name := name_of(reading, row)):
        return []
    if any(cell == "" or kind_of(cell) != "number" for cell in cells.values()):
        return []
    unit = heading(name).unit
    written = {level.unit for cell in cells.values() for level in headings.levels(str(cell))}
    if written - {unit}:
        return []
    levels = dict(zip(cells, as_numbers(reading, [*cells.values()]), strict=True))
    own = [levels.get(at) for at in range(len(reading.measured))]
    return [Stated(stress.short_name(name), unit, own, row)]


def name_of(reading: Reading, row: int) -> str:
    """The name of a stress at the left of a row, or ""."""
    before = reading.table.sheet.row(row)[: reading.measured[0].position]
    return next((c for c in before if isinstance(c, str) and "stress" in heading(c).hints), "")
