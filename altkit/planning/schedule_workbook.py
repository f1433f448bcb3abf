"""A schedule as a workbook: its table, an empty sheet for the results, and instructions.

The headers are ones that `read_life_data` knows. The set points stand on the schedule's sheet
alone, so that one which the laboratory corrects there is the one that is read.
"""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..base import xlsx
from ..base.declarations import RATE
from ..base.errors import AltError

GROUP, UNITS, EXPECTED = "Group", "Units", "Expected failures"
_NOTES = "Notes"
_MOST_ROWS = 100_000  # of results, which someone must fill in
_NARROWEST, _WIDEST, _PROSE_WIDTH = 12, 36, 100  # of columns, in characters
_FONT = {"name": "Calibri", "size": 11}  # that of the other cells
_LINE_HEIGHT = 15  # points
_HEADER_COLOUR, _TO_FILL_COLOUR, _LINE_COLOUR = "DDE5EE", "FFF9DB", "BFBFBF"

_RUNNING = [
    "Run each group as the sheet Schedule says. Units are those to put on test as a step starts. "
    "All times count from the start of the test.",
    "If a set point, a step's Start or End, or the number of units was not as planned, correct it "
    "on the sheet Schedule, since the analysis reads it from there. If the test ran longer, "
    "correct the last End of each group, or add rows for its further steps.",
    "Expected failures come from the guess with which the test was planned. They are no target.",
]
_RAMPS = (
    "In a step with a ramp rate, the stress starts at its set point and changes at that rate, "
    "until it reaches any ramp limit."
)
_NO_END = "Where a step has no End, it lasts until every unit has failed."
_WATCHING = [
    "Each unit has a row on the sheet Results. Fill in the yellow cells of every row. You may "
    "write serial numbers in place of the units' numbers.",
    "If a unit fails, write the time of the failure, and the status failed.",
    "If a unit still works when the test stops, early or not, write that time and the status "
    "running.",
    "If a working unit is taken off test, or is lost to some other cause, write that time and the "
    "status removed. Do not delete its row.",
]
_COUNTING = [
    "Each readout of each group has a row on the sheet Results. Fill in the yellow cells.",
    "New failures are the units that have failed since the readout before. Write 0 if none has.",
    "Removed are working units that you take off test at this readout. Count a unit that is lost "
    "between readouts as removed at the last one that it passed.",
    "Survivors are the working units that are left. New failures, Removed and Survivors must add "
    "up to the Survivors of the readout before, or at first to the Sample size.",
    "If a readout was made at another time, correct its time. Add a row for an extra readout. "
    "Delete the row of one that was not made, as when the test is stopped early.",
]
_RETURNING = "Keep the names of the sheets and their headers. Return the whole workbook."


class _Entry(NamedTuple):
    """What the cells of a column that is to be filled in accept."""

    prompt: str
    rule: dict[str, str]  # the arguments of openpyxl's DataValidation


_COUNT = {"type": "whole", "operator": "greaterThanOrEqual", "formula1": "0"}
_TIME = _Entry(
    "The time from the start of the test, as a number.",
    {"type": "decimal", "operator": "greaterThanOrEqual", "formula1": "0"},
)
_STATUS = _Entry(
    "failed, running or removed", {"type": "list", "formula1": '"failed,running,removed"'}
)
_TALLIES = {
    "New failures": _Entry("Units that failed since the readout before. Write 0 if none.", _COUNT),
    "Removed": _Entry("Working units taken off test at this readout, if any.", _COUNT),
    "Survivors": _Entry("Working units that are left, without those removed.", _COUNT),
}


def headed(name: str, unit: str) -> str:
    """A header with its unit, if there is one."""
    return f"{name} ({unit})" if unit else name


def workbook_of(table: pd.DataFrame, readouts: Sequence[float] | None, time_unit: str) -> bytes:
    """The workbook of a schedule's table. With no `readouts`, the units are watched."""
    sizes = table.groupby(GROUP)[UNITS].sum()
    rows = sizes.sum() if readouts is None else len(sizes) * len(readouts)
    if rows > _MOST_ROWS:
        raise AltError(
            f"The results sheet would have {rows:,} rows, and {_MOST_ROWS:,} is the most. Plan "
            + ("fewer readouts." if readouts else "fewer units, or count them at readouts.")
        )
    if readouts is None:
        results = _row_for_each_unit(sizes)
        entries = {headed("Time", time_unit): _TIME, "Status": _STATUS}
    else:
        results, entries = _row_for_each_readout(sizes, readouts, time_unit), _TALLIES
    results = results.reindex(columns=[*results, *entries, _NOTES])

    book = xlsx.new_book()
    _write_table(book.create_sheet("Schedule"), table)
    _write_table(book.create_sheet("Results"), results)
    _mark_entries(book["Results"], list(results), entries)
    _write_instructions(book.create_sheet("Instructions"), _instructions(table, readouts))
    for sheet in book:  # print each on the width of one page
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return xlsx.as_bytes(book)


