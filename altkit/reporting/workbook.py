"""Tables as an xlsx workbook, in which text is never taken for a formula."""

import math
import re
from collections.abc import Sequence
from typing import Any

from ..base import xlsx
from .parts import Table, number

_LONGEST_NAME = 31  # Excel's limit for a sheet
_WIDEST = 70  # characters


def as_xlsx(tables: Sequence[Table]) -> bytes:
    """A sheet for each table, under its title."""
    from openpyxl.styles import Alignment, Font

    book = xlsx.new_book()
    for table in tables:
        sheet = book.create_sheet(_sheet_name(table.title, book.sheetnames))
        rows = [[table.title], list(table.frame), *table.frame.itertuples(index=False)]
        for row, values in enumerate(rows, 1):
            pieces = [piece for value in values for piece in _pieces(value)]
            for column, value in enumerate(pieces, 1):
                cell = xlsx.put(sheet, row, column, value)
                cell.font = Font(bold=row <= 2)
                cell.alignment = Alignment(wrap_text=row > 1, vertical="top")
        for cells in sheet.columns:
            width = max(len(str(cell.value or "")) for cell in cells[1:]) + 2
            sheet.column_dimensions[cells[0].column_letter].width = min(width, _WIDEST)
    return xlsx.as_bytes(book)


def _pieces(value: Any) -> list[Any]:
    """What goes into a cell. Text that is too long for one runs on into the next."""
    if isinstance(value, float) and not math.isfinite(value):
        return [number(value)]
    if not isinstance(value, str):
        return [value]
    longest = xlsx.LONGEST_TEXT
    return [value[at : at + longest] for at in range(0, len(value), longest)] or [None]


def _sheet_name(title: str, taken: Sequence[str]) -> str:
    """The title, less the signs that Excel forbids, and unlike any other sheet's."""
    name = re.sub(r"[][\\/*?:']", " ", xlsx.NOT_IN_XML.sub(" ", title))
    if len(name) > _LONGEST_NAME or name.casefold() in map(str.casefold, taken):
        place = f" ({len(taken) + 1})"
        return name[: _LONGEST_NAME - len(place)] + place
    return name
