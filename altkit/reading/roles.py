"""Stage 3: give roles to the columns that plainly have one, by their headers and their cells.

A header that names a role comes first, and one that hints at it second, if the cells agree.
Whatever is left is not guessed at here: `accounting` accounts for it.
"""

import numpy as np

from ..base import validate
from ..base.errors import AltError
from ..base.plain import Worded
from . import ramped_steps, schedules, stress, words
from .columns import Column
from .layouts import readouts
from .notation import numbers
from .notation.status import by_modes
from .questions import choice, refuse
from .state import ENDS, STATUS, Reading
from .time_roles import take_times

_MOST_MODES = 10  # that may each come only once
_ONLY_COLUMNS = (*STATUS, *ENDS, "last_seen", "entry", "mode", "group", "removed")
_COLUMNS_OR_NUMBERS = ("count", "rate", "ramp_start", "ramp_limit", "tested", "specimen")
_COLUMNS_OR_LISTS = ("failures", "survivors")


def assign(reading: Reading) -> None:
    """Settle an argument for each role."""
    _take_given(reading)
    stress.take_rate(reading)
    if not readouts.take_wide(reading):
        take_times(reading)
        readouts.take_long(reading)
    if not reading.has_readouts:
        _take_count(reading)
        _take_status(reading)
        _take_entry(reading)
        _take_mode(reading)
    schedules.take_timing(reading)
    schedules.take_group(reading)
    stress.take_stresses(reading)
    ramped_steps.take(reading)


def _take_given(reading: Reading) -> None:
    """Check the names that the user gave, and spell them as the file does."""
    arguments, table = reading.arguments, reading.table
    if arguments.get("failed") is True:  # every unit failed
        del arguments["failed"]
        reading.given["status"] = arguments["status"] = False
    if arguments.get("failed") is False:
        refuse("failed= names a column.", choice("there is none", failed=None, status=False))
    for key in (*_ONLY_COLUMNS, *_COLUMNS_OR_NUMBERS, *_COLUMNS_OR_LISTS):
        if reading.has(key) and (key in _ONLY_COLUMNS or isinstance(arguments[key], str)):
            reading.take(key, table.named(arguments[key], key))
    if len({arguments[key] for key in STATUS if reading.has(key)}) > 1:
        raise AltError(
            Worded(
                "Give only one of status=, failed= and censored=.",
                "Only one column can say which units failed.",
            )
        )
    take_given_to_any_table(reading)


def take_given_to_any_table(reading: Reading) -> None:
    """The same for start=, stress=, empty= and ignore=, which degradation tables take too."""
    table = reading.table
    if start := reading.column("start"):
        reading.take("start", start)
    stress.mark_stresses(reading)
    for name, meaning in reading.given.get("empty", {}).items():
        validate.choice(meaning, f"empty[{name!r}]", numbers.EMPTY)
        if not any(each.find(name) for each in reading.tables):
            asked = Worded("empty= has", "A meaning was given to the empty cells of")
            raise AltError(asked + f" {name!r:.60}, which is not in {table.listing()}.")
    sheets = [words.plain(sheet.name) for sheet in reading.sheets]
    for name in reading.given.get("ignore", []):
        columns = [column for each in reading.tables if (column := each.find(name))]
        if not columns and words.plain(name) not in sheets:
            raise AltError(
                Worded("ignore= has", "It was chosen to ignore")
                + f" {name!r:.60}, which is no sheet, nor in {table.listing()}."
            )
        for column in columns:
            reading.used.setdefault(column, "ignored")


def _take_count(reading: Reading) -> None:
    """Under a header such as "N" or "Weight", the cells too must look like counts."""
    maybe = [c for c in reading.free() if c.hints("count?", "count") and c.is_mostly_ones]
    maybe = [c for c in maybe if set(c.values) != {0, 1}]  # which are flags
    none = choice("none is", count=False)
    reading.pick("count", reading.with_role("count") or maybe, "count of units", none)


def _take_status(reading: Reading) -> None:
    if any(map(reading.has, STATUS)) or "status" in reading.given:
        return
    hinted = [
        column
        for column in reading.free()
        if (column.hints("status", "failed") and column.holds_states)
        or (column.hints("failed") and {words.token(c) for c in column.labels} == {"0", "1"})
    ]
    found = reading.with_role(*STATUS) or hinted
    in_words = [column for column in found if column.holds_states]
    if in_words and all(column.goes_with(in_words[0].codes) for column in found):
        found = in_words[:1]  # the others say the same
    reading.pick("status", found, "status")
    modes = reading.column("mode")
    if modes and not reading.has("status") and not reading.has("lower"):
        marked = [cell for cell in modes.labels if words.is_no_failure(cell)]
        if marked:
            text = f"There is no status, and {marked[0]!r} in {modes.name!r} may mark a survivor."
            refuse(text, *by_modes(modes), choice("it is a way to fail", status=False))


def _take_entry(reading: Reading) -> None:
    """Ages at entry are numbers, no later than the times, and not the rows' own numbers."""
    end = reading.column("time", "upper")
    if "entry" in reading.arguments or end is None or end.kind == "date":
        return
    found = [
        column
        for column in reading.free()
        if column.hints("entry")
        and column.kind == end.kind
        and "right" not in column.name.lower()
        and not (column.values > end.values).any()
        and (column.hints("time") or not (np.diff(column.values) > 0).all())
        and not column.is_mostly_ones
    ]
    _take_if_alone(reading, "entry", found)


def _take_mode(reading: Reading) -> None:
    """A header such as "Cause" or "Failure mode", but not "Test mode". Survivors have none."""
    if "mode" in reading.arguments:
        return
    found = [column for column in reading.free() if _holds_modes(reading, column)]
    _take_if_alone(reading, "mode", found)


def _take_if_alone(reading: Reading, key: str, found: list[Column]) -> None:
    """Of several candidates none is taken, and `accounting` asks about each."""
    if len(found) == 1:
        reading.take(key, found[0])
    elif found:
        reading.arguments[key] = False


def _holds_modes(reading: Reading, column: Column) -> bool:
    is_of_failures = column.hints("failures", "failed")
    is_one_word = len(set(words.split(column.name)) - {"root"}) == 1
    if not column.hints("mode") or not (is_of_failures or is_one_word) or not column.sample:
        return False
    if column.holds_states or (column.is_unique and len(column.labels) > _MOST_MODES):
        return False
    status = reading.column(*STATUS)
    if status is None:  # then a gap may mark a survivor, which is for `accounting` to ask
        is_plain = is_of_failures or column.kind == "text"
        return is_plain and not any(map(words.is_no_failure, column.distinct))
    if is_of_failures:
        return True
    running = np.array([words.state(cell) in words.STILL_RUNNING for cell in status.distinct])
    on_survivors = set(column.cells[running[status.codes]])
    if not on_survivors:  # or none that the words alone show
        return column.kind == "text" or any(map(words.is_no_failure, column.distinct))
    on_failures = set(column.cells[~running[status.codes]])
    return len(on_survivors - words.MISSING) < 2 and on_survivors.isdisjoint(on_failures)
