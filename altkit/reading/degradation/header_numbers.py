"""The figures of times and levels in headers, whose decimal mark may be in doubt."""

import re

import numpy as np

from ..columns import Column
from ..notation import numbers
from ..questions import choice, refuse
from ..state import Reading
from ..tables import Table


def header_cells(table: Table, cells: list[str]) -> Column:
    """A cell for each column of values, to be read as those of any other column are."""
    rows = np.full(len(cells), table.header or 0)
    return Column("The header", np.array(cells, object), rows, table.sheet, 0)


def as_numbers(reading: Reading, cells: list) -> list[float]:
    """Only a cell such as "1,000" depends on the decimal mark of the table."""
    by_point, by_comma = (np.array([numbers.parse(c, mark)[0] for c in cells]) for mark in ".,")
    mark = mark_in_workbook(reading, cells) or reading.given.get("decimal")
    if not mark and (np.abs(by_point - by_comma) > 0).any():
        columns = [header_cells(reading.table, cells), *reading.measured]
        mark = numbers.decimal_mark(columns, None)
    takes_comma = np.isnan(by_point) | ((mark == ",") & ~np.isnan(by_comma))
    return np.where(takes_comma, by_comma, by_point).tolist()


def mark_in_workbook(reading: Reading, cells: list) -> str:
    """The decimal mark of a text such as "1.000", of which a workbook's numbers prove nothing."""
    pointed = [cell for cell in cells if isinstance(cell, str) and "." in cell]
    are_round = pointed and all(re.fullmatch(r"[1-9]\d{0,2}\.\d\d0", cell) for cell in pointed)
    if reading.table.sheet.sep or not are_round:
        return ""
    if "decimal" not in reading.given:
        refuse(
            f"A header holds {pointed[0]!r}, which may have decimals or thousands.",
            choice(f"it is {pointed[0].replace('.', '')}", decimal=","),
            choice(f"it is {float(pointed[0]):g}, with decimals", decimal="."),
        )
    return reading.given["decimal"]
