"""Stage 6: for each column and row that was not plainly used, a reason or a question."""

import numpy as np
import pandas as pd

from ...base.plain import Worded
from ...base.summary import as_list
from ...degradation.readings import Readings
from .. import stress, words
from ..accounting import harmless
from ..accounting.clues import differ_by_label
from ..accounting.columns import account_for_sides
from ..accounting.groups import account_for_groups
from ..columns import Column
from ..notation import times
from ..questions import Choice, choice, role_in_words
from ..state import Reading
from . import building, candidates, tidying
from .headings import is_bare_statistic, is_statistic, is_summary, says
from .marks import says_ended
from .values import LIMITS, Values

_MOST_REMARKS = 500  # different cells that are looked up in each column
_LOOKS_LIKE = {
    "at_least": "it may mark values that are only limits",
    "initial": "it may hold the values at time 0. If so, give each a row of its own",
    "specimen": "it may name specimens that were measured again",
    "only": "it may say which quantity each row holds",
    "stress": "it may be a stress, or groups that wear differently",
}


def account(reading: Reading, found: Values, readings: Readings) -> dict[Column, str]:
    """Why each column without a role was left out. Ask about those that might matter."""
    reasons = {}
    for column in reading.free():
        role = _role_of_cells(reading, found, readings, column)
        reasons[column] = "" if role else _why_harmless(reading, found, readings, column)
        if not reasons[column]:
            _ask(reading, column, role)
            reasons[column] = "in doubt"
    if isinstance(parts := reading.arguments.get("specimen"), list):
        for column in (reading.table.columns[name] for name in parts):
            if reading.used.get(column, "ignored") == "ignored":
                reading.used[column], reasons[column] = "specimen", ""
    account_for_sides(reading)
    first = np.unique(readings.owner, return_index=True)[1]
    account_for_groups(reading, building.ages(found.time[first], found.rows[first]))
    _question_remarks(reading, readings)
    return reasons


def _role_of_cells(reading: Reading, found: Values, readings: Readings, column: Column) -> str:
    """A role without which the readings would be wrong, if the column may have one."""
    if not column.sample:
        return ""
    is_wide = len(reading.measured) > 1
    if len(column.distinct) == 1:
        return ""
    if says(column.name, "quantity") and column.kind == "text" and column.repeats:
        return "only"
    if readings.repeated:
        return ""
    if not readings.is_limit.any() and "at_least" not in reading.given and _marks_limits(column):
        return "at_least"
    is_open = "specimen" not in reading.given and not is_wide
    return "specimen" if is_open and _follows_specimens(reading, found, column) else ""


def _marks_limits(column: Column) -> bool:
    """True for a status such as "Censored", or for words such as "did not break"."""
    if len(column.labels) > 3:
        return False
    is_status = column.hints("status", "failed", "censored") or says(column.name, "ended")
    has_flags = all(words.token(each) in words.FLAGS for each in column.labels)
    if has_flags or column.holds_states:
        return is_status or column.holds_states and max(map(len, column.labels)) > 1
    return any(map(_says_unbroken, column.labels))


def _says_unbroken(cell: str | float) -> bool:
    is_denied = says(cell, "ended") and not says_ended(cell)
    return is_denied or words.is_survival(cell)


def _follows_specimens(reading: Reading, found: Values, column: Column) -> bool:
    """True for labels that come again at other times, but never at the same time and stress."""
    if column.is_unique or not (column.kind == "text" or column.is_whole):
        return False
    if column.hints("stress", "time", "note", "status") or is_statistic(column.name):
        return False
    rows = pd.DataFrame({"label": column.codes, "condition": stress.conditions(reading)})
    rows = rows.iloc[found.rows].assign(time=found.time)[column.filled[found.rows]]
    if not column.filled.all() and column.filled[0] or rows.empty:
        return False
    comes_again = rows.duplicated(["label", "condition"]).mean() >= 0.4
    return bool(comes_again) and rows.duplicated().mean() < 0.1


def _why_harmless(reading: Reading, found: Values, readings: Readings, column: Column) -> str:
    """Why a column cannot matter, or "" if it might."""
    if column.kind == "empty":
        return "empty"
    if is_bare_statistic(column.name) or (len(reading.measured) > 1 and is_summary(column.name)):
        return "a summary of other values"
    if len(column.distinct) == 1:
        may_be_stress = column.kind == "number" and column.hints("stress") and not reading.stresses
        return "" if may_be_stress and "stress" not in reading.given else "the same in every row"
    if column.holds_times_of_day or times.holds_dates(reading, column):
        time = reading.column("time")
        is_rival = time and times.holds_dates(reading, time) and column.hints("lower")
        return "" if is_rival else "dates or times of day"
    time = reading.column("time")
    if time and (harmless.repeats_times(reading, column) or _names_readouts(column, time)):
        return "another measure of the time"
    if column.goes_with(stress.conditions(reading)) and harmless.only_names(reading, column):
        return "it names the groups of the stress"
    if (
        candidates.may_name(column)
        or says(column.name, "replicate")
        or candidates.numbers_rows(column)
    ):
        return "it names or numbers the specimens or the rows"
    if column.kind == "text" and _holds_remarks(column):
        return "names or comments"
    if column.hints("place") and not _values_differ(reading, found, readings, column):
        return "a place or a person, with which the values do not differ"
    if "value" in reading.given and candidates.values([column]):
        is_stress = column.heading.role == "stress" and not reading.stresses
        if not candidates.has_levels(column) and not (is_stress and "stress" not in reading.given):
            return "another measured quantity"
    return ""


