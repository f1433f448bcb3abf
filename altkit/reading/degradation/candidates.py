"""The columns that may hold the times, the values or the names, by their headers and cells."""

from collections.abc import Iterable

from .. import words
from ..cells import kind_of
from ..columns import Column
from ..state import STATUS
from ..tables import ABOVE, Table
from . import headings
from .headings import is_statistic, readout, says

MOST_LEVELS = 10  # of a stress that was set, and not measured


def is_set(column: Column) -> bool:
    """True for a stress of the test. A "Voltage" with a new number in each row was measured."""
    if (
        column.declared
        or column.hints("temperature", "humidity")
        or column.heading.name == "stress"
    ):
        return True
    return column.hints("stress") and has_levels(column)


def has_levels(column: Column) -> bool:
    """True for a few labels or numbers that each come again and again."""
    return column.repeats and len(column.labels) <= MOST_LEVELS


def may_name(column: Column) -> bool:
    """True under a header such as "Specimen" or "No.", but not "Sample weight (g)" or "Lot no."."""
    if column.kind not in ("text", "number") or column.declared or is_unit(column):
        return False
    if column.hints("stress", "time", "group", "note", "place", "size"):
        return False
    if column.kind == "text":
        return not holds_numbers(column) and (column.hints("id") or says(column.name, "specimen"))
    parts = words.split(headings.as_written(column.name))
    endings = [*parts[-1:], "".join(parts)]
    return any(says(word, "specimen") or "id" in words.found_in(word, "hints") for word in endings)


def numbers_rows(column: Column) -> bool:
    """True for 1, 2, 3 and so on, unless they are so few that they may have been measured."""
    return column.is_index and (column.position == 0 or len(column.cells) > MOST_LEVELS)


def is_unit(column: Column) -> bool:
    """True for a column of units of measure. Under "Unit" may also stand A, B and C."""
    if column.kind != "text" or not {"unit", "units", "uom", "einheit"} & set(
        words.split(column.name)
    ):
        return False
    labels = [str(each) for each in column.labels]
    are_known = all(map(words.unit, labels)) and max(map(len, labels)) > 1
    is_one_word = len(labels) == 1 and not any(map(str.isdigit, labels[0]))
    return are_known or (is_one_word and column.position > 1)  # after a time and a value


def times(columns: Iterable[Column]) -> list[Column]:
    """Plain headers come before hints, and lengths of time before dates."""
    timed = [c for c in columns if _holds_times(c) and c.heading.role != "start"]
    lengths = [
        c for c in timed if c.kind != "date" and not c.holds_times_of_day or c.hints("elapsed")
    ]
    lengths = [c for c in lengths if not c.hints("entry", "burn_in", "failures")]
    named = [c for c in lengths if c.heading.role == "time"]
    hinted = [c for c in lengths if c.hints("time", "readout") and not _is_readout(c)]
    sure = [c for c in named + hinted if not c.is_bare_t]
    dates = [c for c in timed if c.kind == "date"]
    clocks = [c for c in timed if c.kind == "duration" and c.hints("time") and not _is_readout(c)]
    surely_named = [column for column in named if column in sure]
    return surely_named or sure or named or dates or clocks  # the first kind of which there is any


def _holds_times(column: Column) -> bool:
    """True for numbers and dates, and for cells such as "Initial" and "Week 4"."""
    found = [readout(str(cell)) for cell in column.sample] if column.kind == "text" else []
    return column.holds_values or 2 * sum(bool(r and not r.stem) for r in found) > len(found)


def _is_readout(column: Column) -> bool:
    """True under "500 h", but not under "Time (1000 h)"."""
    found = readout(column.name)
    is_scale = found and f"{found.figures} {found.time_unit}" == column.unit
    return bool(found and found.figures) and not (is_scale and not column.name[0].isdigit())


