"""From a path, an upload or a DataFrame to sheets of cells, with the file's own row numbers."""

import codecs
import csv
import datetime
import io
import numbers
import os
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from ..base.errors import AltError
from ..base.progress import tick
from .tables import HEAD, Sheet, find_header, is_value

MOST_ROWS = 5_000_000
MOST_BYTES = 1_000_000_000
MOST_UNPACKED = 200_000_000  # bytes in an xlsx
MOST_CELLS = 100_000_000
_SEPARATORS = ("\t", ";", "|", ",", " ", "  ")  # a comma may be a decimal, so it is tried late
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAVE_AGAIN = "Save it as .xlsx or CSV, with no password."


def sheets(source: Any, sep: str | None = None, encoding: str | None = None) -> list[Sheet]:
    """Every sheet of a workbook, or the one of a text file or a DataFrame."""
    if isinstance(source, pd.DataFrame):
        return [_from_frame(source)]
    try:
        with _opened(source) as stream:
            if stream.seek(0, os.SEEK_END) > MOST_BYTES:
                raise AltError(f"The file is larger than the limit of {MOST_BYTES:,} bytes.")
            stream.seek(0)
            magic = stream.read(4)
            stream.seek(0)
            if magic == b"PK\x03\x04":
                return _from_workbook(stream)
            if magic == b"\xd0\xcf\x11\xe0":
                raise AltError(f"This is an old .xls workbook, or a protected one. {_SAVE_AGAIN}")
            ends = np.zeros(2, int)
            while chunk := stream.read(1 << 22):
                ends += chunk.count(b"\n"), chunk.count(b"\r")
                _check_size(ends.max() - 1)
            stream.seek(0)
            return [_from_text(*_decoded(stream.read(), encoding), sep)]
    except OSError as error:
        raise AltError(f"Cannot read {source!r:.200}: {error.strerror or error}.") from None


def cell(value: Any) -> str | float:
    """A number as a float, and all else as text: dates in ISO form, durations as h:mm:ss."""
    if isinstance(value, str):
        return value.strip()
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, numbers.Real) and not isinstance(value, bool | np.timedelta64):
        return float(value)
    return str(value)


def _check_size(rows: int, width: int = 1) -> None:
    if rows > MOST_ROWS or rows * width > MOST_CELLS:
        raise AltError(
            f"The table is past the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. "
            "Put like rows together, with a column of counts."
        )


def _opened(source: Any) -> BinaryIO:
    if hasattr(source, "accept") and hasattr(source, "value"):  # ipywidgets.FileUpload
        source = source.value
    if isinstance(source, tuple | list) and all(isinstance(each, Mapping) for each in source):
        if len(source) != 1:
            raise AltError(f"The upload holds {len(source)} files. Give one, as upload.value[0].")
        source = source[0]
    if isinstance(source, Mapping) and "content" in source:
        source = source["content"]
    if isinstance(source, str | os.PathLike):
        if re.search("[\0\n]", str(source)):
            raise AltError("Text is taken as a path. For a table in text, give io.StringIO(text).")
        return open(os.path.expanduser(Path(source)), "rb")
    if hasattr(source, "read"):
        try:
            if getattr(source, "seekable", bool)():
                source.seek(0)
            source = source.read(MOST_BYTES + 1)
            source = source.encode() if isinstance(source, str) else source
        except ValueError as error:
            raise AltError(f"Cannot read the open file ({error}). Give its path.") from None
    if isinstance(source, bytes | bytearray | memoryview):
        return io.BytesIO(source)
    raise AltError(
        "The source must be a path, bytes, an open file, an upload or a DataFrame, "
        f"not a {type(source).__name__}."
    )


def _decoded(raw: bytes, encoding: str | None) -> tuple[str, str]:
    tries = [name for mark, name in _MARKS.items() if raw.startswith(mark)][:1]
    even, odd = raw[:400:2].count(0), raw[1:400:2].count(0)
    if not tries and even + odd > min(len(raw), 400) / 4:
        tries = ["utf-16-le" if odd > even else "utf-16-be"]
    for name in [encoding] if encoding else tries or ["utf-8", "cp1252", "latin-1"]:
        try:
            text = raw.decode(name).replace("\ufeff", "").rstrip("\x1a\0")
        except (UnicodeError, LookupError):
            continue
        if "\0" not in text:
            return text, name
    raise AltError(f"The file is not text in a known encoding. Give encoding=. Or: {_SAVE_AGAIN}")


def _split(lines: Iterable[str], sep: str) -> list[tuple[str, ...]]:
    if sep in (" ", "  "):  # a unit in brackets stays with its name, and an hour with its date
        glue = r"\s+(?=[(\[]|\d+:\d\d|[AP]M\b)" if sep == " " else r"[ ](?=\S)"
        pattern = re.compile(rf'"([^"]*)"|(\S+(?:{glue}\S+)*)')
        return [tuple(a or b for a, b in pattern.findall(line)) for line in lines]
    return list(map(tuple, csv.reader(lines, delimiter=sep or "\0", skipinitialspace=True)))


