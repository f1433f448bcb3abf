"""Leave out the rows and the cells that hold no reading, and fill in what was left unsaid."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...base.summary import as_list
from .. import words
from ..cells import UNSAVED, cell, kind_of
from ..columns import Column
from ..headers import heading
from ..notation import numbers
from ..other_rows import SUMMARY
from ..questions import Choice, choice, refuse
from ..state import Reading
from . import across, headings
from .headings import is_statistic, readout, says

MISSING = "missing"  # what marks= says of a cell that is no reading
BIAS = (
    "If a specimen's readings stop because it had worn most, the others make the product look "
    "better than it is."
)
_MOST_OFFERED = 8  # quantities, as choices
DENIAL = re.compile(r"\b(no|not|never|nicht|kein\w*|non|pas)\b", re.IGNORECASE)


def rewrite(reading: Reading, column: Column, cells: Array) -> None:
    """Give a column other cells."""
    _replace(reading, {column: replace(column, cells=cells)})


def leave_out(reading: Reading, reasons: Mapping[int, str]) -> None:
    """Take rows out of the table, each with its reason. They go by position."""
    table = reading.table
    if not reasons:
        return
    stays = ~np.isin(np.arange(len(table.rows)), list(reasons))
    if not stays.any():
        raise AltError(f"No row of {table.sheet.title} is left: {next(iter(reasons.values()))}.")
    skipped = table.skipped | {int(table.rows[at]): why for at, why in reasons.items()}
    reading.table = replace(table, rows=table.rows[stays], skipped=dict(sorted(skipped.items())))
    _replace(reading, {c: replace(c, cells=c.cells[stays], rows=c.rows[stays]) for c in table})


def _replace(reading: Reading, new: Mapping[Column, Column]) -> None:
    columns = {column.name: new.get(column, column) for column in reading.table}
    reading.table = replace(reading.table, columns=columns)
    reading.used = {new.get(column, column): role for column, role in reading.used.items()}


def holding(column: Column, wanted: Any) -> Array:
    """True for each cell that is the `wanted` label, or one of a list of them."""
    labels: Any = wanted if isinstance(wanted, list | tuple | set) else [wanted]
    tokens = {words.token(each) for each in labels}
    return np.array([words.token(each) in tokens for each in column.distinct])[column.codes]


def as_given(reading: Reading) -> None:
    """Do what empty= and only= say."""
    for column in reading.table:
        if numbers.meaning_of_empty(reading, column) in ("above", "zero"):
            cells = pd.Series(numbers.filled_in(reading, column, column.cells), dtype=object)
            rewrite(reading, column, np.array([cell(each) for each in cells], object))
    for name, wanted in reading.given.get("only", {}).items():
        column = reading.table.named(name, "only")
        reading.used.setdefault(column, "which rows to read")
        column.refuse(
            ~column.filled, "each row needs its label.", numbers.as_above(reading, column)
        )
        others = np.flatnonzero(~holding(column, wanted)).tolist()
        leave_out(reading, dict.fromkeys(others, f"{column.name!r} is not {wanted!r:.60}"))


def one_quantity(reading: Reading, column: Column) -> list[Choice]:
    """The choices that a column says what was measured in each row, and only one is wanted."""
    labels = column.labels[:_MOST_OFFERED] if column.kind == "text" else []
    return [
        choice(
            f"only the rows of {each!r} are wanted", only=reading.plus("only", {column.name: each})
        )
        for each in labels
    ]


def tidy(reading: Reading) -> None:
    """Leave a table in which every row has a reading, and every cell of values is one or empty."""
    _leave_out_summaries(reading)
    _leave_out_levels(reading)
    _read_marks(reading)
    _leave_out_unread(reading)
    if time := reading.column("time"):
        _spell_out_times(reading, time)


def _spell_out_times(reading: Reading, time: Column) -> None:
    """Write "Week 4" as "4 weeks", and "Initial" or a bare 0 beside it as "0 weeks"."""
    if time.kind in ("date", "duration"):
        return
    found = [readout(each) if isinstance(each, str) else None for each in time.distinct]
    unit = next((each.time_unit for each in found if each and each.time_unit), "")
    cells = time.distinct.copy()
    for at, (written, each) in enumerate(zip(time.distinct, found, strict=True)):
        is_zero = written == 0 or each in (("", "", ""), ("0", "", ""))
        if is_zero and (unit or kind_of(written) == "text"):
            cells[at] = f"0 {unit}".strip()
        elif each and not each.stem and each.time_unit and kind_of(written) == "text":
            is_one_time = len(re.findall(r"[\d.,]+", written)) == 1  # unlike "24-48 h"
            cells[at] = f"{each.figures} {each.time_unit}" if is_one_time else written
    if (cells != time.distinct).any():
        rewrite(reading, time, cells[time.codes])


def _labels(reading: Reading) -> list[Column]:
    """The columns before the values, where a row such as "Mean" has its label."""
    first = min(column.position for column in reading.measured)
    return [column for column in reading.table if column.position < first and not column.declared]


def _leave_out_summaries(reading: Reading) -> None:
    """Rows such as "SD" and "CV", which tables of life data do not have."""
    reasons: dict[int, str] = {}
    kept = np.isin(reading.table.rows, reading.given.get("keep", []))
    for column in _labels(reading):
        if kind_of(name := headings.as_written(column.name)) == "text" and name:
            fault = "a second header, which differs from the first. Put all the rows under one."
            column.refuse((column.cells == name) & ~kept, fault)
        texts = [each for each in column.labels if isinstance(each, str)]
        found = [text for text in texts if not text[-1].isdigit() and is_statistic(text)]
        if all(len(text) == 1 for text in found) and sum(len(text) == 1 for text in texts) > 1:
            continue  # N is one of the specimens A to P
        if len(found) < len(column.labels) and not column.hints("note"):
            marked = pd.Series(column.cells).isin(found).to_numpy() & ~kept
            reasons |= {
                at: f"{SUMMARY}{column.cells[at]:.60}" for at in np.flatnonzero(marked).tolist()
            }
    leave_out(reading, reasons)


def _leave_out_levels(reading: Reading) -> None:
    """Below the names of the specimens may stand a row such as "Temp (C), 85, 85, 105"."""
    time = reading.column("time")
    if time is None or len(reading.measured) < 2:
        return
    reasons = {}
    for at, text in enumerate(time.cells):
        if kind_of(text) != "text" or not heading(str(text)).hints & {"stress", "group"}:
            break
        reasons[at] = across.LEVELS
    leave_out(reading, reasons)


def says_ended(text: object) -> bool:
    """True for words such as "failed at 700 h" or "removed", but not "did not fail"."""
    return says(text, "ended") and not DENIAL.search(str(text))


def _read_marks(reading: Reading) -> None:
    """Settle what each word among the values stands for."""
    given = {_as_mark(mark) for mark in reading.given.get("marks", {})}
    found: dict[str, str] = {}  # each word, and where it first stands
    for column in reading.measured:
        column.refuse(column.cells == UNSAVED, "")
        for mark in column.labels:
            if _is_word(mark) and _as_mark(mark) not in given and mark not in found:
                found[mark] = f"{column.name!r} in {column.where((column.cells == mark).argmax())}"
    if unknown := [mark for mark in found if not says_ended(mark)]:
        mark = unknown[0]
        hint = Worded(f"a dict such as {{{mark!r:.60}: '>50'}}", "what it stands for, such as >50")
        refuse(
            f"{found[mark]} is {mark!r:.60}, which is no number.",
            as_missing(reading, "no reading was taken there", [mark]),
            Choice("it stands for a value or a limit", needs="marks", hint=hint),
        )
    if found:
        mark = next(iter(found))
        reading.ask(
            f"{found[mark]} is {mark!r:.60}. Cells that say "
            + as_list(list(found))
            + f" were left out, and any other readings of those specimens were kept. {BIAS}",
            assumed=as_missing(reading, "that is right", list(found)),
        )
    meanings = {_as_mark(mark): each for mark, each in reading.arguments.get("marks", {}).items()}
    for column in reading.measured if meanings else []:
        meant = [meanings.get(_as_mark(each), each) for each in column.distinct]
        cells = np.array(["" if each == MISSING else cell(each) for each in meant], object)
        rewrite(reading, column, cells[column.codes])


def _is_word(written: str | float) -> bool:
    """A slip such as "1.2.3" is none, and is refused as a bad number."""
    has_letters = not re.search(r"\d", str(written)) or re.search(r"[^\W\d]{3}|#", str(written))
    return kind_of(written) == "text" and bool(has_letters)


def _as_mark(written: object) -> str:
    """A cell in the form in which marks= is compared with it. ">50" is not "50"."""
    return words.token(written) if not isinstance(written, str) else written.strip().casefold()


def as_missing(reading: Reading, label: str, marks: list[str]) -> Choice:
    """The choice that cells with these words are no readings."""
    return choice(label, marks=reading.plus("marks", dict.fromkeys(marks, MISSING)))


def _leave_out_unread(reading: Reading) -> None:
    """Rows without a value. One that holds only a stress may be the title of a block."""
    table = reading.table
    filled = np.array([column.filled for column in reading.measured])
    reasons, ended, in_sheet = {}, [], pd.Index(table.sheet.rows)
    for at in np.flatnonzero(~filled.any(axis=0)).tolist():
        saved = table.sheet.grid[in_sheet.get_loc(table.rows[at])]
        texts = [each for each in saved if isinstance(each, str) and each]
        if (saved != "").sum() == 1 and texts and _is_title(texts[0]):
            refuse(
                f"There is only {texts[0]!r:.60} in {table.where(at)}. If that is the title of the "
                "rows below it, write their stress or group in a column of its own.",
                choice("it does not matter", skip=reading.plus("skip", [int(table.rows[at])])),
            )
        why = next(filter(says_ended, texts), "")
        reasons[at] = f"no reading: {why:.60}" if why else "no reading"
        if why and not any(why == saved[column.position] for column in reading.measured):
            ended.append(int(table.rows[at]))
    leave_out(reading, reasons)
    if ended:
        reading.ask(
            f"A specimen failed or was removed in {table.sheet.where(ended[0])}. Rows that say so "
            f"and have no value were left out, and any other readings were kept. {BIAS}",
            assumed=choice("that is right", skip=reading.plus("skip", ended)),
        )
    if reasons:
        rows = [int(table.rows[at]) for at in reasons]
        reading.notes.append("Rows with no value were left out: " + as_list(rows) + ".")
    for column in reading.measured if len(reading.measured) > 1 else []:
        if not column.filled.all():
            rows = column.rows[~column.filled].tolist()
            text = f"Cells with no value were left out of {column.name!r}, in the rows "
            reading.notes.append(text + as_list(rows) + ".")


def _is_title(text: str) -> bool:
    has_level = set(headings.levels(text)) - {"A"}  # "1A" may be a specimen that was never read
    return bool(has_level or heading(text).hints & {"temperature", "voltage", "group"})


def fill_unaged(reading: Reading, is_aged: Array) -> None:
    """An unaged specimen has no stress, so a gap or an "RT" takes that of an aged row.

    That is the specimen's own next row if it has one, so that the stress can tell names apart.
    """
    name = reading.arguments.get("specimen")
    names = reading.table.find(name[0] if isinstance(name, list) else name)
    for column in reading.table:
        if reading.used.get(column) not in ("stress", "factor", "group") or not is_aged.any():
            continue
        is_room = np.array([says(each, "room", "unaged") for each in column.distinct])[column.codes]
        is_room &= np.array([not re.search(r"\d", str(c)) for c in column.distinct])[column.codes]
        is_level = pd.Series(column.cells).isin(column.cells[is_aged & column.filled]).to_numpy()
        if any(kind_of(each) == "number" for each in column.labels[:100]) and column.hints(
            "stress"
        ):
            rows = column.rows[is_room & is_aged].tolist()
            skip = choice("those rows are not wanted", skip=reading.plus("skip", rows))
            column.refuse(is_room & is_aged, "an aged specimen needs a number, such as 23.", skip)
        lacks = ~is_aged & ~is_level & (is_room | ~column.filled)
        known = pd.Series(column.cells).where(is_level)
        own = known.groupby(names.codes).bfill().groupby(names.codes).ffill() if names else known
        cells = np.where(~is_aged & own.notna(), own, column.cells)
        cells = np.where(lacks & own.isna(), column.cells[is_level.argmax()], cells)
        if is_level.any() and (cells != column.cells).any():
            reading.notes.append(f"At time 0, {column.name!r} plays no part.")
            rewrite(reading, column, cells)
