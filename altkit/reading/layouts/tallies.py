"""Turn the counts in a table of readouts into intervals in which units failed, and survivors."""

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from .. import stress, words
from ..cells import FRACTION
from ..columns import Column
from ..headers import readout_times
from ..notation import numbers
from ..questions import Choice, choice, refuse
from ..state import Reading
from . import balance, lives, unfilled
from .lives import Lives


def read(reading: Reading) -> Lives:
    """Bring a long or a wide table to the one form that `balance` describes, and balance it."""
    is_wide = not any(map(reading.has, ("time", "upper")))
    readouts = _wide(reading) if is_wide else _long(reading)
    readouts = readouts.dropna(subset="counted")
    readouts = readouts.sort_values(["group", "time"], kind="stable", ignore_index=True)
    readouts["is_last"] = readouts["group"] != readouts["group"].shift(-1)
    readouts = _with_failures(reading, readouts)

    found = balance.settle(reading, readouts)
    _question_missing_units(reading, readouts, found)
    if found.leaving[~readouts["is_last"]].any() and "removed" not in readouts:
        reading.notes.append(
            "Where fewer units were tested than had passed the readout before, the others were "
            "taken off test at that earlier readout."
        )
    time = readouts["time"]
    since = readouts.get("since", time.groupby(readouts["group"]).shift(fill_value=0))
    are_exact = reading.arguments.get("readouts") is False
    failed = readouts.assign(lower=time if are_exact else since, upper=time, count=found.new)
    running = readouts.assign(lower=time, upper=np.inf, count=found.leaving)
    both = pd.concat([failed, running]).sort_index(kind="stable")
    both = both[both["count"] > 0]
    entry, rows = lives.entries(reading), both["row"].to_numpy()
    lower, upper, count = (both[key].to_numpy(float) for key in ("lower", "upper", "count"))
    return Lives(lower, upper, rows, count, None if entry is None else entry[rows])


def _question_missing_units(
    reading: Reading, readouts: pd.DataFrame, found: balance.Balance
) -> None:
    """Where there is a column for the units taken off test, no others should go missing."""
    column = reading.column("removed") or next(
        (each for each in reading.free() if each.hints("removed") and each.kind == "empty"), None
    )
    missing = (found.leaving - readouts.get("removed", 0)).where(~readouts["is_last"], 0)
    if column is None or "removed" in reading.given or not missing.any():
        return
    at = missing.ne(0).idxmax()
    reading.ask(
        f"The counts in {reading.table.where(readouts['row'][at + 1])} add up to "
        f"{missing[at]:g} fewer than were left at the readout before, and {column.name!r} does "
        "not explain that. Is a count wrong, or a row missing?",
        assumed=choice("the others were taken off test at that readout", removed=column.name),
    )


def _counted(reading: Reading, column: Column) -> tuple[Array, Array]:
    """What a column of results counts, NaN where it is empty; and the units tested, if it says."""
    if column.holds_fractions:
        found = [FRACTION.fullmatch(str(cell)) for cell in column.distinct]
        pairs = np.array([m.groups() if m else [np.nan] * 2 for m in found], float)[column.codes]
        part, whole = pairs.T
        return (part, whole) if (part < whole).any() else (whole, part)  # 1/77, or 77/1
    if column.kind == "text":  # the row is one unit
        states = np.array([words.state(cell) for cell in column.distinct])[column.codes]
        unknown = column.filled & ~np.isin(states, ["failed", "running"])
        column.refuse(unknown, "it must be a count, or a word for passed or failed.")
        wanted = "failed" if reading.has("failures") else "running"
        return np.where(column.filled, states == wanted, np.nan), np.ones(len(states))
    return lives.units_in(reading, column, blank=True), np.full(len(column.cells), np.nan)


def _sizes(reading: Reading, is_counted: Array | bool = True) -> dict[str, Array]:
    """The other counts in each row of the table: the units tested, removed or surviving.

    The survivors may be left empty only in a row in which nothing `is_counted`.
    """
    keys = ["tested", "removed", "survivors"] if reading.has("failures") else ["tested", "removed"]
    sizes = {}
    for key in filter(reading.has, keys):
        column = reading.column(key)
        if column is None:
            sizes[key] = np.full(len(reading.table.rows), reading.number(key))
        elif key == "tested":  # which may be written once for a group
            sizes[key] = numbers.numbers(reading, column, blank=True)
        else:
            counts = lives.units_in(reading, column, blank=True)
            if key == "survivors":
                unread = np.isnan(counts) & is_counted
                numbers.refuse_unread(reading, column, unread, False, "a number")
            sizes[key] = np.nan_to_num(counts)
    return sizes


def _long(reading: Reading) -> pd.DataFrame:
    time = reading.column("time", "upper")
    assert time is not None
    since, ends = lives.ends(reading)
    time.refuse(~np.isfinite(ends.values) | (ends.sign != 0), "a readout has a plain time.")
    counted, tested = _counted(reading, reading.results[0])
    groups, is_counted = _groups(reading, time), ~np.isnan(counted)
    counted = unfilled.refuse_readouts(reading, groups, ends.values, counted)
    _question_gaps(reading, counted)
    _question_order(reading, groups, ends.values)
    readouts = pd.DataFrame({"time": ends.values, "counted": counted, "tested": tested})
    readouts = readouts.assign(**_sizes(reading, is_counted), row=readouts.index, group=groups)
    if since is not None:
        readouts["since"] = since
    _take_totals(reading, readouts.groupby("group")["counted"].cumsum().to_numpy())
    return readouts