def _names_readouts(column: Column, time: Column) -> bool:
    """True for a column such as "Readout no.", with one label for each time."""
    is_label = column.hints("time", "readout", "step", "id") and not column.hints("stress")
    return is_label and column.goes_with(time.codes)


def _holds_remarks(column: Column) -> bool:
    if column.hints("group", "stress"):
        return False
    is_status = column.hints("note", "status") or column.holds_states
    return is_status or not column.repeats or all(map(says_ended, column.labels))


def _values_differ(reading: Reading, found: Values, readings: Readings, column: Column) -> bool:
    """Judged by each specimen's last reading, since its others say much the same."""
    last = pd.Series(found.time).groupby(readings.owner).idxmax().to_numpy()
    rows = found.rows[last]
    cells = pd.MultiIndex.from_arrays([stress.conditions(reading)[rows], found.time[last]])
    return differ_by_label(found.value[last], column.codes[rows], cells.factorize()[0])


def _ask(reading: Reading, column: Column, role: str) -> None:
    """Warn, if the file can be read without the column. If it plainly cannot, stop."""
    must_stop = bool(role)
    if not role and says(column.name, "unaged") and column.kind == "number":
        role = "initial"
    elif not role and (column.repeats or column.hints("stress", "group")):
        role = "stress"
        is_likely = column.repeats or candidates.is_set(column)
        must_stop = is_likely and not reading.stresses and "stress" not in reading.given
    choices = _choices(reading, column, role)
    text = f"The column {column.name!r} is not used"
    text += f", but {_LOOKS_LIKE[role]}." if role else "."
    unused = reading.ignoring("it does not matter", column.name)
    reading.ask(text, *choices, unused, assumed=None if must_stop else unused)


def _choices(reading: Reading, column: Column, role: str) -> list[Choice]:
    name, choices = column.name, []
    if role == "at_least":
        likeliest = sorted(
            column.labels, key=lambda c: (not _says_unbroken(c), words.token(c) == "0")
        )
        for key in LIMITS:
            for each in likeliest:
                text = f"{each!r} says that the true value is {role_in_words(key)} the one written"
                choices.append(choice(text, **{key: {name: each}}))
        return choices
    if role == "only":
        return tidying.one_quantity(reading, column)
    if role == "specimen":
        choices.append(choice("the rows with one label are one specimen", specimen=name))
    if column.kind == "text" or (column.kind == "number" and not words.is_time(column.unit)):
        with_it = {"stress": stress.with_another(reading, column)}
        if role == "specimen":
            with_it["specimen"] = False
        text = Worded("it is a stress", "it is a stress, or a factor such as the lot")
        choices.append(
            choice("it is a factor, such as the lot" if column.kind == "text" else text, **with_it)
        )
    if column.kind == "date":
        choices.append(choice("it is when each specimen began its test", start=name))
    if column.kind == "number" and len(reading.measured) == 1:
        for key in ("value", "time") if column.hints("time") or column.is_bare_t else ("value",):
            if key not in reading.given:
                text = f"it holds the {key}s, and {reading.arguments[key]!r} does not"
                choices.append(choice(text, **{key: name}))
    return choices


def _question_remarks(reading: Reading, readings: Readings) -> None:
    """A row with a value may be marked "failed" or "invalid", or be a "Limit" and no specimen."""
    for column in reading.table:
        is_name = reading.used.get(column) == "specimen"
        if not is_name and column not in reading.free():
            continue
        texts = [each for each in column.labels[:_MOST_REMARKS] if isinstance(each, str)]
        marks = [text for text in texts if "suspect" in words.found_in(text, "rows")]
        if is_name or column.position == 0:
            marks += [text for text in texts if says(text, "no_specimen")]
            marks += [text for text in texts if text.isalpha() and says(text, "specimen")]
        if not is_name and (readings.repeated or not column.hints("mode")):
            marks += filter(says_ended, texts)
            marks += [t for t in texts if column.holds_states and words.state(t) == "failed"]
        marked = pd.Series(column.cells).isin(marks).to_numpy()
        rows = sorted(set(column.rows[marked].tolist()) - set(reading.arguments.get("keep", [])))
        if rows and not marked.all():
            at = int(marked.argmax())
            reading.ask(
                f"{column.name!r} in {column.where(at)} says {column.cells[at]!r:.60}. The values "
                "in the rows " + as_list(rows) + " were read like any others.",
                choice("they are no true readings of this test", skip=reading.plus("skip", rows)),
                assumed=choice("they are true readings", keep=reading.plus("keep", rows)),
            )
