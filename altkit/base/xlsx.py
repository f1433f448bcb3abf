"""Write the cells of an xlsx workbook, so that text is never taken for a formula."""

import io
import re
from typing import Any

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
LONGEST_TEXT = 32_767  # Excel's limit for a cell


def new_book() -> Any:
    """An openpyxl workbook with no sheet."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    return book


def put(sheet: Any, row: int, column: int, value: Any) -> Any:
    """Write a value, and return its cell. Rows and columns count from 1."""
    if not isinstance(value, str):
        return sheet.cell(row, column, value)
    cell = sheet.cell(row, column, NOT_IN_XML.sub("\ufffd", value))
    cell.data_type, cell.quotePrefix = "s", True  # even once it has been edited
    return cell


def as_bytes(book: Any) -> bytes:
    """The content of a workbook's file."""
    book.save(content := io.BytesIO())
    return content.getvalue()
