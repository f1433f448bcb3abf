"""Tell a table of readouts from others, and find its columns.

At a readout the units are taken out and tested, and the failures are counted. A long table has
a row for each readout of each group, and a wide one has a column for each readout.
"""

import itertools
import re

import numpy as np

from ...base.errors import AltError
from .. import words
from ..columns import Column
from ..headers import readout_times
from ..questions import Choice, choice, refuse
from ..state import ENDS, STATUS, Reading

FRACTION = re.compile(r"(\d+) ?/ ?(\d+)")  # failed of tested, as in 1/77
_LEAST_STEPS = 3  # from one readout to the next, whose sums must work out to prove a table's kind
_MOST_TRIED = 12  # columns


def holds_fractions(column: Column) -> bool:
    """True for cells such as "1/77"."""
    return column.kind == "text" and all(FRACTION.fullmatch(str(cell)) for cell in column.labels)


def take_wide(reading: Reading) -> bool:
    """Take the columns of a wide table of readouts, if this is one."""
    given = reading.given.get("failures")
    if isinstance(given, list | tuple):
        columns = [reading.table.named(name, "failures") for name in given]
        if len(readout_times([column.name for column in columns])) < max(len(columns), 1):
            raise AltError("A list in failures= names columns headed by rising times, as '168 h'.")
    else:
        lives = [column for column in reading.with_role(*ENDS) if not column.repeats]
        if given is not None or any(map(reading.has, ENDS)):
            return False
        free = reading.free()
        columns = [free[at] for at in readout_times([column.name for column in free])]
        columns = [column for column in columns if column.kind != "empty"]  # yet to come
        fits = [c.holds_whole_numbers or c.holds_states or holds_fractions(c) for c in columns]
        if not columns or 2 * sum(fits) <= len(fits) or set(lives) - set(columns):
            return False
    reading.arguments["failures"] = [column.name for column in columns]
    reading.used |= dict.fromkeys(columns, "failures at a readout")
    reading.clock = next(iter(readout_times([c.name for c in columns]).values()), (0, ""))[1]
    _take_sizes(reading)
    return True


def take_long(reading: Reading) -> None:
    """Take the columns of a long table of readouts, if this is one."""
    time = reading.column("time", "upper")
    if reading.has("failures"):
        reading.take("failures", reading.table.named(reading.arguments["failures"], "failures"))
    elif time is None or {"failures", "count", *STATUS} & set(reading.given):
        return
    elif failures := _failures_by_header(reading, time) or _failures_by_sums(reading, time):
        reading.take("failures", failures)
    else:
        _question_exact_times(reading, time)
        return
    _take_sizes(reading)
    _question_readouts(reading)


def _counts(reading: Reading, role: str) -> list[Column]:
    """The free columns that count units of one kind. "Units failed" are not the units tested."""
    kinds = ["failures", "removed", "survivors", "tested"]
    roles = ["count"] if role == "tested" else []
    return [
        column
        for column in reading.free()
        if column.is_whole
        and column.hints(role, *roles)
        and not column.hints(*kinds[: kinds.index(role)], "mode", "time", "stress")
        and not (role == "tested" and _names_units(column))
    ]


def _names_units(column: Column) -> bool:
    """True for serial numbers, under a header such as "Sample" or "S/N"."""
    are_serials = column.hints("id") and column.is_unique and not column.heading.role
    return column.is_numbering or column.is_index or are_serials


def _failures_by_header(reading: Reading, time: Column) -> Column | None:
    """A count of failures needs a count of the others. A 1 or a 0 may instead be a status."""
    if fractions := [column for column in reading.free() if holds_fractions(column)]:
        is_result = fractions[0].hints("failures", "status") or time.hints("readout")
        if is_result and not any(column.holds_states for column in reading.free()):
            return fractions[0]
    found = _counts(reading, "failures")
    if not found or any(column.holds_states for column in reading.with_role(*STATUS)):
        return None
    failures = min(found, key=says_cumulative)  # new ones, if there are both
    others = [c for role in ("survivors", "removed", "tested") for c in _counts(reading, role)]
    others = [column for column in others if np.nanmax(column.values) > 1]
    is_plain_count = all(column.heading.role in ("count", "count?") for column in others)
    is_sample = any("size" in column.heading.name for column in others)
    if np.nanmax(failures.values) > 1:
        is_named = failures.heading.role in ("failed", "tally") or time.hints("readout")
        return failures if others and (is_named or not is_plain_count or is_sample) else None
    counts_down = any(np.nanmin(c.values) <= 1 and (np.diff(c.values) == -1).all() for c in others)
    is_readout = time.hints("readout") or is_sample or not is_plain_count
    return failures if others and is_readout and not counts_down else None


def _failures_by_sums(reading: Reading, time: Column) -> Column | None:
    """Whatever their headers, the survivors of a readout are the last one's less its failures."""
    later = np.flatnonzero(np.diff(time.values) > 0) + 1
    columns = [c for c in reading.free() if c.is_whole and not c.heading.role][:_MOST_TRIED]
    for failures, survivors in itertools.permutations(columns, 2):
        drop = survivors.values[later - 1] - survivors.values[later]
        adds_up = len(later) >= _LEAST_STEPS and (drop == failures.values[later]).all()
        if adds_up and len(set(drop)) > 1 and "survivors" not in reading.arguments:
            reading.take("survivors", survivors)
            return failures
    return None


def _take_sizes(reading: Reading) -> None:
    """Take the columns that say how many units there were."""
    what = {"survivors": "survivors", "removed": "units taken off test", "tested": "units tested"}
    for key, label in what.items():
        reading.pick(key, _counts(reading, key), f"number of {label}")


def says_cumulative(column: Column) -> bool:
    """True if a header says that its counts are running totals."""
    return "cumulative" in words.found_in(column.name, "counts")


def _question_exact_times(reading: Reading, time: Column) -> None:
    """A failure that was found at a readout came before it."""
    if time.hints("readout") and reading.has("time") and "readouts" not in reading.given:
        refuse(
            f"{time.name!r} may hold the readouts at which failures were found.",
            choice("it does, and every readout has a row", readouts=True),
            Choice("it does, but some have no row", needs="readouts", hint="the list of them"),
            choice("it holds exact times of failure", readouts=False),
        )


def _question_readouts(reading: Reading) -> None:
    """A table that has a row for each failure or suspension gives exact times, and no readouts."""
    time, failures = reading.column("time"), reading.column("failures")
    if time is None or failures is None or time.hints("readout") or "readouts" in reading.given:
        return
    has_sample = reading.has("survivors") or reading.has("tested")
    one_by_one = len(time.labels) > 3 and 3 * np.sum(failures.values == 1) >= 2 * len(time.labels)
    if (reading.has("removed") and not has_sample) or (one_by_one and not time.repeats):
        refuse(
            f"The times in {time.name!r} can mean two things.",
            choice("the units failed exactly at those times", readouts=False),
            choice("they are readouts, which found units that had failed before", readouts=True),
        )