def _question_order(reading: Reading, groups: Array, times: Array) -> None:
    """One readout out of order, among others that are in order, may be a slip of the pen.

    Where the survivors are counted beside the failures, such a slip upsets the sums instead.
    """
    column, gaps = reading.column("time"), pd.Series(times).groupby(groups).diff()
    is_checked = reading.has("failures") and reading.has("survivors")
    if column is None or is_checked or "time" in reading.given:
        return
    if (gaps < 0).sum() == 1 and (gaps > 0).sum() > 1:
        at = int((gaps < 0).argmax())
        reading.ask(
            f"The readout in {column.where(at)} is at {times[at]:g}, but the row before it in its "
            f"group is at {times[at] - gaps[at]:g}. All other readouts are in the order of time. "
            "Is one of the two mistyped?",
            assumed=choice("both times are right", time=column.name),
        )


def _groups(reading: Reading, time: Column) -> Array:
    """Rows with the same stresses are one group of units, unless another column parts them."""
    if reading.arguments.get("specimen") is False:
        return np.arange(len(time.cells))
    conditions = stress.conditions(reading)

    def repeated(groups: Array) -> Array:
        return pd.DataFrame({"group": groups, "time": time.codes}).duplicated().to_numpy()

    if not repeated(conditions).any():
        return conditions
    for column in [] if "group" in reading.arguments else reading.free():
        groups = conditions * len(column.distinct) + column.codes
        if column.filled.all() and column.repeats and not repeated(groups).any():
            reading.take("group", column)
            return groups
    time.refuse(
        repeated(conditions),
        "that readout has an earlier row with the same stress.",
        Choice("a column tells the groups of units apart", needs="group", hint="that column"),
        balance.OWN_SAMPLES,
    )
    return conditions


def _wide(reading: Reading) -> pd.DataFrame:
    columns, sizes = reading.results, _sizes(reading)
    times = [time for time, _ in readout_times([column.name for column in columns]).values()]
    if len(times) < len(columns):
        raise AltError(
            "A column of failures or survivors needs "
            + Worded(
                "time=, the column of the readouts.", "a column with the times of the readouts."
            )
        )
    if "removed" in sizes and sizes["removed"].any():
        raise AltError(
            f"{reading.arguments['removed']!r} does not say at which readout units were taken off "
            "test. Write each readout as failed/tested, as in 1/77, or give each a row."
        )
    counted, tested = np.array([_counted(reading, column) for column in columns]).swapaxes(0, 1)
    _question_gaps(reading, counted)  # which is (readouts, rows)
    columns[0].refuse(np.isnan(counted).all(axis=0), "the row has no readout at all.")
    if "tested" in sizes:
        tested = np.where(np.isnan(tested), sizes["tested"], tested)
    rows = np.tile(np.arange(counted.shape[1]), len(columns))
    readouts = pd.DataFrame({"counted": counted.ravel(), "tested": tested.ravel()})
    readouts = readouts.assign(row=rows, group=rows, time=np.repeat(times, counted.shape[1]))
    if "survivors" in sizes:
        readouts["final"] = sizes["survivors"][rows]
    _take_totals(reading, np.nansum(counted, axis=0))
    return readouts


def _take_totals(reading: Reading, totals: Array) -> None:
    """A column that only adds up the failures says nothing new."""
    for column in reading.free():
        is_total = column.is_whole and np.array_equal(column.values, totals)
        if is_total and reading.has("failures"):
            reading.used[column] = "total of the failures"


def _question_gaps(reading: Reading, counted: Array) -> None:
    """Where 0 is written out, an empty cell is a readout that was not made. Otherwise ask."""
    gaps = [c for c in reading.results if c.filled.any() and not c.filled.all()]
    gaps = [column for column in gaps if not numbers.meaning_of_empty(reading, column)]
    if gaps and (counted == 0).any():
        reading.notes.append("An empty cell was taken as a readout that was not made.")
    elif gaps:
        zero = "no unit failed" if reading.has("failures") else "no unit passed"
        meanings = {"zero": zero, "missing": "the readout was not made"}
        gaps[0].refuse(
            ~gaps[0].filled,
            "that can mean two things.",
            *(
                choice(label, empty=reading.plus("empty", {gap.name: meaning for gap in gaps}))
                for meaning, label in meanings.items()
            ),
        )


def _with_failures(reading: Reading, readouts: pd.DataFrame) -> pd.DataFrame:
    """What was counted is the failures; or the survivors, whose failures are the rest."""
    tested = readouts["tested"].groupby(readouts["group"]).ffill()
    if tested.isna().all() and not {"survivors", "removed", "final"} & set(readouts):
        _ask_for_size(reading)
    if not reading.has("failures"):
        return readouts.assign(survivors=readouts["counted"], failures=tested - readouts["counted"])

    first, column = readouts.groupby("group").first(), reading.results[0]
    says_failures = "failures" in reading.given or column.hints("failures") or column.holds_states
    if not says_failures and (2 * first["counted"] > first["tested"]).mean() > 0.5:
        names = reading.arguments["failures"]
        refuse(
            f"{column.name!r} counts most of the units, and does not say which.",
            choice("it counts those that passed", survivors=names, failures=False),
            choice("it counts those that failed", failures=names),
        )
    return readouts.assign(failures=readouts["counted"])


def _ask_for_size(reading: Reading) -> None:
    if reading.given.get("survivors") is False:  # every unit failed
        return
    counts = [column.name for column in reading.free() if column.is_whole]
    choices = [choice(f"{name!r} counts the units tested", tested=name) for name in counts]
    choices += [Choice("each group began with the same number", needs="tested", hint="that number")]
    if reading.has("failures"):
        choices += [choice(f"{name!r} counts the survivors", survivors=name) for name in counts]
        choices += [choice("every unit failed", survivors=False)]
    refuse("No column was found that says how many units were tested.", *choices)