def _row_for_each_unit(sizes: pd.Series) -> pd.DataFrame:
    groups = sizes.index.repeat(sizes)
    return pd.DataFrame({GROUP: groups, "Unit": range(1, len(groups) + 1)})


def _row_for_each_readout(
    sizes: pd.Series, readouts: Sequence[float], time_unit: str
) -> pd.DataFrame:
    rows = [(group, size, time) for group, size in sizes.items() for time in readouts]
    return pd.DataFrame(rows, columns=[GROUP, "Sample size", headed("Readout", time_unit)])


def _instructions(table: pd.DataFrame, readouts: Sequence[float] | None) -> dict[str, list[str]]:
    """The paragraphs under each title."""
    running = list(_RUNNING)
    if any(header.startswith(RATE) for header in table):
        running.insert(1, _RAMPS)
    if table.isin([math.inf]).any(axis=None):
        running.insert(1, _NO_END)
    recording = _WATCHING if readouts is None else _COUNTING
    return {"Run the test": running, "Record the results": [*recording, _RETURNING]}


def _write_table(sheet: Any, table: pd.DataFrame) -> None:
    """Headers in the first row, and a darker line above each group."""
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    light, dark = Side("thin", color=_LINE_COLOUR), Side("thin")
    plain = Border(left=light, right=light, bottom=light)
    opening = Border(left=light, right=light, bottom=light, top=dark)
    centred = Alignment(horizontal="center", vertical="center", wrap_text=True)
    opens_group = table[GROUP].ne(table[GROUP].shift()).tolist()
    header_lines = 1
    for column, (header, values) in enumerate(table.items(), 1):
        cells = [None if _is_blank(value) else value for value in values.tolist()]
        for row, (value, opens) in enumerate(zip(cells, opens_group, strict=True), 2):
            cell = xlsx.put(sheet, row, column, value)
            cell.border, cell.alignment = opening if opens else plain, centred
            if header == EXPECTED:
                cell.number_format = "0.00"
        top = xlsx.put(sheet, 1, column, header)
        top.font, top.alignment = Font(**_FONT, bold=True), centred
        top.fill = PatternFill("solid", fgColor=_HEADER_COLOUR)
        width = _width(header, cells)
        sheet.column_dimensions[top.column_letter].width = width + 2
        header_lines = max(header_lines, len(textwrap.wrap(header, width)))
    sheet.row_dimensions[1].height = _LINE_HEIGHT * (header_lines + 0.5)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"


def _is_blank(value: Any) -> bool:
    return value == "" or (isinstance(value, float) and not math.isfinite(value))


def _width(header: str, cells: list[Any]) -> int:
    """Room for the longest text, and for the header on about two lines."""
    if header == _NOTES:
        return _WIDEST
    texts = [cell for cell in cells if isinstance(cell, str)]
    longest = max(map(len, [*texts, *header.split()]))
    return min(max(longest, len(header) * 2 // 3, _NARROWEST), _WIDEST)


def _mark_entries(sheet: Any, headers: list[str], entries: dict[str, _Entry]) -> None:
    """Colour the cells that are to be filled in, and let a spreadsheet check what is typed."""
    from openpyxl.styles import PatternFill
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    colour = PatternFill("solid", fgColor=_TO_FILL_COLOUR)
    for header, (prompt, rule) in entries.items():
        letter = get_column_letter(headers.index(header) + 1)
        for cell in sheet[letter][1:]:
            cell.fill = colour
        check = DataValidation(**rule, prompt=prompt, error=prompt, allow_blank=True)
        check.showInputMessage = check.showErrorMessage = True
        check.add(f"{letter}2:{letter}{sheet.max_row}")
        sheet.add_data_validation(check)


def _write_instructions(sheet: Any, sections: dict[str, list[str]]) -> None:
    from openpyxl.styles import Alignment, Font

    lines = [text for title, paragraphs in sections.items() for text in (title, *paragraphs)]
    for row, text in enumerate(lines, 1):
        cell = xlsx.put(sheet, row, 1, text)
        cell.font = Font(**_FONT, bold=text in sections)
        cell.alignment = Alignment(wrap_text=True, vertical="center")
        height = len(textwrap.wrap(text, _PROSE_WIDTH)) + 0.5
        sheet.row_dimensions[row].height = _LINE_HEIGHT * height
    sheet.column_dimensions["A"].width = _PROSE_WIDTH
    sheet.sheet_view.showGridLines = False
