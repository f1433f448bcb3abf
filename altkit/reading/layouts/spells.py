"""The layout in which one unit has several rows: a spell at each stress, or a look at each readout.

Start-stop rows, as R and lifelines take them, give each spell's start and end, and the status at
its end. Rows with one time give only the ends.
"""

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...models.histories import Steps
from .. import words
from ..columns import Column
from ..questions import choice, refuse
from ..state import STATUS, Reading
from . import lives
from .lives import Lives


class Order:
    """The rows sorted by their unit, and then by time."""

    def __init__(self, units: Array, time: Array) -> None:
        self.rows = np.lexsort((time, units))
        self.is_first = np.diff(units[self.rows], prepend=-1) != 0
        self.is_last = np.roll(self.is_first, -1)
        self.end = time[self.rows]
        self.end_before = np.where(self.is_first, 0, np.roll(self.end, 1))

    def in_table(self, flags: Array) -> Array:
        """Flags of the sorted rows, in the table's order."""
        return flags[np.argsort(self.rows)]


def take_specimen(reading: Reading, lower: Array | None, time: Array, states: Array | None) -> None:
    """Find a column that shows several rows to be one unit. Without one, ask if they may be."""
    if "specimen" in reading.arguments or reading.has("breakdown"):
        return
    names = [c for c in reading.free() if c.filled.all() and 1 < len(c.labels) < len(time)]
    if states is None:
        return _question_joined(reading, names, lower, time)
    running = np.isin(states, words.STILL_RUNNING)
    for column in names:
        order = Order(column.codes, time)
        if lower is not None:
            joins = np.isclose(lower[order.rows], order.end_before)[~order.is_first]
            has_two_times = (lower < time)[order.rows][~order.is_last].all()
            found = joins.any() and has_two_times and running[order.rows][~order.is_last].all()
        else:
            found = not reading.has("count") and _are_readouts(order, running[order.rows])
        if found:
            reading.take("specimen", column)
            if lower is None:
                reading.arguments.setdefault("readouts", True)
            return
    if lower is not None:
        _question_intervals(reading, lower, time, running)


def _question_joined(
    reading: Reading, names: list[Column], lower: Array | None, time: Array
) -> None:
    """With no status, rows that join up under one name may still be the spells of one unit."""
    if lower is None or reading.has("count") or not np.isfinite(time).all():
        return
    for column in names:
        order = Order(column.codes, time)
        if np.isclose(lower[order.rows], order.end_before).all():
            return reading.ask(
                f"The rows with the same {column.name!r} join up, and there is no status.",
                choice(
                    "they are one unit, which failed at the end of its last", specimen=column.name
                ),
                assumed=choice("each row is an interval in which a unit failed", specimen=False),
            )


def _are_readouts(order: Order, running: Array) -> bool:
    """True if each unit was looked at on one round of readouts, and none came back to life."""
    readouts = np.unique(order.end)
    on_round = order.end_before == np.append(0, readouts)[np.searchsorted(readouts, order.end)]
    on_round |= (order.end == 0) & order.is_first
    revived = ~order.is_first & running & ~np.roll(running, 1)
    return bool(on_round.all() and not revived.any())


def _question_intervals(reading: Reading, lower: Array, upper: Array, running: Array) -> None:
    """A survivor has no need of two times. So where it has them, they may be no interval."""
    first, last = reading.column("lower"), reading.column("upper")
    assert first is not None and last is not None
    is_like_r = "stop" in last.name.lower() and np.isfinite(upper).all()
    status = reading.column(*STATUS)
    if (
        status is None
        or first.hints("previous")
        or not (is_like_r or (running & (lower < upper)).any())
    ):
        return
    goes_on = _goes_on(lower, upper, running)
    in_turn = choice("the rows that join up are the spells of one unit", specimen=True)
    late = choice(
        f"each unit was watched from {first.name!r}, and failed or left at {last.name!r}",
        time=last.name,
        entry=first.name,
        specimen=False,
        **{key: None for key in ("lower", "upper") if key in reading.given},
    )
    intervals = choice("they are intervals, and each failure lies somewhere inside", specimen=False)
    has_flags = words.token(status.cells[0]) in words.FLAGS
    reading.ask(
        f"The rows from {first.name!r} to {last.name!r} may lie between inspections, but "
        "they look like spells on test, which end in the failure.",
        *([in_turn] if goes_on.any() else []),
        late,
        intervals,
        assumed=None if has_flags and (running & (lower < upper)).any() else intervals,
    )


