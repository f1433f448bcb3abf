"""What a column's cells look like beside the lives, whatever its header says."""

import re

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...fitting.data import LifeData
from .. import stress, words
from ..columns import Column
from ..layouts.lives import Lives
from ..state import STATUS, Reading

MOST_LABELS = 20  # in a column that may be a status, modes or groups
_LEVEL = 0.001  # lives differ between labels if chance would do as much less often than this
_SLACK = 0.05  # of the range of a history, within which a stress at failure agrees with it


class Clues:
    """The lives of a reading, to set its unused columns beside."""

    def __init__(self, reading: Reading, found: Lives, data: LifeData) -> None:
        self.reading, self.data = reading, data
        self.conditions = stress.conditions(reading)
        # Only then do `time` and `failed` have a value for each row of the table.
        self.row_for_row = found.spells is None and not reading.has_readouts
        self.time, self.failed = found.time, found.failed

    def role_of_cells(self, column: Column) -> str:
        """The role that the cells give away, such as "status", "count" or "mode"; or ""."""
        reading = self.reading
        if not self.row_for_row or column.kind == "empty":
            return ""
        lacks_status = not reading.column(*STATUS) and self.failed.all()
        if lacks_status and _counts_outcomes(column):
            return "failures"
        if lacks_status and (says_status(column) or self._marks_longest(column)):
            return "status"
        if says_count(column) or (not reading.has("count") and self._holds_counts(column)):
            return "count"
        if not reading.has("mode") and self._holds_modes(column):
            return "mode"
        return ""

    def _marks_longest(self, column: Column) -> bool:
        """Two values, one of them only on the longest times of each condition."""
        if len(column.distinct) != 2 or len(column.cells) < 3:
            return False
        # A status in numbers goes no further than 2. Larger ones are levels of a stress.
        is_level = column.kind == "number" and not np.nanmax(abs(column.values)) <= 2
        if is_level or column.hints("stress", "group") or column.goes_with(self.conditions):
            return False
        for marked in (column.codes == 0, column.codes == 1):
            others = pd.Series(self.time).mask(marked).groupby(self.conditions).transform("max")
            if not (self.time < others)[marked].any():
                return True
        return False

    def _holds_counts(self, column: Column) -> bool:
        """Small whole numbers that are much larger on the survivors, or else are mostly 1."""
        if not column.is_whole or column.is_numbering or column.is_unique:
            return False
        values = np.where(column.filled, column.values, 1)
        on_failures, on_survivors = values[self.failed], values[~self.failed]
        if len(on_failures) and len(on_survivors):
            usual = np.median(on_failures)
            is_small = usual <= 1 or 3 * usual < np.median(on_survivors)
            is_small |= on_failures.max() < on_survivors.min()
            is_larger = on_survivors.mean() >= 2 * on_failures.mean() and values.min() > 0
            if is_small and is_larger and not column.goes_with(self.conditions):
                return True
        return bool(2 * np.sum(values == 1) > len(values) and values.max() > 2)

    def _holds_modes(self, column: Column) -> bool:
        """A few labels, on every failure and on no survivor."""
        if self.failed.all() or not column.filled[self.failed].all():
            return False
        if column.goes_with(self.conditions):
            return False
        on_failures, on_survivors = set(column.codes[self.failed]), set(column.codes[~self.failed])
        are_apart = len(on_survivors) == 1 and on_survivors.isdisjoint(on_failures)
        return are_apart and 2 <= len(on_failures) <= self.failed.sum() / 2

    def spares_survivors(self, column: Column) -> bool:
        """True unless the survivors have several labels, which modes of failure cannot be."""
        return not self.row_for_row or len(set(column.codes[~self.failed & column.filled])) < 2

    def repeats_status(self, column: Column) -> bool:
        """True for one value on the failures and another on the survivors."""
        return self.row_for_row and column.goes_with(self.failed.astype(int))

    def repeats_units(self, column: Column) -> bool:
        """True for names of units that come again under the same stress, or go on under another."""
        reading = self.reading
        if not self.row_for_row or reading.has("count") or "specimen" in reading.given:
            return False
        if column.hints("group", "place", "note", "stress") or column.is_unique:
            return False
        again = (column.codes[1:] == column.codes[:-1]) & column.filled[1:]
        goes_on = again & ~self.failed[:-1] & (np.diff(self.conditions) != 0)
        if goes_on.any() and len(column.labels) + goes_on.sum() == len(column.cells):
            return column.hints("id") or goes_on.sum() > 1
        # Fewer than a fifth may be slips of the pen.
        return column.hints("id") and bool(self.repeated(column).mean() > 0.2)

    def repeated(self, column: Column) -> Array:
        """True for each filled cell that has come before under the same stress."""
        rows = pd.DataFrame({"cell": column.codes, "condition": self.conditions})
        return rows[column.filled].duplicated().to_numpy()

    def lives_differ(self, column: Column) -> bool:
        """True if the labels go with the ranks of the lives within each condition."""
        return self.row_for_row and differ_by_label(self.time, column.codes, self.conditions)

    def follows_steps(self, column: Column) -> bool:
        """True if rows that ended at the same level of a history have the same label."""
        if not self.row_for_row:
            return True
        levels = [self.conditions, *self.data.stresses.at(self.data.time)]
        return bool(pd.Series(column.codes).groupby(levels).nunique().max() == 1)

    def off_history(self, column: Column) -> Array | None:
        """The rows in which a column is not the stress that the unit had reached.

        None if the question does not arise, as under constant stress.
        """
        data = self.data
        if not self.row_for_row or data.stresses.varying is None or column.kind != "number":
            return None
        ends = np.array([data.stresses.at(data.lower), data.stresses.at(data.time)])
        slack = _SLACK * np.ptp(ends, axis=(0, 2))[:, None]
        least, most = ends.min(axis=0) - slack, ends.max(axis=0) + slack  # (stresses, rows)
        off = (column.values < least) | (column.values > most)
        return off[off.sum(axis=1).argmin()]


