"""The sheets of a workbook, with each cell as a spreadsheet shows it: xlsx, xls or ods."""

import dataclasses
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any, BinaryIO

import numpy as np

from ...base.errors import AltError
from ...base.plain import Worded
from ...base.progress import tick
from ..cells import DAY_ZERO, UNSAVED, Merge, Sheet, cell, check_size

ZIP, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how the files begin
MOST_UNPACKED = 200_000_000  # bytes
_DAY_ZERO_1904 = datetime.datetime(1904, 1, 1)  # in workbooks from older Macs
_SAVE_AGAIN = "Save it as .xlsx or CSV, with no password."

Row = tuple[int, list[str | float]]  # its number, and its cells


def sheets(stream: BinaryIO, first_bytes: bytes) -> list[Sheet]:
    """Every sheet of cells, hidden or not."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles, which are not needed
            read = _xls if first_bytes == XLS else _ods if _is_ods(stream) else _xlsx
            found = list(read(stream))
    except (AltError, MemoryError):
        raise
    except Exception as error:  # the libraries pass on whatever their zip and XML readers raise
        raise AltError(
            "The file is no sound workbook" + Worded(f" ({error!s:.80})", "") + f". {_SAVE_AGAIN}"
        ) from None
    if not found:
        raise AltError(f"The workbook has no sheet of cells. {_SAVE_AGAIN}")
    return found


def _is_ods(stream: BinaryIO) -> bool:
    """Tell the two zipped formats apart, and check the size of either before it is unpacked."""
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
            raise AltError(
                f"The workbook unpacks to more than the limit of {MOST_UNPACKED:,} bytes. "
                "Save the sheet as CSV."
            )
        return "content.xml" in archive.namelist()


def _sheet(name: str, rows: Iterable[Row], **facts: Any) -> Sheet:
    """Gather the rows that are not empty."""
    filled: dict[int, list[str | float]] = {}
    width = 0
    for number, cells in rows:
        tick()
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            filled[number], width = cells, max(width, len(cells))
        check_size(number - 1, len(filled) * width)
    grid = np.full((len(filled), width), "", object)
    for i, cells in enumerate(filled.values()):
        grid[i, : len(cells)] = cells
    return Sheet(name, grid, np.array(list(filled), int), **facts)


def _shown(number: float, form: str, day_zero: datetime.datetime) -> str | float:
    """Excel stores dates and durations as days, and 45% as 0.45. Only the format tells."""
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format

    if form == "General":
        return float(number)
    if "%" in re.sub(r'"[^"]*"|[\\_*].', "", form):  # a % in quotes is only printed
        return _percent(number)
    if re.search(r'[0#][ "\\]*\+"?$|^["\\]?>', form):  # shown as 1000+ or >1000
        return f"{number:.15g}+"
    if not is_date_format(form):
        return float(number)
    elapsed = datetime.timedelta(milliseconds=round(number * 86_400_000))
    # No test ran in the calendar's first years: such a cell is a duration, even if shown as h:mm.
    is_duration = is_timedelta_format(form) or number < 20 * 365
    return cell(elapsed if is_duration else day_zero + elapsed)


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.12g}%"


def _xlsx(stream: BinaryIO) -> Iterator[Sheet]:
    from openpyxl import load_workbook
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.utils import range_boundaries

    reader = ExcelReader(stream, read_only=True, data_only=True)
    reader.read()
    with closing(reader.wb) as saved, closing(load_workbook(stream, read_only=True)) as typed:
        day_zero = saved.epoch
        saved.epoch = _DAY_ZERO_1904  # under which every stored number gives a date of its own
        # Read-only mode gives neither merged cells nor this flag as written, so look at the XML.
        settings = reader.archive.read(reader.parser.workbook_part_name)
        uncalculated = bool(re.search(rb"fullCalcOnLoad=.(1|true)", settings))
        parts = {each.name: relation.target for each, relation in reader.parser.find_sheets()}
        for each in saved.worksheets:
            xml = reader.archive.read(parts[each.title])
            ranges = re.findall(rb"mergeCell ref=.([A-Z]+\d+:[A-Z]+\d+)", xml)
            corners = [range_boundaries(text.decode()) for text in ranges]
            formulas = typed[each.title] if re.search(rb"<(\w+:)?f[ />]", xml) else None
            yield _sheet(
                each.title,
                _xlsx_rows(each, formulas, uncalculated, day_zero),
                hidden=each.sheet_state != "visible",
                merges=tuple(Merge(top, bottom, left - 1) for left, top, _, bottom in corners),
                day_zero=day_zero,
            )


def _xlsx_rows(
    saved: Any, formulas: Any, uncalculated: bool, day_zero: datetime.datetime
) -> Iterator[Row]:
    """A program that cannot calculate saves a formula with no value, or with 0 and a flag."""
    for each in filter(None, (saved, formulas)):
        each.reset_dimensions()  # some programs state a wrong size
    typed_rows = formulas.iter_rows() if formulas else iter(())
    for number, row in enumerate(saved.iter_rows(), 1):
        cells = [_xlsx_cell(each, day_zero) for each in row]
        for j, typed in enumerate(next(typed_rows, ())):
            no_value = row[j].value is None and row[j].data_type != "str"
            if typed.data_type == "f" and (no_value or uncalculated and _stored(row[j]) == 0):
                cells[j] = UNSAVED
        yield number, cells


def _xlsx_cell(saved: Any, day_zero: datetime.datetime) -> str | float:
    value = _stored(saved)
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return _shown(value, saved.number_format, day_zero) if is_number else cell(value)


def _stored(saved: Any) -> Any:
    """A cell's value, with the number in place of any date that openpyxl has made of one."""
    from openpyxl.utils.datetime import to_excel

    is_converted = saved.data_type == "d" and saved.is_date and saved.value is not None
    return to_excel(saved.value, _DAY_ZERO_1904) if is_converted else saved.value


