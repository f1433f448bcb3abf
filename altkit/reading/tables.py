"""Find the table in a sheet: its header, its rows of data, and the rows that are neither."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import units, validate
from ..base.arrays import Array
from ..base.errors import AltError
from . import words

HEAD = 100  # the header is looked for in this many filled rows
_VALUE = re.compile(r"[-+−]?[.,]?\d([\d\s.,:/'’eETZ+-]*[\dZ])?( ?[AP]M)?|\d\d?[- ]\w{3,9}[- ]\d.*")
_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|sum|summe|mean|average|avg|median|std?\.? ?dev)\b\D*"
    r"|(count|min|max|minimum|maximum):?",
    re.IGNORECASE,
)
_NOTE = re.compile(
    r"(# |//|(notes?|source|end|exported|generated|printed|tested)\b|\(?\d+ rows).*|\W{3,}",
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True, eq=False)
class Sheet:
    """Cells as they were saved: each is a float or text, and "" where it is empty."""

    name: str  # "" but in a workbook
    grid: Array
    rows: Array  # the number that a spreadsheet shows beside each row
    lengths: Array | None = None  # cells in each row of a text file
    sep: str | None = None
    encoding: str | None = None
    header: tuple[str, ...] | None = None  # of a DataFrame


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of cells under distinct names, and why each other filled row was left out."""

    sheet: Sheet
    header: int | None
    columns: dict[str, Array]
    rows: Array
    skipped: dict[int, str]

    def where(self, position: int) -> str:
        """The file's name for a row of the table."""
        return _where(self.sheet, self.rows[position])

    def find(self, name: Any) -> str | None:
        """The column of this name, in any case, and with or without its unit."""
        name = str(name)
        for form in (str, words.plain, lambda text: words.plain(re.split(r"[(\[]", text)[0])):
            wanted = name if form is str else words.plain(name)
            found = [column for column in self.columns if form(column) == wanted]
            if len(found) == 1:
                return found[0]
        return None

    def named(self, name: Any, argument: str) -> str:
        """The same, or an error."""
        found = self.find(name) if isinstance(name, str | int) else None
        if found is None:
            raise AltError(f"{argument}={name!r:.60} must name one of {self.listing()}.")
        return found

    def listing(self) -> str:
        """The columns, for a message."""
        sheet = f" of sheet {self.sheet.name!r}" if self.sheet.name else ""
        return f"the columns{sheet}: {', '.join(map(repr, self.columns)):.600}"

    def refuse(self, bad: Array, column: str, fault: str) -> None:
        """Raise an error that shows the first bad cell of a column, if there is one."""
        if not bad.any():
            return
        at = int(bad.argmax())
        value = self.columns[column][at]
        if str(value).startswith("="):
            fault = "a formula with no saved value. Open the file in a spreadsheet and save it."
        raise AltError(
            f"{column!r} in {self.where(at)} is {'empty' if value == '' else repr(value):.60}: "
            f"{fault} If the row is not data, give skip=[{self.rows[at]}]."
        )


def is_value(cell: Any) -> bool:
    """True for what looks like a number, a date or a duration."""
    return not isinstance(cell, str) or bool(_VALUE.fullmatch(cell.strip()))


def find_header(rows: Sequence[Sequence[Any]]) -> int | None:
    """The row of text, shortly above some values, that names the most kinds of column."""
    values = [sum(map(is_value, row)) for row in rows[: HEAD + 3]]
    scores = {}
    for at, row in enumerate(rows[:HEAD]):
        below = [n > 0 for n in values[at + 1 : at + 4]]
        texts = [each for each in row if each != "" and not is_value(each)]
        if not any(below) or len(texts) <= 2 * values[at]:
            continue
        known = len({words.heading(each).role for each in texts} - {""})
        if values[at] == 0 or known > values[at] + 1:
            scores[at] = (known, len(texts), -below.index(True))
    return max(scores, key=scores.__getitem__, default=None)


def table(sheet: Sheet, header: int | None = None, skip: Collection[int] = ()) -> Table:
    """The table of a sheet. `header` is the number of its header's row, or 0 if it has none."""
    unwanted = validate.finite_column(list(skip) if isinstance(skip, set) else skip, "skip")
    unwanted = np.isin(sheet.rows, unwanted)
    skipped = dict.fromkeys(sheet.rows[unwanted].tolist(), "left out by skip=")
    filled = sheet.grid != ""
    kept = np.flatnonzero(filled.any(axis=1) & ~unwanted)
    names: Sequence[Any] = sheet.header or [""] * sheet.grid.shape[1]
    top = None
    if sheet.header is None and len(kept) and header != 0:
        at = _header_position(sheet, kept, header)
        skipped |= dict.fromkeys(sheet.rows[kept[:at]].tolist(), "above the header")
        top, kept = kept[at], kept[at + 1 :]
        header, names = int(sheet.rows[top]), sheet.grid[top]
        if len(kept) and _holds_units(sheet.grid[kept[0]]):
            units = [unit.strip("()[]") for unit in sheet.grid[kept[0]]]
            names = [f"{n} ({u})" if u.strip("-") else n for n, u in zip(names, units, strict=True)]
            skipped[int(sheet.rows[kept[0]])], kept = "units", kept[1:]
    while len(kept) > 1 and (reason := _footer(sheet, kept)):
        skipped[int(sheet.rows[kept[-1]])], kept = reason, kept[:-1]
    if not len(kept):
        raise AltError(f"There are no rows of data in {_title(sheet)}.")
    if sheet.lengths is not None:
        _refuse_ragged(sheet, kept, kept[0] if top is None else top)
    used = filled[kept].any(axis=0)
    names = [re.sub(r"\s+", " ", n).strip() if isinstance(n, str) else f"{n:g}" for n in names]
    columns: dict[str, Array] = {}
    for j, name in enumerate(names):
        if not name and not used[j]:
            continue
        if not name or names.count(name) > 1 or name in columns:
            name = f"{name} (column {letters(j)})" if name else f"column {letters(j)}"
        columns[name] = sheet.grid[kept, j]
    return Table(
        sheet, header, _dates_joined(columns), sheet.rows[kept], dict(sorted(skipped.items()))
    )


