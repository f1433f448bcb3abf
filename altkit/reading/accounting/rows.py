"""Account for rows: one that was read may be a summary, and a note may tell of more units."""

import re

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.plain import Worded
from ...base.summary import as_list
from .. import words
from ..columns import Column
from ..layouts.lives import Lives
from ..other_rows import SUMMARY
from ..questions import choice
from ..state import STATUS, Reading

_MOST_REMARKS = 500  # different cells that are looked up in each column
_ROUNDING = 0.01  # how near to the mean or the sum of some rows a summary's number must be


def account_for_rows(reading: Reading, found: Lives) -> None:
    """Ask about the rows that may have been wrongly read, or wrongly left out."""
    status = reading.column(*STATUS)
    if not reading.has_readouts:
        _question_left_out(reading)
        _question_remarks(reading)
        _question_copies(reading)
        if status is None or status.is_whole:  # a row with a word for its state is a unit
            _question_summaries(reading)
    if not found.failed.all() or "status" in reading.given:
        return
    _question_notes(reading)
    if status is None and not reading.has("lower") and not reading.has_readouts:
        reading.notes.append("There is no status column, so every unit was taken as failed.")
        _question_last_mode(reading, found)
        _question_ties(reading, found)


def _question_left_out(reading: Reading) -> None:
    """A row with a label such as "total loss" or "Max" may be a unit, if it sums nothing up."""
    table, time = reading.table, reading.column("time", "breakdown")
    labelled = [row for row, why in table.skipped.items() if why.startswith(SUMMARY)]
    if time is None or not labelled:
        return
    cells = table.sheet.grid[np.isin(table.sheet.rows, labelled), time.position]
    own = Column(time.name, cells, np.array(labelled), table.sheet, time.position)
    stops = np.searchsorted(table.rows, labelled)  # how many units stand above each
    doubted = []
    for row, value, stop in zip(labelled, own.values, stops, strict=True):
        start = stops[stops < stop].max(initial=0)
        blocks = time.values[start:stop], time.values[:stop]
        label = table.skipped[row].removeprefix(SUMMARY)
        is_plain = "summary" in words.found_in(words.plain(label), "rows")
        sums_up = any(_is_any_statistic(block, value) for block in blocks)
        if np.isfinite(value) and not is_plain and not sums_up:
            doubted.append(row)
    if doubted:
        reading.ask(
            "The rows "
            + as_list(doubted)
            + f" were left out, the first as {table.skipped[doubted[0]]}. "
            f"But {time.name!r} there is no sum or average of the rows above.",
            choice("they are units", keep=reading.plus("keep", doubted)),
            assumed=choice("they are no units", skip=reading.plus("skip", doubted)),
        )


def _is_any_statistic(values: Array, value: float) -> bool:
    found = pd.Series(values).agg(["mean", "median", "sum", "count", "min", "max", "std"])
    rounding = 0.5 if value % 1 == 0 else 0  # since a whole number may have been rounded
    return bool(np.isclose(found, value, rtol=_ROUNDING, atol=rounding).any())


def _question_remarks(reading: Reading) -> None:
    """A name or a comment such as "Example" or "invalid, exclude" casts doubt on its row."""
    for column in reading.free():
        texts = [c for c in column.labels[:_MOST_REMARKS] if isinstance(c, str)]
        marks = [text for text in texts if "suspect" in words.found_in(text, "rows")]
        if not marks:
            continue
        marked = pd.Series(column.cells).isin(marks).to_numpy()
        rows = sorted(set(column.rows[marked].tolist()) - set(reading.arguments.get("keep", [])))
        if rows and not marked.all():
            reading.ask(
                _were_read(rows) + f", but {column.name!r} says "
                f"{marks[0]!r:.60}. A unit that failed for some other cause, such as a faulty "
                "fixture, is best marked as still running at that time.",
                choice("they are no units of this test", skip=reading.plus("skip", rows)),
                assumed=choice("they are units", keep=reading.plus("keep", rows)),
            )


def _question_copies(reading: Reading) -> None:
    """Rows that were pasted twice: each unit has its own name, but for rows alike in every cell."""
    names = [each for each in reading.free() if each.hints("id") and not each.is_unique]
    if not names or "specimen" in reading.given:
        return
    is_copy = pd.DataFrame({each.name: each.codes for each in reading.table}).duplicated()
    for column in names:
        originals, copies = column.filled & ~is_copy, column.filled & is_copy
        rows = sorted(set(column.rows[copies].tolist()) - set(reading.arguments.get("keep", [])))
        is_a_name = originals.sum() == len(column.labels) > copies.sum()
        if rows and is_a_name:
            reading.ask(
                _were_read(rows) + ", but each repeats an earlier "
                f"row in every cell, even in {column.name!r}.",
                choice("they are copies, and no units", skip=reading.plus("skip", rows)),
                assumed=choice("they are units", keep=reading.plus("keep", rows)),
            )
            return


