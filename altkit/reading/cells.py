"""A sheet of cells as they were saved, and what one cell looks like."""

import datetime
import functools
import numbers
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.errors import AltError
from . import words

MOST_ROWS = 5_000_000
MOST_CELLS = 100_000_000
SIGNS = "<>=≤≥＜＞+＋ "
UNSAVED = "=..."  # stands for a formula whose value was not saved
DAY_ZERO = datetime.datetime(1899, 12, 30)  # from which most spreadsheets count their dates

DAY_MONTH = re.compile(r"^(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)\b,?", re.MULTILINE)
DATE = re.compile(
    rf"{DAY_MONTH.pattern}|\d{{4}}[/.年-]\d\d?[/.月-]\d|\d\d?[- ][a-z]{{3,9}}[- ,]+\d\d"
    r"|([a-z]+, )?[a-z]{3,9}\.? \d\d?,? \d{4}",
    re.IGNORECASE,
)
DURATION = re.compile(
    r"(?:(?P<days>\d+) ?(?:days?|d),? ?)?"
    r"(?:(?P<hours>\d+)(?::| ?h ?)(?P<minutes>[0-5]\d)(?: ?min| ?m)?"
    r"(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
)
TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d([.,]\d+)?)?( ?[AP]M)?", re.IGNORECASE)
# A number, perhaps with a sign that it is a limit, and with a unit: ">1000 h", "1000+" or "85°C".
_LETTER = r"[^\W\d_]"
NUMBER = re.compile(
    r"(?:[<>]=?|[≤≥＞＜])? ?"
    r"(?P<figures>[-+−]?[.,]?\d(?:[\d.,'’\s]*[\d.,])?(?:[eE][-+]?\d+)?)"
    r" ?[+＋]?\s?"
    rf"(?P<unit>(?:{_LETTER}|[°%℃℉˚])(?:{_LETTER}|[°%/. ]){{0,11}}?)?"
    r" ?[+＋]?"
)
FRACTION = re.compile(r"(\d+) ?/ ?(\d+)")  # a part of the units tested, as in 1/77
_FIGURES = re.compile(
    r"[-+−]?[.,]?\d([\d\s.,:/'’eETZ+-]*[\dZ])?( ?[AP]M)?|\d\d?[- ]\w{3,9}[- ]\d.*"
)


class Merge(NamedTuple):
    """One cell that was merged over several rows. The rows go by their numbers."""

    first: int
    last: int
    column: int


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
    hidden: bool = False
    merges: tuple[Merge, ...] = ()
    day_zero: datetime.datetime = DAY_ZERO

    @property
    def title(self) -> str:
        """The sheet, for a message."""
        return f"sheet {self.name!r}" if self.name else "the file"

    def row(self, number: int) -> Array:
        """The cells of the row that has this number."""
        return self.grid[np.argmax(self.rows == number)]

    def where(self, row: int) -> str:
        """A row, for a message."""
        return f"row {row}" + (f" of {self.title}" if self.name else "")


def cell(value: Any) -> str | float:
    """A number as a float, and all else as text: dates in ISO form, durations as h:mm:ss."""
    if isinstance(value, str):
        return value.strip()
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")
    if isinstance(value, numbers.Real) and not isinstance(value, bool | np.timedelta64):
        return float(value)
    return str(value)


@functools.lru_cache(maxsize=4096)
def kind_of(cell: str | float) -> str:
    """What a filled cell holds: a "number", a "date", a "duration" or "text"."""
    if not isinstance(cell, str):
        return "number"
    duration = DURATION.fullmatch(cell.strip(SIGNS))
    if (duration and duration["hours"]) or TIME_OF_DAY.fullmatch(cell):
        return "duration"
    if DATE.match(cell):
        return "date"
    found = NUMBER.fullmatch(cell)
    # A unit that is not known must stand apart, since "12B" is more likely a label.
    if found and (not found["unit"] or words.unit(found["unit"]) or f" {found['unit']}" in cell):
        return "number"
    return "text"


def is_value(cell: str | float) -> bool:
    """True for what looks like a number, a date or a duration, and so like no header."""
    return kind_of(cell) != "text" or bool(_FIGURES.fullmatch(str(cell).strip()))


def sign_of(cell: str | float) -> int:
    """1 for a cell that says "more than", as "1000+" does; -1 for "less than"; and else 0."""
    text = str(cell)
    if text.startswith(tuple(">≥＞")) or re.search(r".[+＋](?!\d)", text):
        return 1
    return -1 if text.startswith(tuple("<≤＜")) else 0


def check_size(rows: int, cells: int) -> None:
    """Refuse a table that is too large to hold."""
    if rows > MOST_ROWS or cells > MOST_CELLS:
        raise AltError(
            f"The table is past the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. "
            "Put like rows together, with a column of counts."
        )


def letters(j: int) -> str:
    """A spreadsheet's name for column `j`, counted from 0."""
    return (letters(j // 26 - 1) if j >= 26 else "") + chr(ord("A") + j % 26)
