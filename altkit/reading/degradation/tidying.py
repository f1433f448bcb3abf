"""Leave out the rows and the cells that hold no reading, and fill in what was left unsaid."""

import re

import numpy as np
import pandas as pd

from ...base.summary import as_list
from ..cells import cell, kind_of
from ..columns import Column
from ..headers import heading
from ..notation import numbers
from ..other_rows import SUMMARY
from ..questions import Choice, choice, refuse
from ..state import Reading
from . import candidates, headings, stress_rows
from .editing import holding, leave_out, rewrite
from .headings import INITIAL, Readout, is_statistic, readout
from .marks import BIAS, read_marks, says_ended

_MOST_LISTED = 20  # empty cells, in a note
_MOST_OFFERED = 8  # quantities, as choices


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
    labels = column.labels[: _MOST_OFFERED if column.kind == "text" else 0]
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
    read_marks(reading)
    _leave_out_unread(reading)
    _note_gaps(reading)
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
        is_zero = written == 0 or each in (INITIAL, Readout("0", "", ""))
        if is_zero and (unit or kind_of(written) == "text"):
            cells[at] = f"0 {unit}".strip()
        elif each and not each.stem and each.time_unit and kind_of(written) == "text":
            is_one_time = len(re.findall(r"[\d.,]+", written)) == 1  # unlike "24-48 h"
            cells[at] = f"{each.figures} {each.time_unit}" if is_one_time else written
    if (cells != time.distinct).any():
        rewrite(reading, time, cells[time.codes])


def _labels(reading: Reading) -> list[Column]:
    """The names, and the columns before the values, where a row such as "Mean" has its label."""
    first = min(column.position for column in reading.measured)
    measured = set(reading.measured)
    others = [c for c in reading.table if c not in measured and not c.declared]
    return [column for column in others if column.position < first or candidates.may_name(column)]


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
        is_named = kind_of(text) == "text" and heading(str(text)).hints & {"stress", "group"}
        if not (is_named or (text == "" and _holds_levels(reading, at))):
            break
        reasons[at] = stress_rows.LEVELS
    leave_out(reading, reasons)


def _holds_levels(reading: Reading, at: int) -> bool:
    """True for a row such as "85 °C, 105 °C", above values that have no such unit."""
    in_row = [headings.levels(str(column.cells[at])) for column in reading.measured]
    in_last_row = [headings.levels(str(column.cells[-1])) for column in reading.measured]
    return all(in_row) and not any(in_last_row)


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


def _note_gaps(reading: Reading) -> None:
    """Say which cells of a wide table are empty."""
    gaps = [(c.name, row) for c in reading.measured for row in c.rows[~c.filled].tolist()]
    if gaps:
        places = "; ".join(f"{name!r} in row {row}" for name, row in gaps[:_MOST_LISTED])
        more = f"; and {len(gaps) - _MOST_LISTED} more" if len(gaps) > _MOST_LISTED else ""
        reading.notes.append(f"Cells with no value were left out: {places}{more}.")


def _is_title(text: str) -> bool:
    has_level = any(each.unit != "A" for each in headings.levels(text))  # "1A" may be a specimen
    return bool(has_level or heading(text).hints & {"temperature", "voltage", "group"})