def _question_summaries(reading: Reading) -> None:
    """Among serial numbers, a word that comes again, or a row that sums up those above it."""
    time = reading.column("time", "breakdown")
    if time is None:
        return
    for column in reading.free():
        odd = _odd_ones(column) & ~np.isin(column.rows, reading.arguments.get("keep", []))
        if not odd.any():
            continue
        comes_again = (
            odd.sum() > 1 and len(set(column.cells[odd])) == 1 and column.filled[odd].all()
        )
        if comes_again or _sum_up(time.values, odd):
            rows = column.rows[odd].tolist()
            reading.ask(
                "The rows "
                + as_list(rows)
                + " were read as units, but look like averages or totals: "
                f"{column.name!r} in the first is {column.cells[odd][0]!r:.60}.",
                choice("they are no units", skip=reading.plus("skip", rows)),
                assumed=choice("they are units", keep=reading.plus("keep", rows)),
            )
            return


def _odd_ones(column: Column) -> Array:
    """In a column of serial numbers or of nothing, the few cells that break the pattern."""
    if 2 * sum(bool(re.search(r"\d", str(cell))) for cell in column.sample) > len(column.sample):
        is_odd = [isinstance(c, str) and not re.search(r"\d", c) for c in column.distinct]
        odd = np.array(is_odd)[column.codes] & (not column.repeats)
    else:
        odd = column.filled & (not column.hints("note"))
    is_apart = not odd[0] and not (odd[1:] & odd[:-1] & (np.diff(column.codes) == 0)).any()
    return odd & is_apart & (3 * odd.sum() <= len(odd))


def _sum_up(values: Array, odd: Array) -> bool:
    """True if the first odd row holds the mean, the median or the sum of the rows above it."""
    above = pd.Series(values[: odd.argmax()])
    near = np.isclose([above.mean(), above.median(), above.sum()], values[odd][0], rtol=_ROUNDING)
    return len(above) > 1 and bool(near.any())


def _question_notes(reading: Reading) -> None:
    """Where every row failed, a line such as "12 more survived" must not be passed over."""
    sheet = reading.table.sheet
    for row in set(reading.table.skipped) - set(reading.given.get("skip", [])):
        text = " ".join(map(str, sheet.row(row))).strip()
        if words.SURVIVAL.search(text) and re.search(r"[1-9]", text):
            reading.ask(
                f"Every unit was read as failed, but {sheet.where(row)} says {text!r:.100}. Give "
                "any survivors rows of their own.",
                assumed=choice("no unit is missing", skip=reading.plus("skip", [row])),
            )


def _question_last_mode(reading: Reading, found: Lives) -> None:
    """With no status, a mode that only the longest time has may be a word for "none"."""
    modes = reading.column("mode")
    if modes is None or len(modes.labels) < 2:
        return
    cells, last = modes.cells[found.rows], found.time.argmax()
    if (found.time[cells == cells[last]] == found.time[last]).all():
        codes = dict.fromkeys(modes.labels, "failed") | {cells[last]: "running"}
        reading.ask(
            f"There is no status, and only the longest time has the mode {cells[last]!r}.",
            choice("that marks a survivor", status=modes.name, mode=modes.name, codes=codes),
            assumed=choice("every unit did fail", status=False),
        )


def _question_ties(reading: Reading, found: Lives) -> None:
    longest = found.time == found.time.max()
    tied = longest.sum() if found.count is None else found.count[longest].sum()
    is_asked = any("status" in c.arguments for q in reading.questions for c in q.choices[:1])
    if tied > 1 and reading.has("time") and not is_asked:
        reading.ask(
            f"{tied:g} units share the longest time, as survivors would, but there is no status "
            "column, so all count as failures. To mark a survivor, write a + after its time.",
            assumed=choice("every unit did fail", status=False),
        )


def _were_read(rows: list[int]) -> Worded:
    listing = as_list(rows)
    in_plain = f"Rows {listing.plain} were read as units"
    if len(rows) == 1:
        in_plain = f"Row {rows[0]} was read as a unit"
    return Worded(f"The rows {listing} were read as units", in_plain)
