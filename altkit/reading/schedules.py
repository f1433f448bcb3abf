"""Read the stress from a schedule of steps or a log of readings: one for all, or one a group."""

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..base.summary import as_list
from ..models.histories import Constant, History, Logged, Steps
from . import ramped_steps, words
from .columns import Column
from .layouts.lives import Lives
from .layouts.readouts import says_cumulative
from .notation import numbers, times
from .questions import Choice, choice, refuse
from .state import Reading
from .tables import Table

_MEANINGS = {
    "start": "when each step starts",
    "end": "when each step ends",
    "duration": "how long each step lasts",
}


def take_timing(reading: Reading) -> None:
    """Find each step's "start", "end" or "duration", or the "time" of each reading of a log."""
    side, is_log = reading.side, reading.has("log")
    if "timing" in reading.given and not (side and reading.given["timing"]):
        raise AltError("timing must be a dict such as {'start': column}, for a schedule or a log.")
    if side is None:
        return
    meanings = {"time": "the time of each reading"} if is_log else _MEANINGS
    if "timing" not in reading.given:
        found = _log_times(reading, side) if is_log else _step_times(reading, side)
        if not found or any(len(columns) > 1 for columns in found.values()):
            columns = [c for each in found.values() for c in each] or reading.free(side)
            columns = [column for column in columns if _may_be_timing(column)]
            refuse(
                f"Found no one column of times among {side.listing()}.",
                *(
                    choice(f"{column.name!r} is {label}", timing={key: column.name})
                    for column in columns
                    for key, label in meanings.items()
                ),
            )
        reading.arguments["timing"] = {key: column.name for key, (column,) in found.items()}
    for key, name in reading.arguments["timing"].items():
        validate.choice(key, "A key of timing", meanings)
        for table in reading.sides.values():
            column = table.named(name, "timing")
            reading.used[column] = "timing"
            if clock := table.time_of_day(column):
                reading.used[clock] = "time of day"


def _may_be_timing(column: Column) -> bool:
    return column.hints("time") or (column.holds_values and not column.hints("stress", "step"))


def _log_times(reading: Reading, side: Table) -> dict[str, list[Column]]:
    clocks = [side.time_of_day(column) for column in side]
    free = [c for c in reading.free(side) if c not in clocks and c.holds_values]
    named = [column for column in free if column.heading.role == "time"]
    found = named or [column for column in free if column.hints("time") or column.kind == "date"]
    return {"time": found} if found else {}


def _step_times(reading: Reading, side: Table) -> dict[str, list[Column]]:
    clocks = [side.time_of_day(column) for column in side]
    free = [c for c in reading.free(side) if c not in clocks and c.kind != "text"]
    roles = ("time", "lower", "upper", "start")
    named = [column for column in free if column.heading.role in roles]
    columns = named or [column for column in free if not column.hints("stress")]
    found = {
        "start": [c for c in columns if c.hints("lower", "start")],
        "end": [c for c in columns if c.hints("upper") and c.heading.role != "time"],
        "duration": [c for c in columns if c.hints("duration")],
    }
    if totals := [column for column in found["duration"] if says_cumulative(column)]:
        found["end"] += totals
        found["duration"] = [column for column in found["duration"] if column not in totals]
    if not any(found.values()):  # a bare "Time" is a start only if the first is 0, which is checked
        found["start"] = [column for column in columns if column.hints("time")]
    return {key: each for key, each in found.items() if each}


def take_group(reading: Reading) -> None:
    """Find the column of groups: its labels stand in the table of the units and in the schedule."""
    side, given = reading.side, reading.column("group")
    if side is None or reading.arguments.get("group") is False:
        return
    if None not in reading.sides:  # a table for each group
        wanted = set(map(words.token, reading.sides))
        found = [column for column in reading.free() if _labels(column) <= wanted and column.sample]
        reading.pick("group", found, "column of the groups")
        if not reading.has("group"):
            raise AltError(
                "Give "
                + Worded("group=, ", "")
                + f"the column of the groups: one of {reading.table.listing()}."
            )
        return
    pairs = [
        (column, key)
        for key in reading.free(side)
        for column in ([given] if given else reading.free())
        if _is_key(reading, key, column, bool(given))
    ]
    pairs = [pair for pair in pairs if pair[0].heading.name == pair[1].heading.name] or pairs
    if given and not pairs:
        if reading.has_readouts:  # where it parts the groups of readouts
            return
        raise AltError(f"The groups in {given.name!r} stand in none of {side.listing()}.")
    if pairs:
        reading.pick("group", list(dict.fromkeys(c for c, _ in pairs)), "column of the groups")
        reading.used[pairs[0][1]] = "group"


def _labels(column: Column) -> set[str]:
    return set(map(words.token, column.labels[:10_000]))


