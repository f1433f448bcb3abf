"""Read a column of times, written as numbers, durations or dates, in the unit of the lives."""

import re

import numpy as np

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...base.summary import as_list
from ...base.units import SECONDS
from .. import words
from ..cells import DURATION, SIGNS, sign_of
from ..columns import Column
from ..questions import Choice, choice, refuse, role_in_words
from ..state import Reading, listed
from ..tables import Table
from . import dates, numbers
from .numbers import Numbers

FORMATS = ("number", "h:mm", "m:ss")
_SERIAL_DATES = 32_874, 54_789  # the years 1990 to 2049, as a spreadsheet stores them
_OF_UNITS = ("time", "lower", "upper", "last_seen", "entry")  # arguments that name times
_TIMED = (*map(role_in_words, _OF_UNITS), "start of the test", "timing")
_START = "its date and time, as 'YYYY-MM-DD hh:mm'"


def holds_dates(reading: Reading, column: Column) -> bool:
    """True for dates, and for a spreadsheet's numbers for them, if those are meant."""
    if column.kind == "date":
        return True
    start_is_for_others = any(c.kind == "date" for side in reading.sides.values() for c in side)
    is_meant = column.hints("date", "start") or reading.has("start") and not start_is_for_others
    return is_meant and _could_be_serial(reading, column)


def _could_be_serial(reading: Reading, column: Column) -> bool:
    if column.kind != "number" or words.is_time(column.unit):
        return False
    values, (first, last) = column.values[column.filled], _SERIAL_DATES
    in_range = bool(((values >= first) & (values <= last)).all())
    return in_range and reading.given.get("time_format") != "number"


def _could_be_clock(reading: Reading, column: Column) -> bool:
    """True for numbers such as 2030 or 20.30, in the column after one of dates."""
    before = [each for each in reading.table if each.position == column.position - 1]
    if column.hints("elapsed") or not before or before[0].kind != "date":
        return False
    values = column.values[column.filled]
    hhmm = np.round(100 * values, 6) if values.max() < 24 else values
    on_clock = (hhmm % 1 == 0) & (hhmm % 100 < 60) & (hhmm < 2400)
    are_round_lives = not (hhmm % 100).any() and not column.hints("time")
    return bool(on_clock.all() and hhmm.max() >= 100 and not are_round_lives)


def settle_notation(reading: Reading) -> None:
    """Find the unit of the lives, and how their dates are written."""
    if reading.has("time_format"):
        validate.choice(reading.arguments["time_format"], "time_format", FORMATS)
    timed = [column for column, role in reading.used.items() if role in _TIMED]
    dated = [column for column in timed if holds_dates(reading, column)]
    if reading.has("start") and not dated:
        raise AltError(
            Worded("start=", "A start date")
            + " is for times given as date stamps, and there are none."
        )
    dates.settle_order(reading, [column for column in dated if column.kind == "date"])

    ends = list(filter(None, map(reading.column, _OF_UNITS)))
    units = {unit_of(column) for column in ends if words.is_time(column.unit)}
    if len(units) > 1:
        names = as_list([column.name for column in ends], width=1000)
        raise AltError("The columns " + names + " are in different units. Give them in one.")
    given = words.unit(str(reading.given.get("time_unit", "")))
    if given in SECONDS and ends and all(c in dated or c.kind == "duration" for c in ends):
        units = {given}  # since such times are converted, and not only labelled
    reading.time_unit = reading.time_unit or (units.pop() if units else given)


def unit_of(column: Column) -> str:
    """A column's unit, in its usual spelling if it has one."""
    return words.unit(column.unit) or column.unit


def check_same_unit(reading: Reading, unit: str, name: str, advice: str) -> None:
    """Refuse a column that counts in another unit of time than the lives."""
    if words.is_time(unit) and reading.time_unit and unit != reading.time_unit:
        raise AltError(
            f"{name!r} counts in {unit}, but the lives in {reading.time_unit}. " + advice
        )


def times(reading: Reading, table: Table, column: Column, *, blank: bool = False) -> Array:
    """A column of plain times. Missing cells are NaN if `blank` allows them."""
    found = with_signs(reading, table, column, blank=blank)
    column.refuse(found.sign != 0, "it must be a plain time.")
    return found.values


