"""Find the table in a sheet: its header, its rows of data, and the rows that are not."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from . import other_rows, words
from .cells import NUMBER, Sheet, is_value, letters
from .columns import Column
from .headers import heading, readout_times
from .questions import Choice, choice, refuse, role_in_words

HEAD = 100  # the header is looked for in this many filled rows
ABOVE = "above the header"  # as the reason why a row was left out


@dataclass(frozen=True, eq=False)
class Table:
    """Columns under distinct names, and why each other filled row was left out."""

    sheet: Sheet
    header: int | None
    columns: dict[str, Column]
    rows: Array
    skipped: dict[int, str]

    def __iter__(self) -> Iterator[Column]:
        return iter(self.columns.values())

    def where(self, position: int) -> str:
        """The file's name for a row of the table."""
        return self.sheet.where(self.rows[position])

    def find(self, name: Any) -> Column | None:
        """The column of this name, in any case, and with or without its unit."""
        if not isinstance(name, str | int) or isinstance(name, bool):
            return None
        name = str(name)
        for form in (str, words.plain, lambda text: words.plain(re.split(r"[(\[]", text)[0])):
            wanted = name if form is str else words.plain(name)
            found = [column for column in self if form(column.name) == wanted]
            if len(found) == 1:
                return found[0]
        return None

    def named(self, name: Any, argument: str) -> Column:
        """The same, or an error."""
        found = self.find(name)
        if found is None:
            given = Worded(
                f"{argument}={name!r:.60} must name",
                f"The {role_in_words(argument)}, {name!r:.60}, must be",
            )
            raise AltError(given + f" one of {self.listing()}.")
        return found

    def listing(self) -> str:
        """The columns, for a message."""
        sheet = f" of {self.sheet.title}" if self.sheet.name else ""
        return f"the columns{sheet}: {', '.join(map(repr, self.columns)):.600}"

    def time_of_day(self, date: Column) -> Column | None:
        """The column that completes one of bare dates: one with a like name, or the next."""
        if date.kind != "date" or any(re.search(r"\d:\d", day_of(c)) for c in date.sample):
            return None
        columns, like_name = list(self), date.heading.name.replace("date", "time")
        after = columns[columns.index(date) + 1 :][:1]
        for column in [each for each in self if each.heading.name == like_name] + after:
            if column.holds_times_of_day and not column.hints("elapsed"):
                return column
        return None


def day_of(cell: Any) -> str:
    """A date without the midnight that a spreadsheet adds to it."""
    return str(cell).removesuffix(" 00:00:00")


def table(
    sheet: Sheet,
    header: int | None = None,
    skip: Collection[int] = (),
    keep: Collection[int] = (),
    *,
    any_units: bool = False,
) -> Table:
    """The table of a sheet. `header` is the number of its header's row, or 0 if it has none.

    With `any_units`, a row of units below the header may have one that is not known.
    """
    unwanted, wanted = np.isin(sheet.rows, list(skip)), np.isin(sheet.rows, list(keep))
    as_chosen: str = "left out " + Worded("by skip=", "as chosen")
    skipped = dict.fromkeys(sheet.rows[unwanted].tolist(), as_chosen)
    body = np.flatnonzero((sheet.grid != "").any(axis=1) & ~unwanted)
    names: Sequence[Any] = sheet.header or [""] * sheet.grid.shape[1]
    top = None
    if sheet.header is None and len(body) and header != 0:
        at = _header_position(sheet, body, header)
        skipped |= dict.fromkeys(sheet.rows[body[:at]].tolist(), ABOVE)
        top, body = body[at], body[at + 1 :]
        header, names = int(sheet.rows[top]), _header_cells(sheet, top)
        if len(body) and holds_units(sheet.grid[body[0]], any_units):
            units = [unit.strip("()[]") for unit in sheet.grid[body[0]]]
            names = [f"{n} ({u})" if u.strip("-") else n for n, u in zip(names, units, strict=True)]
            skipped[int(sheet.rows[body[0]])], body = "units", body[1:]
        elif len(body) and (joined := _with_readouts(names, sheet.grid[body[0]])):
            names = joined
            skipped[int(sheet.rows[body[0]])], body = "the times of the readouts", body[1:]
    others = other_rows.find(sheet, body, top)
    others = {row: reason for row, reason in others.items() if not wanted[row]}
    skipped |= {int(sheet.rows[row]): reason for row, reason in others.items()}
    body = body[~np.isin(body, list(others))]
    if not len(body):
        raise AltError(f"There are no rows of data in {sheet.title}.")
    if sheet.lengths is not None:
        _refuse_ragged(sheet, body, body[0] if top is None else top)
    columns = _columns(sheet, body, names, header or 0)
    return Table(sheet, header, columns, sheet.rows[body], dict(sorted(skipped.items())))