def _is_key(reading: Reading, key: Column, column: Column, is_given: bool) -> bool:
    """True if a column of the schedule names the groups that a column of the units does."""
    in_side, in_units = _labels(key), _labels(column)
    if is_given:
        return bool(in_side & in_units) and not key.hints("step")
    if len(in_side) < 2 or key.hints("step", "stress", "note") or key.kind in ("date", "duration"):
        return False
    if key.heading.name == column.heading.name:
        matches = bool(in_side & in_units)
    else:
        matches = bool(in_units) and in_units <= in_side and not column.hints("step")
    if not matches:
        return False
    assert reading.side is not None
    timing = {
        k: reading.side.named(name, "timing") for k, name in reading.arguments["timing"].items()
    }
    if "start" in timing and (np.diff(timing["start"].values) > 0).all():
        return False  # one run of steps, since no group starts again from 0
    # Beside durations alone, the name of an operator who ran several steps marks no group.
    is_operator = key.hints("place") and key.kind == "text" and set(timing) == {"duration"}
    return key.hints("group") or (len(in_side) < len(key.cells) and not is_operator)


def histories(reading: Reading, name: str, found: Lives) -> History | str | Array:
    """The history of one stress: for all units, or for each row of `found`."""
    read = {table: _columns(reading, table, name) for table in reading.sides.values()}
    parts = parts_by_group(reading)
    group = reading.column("group") if None not in parts else None
    labels = groups_of(reading, found)

    result = np.empty(len(labels), object)
    codes, distinct = pd.factorize(labels, use_na_sentinel=False)
    for code, units in pd.Series(codes).groupby(codes).indices.items():
        label = None if group is None else distinct[code]
        table, at = parts[label]
        levels, timing = read[table]
        column, whose = table.named(name, "stress"), "The stress"
        if group is not None:
            cell = group.cells[found.rows[units[0]]]
            shown = repr(cell) if isinstance(cell, str) else f"{cell:.15g}"
            whose = f"In group {shown}, the stress"
        if column.is_declared_factor:
            history: History | str = _level_of_factor(column, at, levels[at])
        elif reading.has("log"):
            history = _log(reading, table, at, levels[at], timing["time"][at])
            reading.notes.append(f"{whose} follows the log of {name!r}, {len(at)} readings.")
        else:
            own = {key: each[at] for key, each in timing.items()}
            changes, end = _changes(reading, table, at, own)
            rates, limits = ramped_steps.rates_and_limits(reading, table, column)
            if rates[at].any():
                starts = np.append(0, changes)
                pieces = ramped_steps.Pieces(starts, end, levels[at], rates[at], limits[at])
                history = ramped_steps.history(column, at, pieces)
            else:
                history = _steps(levels[at], changes)
            _question_durations(reading, own, found.time[units].max())
            unit = words.unit(column.unit)
            steps = Worded(f"{history!r:.300}", history.words(unit, reading.time_unit))
            reading.notes.append(f"{whose} follows the schedule of {name!r}: " + steps + ".")
            _question_end(reading, found, units, end)
        result[units] = history
    if unused := [label for label in parts if label is not None and label not in set(distinct)]:
        reading.notes.append("No unit is in the groups " + as_list(unused) + ".")
    return result[0] if group is None else result


def groups_of(reading: Reading, found: Lives) -> Array:
    """The group of each row of `found`, as a key of `parts_by_group`."""
    parts, group = parts_by_group(reading), reading.column("group")
    if None in parts or group is None:
        return np.full(len(found.rows), None)
    tokens = _tokens(reading, group)
    unknown = ~pd.Series(tokens).isin(parts).to_numpy()
    group.refuse(unknown, "there are steps or readings only for " + as_list(list(parts)) + ".")
    return tokens[found.rows]


def _tokens(reading: Reading, column: Column) -> Array:
    """Each row's group, in the form in which groups are compared."""
    tokens = np.array([words.token(cell) for cell in column.distinct], object)[column.codes]
    tokens = numbers.filled_in(reading, column, tokens)
    if not numbers.meaning_of_empty(reading, column):
        column.refuse(
            ~column.filled, "each row needs its group.", numbers.as_above(reading, column)
        )
    return tokens


def parts_by_group(reading: Reading) -> dict[str | None, tuple[Table, Array]]:
    """The table of each group, and the positions of its rows there. None stands for all units."""
    parts: dict[str | None, tuple[Table, Array]] = {}
    for label, table in reading.sides.items():
        key = next((column for column in table if reading.used.get(column) == "group"), None)
        if key is None:
            parts[None if label is None else words.token(label)] = table, np.arange(len(table.rows))
        else:
            tokens = _tokens(reading, key)
            parts |= {k: (table, at) for k, at in pd.Series(tokens).groupby(tokens).indices.items()}
    return parts


