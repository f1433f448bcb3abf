"""The reasons why a column that was not used cannot change the data."""

import numpy as np
import pandas as pd

from .. import stress
from ..cells import UNSAVED
from ..columns import Column
from ..notation import times
from ..state import Reading
from ..tables import Table
from .clues import Clues

_BOOKKEEPING = ("id", "group", "place", "note", "step")


def why(clues: Clues, column: Column) -> str:
    """Why a column beside the units cannot matter, or "" if it might."""
    reading = clues.reading
    if column.kind == "empty":
        return "empty"
    if UNSAVED in column.sample:
        return "names or comments" if column.hints("note", "id") else ""
    if len(column.distinct) == 1:
        return "" if _one_number_matters(reading, column) else "the same in every row"
    if column.holds_times_of_day or times.holds_dates(reading, column):
        end = reading.column("time", "upper")
        lives_are_dated = end is not None and times.holds_dates(reading, end)
        return "" if lives_are_dated else "dates or times of day"
    if clues.repeats_status(column) and not column.hints("entry", "burn_in"):
        return "it repeats the status"
    if reading.has_readouts and column.unit == "%" and column.hints("failures", "survivors"):
        return "the counts again, in percent"
    if repeats_times(reading, column):
        return "another measure of the time"
    if (off := clues.off_history(column)) is not None and not off.any():
        return "the stress that each unit had reached"
    if column.goes_with(clues.conditions) and only_names(reading, column):
        return "it names the groups of the stress"
    return "" if clues.repeats_units(column) else _keeps_books(clues, column)


def _keeps_books(clues: Clues, column: Column) -> str:
    """Serial numbers, comments, and where or by whom a unit was tested."""
    if column.is_numbering and not column.hints("stress", "survivors", "group"):
        return "it numbers the rows"
    is_id = column.hints("id") and not column.hints("time", "group", "stress")
    if is_id and column.is_whole and (column.is_unique or _numbers_each_group(clues, column)):
        return "it numbers the units"
    if column.kind == "text":
        is_sparse = 2 * column.filled.sum() < len(column.cells)
        are_different = len(column.labels) > 0.8 * column.filled.sum()
        if are_different or column.hints("note") or (is_id or is_sparse) and not column.repeats:
            return "names or comments"
    if column.hints("step") and clues.data.stresses.varying is not None and _is_label(column):
        return "it names the steps" if clues.follows_steps(column) else ""
    if column.hints("place") and _is_label(column) and not clues.lives_differ(column):
        return "a place or a person, with which the lives do not differ"
    return ""


def _numbers_each_group(clues: Clues, column: Column) -> bool:
    """True for 1, 2, 3 and so on, in any order, under each stress."""
    by_condition = pd.Series(column.values).groupby(clues.conditions)
    return not clues.repeated(column).any() and (by_condition.max() == by_condition.size()).all()


def _is_label(column: Column) -> bool:
    """True for text, and for numbers that only name things, as ovens 1, 2 and 3 do."""
    if not column.is_whole:
        return column.kind == "text"
    values = np.unique(column.values[column.filled])
    are_dense = column.is_unique or values[-1] <= 2 * len(column.cells)
    return bool(values[0] <= 2 and are_dense or (np.diff(values) == 1).all())


def _one_number_matters(reading: Reading, column: Column) -> bool:
    """One number in every row may still be the only stress, an age at entry, or a count."""
    if column.kind != "number" or column.values[0] in (0, 1):
        return False
    if column.hints("entry", "burn_in"):
        return "entry" not in reading.given
    end = reading.column("time", "upper")
    could_be_entry = end is not None and not (end.values <= column.values[0]).any()
    if column.hints("time"):
        return could_be_entry
    if not reading.stresses and "stress" not in reading.given:
        return not column.hints("date", *_BOOKKEEPING)
    is_explained = column.unit or column.hints("stress", "date", *_BOOKKEEPING)
    return not is_explained and (could_be_entry or column.is_whole)


def _quantities(reading: Reading) -> list[str]:
    """What the stresses in use measure."""
    columns = [stress.column_of(reading, each) for each in reading.stresses.values()]
    return [column.quantity for column in columns if column and column.quantity]


def only_names(reading: Reading, column: Column) -> bool:
    """A column that goes with the stress may name it, or be a second stress raised with it."""
    if column.kind == "text" or column.quantity in _quantities(reading):
        return True
    if column.hints("stress", "entry", "burn_in", "count", "tested", "survivors", "failures"):
        return False
    return _is_label(column) or (column.is_whole and column.hints("group", "id"))


def repeats_times(reading: Reading, column: Column) -> bool:
    """True for the same times in another unit, and for those that time= has passed over."""
    lower, end = reading.column("lower"), reading.column("time", "upper")
    if end is None or not column.hints("time") or column.hints("entry", "burn_in"):
        return False
    if {"time", "upper"} & set(reading.given) and not (column.is_bare_t and column.repeats):
        return column.heading.role == "time" or not column.repeats and not column.hints("lower")
    with np.errstate(all="ignore"):
        ratio = column.values / (end.values - (lower.values if lower else 0))
    return bool(np.isfinite(ratio).all() and np.allclose(ratio, np.median(ratio), rtol=0.02))


def in_history(reading: Reading, side: Table, column: Column) -> bool:
    """True if a column of a schedule or a log cannot matter."""
    is_forecast = column.hints("forecast") and column.hints("failures", "survivors")
    if is_forecast or column.heading.name == "readouts":  # what was planned, and is no stress
        return True
    if set(reading.arguments["timing"]) == {"duration"} and column.hints("time"):
        may_add = np.nansum(column.values) > 0  # to each step, as the time of a ramp would
        if may_add and "timing" not in reading.given and not _rises(reading, side, column):
            return False
    is_steady = len(column.distinct) == 1 or (len(column.labels) < 2 and column.kind != "number")
    if is_steady or column.kind in ("date", "duration"):
        return True
    if column.hints("note", "step") and _is_label(column):
        return True
    if column.hints("group") and not column.hints("stress"):
        return False
    if column.kind == "text":
        return column.is_unique or column.hints("status", "place")
    if column.hints("time"):
        return "timing" in reading.given or _rises(reading, side, column)
    if "stress" in reading.given:  # which has chosen among the measures of one stress
        return column.quantity in ("", *_quantities(reading)) or _tracks(reading, side, column)
    return (column.is_numbering or column.is_index) and not column.hints("stress")


def _tracks(reading: Reading, side: Table, column: Column) -> bool:
    """True if a column stays within a tenth of a stress, as a reading does of its setpoint."""
    stresses = [each for each in side if reading.used.get(each) == "stress"]
    near = (np.isclose(column.values, each.values, rtol=0.1) for each in stresses)
    return any(each.mean() > 0.5 for each in near)


def _rises(reading: Reading, side: Table, column: Column) -> bool:
    """True for times that rise within each group, and so are the same clock in another form."""
    rises = np.diff(column.values) > 0
    for key in [each for each in side if reading.used.get(each) == "group"]:
        rises |= np.diff(key.codes) != 0
    return bool(rises.all())
