"""Stage 3: find the times and the values, and so the layout; and then the names and the stress."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...base.errors import AltError
from ...base.labels import label
from ...base.plain import Worded
from .. import ramped_steps, schedules, stress
from ..columns import Column
from ..notation.times import holds_dates
from ..questions import Choice, choice, refuse
from ..roles import take_given_to_any_table
from ..state import Reading, listed
from . import candidates, header_stress, header_times
from .headings import is_summary, readout, says

_MOST_OFFERED = 8  # columns, as choices


def take_given(reading: Reading) -> None:
    """Check the names that the user gave, and spell them as the file does."""
    arguments, table = reading.arguments, reading.table
    arguments["rate"] = False  # here a ramp is given as a history, and never by a column
    for key in ("value", "specimen"):
        if isinstance(arguments.get(key), list):
            columns = [table.named(label(name, key), key) for name in arguments[key]]
            if not columns or len(set(columns)) < len(columns):
                raise AltError(Worded(f"A list in {key}=", "A list") + " names each column once.")
            arguments[key] = [column.name for column in columns]
            # A column that only tells names apart may be a stress as well.
            reading.used |= dict.fromkeys(columns if key == "value" else columns[:1], key)
        elif key in arguments and (key == "value" or not isinstance(arguments[key], bool)):
            reading.take(key, table.named(arguments[key], key))
    for key in filter(reading.has, ("time", "group", "at_least", "at_most")):
        if isinstance(arguments[key], Mapping):
            for name in arguments[key]:
                reading.used.setdefault(table.named(name, key), "limits")
        elif key != "time" or not isinstance(arguments[key], list):
            reading.take(key, table.named(arguments[key], key))
    if reading.column("time") in reading.measured:
        raise AltError("One column cannot hold both the times and the values.")
    take_given_to_any_table(reading)


def take_times_and_values(reading: Reading) -> None:
    """Settle value=, and time= unless the times stand in the headers."""
    if not reading.has("value") and not reading.column("time"):
        _take_readouts(reading)
    if "time" not in reading.arguments and not _are_headed_by_times(reading):
        _take_time(reading)
    if not reading.has("value"):
        _take_values(reading)
    if len(reading.measured) > 1 and "value" not in reading.given:
        _ask_of_more_values(reading)
    time = reading.column("time")
    if time is None or holds_dates(reading, time):
        is_dated = time is not None or header_times.are_dated(reading)
        reading.pick("start", reading.with_role("start") if is_dated else [], "start of the test")
    for column in filter(None, map(reading.column, ("time", "start"))):
        if clock := reading.table.time_of_day(column):
            reading.used.setdefault(clock, "time of day")


def _take_all(reading: Reading, columns: list[Column]) -> None:
    reading.arguments["value"] = _names(columns)
    reading.used |= dict.fromkeys(columns, "value")


def _names(columns: list[Column]) -> list[str]:
    return [column.name for column in columns]


def _take_readouts(reading: Reading) -> None:
    series = candidates.readouts(reading.table, reading.free())
    if len(series) > 1:
        choices = [
            choice(
                f"it is the one in {listed(_names(own)):.100}",
                value=_names(own),
                ignore=reading.plus("ignore", [c.name for s in series if s != own for c in s]),
            )
            for own in series
        ]
        every = [column for column in reading.table if any(column in own for own in series)]
        found = [each for column in every if (each := readout(column.name))]
        if any(each.stem and each.figures and not each.time_unit for each in found):
            # What sets the columns apart may be a unit of time that is not known, as in "3 M".
            choices.append(choice("they all hold one quantity", value=_names(every)))
        refuse(
            "There seem to be several measured quantities, and only one is read at a time.",
            *choices,
        )
    if series:
        _take_all(reading, series[0])


def _are_headed_by_times(reading: Reading) -> bool:
    columns = reading.measured
    if not isinstance(reading.arguments.get("value"), list):
        return False
    if not candidates.times(reading.free()):
        return True
    return all(readout(c.name) for c in columns) and candidates.are_surely_times(columns)


def _take_time(reading: Reading) -> None:
    free = reading.free()
    dated = [c for c in free if holds_dates(reading, c) and c.heading.role != "start"]
    found = dated if reading.has("start") and dated else candidates.times(free) or dated
    if not found:
        offered = [c for c in free if c.holds_values and not c.hints("stress", "id")]
        offered = offered[:_MOST_OFFERED]
        hint = Worded("their list, and time= the list of their times", "those, and their times")
        refuse(
            f"Found no column of times, nor headers such as '500 h', in {reading.table.listing()}.",
            *(choice(f"{column.name!r} holds the times", time=column.name) for column in offered),
            Choice("there is a column of values for each time", needs="value", hint=hint),
        )
    reading.pick("time", found, "time for which each specimen had been aged")


def _take_values(reading: Reading) -> None:
    free = [column for column in reading.free() if not holds_dates(reading, column)]
    found = candidates.values(free)
    found = [column for column in found if not column.hints("time")] or found
    is_long = reading.column("specimen") or any(map(candidates.may_name, free))
    series = candidates.alike(free)
    if series and (not is_long or says(series[0].name, "specimen", "replicate")):
        time = reading.column("time")
        unaged = [column for column in free if time and candidates.is_unaged(column, time)]
        return _take_all(reading, [column for column in free if column in series + unaged])
    plain = [c for c in found if len(c.name.split("(")[0].split()) == 1 and says(c.name, "value")]
    if len(plain) == 1 or len(found) == 1:
        return reading.take("value", (plain or found)[0])
    if not found:
        offered = [column for column in free if candidates.holds_numbers(column)]
        offered = sorted(offered, key=candidates.is_set)[:_MOST_OFFERED]
        refuse(
            f"Found no column of measured values among {reading.table.listing()}.",
            *(choice(f"{c.name!r} holds the values", value=c.name) for c in offered),
        )
    names = _names(found)
    choices = [choice(f"it is {name!r}", value=name) for name in names[:_MOST_OFFERED]]
    if series or not is_long:
        together = "the columns hold one quantity, as specimens or replicates side by side"
        choices.append(choice(together, value=_names(series) or names))
    refuse(f"Any of {listed(names)} could be the measured value. One is read at a time.", *choices)


def _ask_of_more_values(reading: Reading) -> None:
    """A column such as "Final" or "Ref" in a wide table is not to be lost with a mere warning."""
    taken = pd.Series(np.concatenate([column.values for column in reading.measured]))
    low, high = taken.min(), taken.max()
    for column in reading.free():
        is_name = column.position == 0 and column.is_whole
        is_other = is_name or column.heading.role == "stress" or is_summary(column.name)
        if is_other or not candidates.values([column]) or candidates.has_levels(column):
            continue
        is_near = low - (high - low) <= pd.Series(column.values).median() <= high + (high - low)
        if is_near or column.position > reading.measured[0].position:
            more = [each for each in reading.table if each is column or each in reading.measured]
            refuse(
                f"The column {column.name!r} is not used, but it may hold more readings.",
                choice("it is one more column of values", value=_names(more)),
                reading.ignoring("it does not matter", column.name),
            )


def take_names(reading: Reading) -> None:
    """Take the column that plainly names the specimens, if there is one."""
    if "specimen" in reading.arguments:
        return
    found = [column for column in reading.free() if candidates.may_name(column)]
    if reading.column("time") is None:
        first = next(iter(reading.table))
        if not found and first in reading.free() and first.is_unique and not first.hints("stress"):
            is_name = first.kind == "text" and not first.hints("group", "note", "place")
            found = [first] if is_name and not says(first.name, "replicate") else []
        found = sorted(found, key=lambda c: (not c.is_unique, not says(c.name, "specimen")))[:1]
    elif len(reading.measured) == 1:
        again = [column for column in found if not column.is_unique or not column.filled.all()]
        found = [c for c in again if says(c.name, "specimen")] or again or found[:1]
        if all(column.goes_with(found[0].codes) for column in found):  # they say the same
            found = sorted(found, key=lambda column: -len(column.labels))[:1]
    else:
        return
    reading.pick("specimen", found, "name of each specimen")


def take_stresses(reading: Reading) -> None:
    """Take the stresses as for life data, but none that was measured on the specimens."""
    schedules.take_timing(reading)
    schedules.take_group(reading)
    header_stress.take_stresses(reading)
    measured = [column for column in reading.free() if _was_measured(reading, column)]
    reading.used |= dict.fromkeys(measured, "ignored")
    stress.take_stresses(reading)
    for column in measured:
        del reading.used[column]  # so that it is accounted for
    ramped_steps.take(reading)
    if "stress" not in reading.given:
        _question_levels(reading)
        header_stress.question_names(reading)


def _question_levels(reading: Reading) -> None:
    """A "Colour temperature" with a new number in most rows is a result, and no stress."""
    for column in reading.table:
        is_guess = reading.used.get(column) == "stress" and not column.declared
        if is_guess and not column.repeats and len(column.labels) > candidates.MOST_LEVELS:
            others = [each for each in reading.stresses.values() if each != column.name]
            ignored = reading.plus("ignore", [column.name])
            reading.ask(
                f"{column.name!r} was read as a stress, but has a new number in most rows.",
                choice("it is no stress", stress=stress.as_argument(others), ignore=ignored),
                assumed=choice("it is a stress", stress=reading.arguments["stress"]),
            )


def _was_measured(reading: Reading, column: Column) -> bool:
    if candidates.is_set(column) or column.kind != "number" or column.heading.role == "step":
        return False
    names = reading.column("specimen")
    is_steady = reading.column("time") is None or bool(names and column.goes_with(names.codes))
    return not (is_steady and column.heading.role == "stress")