def _xls(stream: BinaryIO) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=stream.read(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    day_zero = _DAY_ZERO_1904 if book.datemode else DAY_ZERO

    def read(saved: Any) -> str | float:
        if saved.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            form = book.format_map[book.xf_list[saved.xf_index].format_key].format_str
            return _shown(saved.value, form or "General", day_zero)
        if saved.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[saved.value]
        return cell(bool(saved.value) if saved.ctype == xlrd.XL_CELL_BOOLEAN else saved.value)

    for each in book.sheets():
        yield _sheet(
            each.name,
            enumerate(([read(saved) for saved in row] for row in each.get_rows()), 1),
            hidden=each.visibility != 0,
            merges=tuple(Merge(top + 1, end, left) for top, end, left, _ in each.merged_cells),
            day_zero=day_zero,
        )


def _ods(stream: BinaryIO) -> Iterator[Sheet]:
    from odfdo import Document

    stream.seek(0)
    document = Document(io.BytesIO(stream.read()))
    for position, table in enumerate(document.body.tables):
        merges: list[Merge] = []
        hidden = not document.get_table_displayed(position)
        sheet = _sheet(table.name or "", _ods_rows(table, merges), hidden=hidden)
        yield dataclasses.replace(sheet, merges=tuple(merges))


def _ods_rows(table: Any, merges: list[Merge]) -> Iterator[Row]:
    """Like cells and like rows are stored once, and the empty ones run to the sheet's edges."""
    number = 1
    for row in table.get_elements("descendant::table:table-row"):
        cells: list[str | float] = []
        column = 0
        for saved in row.get_elements("table:table-cell|table:covered-table-cell"):
            value, repeats = _ods_cell(saved), saved.repeated or 1
            if value != "":
                check_size(number - 1, column + repeats)
                cells += [""] * (column - len(cells)) + [value] * repeats
            if span := saved.get_attribute_integer("table:number-rows-spanned"):
                merges.append(Merge(number, number + span - 1, column))
            column += repeats
        repeats = row.repeated or 1
        if cells:
            yield from ((number + k, cells) for k in range(repeats))
        number += repeats


def _ods_cell(saved: Any) -> str | float:
    value = saved.value
    if value is None:  # text with no type, a formula's empty result, or a formula with no result
        has_text = bool(saved.get_elements("text:p"))
        return UNSAVED if saved.formula and not has_text else saved.text_recursive.strip()
    if saved.type == "percentage":
        return _percent(float(value))
    if saved.type == "string" and not value:  # an error, such as #DIV/0!
        return saved.text_recursive.strip()
    return float(value) if saved.type in ("float", "currency") else cell(value)