def with_signs(reading: Reading, table: Table, column: Column, *, blank: bool = False) -> Numbers:
    """Numbers as they are, and durations and dates in the unit of the lives."""
    is_side = table is not reading.table
    if holds_dates(reading, column):
        seconds, sign = _since_start(reading, table, column, blank), np.zeros(len(table.rows), int)
    elif column.kind == "duration":
        seconds, sign = _durations(reading, column, blank)
    else:
        found = numbers.with_signs(reading, column, blank=blank)
        _check_numbers(reading, column)
        if is_side:
            check_same_unit(reading, unit_of(column), column.name, "Give both in one unit.")
            _question_unit(reading, column)
        return found
    if is_side and not reading.time_unit:
        usual = ("s", "min", "h", "days")
        units = [choice(f"the lives are in {unit}", time_unit=unit) for unit in usual]
        refuse(f"{column.name!r} is a clock's time, and the lives have no unit.", *units)
    reading.time_unit = validate.choice(
        reading.time_unit or "h",
        Worded("time_unit for clock times", "The unit of time for dates and clock times"),
        SECONDS,
    )
    reading.notes.append(f"{column.name!r} was turned into elapsed time, in {reading.time_unit}.")
    return Numbers(seconds / SECONDS[reading.time_unit], sign)


def _question_unit(reading: Reading, column: Column) -> None:
    """A schedule's unit, or that of the lives, may be a word that is not known."""
    end = reading.column("time", "upper")
    units = {unit_of(column), reading.time_unit or (unit_of(end) if end else "")} - {""}
    if len(units) > 1 and "timing" not in reading.given:
        reading.ask(
            f"{column.name!r} and the lives were taken to be in one unit, but their headers say "
            f"{listed(sorted(units))}. If those differ, write both in one.",
            assumed=choice("they are the same", timing=reading.arguments["timing"]),
        )


def _check_numbers(reading: Reading, column: Column) -> None:
    """Question numbers that may be no lengths of time."""
    if column.unit != column.heading.unit and words.unit(column.unit):
        fault = f"{column.unit} is no unit of time."
        column.refuse(column.filled & (not words.is_time(column.unit)), fault)
    if reading.has("time_format") or words.is_time(column.unit) or column.kind != "number":
        return
    plain = choice("they are lengths of time", time_format="number")
    if re.search(r"(?<![a-z])date|stamp", column.name.lower()):
        column.refuse(column.filled, "a number, under a header for dates.", plain)
    if _could_be_clock(reading, column):
        reading.ask(
            f"{column.name!r} was read as lengths of time, but stands beside dates and may hold "
            "times of day. If it does, write them as 20:30.",
            assumed=plain,
        )
    if _could_be_serial(reading, column) and not _lies_within_steps(reading, column):
        reading.ask(
            f"{column.name!r} was read as lengths of time, but its numbers are those that a "
            "spreadsheet stores for dates.",
            Choice("they are dates", needs="start", hint=f"the start of the test: {_START}"),
            assumed=plain,
        )


def _lies_within_steps(reading: Reading, column: Column) -> bool:
    """True for numbers that a schedule covers, if its steps run from 0 and so are no dates."""
    timing, side = reading.arguments.get("timing", {}), reading.side
    if side is None or not {"start", "end"} <= set(timing):
        return False
    starts, ends = (side.named(timing[key], "timing").values for key in ("start", "end"))
    return bool(starts[0] == 0 and (ends >= np.nanmax(column.values)).any())