def _columns(sheet: Sheet, body: Array, names: Sequence[Any], header: int) -> dict[str, Column]:
    """Give each column a name of its own, and each row the value of a cell merged over it."""
    rows, grid, merged = sheet.rows[body], sheet.grid[body], set()
    for first, last, j in sheet.merges:
        source = np.searchsorted(sheet.rows, first)
        if last > first > header and j < grid.shape[1] and first in sheet.rows[source : source + 1]:
            start, stop = np.searchsorted(rows, [first, last + 1])
            grid[start:stop, j] = sheet.grid[source, j]
            merged.add(j)
    names = [re.sub(r"\s+", " ", n).strip() if isinstance(n, str) else f"{n:.12g}" for n in names]
    times_used = Counter(names)
    columns: dict[str, Column] = {}
    for j, name in enumerate(names):
        if not name and (grid[:, j] == "").all():
            continue
        if not name or times_used[name] > 1 or name in columns:
            name = f"{name} (column {letters(j)})" if name else f"column {letters(j)}"
        columns[name] = Column(name, grid[:, j], rows, sheet, j, j in merged)
    return columns


class _Score(NamedTuple):
    """How well a row would do as the header. The first field counts most."""

    roles: int  # the kinds of column that it names
    names: int
    nearness: int  # to the first row of values below it


def find_header(rows: Sequence[Sequence[Any]]) -> int | None:
    """The row of names, shortly above some values, that names the most kinds of column."""
    values = [sum(map(is_value, row)) for row in rows[: HEAD + 3]]
    scores = {}
    for at, row in enumerate(rows[:HEAD]):
        below = [n > 0 for n in values[at + 1 : at + 4]]
        texts = [each for each in row if each != "" and not is_value(each)]
        roles = len({heading(each).role for each in texts} - {""})
        # A header may hold a number, such as a year, if its other cells plainly are names.
        is_names = len(texts) > 2 * values[at] and (values[at] == 0 or values[at] + 1 < roles)
        if _heads_readouts(row, rows[at + 1 : at + 2]):
            scores[at] = _Score(roles + 1, len(texts) + values[at], 0)
        elif is_names and any(below):
            scores[at] = _Score(roles, len(texts), -below.index(True))
    return max(scores, key=scores.__getitem__, default=None)


def _heads_readouts(row: Sequence[Any], next_rows: Sequence[Sequence[Any]]) -> bool:
    """True for a row such as "Temp, Sample size, 168 h, 500 h", above counts or states."""
    times = readout_times([str(each) if is_value(each) else "" for each in row])
    if not times or not next_rows or len(next_rows[0]) <= min(times):
        return False
    pairs = [pair for pair in zip(row, next_rows[0], strict=False) if pair[0] != ""]
    results = [under for name, under in pairs if is_value(name) and under != ""]
    texts = [(name, under) for name, under in pairs if not is_value(name)]
    if len(times) < sum(map(is_value, row)) or any(words.state(under) for _, under in texts):
        return False
    if results and all(map(words.state, results)):
        return True
    return all(map(is_value, results)) and any(is_value(under) for _, under in texts)


def _is_title(sheet: Sheet, filled: Array) -> bool:
    """True if the first of these rows is a line of one cell, above a wider one with a name."""
    if sheet.lengths is None or sheet.lengths[filled[0]] > 1:
        return False
    below = sheet.grid[filled[1]]
    return sheet.lengths[filled[1]] > 1 and not is_value(below[0])