def _goes_on(lower: Array, upper: Array, running: Array) -> Array:
    """True for each row that starts where the row above it left a unit running."""
    return np.append(False, running[:-1] & (lower[1:] == upper[:-1]))


def read(reading: Reading, lower: Array | None, time: Array, states: Array | None) -> Lives:
    """One row of life data for each unit."""
    column, end = reading.column("specimen"), reading.column("time", "upper")
    if end is None or column is None and (lower is None or states is None):
        raise AltError(
            Worded(
                "specimen= names the column of the units, in a table of times.",
                "Units with several rows each need a column of their names, in a table of times.",
            )
        )
    end.refuse(~np.isfinite(time), "each of a unit's rows needs the time at which it ended.")
    running = None if states is None else np.isin(states, words.STILL_RUNNING)
    found_later = _found_at_readouts(reading, end, lower)
    if column is not None and lower is None and reading.given.get("cumulative") is False:
        time = pd.Series(time).groupby(column.codes).cumsum().to_numpy()
    if column is not None:
        column.refuse(~column.filled, "each row must name its unit.")
        order = Order(column.codes, time)
    else:
        assert lower is not None and running is not None
        order = Order(np.cumsum(~_goes_on(lower, time, running)), time)
    failed = order.is_last if running is None else ~running[order.rows]

    failed_before = ~order.is_first & np.roll(failed, 1)
    again = failed_before if lower is not None else failed_before & ~failed
    (column or end).refuse(order.in_table(again), "that unit had failed in an earlier row.")
    if lower is not None:
        gap = ~order.is_first & ~np.isclose(lower[order.rows], order.end_before)
        fault = "the row does not start where that unit's last one ended. Add a row for any gap."
        (column or end).refuse(order.in_table(gap), fault)
    twice = ~order.is_first & (order.end == order.end_before)
    (column or end).refuse(order.in_table(twice), "that unit has another row with the same time.")

    # A failed unit may be listed again at later readouts. Its first failure ends its life.
    is_end = ~failed_before & (failed | order.is_last)
    rows, final, starts = order.rows, order.rows[is_end], order.rows[order.is_first]
    unseen = False if states is None else np.isin(states[rows], ["left", "interval"])
    began = order.end_before if lower is None else lower[rows]
    seen = np.where(failed & (found_later | unseen), began, order.end)[is_end]
    count, entry = lives.counts(reading), lives.entries(reading)
    if count is not None:
        differs = ~order.is_first & (count[rows] != np.roll(count[rows], 1))
        (column or end).refuse(order.in_table(differs), "that name's rows differ in their counts.")
    entry = lower if entry is None else entry
    if entry is not None and entry[starts].any():
        reading.notes.append("Before its entry, a unit is taken to have been at its first stress.")
    return Lives(
        lower=seen,
        upper=np.where(failed[is_end], time[final], np.inf),
        rows=final,
        count=None if count is None else count[final],
        entry=None if entry is None else entry[starts],
        spells=np.split(rows[~failed_before], np.flatnonzero(order.is_first[~failed_before])[1:]),
        spell_ends=time,
    )


def _found_at_readouts(reading: Reading, end: Column, lower: Array | None) -> bool:
    """Whether a unit failed at some time in its last spell, and not at the spell's end."""
    if lower is None and "readouts" not in reading.arguments:
        refuse(
            f"Each unit has several times in {end.name!r}.",
            choice("they are readouts, and it failed before the one that says so", readouts=True),
            choice("it failed exactly at its last time", readouts=False),
            choice("each is the length of one spell", readouts=False, cumulative=False),
        )
    if isinstance(reading.given.get("readouts"), list):
        raise AltError(
            "Where a unit has several rows, they are its readouts. "
            + Worded("Give readouts=True.", "Say that the times are readouts.")
        )
    return reading.has("readouts")


def histories(found: Lives, levels: Array, name: str) -> Array:
    """Each unit's stress, from the level in each of its rows: steps, or the one level."""
    assert found.spells is not None and found.spell_ends is not None
    made: dict[tuple, Steps] = {}
    result = np.empty(len(found.spells), object)
    for unit, rows in enumerate(found.spells):
        own = levels[rows]
        changes = np.flatnonzero(own[1:] != own[:-1])
        if not len(changes):
            result[unit] = own[0]
            continue
        if levels.dtype == object:
            raise AltError(f"{name!r} is text, so it cannot change from one spell to the next.")
        key = tuple(own[[0, *(changes + 1)]]), tuple(found.spell_ends[rows[changes]])
        if key not in made:
            made[key] = Steps(*key)
        result[unit] = made[key]
    return pd.Series(result).infer_objects().to_numpy()