def _since_start(reading: Reading, table: Table, column: Column, blank: bool) -> Array:
    """Seconds from start=, a date or a column of them, to each date of a column."""
    if not reading.has("start"):
        _ask_for_start(reading, table, column)
    start, order = reading.arguments["start"], dates.order_of(reading)
    ends = dates.of_column(table, column, order)
    said = next((key for key in ("yearfirst", "dayfirst") if key in reading.arguments), None)
    wanted = "a date"
    if said:
        in_order = " in the same order of day, month and year as was chosen or found"
        wanted += Worded(f" with {said}={reading.arguments[said]}", in_order)
    numbers.refuse_unread(reading, column, np.isnat(ends.moments), blank, wanted)
    if own := table.find(start) if isinstance(start, str) else None:
        starts = dates.of_column(table, own, order)
        numbers.refuse_unread(reading, own, np.isnat(starts.moments), False, wanted)
    else:
        starts = dates.stamps([start], order)
        if np.isnat(starts.moments[0]):
            given = Worded(f"start={start!r:.60}", f"The start of the test, '{start!s:.60}',")
            raise AltError(given + f" must be a date or one of {table.listing()}.")
    if len(ends.zoned | starts.zoned) > 1:
        both = f"{column.name!r} and " + Worded("start=", "the start of the test")
        raise AltError("Give a time zone with all of " + both + ", or with none.")
    return (ends.moments - starts.moments) / np.timedelta64(1, "s")


def _ask_for_start(reading: Reading, table: Table, column: Column) -> None:
    choices = [Choice("the test began at one time", needs="start", hint=_START)]
    end, lower = reading.column("time", "upper"), reading.column("lower")
    if end is not None and table is reading.table:
        others = [c for c in table if c is not end and holds_dates(reading, c)]
        no_interval = {key: None for key in ("lower", "upper") if key in reading.given}
        for other in others:
            label = f"each unit began its test at {other.name!r}"
            own = choice(label, start=other.name, time=end.name, **no_interval)
            choices.insert(0 if other is lower or other.hints("lower") else len(choices), own)
    refuse(f"{column.name!r} holds dates, so the start of the test is needed.", *choices)


def _durations(reading: Reading, column: Column, blank: bool) -> Numbers:
    """Cells such as "36:30", "36:30:00+" or "17 days 02:00:00", in seconds."""
    cells = [str(each) for each in column.distinct]
    bare = [cell.strip(SIGNS) for cell in cells]
    found = [DURATION.fullmatch(text) if text else None for text in bare]
    parts = np.array(
        [[float(p.replace(",", ".")) for p in m.groups("0")] if m else [np.nan] * 4 for m in found]
    )
    seconds = parts @ [86400, 3600, 60, 1]
    numbers.refuse_unread(
        reading, column, np.isnan(seconds)[column.codes], blank, "h:mm or h:mm:ss"
    )
    two_parts = np.array([bool(m and m[0].count(":") == 1 and not m["days"]) for m in found])
    if re.search(r"\bd+:h+", column.name, re.IGNORECASE):  # days, hours and minutes
        seconds = parts[:, 1:] @ [86400, 3600, 60]
    elif two_parts.any() and _are_minutes(reading, column):
        seconds[two_parts] /= 60
        reading.time_unit = reading.time_unit or "min"
    elif np.nanmax(seconds) < 86400 and not (column.hints("elapsed") or reading.has("time_format")):
        minutes = choice("they are minutes and seconds", time_format="m:ss")
        reading.ask(
            f"{column.name!r} was read as time on test, but may hold times of day. If it does, "
            "put the dates in the column before it.",
            *([minutes] if two_parts.any() else []),
            assumed=choice("they are hours and minutes on test", time_format="h:mm"),
        )
    sign = np.array([sign_of(cell) for cell in cells])
    return Numbers(seconds[column.codes], sign[column.codes])


def _are_minutes(reading: Reading, column: Column) -> bool:
    """Whether "36:30" is minutes and seconds. A spreadsheet takes it as hours and minutes."""
    if reading.has("time_format"):
        return bool(reading.arguments["time_format"] == "m:ss")
    if re.search(r"h\w*:m", column.name, re.IGNORECASE) or unit_of(column) == "h":
        return False
    if re.search(r"m\w*:s", column.name, re.IGNORECASE) or unit_of(column) == "min":
        return True
    if reading.time_unit not in ("", "h"):
        refuse(
            f"{column.name!r} has times such as {column.sample[0]!r}, which can mean two things.",
            choice("they are hours and minutes", time_format="h:mm"),
            choice("they are minutes and seconds", time_format="m:ss"),
        )
    reading.notes.append(f"{column.name!r} was read as hours and minutes.")
    return False