def differ_by_label(values: Array, labels: Array, conditions: Array) -> bool:
    """True if a few labels go with the ranks of the values within each condition."""
    from scipy import stats  # which is slow to load, and seldom needed

    if not 1 < len(np.unique(labels)) <= MOST_LABELS:
        return False
    ranks = pd.Series(values).groupby(conditions).rank(pct=True)
    ranks -= ranks.groupby(conditions).transform("mean")
    by_label = [each for _, each in ranks.groupby(labels)]
    return ranks.nunique() > 1 and bool(stats.kruskal(*by_label).pvalue < _LEVEL)


def _counts_outcomes(column: Column) -> bool:
    """True for cells such as "1/77", and for counts under a header that speaks of outcomes."""
    if column.holds_fractions:
        return not column.hints("id", "place")
    says_outcome = column.hints("failures", "survivors") and not column.hints("mode")
    is_tally = column.heading.role == "tally" and not column.hints("survivors")
    return says_outcome and not is_tally and column.is_whole and np.nanmax(column.values) > 2


def says_status(column: Column) -> bool:
    """True if a column's words, or its header and its gaps, are those of a status."""
    tokens = {words.token(cell) for cell in column.distinct[:100]}
    texts = [column.name, *(cell for cell in column.distinct if isinstance(cell, str))]
    if words.SURVIVAL.search("\n".join(texts)) or re.search("(?i)status|state", column.name):
        return True
    is_of_failures = re.search("(?i)fail|cause|mode|event", column.name) or column.hints("mode")
    if is_of_failures and tokens & (words.MISSING | {"0"}):
        return True
    known = [word for word in tokens if word in words.FLAGS or words.state(word)]
    is_ticked = tokens in ({"", "x"}, {"", "+"}, {"", "*"})
    return is_ticked or (tokens != {"1"} and 2 * len(known) > len(tokens - {""}))


def says_count(column: Column) -> bool:
    """True for numbers under a header such as "N" or "Failures"."""
    is_named = column.heading.role in ("count?", "tally")
    return is_named and column.kind == "number" and not column.is_numbering
