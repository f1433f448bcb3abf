"""When the units failed or were last seen running, and the plain layout: a row for each."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...fitting.data import Intervals
from .. import words
from ..columns import Column
from ..notation import numbers, times
from ..notation.numbers import Numbers
from ..questions import Choice, choice
from ..state import STATUS, Reading


@dataclass(frozen=True)
class Lives(Intervals):
    """Rows of life data. Each has its stress and its labels from one of the table's `rows`."""

    lower: Array
    upper: Array  # inf for a unit still running
    rows: Array  # positions in the table
    count: Array | None = None
    entry: Array | None = None
    spells: list[Array] | None = None  # for each unit, all its rows, in the order of time
    spell_ends: Array | None = None  # for each row of the table


def ends(reading: Reading) -> tuple[Array | None, Numbers]:
    """Each row's lower time if it has one, and its time, upper time or stress at breakdown."""
    table, lower = reading.table, reading.column("lower")
    if level := reading.column("breakdown"):
        return None, numbers.with_signs(reading, level)
    last = reading.column("time", "upper")
    assert last is not None
    if lower is None:
        last_seen = reading.column("last_seen")
        found = times.with_signs(reading, table, last, blank=last_seen is not None)
        if last_seen is not None:
            found = _with_survivors(reading, found, last_seen)
        bad = ~np.isfinite(found.values) | (found.values < 0)
        last.refuse(bad, "a life is finite, and not below 0.")
        return None, found
    first, found = (times.with_signs(reading, table, each, blank=True) for each in (lower, last))
    closed = np.isfinite(found.values)
    lower.refuse((first.sign < 0) | (first.sign > 0) & closed, "it must be a plain time.")
    lower.refuse(np.isnan(first.values) & ~closed, "the row has neither of its times.")
    last.refuse(found.values < first.values, f"it is below {lower.name!r}.")
    return np.nan_to_num(first.values, nan=0, posinf=np.inf), found


def _with_survivors(reading: Reading, failures: Numbers, last_seen: Column) -> Numbers:
    """Where the time of failure is empty, that of the other column, as if written "1000+"."""
    seen = times.with_signs(reading, reading.table, last_seen, blank=True)
    survived = np.isnan(failures.values)
    last_seen.refuse(survived & np.isnan(seen.values), "the row has neither of its times.")
    last_seen.refuse(survived & (seen.sign < 0), "it must be a plain time.")
    values = np.where(survived, seen.values, failures.values)
    return Numbers(values, np.where(survived, 1, failures.sign))


def states_by_signs(reading: Reading, states: Array | None, ends: Numbers) -> Array | None:
    """The states, with "1000+" as still running and "<24" as failed before then."""
    time, sign = ends
    if not sign.any():
        return states
    by_sign = np.array(["failed", "running", "left"])[sign]  # the signs are 0, 1 and -1
    if states is None:
        return np.where(np.isfinite(time), by_sign, "running")
    running = np.isin(states, words.STILL_RUNNING)
    wrong = (states != "") & ((sign > 0) & ~running | (sign < 0) & (states == "running"))
    fault = "the sign on the row's time says otherwise."
    if reading.has("last_seen"):
        fault = "a unit that failed needs a time of failure."
    _status(reading).refuse(wrong, fault)
    return np.where(sign != 0, by_sign, states)


def one_row_each(reading: Reading, lower: Array | None, time: Array, states: Array | None) -> Lives:
    """The plain layout: a row is one unit, or several that fared alike."""
    if lower is None:
        lower, upper = _exact(reading, time, states)
    else:
        lower, upper = _interval(reading, lower, time, states)
    return Lives(lower, upper, np.arange(len(time)), counts(reading), entries(reading))


def counts(reading: Reading) -> Array | None:
    """How many units each row of the table stands for."""
    if column := reading.column("count"):
        return units_in(reading, column)
    if reading.has("count"):
        return np.full(len(reading.table.rows), reading.number("count"))
    return None