def _columns(reading: Reading, table: Table, name: str) -> tuple[Array, dict[str, Array]]:
    """A table's levels, and its times by the keys of timing=."""
    column = table.named(name, "stress")
    levels = (numbers.labels if column.is_declared_factor else numbers.numbers)(reading, column)
    timing = {
        key: times.times(
            reading, table, table.named(each, "timing"), blank=key in ("end", "duration")
        )
        for key, each in reading.arguments["timing"].items()
    }
    place = table.sheet.title if table.sheet.name else "the schedule or the log"
    reading.notes += [f"In {place}, row {row} is {why}." for row, why in table.skipped.items()]
    return levels, timing


def _refuse_times(
    reading: Reading, table: Table, key: str, rows: Array, fault: str, *choices: Choice
) -> None:
    column = table.named(reading.arguments["timing"][key], "timing")
    column.refuse(np.isin(np.arange(len(table.rows)), rows), fault, *choices)


def _by_group(reading: Reading) -> list[Choice]:
    """Times that start again are the mark of several groups in one table."""
    hint = "a column of the units with the same labels as one here"
    several = Choice("these are several groups", needs="group", hint=hint)
    return [] if reading.has("group") else [several]


def _log(reading: Reading, table: Table, at: Array, levels: Array, time: Array) -> Logged:
    backwards = at[np.diff(time, prepend=-np.inf) <= 0]
    _refuse_times(reading, table, "time", backwards, "time must increase.", *_by_group(reading))
    _refuse_times(
        reading,
        table,
        "time",
        at[:1][time[:1] > 0],
        "the first reading must be at time 0, or before.",
    )
    if time[0] < 0:  # the chamber was running before the test began
        levels = np.append(np.interp(0, time, levels), levels[time > 0])
        time = np.append(0, time[time > 0])
    return Logged(time, levels)


def _level_of_factor(column: Column, at: Array, levels: Array) -> str:
    differs = np.isin(np.arange(len(column.cells)), at[levels != levels[0]])
    column.refuse(differs, "a factor cannot change from one step to the next.")
    return levels[0]


def _steps(levels: Array, changes: Array) -> Steps | Constant:
    """The steps of one stress, without the changes at which it stays as it was."""
    moves = np.diff(levels) != 0
    if not moves.any():
        return Constant(levels[0])
    return Steps(levels[np.append(True, moves)], changes[moves])


def _changes(
    reading: Reading, table: Table, at: Array, timing: dict[str, Array]
) -> tuple[Array, float]:
    """The times at which one step gives way to the next, and the last one's end or NaN."""
    if "start" in timing and timing["start"][0] != 0:
        name = reading.arguments["timing"]["start"]
        keys = ["end", "duration"] if (np.diff(timing["start"]) > 0).all() else ["duration", "end"]
        choices = [choice(f"it is {_MEANINGS[key]}", timing={key: name}) for key in keys]
        if len(timing) > 1:  # another column already says when the steps end
            choices = []
        _refuse_times(reading, table, "start", at[:1], "the test starts at 0.", *choices)
    ends = {key: np.cumsum(t) if key == "duration" else t for key, t in timing.items()}
    if "start" in ends:
        ends["start"] = np.append(ends["start"][1:], np.nan)
    changes = next(iter(ends.values()))[:-1]
    for key, each in ends.items():
        wrong = ~np.isclose(each[:-1], changes, rtol=1e-9, atol=0)
        wrong |= np.diff(changes, prepend=0) <= 0
        rows = at[1:][wrong] if key == "start" else at[:-1][wrong]
        fault = "each step must begin, later, where the last one ended."
        _refuse_times(reading, table, key, rows, fault, *_by_group(reading))
    return changes, np.fmax.reduce([each[-1] for each in ends.values()])


def _question_durations(reading: Reading, timing: dict[str, Array], longest: float) -> None:
    """Durations that rise, up to the time at which the test ended, may be running totals."""
    if set(timing) != {"duration"} or "timing" in reading.given:
        return
    durations, name = timing["duration"], reading.arguments["timing"]["duration"]
    says_total = "summary" in words.found_in(name, "rows")
    rise = len(durations) > 1 and (np.diff(durations) > 0).all()
    if rise and (says_total or longest == durations[-1]):
        reading.ask(
            f"{name!r} rises from step to step, as running totals would.",
            choice(f"it is {_MEANINGS['end']}", timing={"end": name}),
            assumed=choice(f"it is {_MEANINGS['duration']}", timing={"duration": name}),
        )


def _question_end(reading: Reading, found: Lives, units: Array, end: float) -> None:
    time = found.time[units]
    if time.max() > end * (1 + 1e-9) and not reading.has("extend"):
        text = (
            f"The time in {reading.table.where(found.rows[units[time.argmax()]])} is past the end "
            f"of the schedule, {end:g}. Are both in the same unit?"
        )
        goes_on = choice("the last step did go on", extend=True)
        assumed = None if "extend" in reading.given else goes_on
        reading.ask(
            f"{text} The last step was taken to go on." if assumed else text,
            goes_on,
            assumed=assumed,
        )