def _separator(lines: list[str]) -> str:
    """The first that gives a header of several cells over rows of values; "" for one column."""
    uneven = []  # spaces that do not give each name a cell
    for sep in _SEPARATORS:
        rows = [row for row in _split(lines, sep) if any(row)]
        at = find_header(rows)
        body = rows[0 if at is None else at + 1 :][:20]
        good = [len(row) for row in body if len(row) > 1 and any(map(is_value, row))]
        if not good or 3 * len(good) < len(body):
            continue
        if at is None or sum(map(bool, rows[at])) > 1:
            if sep.strip(" ") or at is None or set(good) == {len(rows[at])}:
                return sep
            uneven.append(sep)
    return uneven[0] if uneven else ""


def _from_text(text: str, encoding: str, sep: str | None) -> Sheet:
    if sep is not None and not (isinstance(sep, str) and re.fullmatch('[^"\r\n]?|  ', sep)):
        raise AltError(f"sep must be one character, not {sep!r:.60}.")
    lines = list(io.StringIO(text.replace("\r\r\n", "\n"), newline=None))
    try:
        sep = _separator(lines[: 2 * HEAD]) if sep is None else sep
        rows = _split(lines, sep)
    except csv.Error as error:
        raise AltError(f'The file cannot be split into cells: {error}. Is a " left open?') from None
    lengths = np.fromiter(map(len, rows), int, len(rows))
    _check_size(len(rows) - 1, lengths.max(initial=0))
    if sep.strip(" ") and '"' in text:
        _refuse_open_quote(rows, sep, len(rows) < len(lines))
    grid = np.full((len(rows), lengths.max(initial=0)), "", object)
    flat = map(str.strip, chain.from_iterable(rows))
    grid[np.arange(grid.shape[1]) < lengths[:, None]] = np.fromiter(flat, object, lengths.sum())
    return Sheet("", grid, np.arange(len(rows)) + 1, lengths, sep, encoding)


def _refuse_open_quote(rows: list[tuple[str, ...]], sep: str, joined: bool) -> None:
    """A stray quotation mark would swallow the rows after it into one cell."""
    for number, row in enumerate(rows if joined else [], 1):
        for line in [line for each in row for line in each.split("\n")[1:]]:
            parts = line.split(sep)
            if len(parts) >= len(row) and any(map(is_value, parts)):
                raise AltError(f'A " in row {number} is left open, and takes in the next rows.')


def _from_frame(frame: pd.DataFrame) -> Sheet:
    _check_size(*frame.shape)
    labelled = frame.index.dtype.kind == "i" and frame.index.is_unique and not frame.index.hasnans
    rows = frame.index.to_numpy(int) if labelled else np.arange(len(frame))
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    grid = np.empty(frame.shape, object)
    for j, (_, column) in enumerate(frame.items()):
        if column.dtype.kind in "iuf":
            grid[:, j] = column.to_numpy(float, na_value=np.nan)
            grid[column.isna().to_numpy(), j] = ""
        else:
            grid[:, j] = [cell(value) for value in column.tolist()]
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    return Sheet("", grid, rows, header=tuple(names))


def _from_workbook(stream: BinaryIO) -> list[Sheet]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(stream) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
                raise AltError(
                    f"The workbook unpacks to more than the limit of {MOST_UNPACKED:,} bytes. "
                    "Save the sheet as CSV."
                )
        with (
            warnings.catch_warnings(action="ignore"),  # of styles, which are not needed
            closing(load_workbook(stream, read_only=True)) as typed,
            closing(load_workbook(stream, read_only=True, data_only=True)) as saved,
        ):
            if not saved.worksheets:
                raise AltError(f"The workbook has no sheet of cells. {_SAVE_AGAIN}")
            return [_from_sheet(sheet, typed[sheet.title]) for sheet in saved.worksheets]
    except AltError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise AltError(f"The file is no sound workbook ({error!s:.80}). {_SAVE_AGAIN}") from None


def _from_sheet(saved: Any, typed: Any) -> Sheet:
    """Cells as last saved. A formula with no saved value stays a formula, and not a blank."""
    from openpyxl.cell.read_only import EMPTY_CELL
    from openpyxl.utils.datetime import to_excel

    rows: dict[int, list[str | float]] = {}
    blanks, width, epoch = set(), 0, saved.parent.epoch
    saved.reset_dimensions()  # some programs state a wrong size
    for number, row in enumerate(saved.iter_rows(), 1):
        tick()
        values = []
        for j, each in enumerate(row):
            value = each.value
            if value is None and each is not EMPTY_CELL and each.data_type != "str":
                blanks.add((number, j))
            if isinstance(value, datetime.datetime) and value.year <= epoch.year + 1:
                days = to_excel(value, epoch)  # a duration of over a day, formatted as h:mm
                value = datetime.timedelta(days=days)
            values.append(cell(value))
        if values:
            rows[number], width = values, max(width, len(values))
        _check_size(number - 1)
        _check_size(len(rows), width)
    typed.reset_dimensions()
    for number, row in enumerate(typed.iter_rows(values_only=True) if blanks else [], 1):
        for j, value in enumerate(row):
            if value is not None and (number, j) in blanks:
                rows[number][j] = value if isinstance(value, str) else "=..."
    grid = np.full((len(rows), width), "", object)
    for i, values in enumerate(rows.values()):
        grid[i, : len(values)] = values
    return Sheet(saved.title, grid, np.array(list(rows), int))