def _dates_joined(columns: dict[str, Array]) -> dict[str, Array]:
    """Make one column of "Failure date" and the time of day in "Failure time"."""
    for date in [name for name in columns if "date" in name.lower()]:
        wanted = words.heading(date).name.replace("date", "time")
        time = next((name for name in columns if words.heading(name).name == wanted), date)
        if time != date and any(re.match(r"\d\d?:\d\d", str(c)) for c in columns[time][:50]):
            pairs = zip(columns[date], columns.pop(time), strict=True)
            stamps = [
                f"{str(d).removesuffix(' 00:00:00')} {t or '?'}" if d else t for d, t in pairs
            ]
            columns[date] = np.array(stamps, object)
    return columns


def _title(sheet: Sheet) -> str:
    return f"sheet {sheet.name!r}" if sheet.name else "the file"


def _where(sheet: Sheet, row: int) -> str:
    return f"row {row}" + (f" of sheet {sheet.name!r}" if sheet.name else "")


def letters(j: int) -> str:
    """A spreadsheet's name for column `j`, counted from 0."""
    return (letters(j // 26 - 1) if j >= 26 else "") + chr(ord("A") + j % 26)


def _is_status(cell: Any) -> bool:
    return bool(words.kind(words.token(cell)))


def _header_position(sheet: Sheet, kept: Array, header: int | None) -> int:
    if header is not None:
        found = np.flatnonzero(sheet.rows[kept] == validate.whole(header, "header"))
        if not len(found):
            raise AltError(f"header={header} is not a filled row of {_title(sheet)}.")
        return int(found[0])
    head = sheet.grid[kept[: HEAD + 3]].tolist()
    at = find_header(head)
    advice = "Give header= the number of the header's row, or 0 if there is none."
    if at is None:
        raise AltError(f"Found no header above rows of numbers in {_title(sheet)}. {advice}")
    for number, row in zip(sheet.rows[kept], head[:at], strict=False):
        cells = [each for each in row if each != ""]
        values, states = sum(map(is_value, cells)), sum(map(_is_status, cells))
        wide = 2 * len(cells) > sum(each != "" for each in head[at])
        if values and wide and 2 * (values + states) > len(cells):
            raise AltError(
                f"There seem to be data in {_where(sheet, number)}, above what looks like the "
                f"header in row {sheet.rows[kept[at]]}. {advice}"
            )
    return at


def _holds_units(row: Array) -> bool:
    cells = [each for each in row if str(each).strip("-")]
    if cells and (any(map(is_value, cells)) or all(map(_is_status, cells))):
        return False
    return all(units.usual(each) or re.fullmatch(r"[(\[].*[)\]]", each) for each in cells)


def _footer(sheet: Sheet, kept: Array) -> str:
    """Why the last row is no data, or "" if it may be."""
    row = sheet.grid[kept[-1]]
    first = int((row != "").argmax())
    cells = [each for each in row if each != ""]
    if is_value(cells[0]) or any(map(_is_status, cells)):
        return ""
    if _TOTAL.fullmatch(cells[0]) and cells[0] not in sheet.grid[kept[:-1], first]:
        return f"a summary: {cells[0]:.60}"
    text = " ".join(map(str, cells))
    if len(row) == 1 or text[0] == "=" or (sheet.sep != " " and any(map(is_value, cells))):
        return ""
    apart = sheet.header is None and sheet.rows[kept[-1]] - sheet.rows[kept[-2]] > 1
    prose = len(cells) == 1 or sheet.sep == " "
    prose &= len(text.split()) > 2 and not re.search(r"\d", text)
    if _NOTE.fullmatch(text) or prose or (apart and not any(map(is_value, cells))):
        return f"a note: {text:.60}"
    return ""


def _refuse_ragged(sheet: Sheet, kept: Array, top: int) -> None:
    """Refuse a row whose cells may have slid into other columns."""
    assert sheet.lengths is not None
    lengths, width = sheet.lengths[kept], sheet.lengths[top]
    bad = (sheet.grid[kept, width:] != "").any(axis=1)
    advice = "Is a number written with a comma, but not in quotes? Mend the row, or give sep=."
    if sheet.sep in (" ", "  "):
        bad, advice = lengths != width, "Between spaces, write * for an empty cell."
    elif sheet.sep == "," and (lengths == width).any():
        bad |= (lengths > width) & (sheet.grid[kept[lengths == width], width - 1] == "").any()
    if bad.any():
        row = sheet.rows[kept[bad.argmax()]]
        raise AltError(
            f"There are {lengths[bad.argmax()]} cells in row {row}, but {width} columns. {advice} "
            f"If the row is not data, give skip=[{row}]."
        )
