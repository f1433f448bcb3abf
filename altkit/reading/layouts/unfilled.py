"""Rows of a form that have yet to be filled in. They are never taken for survivors, nor dropped."""

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ..columns import Column
from ..notation import numbers
from ..questions import choice, refuse
from ..state import STATUS, Reading


def refuse_units(reading: Reading) -> None:
    """Stop at the rows that name a unit, but have neither its time nor its status."""
    time, status = reading.column("time"), reading.column(*STATUS)
    other_times = [c for c in reading.free() if c.kind == "date" or c.hints("time", "upper")]
    if time is None or status is None or other_times or reading.has("last_seen"):
        return
    is_named = sum(column.cells != "" for column in reading.table) > 1  # and so no mere title
    unfilled = is_named & (time.cells == "") & (status.cells == "")
    if unfilled.any():
        refuse(
            _counted(time, unfilled) + f" Each unit needs its {time.name!r} and its "
            f"{status.name!r}. For one that has not failed, give the time at which it was last "
            "seen running."
        )


def refuse_readouts(reading: Reading, groups: Array, time: Array, failures: Array) -> Array:
    """Stop at a readout with no count of failures, in a table that also counts the survivors.

    Return the failures, with 0 in the rows that were left empty since no unit was left.
    """
    column = reading.column("failures")
    counts_survivors = any(
        c.heading.role == "tally" and c.hints("survivors") for c in reading.table
    )
    if column is None or not counts_survivors or numbers.meaning_of_empty(reading, column):
        return failures
    survivors = reading.column("survivors")
    left = pd.Series(np.nan if survivors is None else survivors.values, range(len(time)))
    left_last = left[np.argsort(time, kind="stable")].groupby(pd.Series(groups)).ffill()
    is_over = left.isna() & (left_last.sort_index() == 0)
    unfilled = np.isnan(failures) & ~is_over.to_numpy()
    if not unfilled.any():
        return np.nan_to_num(failures)

    choices = []
    if left[unfilled].notna().all():
        zero = reading.plus("empty", {column.name: "zero"})
        choices += [choice("no unit failed at those readouts", empty=zero)]
    if set(groups) == set(groups[~unfilled]):  # or else a group would be lost
        missing = reading.plus("empty", {column.name: "missing"})
        choices += [choice("those readouts were not made", empty=missing)]
    advice = f" Each readout needs its {column.name!r}: write 0 if no unit failed."
    refuse(_counted(column, unfilled) + advice, *choices)


def _counted(column: Column, unfilled: Array) -> str:
    first = column.where(int(unfilled.argmax()))
    if unfilled.sum() == 1:
        return f"The result in {first} has not been filled in."
    return (
        f"The results of {unfilled.sum()} of the {len(unfilled)} rows have not been filled in, "
        f"the first in {first}."
    )
