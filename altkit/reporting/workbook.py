"""Tables as an xlsx workbook, in which text is never taken for a formula."""

import io
import math
import re
from collections.abc import Sequence
from typing import Any

from .parts import Table, number

_LONGEST_NAME, _LONGEST_TEXT = 31, 32_767  # Excel's limits, for a sheet and for a cell
_WIDEST = 70  # characters
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def as_xlsx(tables: Sequence[Table]) -> bytes:
    """A sheet for each table, under its title."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    book = Workbook()
    book.remove(book.active)
    for table in tables:
        sheet = book.create_sheet(_sheet_name(table.title, book.sheetnames))
        rows = [[table.title], list(table.frame), *table.frame.itertuples(index=False)]
        for row, values in enumerate(rows, 1):
            pieces = [piece for value in values for piece in _pieces(value)]
            for column, value in enumerate(pieces, 1):
                cell = sheet.cell(row, column, value)
                if isinstance(value, str):
                    cell.data_type, cell.quotePrefix = "s", True  # even once it has been edited
                cell.font = Font(bold=row <= 2)
                cell.alignment = Alignment(wrap_text=row > 1, vertical="top")
        for cells in sheet.columns:
            width = max(len(str(cell.value or "")) for cell in cells[1:]) + 2
            sheet.column_dimensions[cells[0].column_letter].width = min(width, _WIDEST)
    book.save(content := io.BytesIO())
    return content.getvalue()


def _pieces(value: Any) -> list[Any]:
    """What goes into a cell. Text that is too long for one runs on into the next."""
    if isinstance(value, float) and not math.isfinite(value):
        return [number(value)]
    if not isinstance(value, str):
        return [value]
    text = _NOT_IN_XML.sub("\ufffd", value)
    return [text[at : at + _LONGEST_TEXT] for at in range(0, len(text), _LONGEST_TEXT)] or [None]


def _sheet_name(title: str, taken: Sequence[str]) -> str:
    """The title, less the signs that Excel forbids, and unlike any other sheet's."""
    name = re.sub(r"[][\\/*?:']", " ", _NOT_IN_XML.sub(" ", title))
    if len(name) > _LONGEST_NAME or name.casefold() in map(str.casefold, taken):
        place = f" ({len(taken) + 1})"
        return name[: _LONGEST_NAME - len(place)] + place
    return name
