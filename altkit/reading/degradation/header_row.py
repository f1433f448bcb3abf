"""Find the header of a wide table, whose numbers make it look like a row of data."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import tables, words
from ..cells import Merge, Sheet, is_value
from ..headers import heading
from ..tables import HEAD, Table
from .headings import levels, readout, says

Row = Sequence[Any]
_NAMED = {"id", "time", "date", "temperature", "stress", "group"}


def table(
    sheet: Sheet, header: int | None = None, skip: Collection[int] = (), keep: Collection[int] = ()
) -> Table:
    """The table of a sheet of readings, whether long or wide."""
    if sheet.header is None and header != 0:
        filled = np.flatnonzero((sheet.grid != "").any(axis=1) & ~np.isin(sheet.rows, list(skip)))
        head = sheet.grid[filled[: HEAD + 3]].tolist()
        numbers = sheet.rows[filled[: HEAD + 3]].tolist()
        at = _header_position(head)
        if at is not None and header in (None, numbers[at]):
            header = numbers[at]
            if at and _starts_above(head[at - 1], head[at]):
                gaps = [j for j, cell in enumerate(head[at]) if cell == ""]
                merges = [Merge(numbers[at - 1], header, j) for j in gaps]
                sheet = replace(sheet, merges=(*merges, *sheet.merges))
    return tables.table(sheet, header, skip, keep, any_units=True)


def _starts_above(above: Row, header: Row) -> bool:
    """True for a header in two rows: "Specimen, Hours" above ", 0, 250, 500"."""
    return header[0] == "" and above[0] != "" and sum(cell != "" for cell in above) > 1


def _header_position(rows: Sequence[Row]) -> int | None:
    """The header's place, or None if the search that serves life data will find it."""
    wide, usual = wide_header(rows), tables.find_header(rows)
    if wide is None or usual is None or usual == wide:
        return wide
    unnamed = sum(a == "" and b != "" for a, b in zip(rows[usual], rows[wide], strict=True))
    if usual < wide and (unnamed > 1 or unnamed and _starts_above(rows[usual], rows[wide])):
        return wide  # what stands above it is a title, or its upper half
    if usual == wide + 1 and tables.holds_units(rows[usual], any_units=True):
        return wide
    if _names_times(rows[usual]):
        return usual if wide < usual else None
    return wide if wide < usual or _has_name(rows[wide]) else None


def wide_header(rows: Sequence[Row]) -> int | None:
    """The first row such as "Specimen, 0, 250, 500" or "Hours, 85 °C, 105 °C", above numbers."""
    for at, row in enumerate(rows[:HEAD]):
        below = rows[at + 1 : at + 4]
        if _heads_values(row) and any(any(map(is_value, each)) for each in below):
            # "Temp, 85, 105" may give the stress of the columns that the next row names.
            return at + 1 if _names_time(below[0][0]) and not _names_time(row[0]) else at
    return None


def _heads_values(row: Row) -> bool:
    cells = [cell if isinstance(cell, str) else f"{cell:.12g}" for cell in row if cell != ""]
    values = [cell for cell in cells if is_value(cell)]
    if not values or len(cells) < 3 - (row[0] == "") or any(map(words.state, cells)):
        return False
    if _is_key_and_value(row):
        return False
    if _has_name(row):
        return True
    times = [found for found in map(readout, values) if found]
    if len(times) < len(values):
        return row[0] == "" and all(map(levels, values))
    if sum(bool(each.time_unit) for each in times) > 1:
        return True
    # Under a name that is not known, or none, the times must be whole numbers that rise.
    if len(values) < 2 or not all(map(str.isdigit, values)) or is_value(row[0]):
        return False
    whole = list(map(int, values))
    return whole == sorted(set(whole)) and (row[0] == "" or whole[0] == 0)


def _is_key_and_value(row: Row) -> bool:
    """True for a line above the table, such as "Oven, 3, Operator, 12" or "Lot, 7, checked"."""
    has_figures = [bool(re.search(r"\d", str(cell))) for cell in row if cell != ""]
    return has_figures[:3] == [False, True, False] or str(row[0]).endswith(":")


def _has_name(row: Row) -> bool:
    """True if a cell before the numbers is a header such as "Serial", and not like "Unit 7"."""
    for cell in row:
        if cell != "" and is_value(cell):
            break
        is_numbered = re.search(r"\d| [A-Z]$", cell) and not _names_time(cell)
        is_known = says(cell, "specimen", "replicate") or heading(cell).hints & _NAMED
        if is_known and not is_numbered:
            return True
    return False


def _names_time(cell: Any) -> bool:
    return not is_value(cell) and bool(heading(cell).hints & {"time", "date", "readout"})


def _names_times(row: Row) -> bool:
    """True for a header with a column of times, or with columns such as "Week 4"."""
    timed = [found for cell in row if isinstance(cell, str) and (found := readout(cell))]
    return any(map(_names_time, row)) or len(timed) > 1