def _header_position(sheet: Sheet, filled: Array, header: int | None) -> int:
    """The header's place among the filled rows."""
    numbers = sheet.rows[filled]
    if header is not None:
        found = np.flatnonzero(
            numbers == validate.whole(header, Worded("header", "The header row"))
        )
        if not len(found):
            row = Worded(f"header={header}", f"The header row, {header},")
            raise AltError(row + f" is not a filled row of {sheet.title}.")
        return int(found[0])
    head = sheet.grid[filled[: HEAD + 3]].tolist()
    at = find_header(head)
    if at is not None and _is_title(sheet, filled[at:]):
        at = None
    none = choice("the columns have no names", header=0)
    other = Choice("the names stand elsewhere", needs="header", hint="the number of their row")
    if at is None and any(map(_heads_levels, head[:3])):
        refuse(
            f"There seems to be a column for each level of stress in {sheet.title}. Put the "
            "columns below one another, and write each row's level in a column of its own."
        )
    if at is None:
        refuse(f"Found no header above rows of numbers in {sheet.title}.", none, other)
    for number, row in zip(numbers, head[:at], strict=False):
        cells = [each for each in row if each != ""]
        values, states = sum(map(is_value, cells)), sum(bool(words.state(c)) for c in cells)
        wide = 2 * len(cells) > sum(each != "" for each in head[at])
        if values and wide and 2 * (values + states) > len(cells):
            refuse(
                f"There seem to be data in {sheet.where(number)}, above what looks like the "
                f"header in row {numbers[at]}.",
                choice("nothing above that header is data", header=int(numbers[at])),
                none,
                other,
            )
    return at


def _heads_levels(row: Sequence[Any]) -> bool:
    """True for a row such as "85°C, 105°C, 125°C"."""
    found = [NUMBER.fullmatch(str(each)) for each in row]
    units = Counter(words.unit(each["unit"]) for each in found if each and each["unit"])
    return any(n > 1 and not words.is_time(unit) for unit, n in units.items() if unit)


def _header_cells(sheet: Sheet, top: int) -> list[Any]:
    """The header's row. A name may stand in a cell that is merged down into it."""
    names = sheet.grid[top].tolist()
    for first, last, j in sheet.merges:
        if first < sheet.rows[top] <= last and j < len(names) and first in sheet.rows[:top]:
            names[j] = sheet.grid[np.searchsorted(sheet.rows, first), j]
    return names


def _with_readouts(names: Sequence[Any], row: Array) -> list[Any] | None:
    """The names, if one of them stands over a row of nothing but readouts: 168, 500, 1000."""
    cells = [each if isinstance(each, str) else f"{each:.12g}" for each in row]
    under = list(readout_times(cells))
    if len(under) < 2 or under[0] == 0:  # the columns before must be named in the row above
        return None
    if len(under) < sum(map(bool, cells)) or any(names[j] != "" for j in under[1:]):
        return None
    return [f"{names[under[0]]} {cells[j]}" if j in under else name for j, name in enumerate(names)]


def holds_units(row: Iterable[Any], any_units: bool) -> bool:
    """True for a row of units. With `any_units`, one may be unknown, as that of a value is."""
    cells = [each for each in row if str(each).strip("-")]
    if cells and (any(map(is_value, cells)) or all(map(words.state, cells))):
        return False
    are_units = [words.unit(each) or re.fullmatch(r"[(\[].*[)\]]", each) for each in cells]
    if any_units and not all(are_units):
        others = [each for each, is_unit in zip(cells, are_units, strict=True) if not is_unit]
        if len(set(others)) == 1 and not words.state(others[0]) and not heading(others[0]).hints:
            return any(are_units) or len(others) > 1
    return all(are_units)


def _refuse_ragged(sheet: Sheet, body: Array, top: int) -> None:
    """Refuse a row whose cells may have slid into other columns."""
    assert sheet.lengths is not None
    lengths, width = sheet.lengths[body], sheet.lengths[top]
    bad = (sheet.grid[body, width:] != "").any(axis=1)
    advice = "Is a number written with a comma, but not in quotes? Mend the row, or give "
    advice += Worded("sep=.", "the separator.")
    if sheet.sep in (" ", "  "):
        bad, advice = lengths != width, "Between spaces, write * for an empty cell."
    elif sheet.sep == "," and (lengths == width).any():
        # Under "t,V,Notes", the row "1,000,5," ends in an empty cell, as the row "90,5," does.
        bad |= (lengths > width) & (sheet.grid[body[lengths == width], width - 1] == "").any()
    if bad.any():
        at = bad.argmax()
        row = sheet.rows[body[at]]
        raise AltError(
            f"There are {lengths[at]} cells in row {row}, but {width} columns. " + advice
        )