def units_in(reading: Reading, column: Column, *, blank: bool = False) -> Array:
    """A column that counts units."""
    if column.merged:
        raise AltError(
            f"{column.name!r} has a cell merged over several rows, which may count the units of "
            "each row or of them all. Give each row its own number."
        )
    return numbers.numbers(reading, column, blank=blank)


def entries(reading: Reading) -> Array | None:
    """The age from which each row of the table was watched. An empty cell is 0."""
    column = reading.column("entry")
    if column is None:
        return None
    return np.nan_to_num(times.times(reading, reading.table, column, blank=True))


def _status(reading: Reading) -> Column:
    """The column to blame for a state: the status, or else the times with their signs."""
    column = reading.column(*STATUS, "time", "upper", "breakdown")
    assert column is not None
    return column


def _exact(reading: Reading, time: Array, states: Array | None) -> tuple[Array, Array]:
    if states is None:
        states = np.full(len(time), "failed")
    if reading.has("breakdown"):
        unseen = np.isin(states, ["left", "interval"])
        _status(reading).refuse(unseen, "a stress at breakdown cannot show that.")
    two_times = Worded("lower= and upper=.", "the columns of the lower and the upper time.")
    _status(reading).refuse(states == "interval", "that needs two times. Give " + two_times)
    lower = np.where(states == "left", 0, time)
    upper = np.where(np.isin(states, words.STILL_RUNNING), np.inf, time)
    if reading.has("readouts"):
        lower = np.where(states == "failed", _readout_before(reading, time, states), lower)
    return lower, upper


def _readout_before(reading: Reading, time: Array, states: Array) -> Array:
    """For failures that were found at readouts, the last time at which each was seen running."""
    column, listed = reading.column("time"), reading.arguments["readouts"]
    if column is None:
        raise AltError(
            Worded("readouts= needs time=", "Readouts need a column of times")
            + Worded(", the column of ", ": ")
            + "the readouts that found the failures."
        )
    readouts = np.unique(time if listed is True else listed)
    fault = Worded("it is not in readouts=.", "it is not among the times of the readouts.")
    column.refuse((states == "failed") & ~np.isin(time, readouts), fault)
    return np.append(0, readouts)[np.searchsorted(readouts, time)]


def _interval(
    reading: Reading, lower: Array, upper: Array, states: Array | None
) -> tuple[Array, Array]:
    if states is None:
        return lower, np.where(np.isnan(upper), np.inf, upper)
    status, closed = _status(reading), np.isfinite(upper)
    wide, running = closed & (lower < upper), np.isin(states, words.STILL_RUNNING)
    if (in_doubt := (states == "censored") & wide).any():
        cell, has_open_rows = status.cells[in_doubt.argmax()], (running & ~closed).any()
        meanings = {"running": "was still running at the later", "interval": "failed between them"}
        status.refuse(
            in_doubt,
            "in a row with two times, that can mean two things.",
            *(
                choice(f"such a unit {label}", codes=reading.plus("codes", {cell: state}))
                for state, label in meanings.items()
                if state == "running" or wide[status.cells == cell].all()
            ),
            *(_by_times_alone(closed & (states == "running")) if has_open_rows else []),
        )
    wrong = ~running & ~closed
    wrong |= (states == "left") & wide & (lower > 0)
    wrong |= (states == "interval") & ~wide
    status.refuse(wrong, "the row's times do not show that.", *_by_times_alone(closed & running))
    lower = np.where(running & closed, upper, np.where(states == "left", 0, lower))
    return lower, np.where(running, np.inf, upper)


def _by_times_alone(survivors_lost: Array) -> list[Choice]:
    """Offer to drop the status only if that turns no survivor into a failure."""
    label = "every row with an upper time failed, and every other is still running"
    return [] if survivors_lost.any() else [choice(label, status=False)]
