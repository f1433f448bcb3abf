"""Balance the counts of a table of readouts: each unit fails once, or leaves the test once.

The `readouts` here are a DataFrame with a row for each readout of each group, in the order of time:

    group, time, row    `row` is the position in the file's table
    is_last             True at the group's last readout
    failures            as written: the new ones, or a running total
    tested              the units tested, or the size of the sample; NaN where it is not given

If the table gives them, there are also `survivors` and `removed` at each readout, or the `final`
survivors after the last.
"""

from typing import NamedTuple

import pandas as pd

from .. import words
from ..questions import choice, refuse
from ..state import Reading
from .readouts import says_cumulative, says_new

OWN_SAMPLES = choice("each row is a sample of its own, tested once", specimen=False)


class Balance(NamedTuple):
    """One way to take the counts, and what it gives at each readout."""

    cumulative: bool
    new: pd.Series  # failures since the readout before
    leaving: pd.Series  # survivors that were not tested again
    wrong: pd.Series  # True where the counts contradict one another


def settle(reading: Reading, readouts: pd.DataFrame) -> Balance:
    """The failures may be new ones or running totals. Often only one of the two adds up."""
    as_new, as_totals = _balance(readouts, False), _balance(readouts, True)
    said = reading.given.get("cumulative", _said_cumulative(reading))
    ways = [way for way in (as_new, as_totals) if said in (None, way.cumulative)]
    possible = [way for way in ways if not way.wrong.any()]
    if not possible:
        _refuse_sums(reading, readouts, ways[0])
    if len(possible) == 2 and not as_new.new.equals(as_totals.new):
        possible = [_choose(readouts, as_new, as_totals)]
    found = possible[0]
    reading.arguments["cumulative"] = found.cumulative
    if not reading.has("failures"):
        return found
    if found.cumulative and said is None and "survivors" in readouts:
        reading.ask(
            "Each readout of a group has the same number of units, so its failures were taken as "
            "running totals.",
            OWN_SAMPLES,
            assumed=choice("they are running totals", cumulative=True),
        )
    kind = "running totals" if found.cumulative else "the new ones at each readout"
    reading.notes.append(f"The failures are {kind}.")
    return found


def _said_cumulative(reading: Reading) -> bool | None:
    """What the headers say, or else the titles above them."""
    if not reading.has("failures"):
        return None
    if all(map(says_cumulative, reading.results)):
        return True
    if all(map(says_new, reading.results)):
        return False
    sheet = reading.table.sheet
    above = sheet.grid[sheet.rows < (reading.table.header or 0)].ravel()
    texts = [text for text in above if "failures" in words.found_in(str(text), "hints")]
    said = {kind for text in texts for kind in words.found_in(text, "counts")}
    return None if len(said) != 1 else said == {"cumulative"}


def _choose(readouts: pd.DataFrame, as_new: Balance, as_totals: Balance) -> Balance:
    """A unit that goes missing between two readouts is the mark of the wrong way."""
    whole = [way for way in (as_new, as_totals) if not way.leaving[~readouts["is_last"]].any()]
    if len(whole) == 1:
        return whole[0]
    if (readouts["tested"] == 1).all():  # one unit, which stays failed
        return as_totals
    refuse(
        "The counts of failures never fall, so they may be running totals.",
        choice("each is the new failures since the readout before", cumulative=False),
        choice("each is all the failures so far", cumulative=True),
    )


def _refuse_sums(reading: Reading, readouts: pd.DataFrame, way: Balance) -> None:
    at = int(way.wrong.to_numpy().argmax())
    bad, nearby = readouts.iloc[at], readouts.iloc[max(at - 1, 0) : at + 2]
    counts = []
    for _, row in nearby[nearby["group"] == bad["group"]].iterrows():
        given = row.reindex(["failures", "survivors", "removed", "tested"]).dropna()
        listed = ", ".join(
            f"{n:g} {key.removesuffix('s') if n == 1 else key}" for key, n in given.items()
        )
        counts.append(f"At {row['time']:g} the table has {listed}.")
    refuse(
        f"The counts in {reading.table.where(bad['row'])} do not add up with those of its group, "
        f"taking the failures as {'running totals' if way.cumulative else 'new at each readout'}. "
        + " ".join(counts)
        + " Correct any count that is wrong."
        + _times_out_of_order(reading, readouts[readouts["group"] == bad["group"]]),
        *([OWN_SAMPLES] if reading.has("time") else []),
    )


def _times_out_of_order(reading: Reading, group: pd.DataFrame) -> str:
    """A mistyped time moves its counts among the others, so the sums may fail for that alone."""
    times = group.sort_values("row", kind="stable").set_index("row")["time"]
    if times.is_monotonic_increasing or times.is_monotonic_decreasing:
        return ""
    at = int((times.diff() < 0).argmax())
    return (
        f" Check the times too: {reading.table.where(times.index[at - 1])} is at "
        f"{times.iloc[at - 1]:g}, but the group's next row is at {times.iloc[at]:g}."
    )


def _balance(readouts: pd.DataFrame, cumulative: bool) -> Balance:
    groups, new = readouts["group"], readouts["failures"]
    if cumulative:
        new = new - new.groupby(groups).shift(fill_value=0)
    removed = readouts.get("removed", 0 * new)
    passed = _passed(readouts, new, removed)
    leaving = _not_tested_again(readouts, new, passed)

    wrong = (new < 0) | ~(leaving >= removed)
    is_first = groups != groups.shift()
    wrong |= is_first & readouts["tested"].notna() & (readouts["tested"] != passed + new)
    if "final" in readouts:
        wrong |= readouts["is_last"] & (leaving != readouts["final"])
    return Balance(cumulative, new, leaving, wrong)


def _passed(readouts: pd.DataFrame, new: pd.Series, removed: pd.Series) -> pd.Series:
    """The units that passed each readout, with those that were then taken off test."""
    groups, goes_on = readouts["group"], ~readouts["is_last"]
    if "survivors" in readouts:
        with_removed = readouts["survivors"] + removed
        leaving = _not_tested_again(readouts, new, with_removed)
        were_counted_apart = (leaving == removed)[goes_on].all()
        return with_removed if were_counted_apart else readouts["survivors"]

    lost_so_far = (new + removed).groupby(groups).cumsum() - removed
    if readouts["tested"].isna().all():  # so the sample is all the units that the table names
        sample = (new + removed).groupby(groups).transform("sum") + readouts.get("final", 0)
        return sample - lost_so_far
    tested = readouts["tested"].groupby(groups).ffill()
    is_size_of_sample = tested.groupby(groups).transform("nunique") == 1
    return tested - lost_so_far.where(is_size_of_sample, new)


def _not_tested_again(readouts: pd.DataFrame, new: pd.Series, passed: pd.Series) -> pd.Series:
    tested_next = (passed + new).shift(-1).where(~readouts["is_last"], 0)
    return passed - tested_next