def readouts(table: Table, columns: list[Column]) -> list[list[Column]]:
    """The columns that are headed by times, in one list for each quantity; or no list."""
    found = {c: r for c in columns if c.kind != "date" and (r := readout(c.name))}
    above = captions(table)
    series: dict[tuple[str, str], list[Column]] = {}
    for column, each in found.items():
        caption = "" if headings.levels(above.get(column, "")) else above.get(column, "")
        series.setdefault((each.stem, caption), []).append(column)
    if len(series) == 2:  # a bare "Initial" belongs to "R at 500 h" and "R at 1000 h"
        first, second = series.values()
        if len(first) == 1 and found[first[0]] == headings.INITIAL:
            series = {("", ""): first + second}
    kept: list[list[Column]] = []
    summaries: list[list[Column]] = []
    for (stem, _), own in series.items():
        if any(found[c].figures == "0" for c in own):  # then "Initial" is something else
            own = [column for column in own if found[column].figures]
        has_figures = any(found[column].figures for column in own)
        if len(own) > 1 and has_figures and any(c.kind == "number" for c in own):
            (summaries if is_statistic(stem) else kept).append(own)
    kept = kept or summaries
    rivals = times(c for c in columns if not any(c in own for own in kept))
    return [own for own in kept if not rivals or are_surely_times(own)]


def are_surely_times(columns: list[Column]) -> bool:
    """Beside a column of times, headers such as 1, 2 and 3 name specimens."""
    found = [each for column in columns if (each := readout(column.name))]
    if sum(bool(each.time_unit) for each in found) > 1:
        return True
    starts_new = found[0].figures in ("", "0") and not found[0].stem
    return starts_new and found[1].figures != "1"  # 0, 1, 2 may number the specimens from 0


def captions(table: Table) -> dict[Column, str]:
    """The texts in the row above the header. Each goes on to the right, as a merged cell does."""
    rows = [row for row, why in table.skipped.items() if why == ABOVE]
    cells = across(table, rows[-1]) if rows else {}
    texts = {c: cell for c, cell in cells.items() if isinstance(cell, str) and cell}
    return {
        c: text for c, text in texts.items() if kind_of(text) == "text" or headings.levels(text)
    }


def across(table: Table, row: int) -> dict[Column, str | float]:
    """What a row says of each column but the first, with each gap filled from the left."""
    cells, last, found = table.sheet.row(row), "", {}
    for column in list(table)[1:]:
        last = found[column] = cells[column.position] if cells[column.position] != "" else last
    return found


def values(columns: Iterable[Column]) -> list[Column]:
    """The columns of numbers that seem to have been measured."""
    numbers = [c for c in columns if holds_numbers(c) and not headings.is_bare_statistic(c.name)]
    numbers = [c for c in numbers if not (may_name(c) or says(c.name, "replicate") or c.declared)]
    numbers = [c for c in numbers if not (c.is_whole and c.hints("group", "place", "step", "size"))]
    numbers = [c for c in numbers if c.heading.role != "time" and not numbers_rows(c)]
    numbers = [c for c in numbers if not (c.hints(*STATUS) and set(c.values[c.filled]) <= {0, 1})]
    free = [column for column in numbers if not is_set(column)]
    return [c for c in free if not has_levels(c) or says(c.name, "value")] or free


def is_unaged(column: Column, time: Column) -> bool:
    """True for a column such as "Unaged" or "RT", whose values are all at the time 0."""
    is_later = column.filled & (time.values > 0)
    return says(column.name, "unaged", "room") and holds_numbers(column) and not is_later.any()


def holds_numbers(column: Column) -> bool:
    """True for numbers, even among many words such as "failed"."""
    if column.kind != "text":
        return column.kind == "number"
    kinds = [kind_of(cell) for cell in column.sample if not says(cell, "ended")]
    return 2 * kinds.count("number") > len(kinds)


def alike(columns: list[Column]) -> list[Column]:
    """The most headers that are alike: "Unit 1" and "Unit 2", "A" and "B", "85 C" and "95 C"."""
    series: dict[str, list[Column]] = {}
    for column in columns:
        is_other = column.declared or column.heading.role or numbers_rows(column)
        is_level = bool(headings.levels(column.name)) and not column.declared
        if holds_numbers(column) and (is_level or not is_other) and not _sums_up(column):
            series.setdefault(headings.stem(column.name), []).append(column)
    longest = max(series.values(), key=len, default=[])
    units = {headings.value_unit(column.name) for column in longest}
    return longest if len(longest) > 1 and len(units) == 1 else []


def _sums_up(column: Column) -> bool:
    """Among the specimens A to P, the column "N" is no count."""
    may_count = column.is_whole and column.repeats
    return is_statistic(column.name) and (len(column.name) > 1 or may_count)
