"""The times at which the likelihood needs z, sorted by what happened then."""

import numpy as np

from ..base.arrays import Array
from .rows import Rows

_NARROW = 1e-6  # an interval this short, relative to its time, is too narrow to take a difference
_ENOUGH_FOR_A_MEDIAN = 500


class Points:
    """One array of times, in six parts:

        | failures | survivors | interval_ends | interval_starts | entries | the anchor |

    The first three have one point for each row in use, and `order` gives their rows. The rows
    that entered late have one more, and are `late`. The *anchor* is a typical failure, from which
    z is measured.
    """

    def __init__(self, rows: Rows, anchor: int | None = None) -> None:
        lower, upper, used = rows.lower[0], rows.upper[0], rows.count.any(axis=0)
        exact, running = upper - lower <= _NARROW * lower, upper == np.inf
        failures = np.flatnonzero(used & exact)
        survivors = np.flatnonzero(used & running & (lower > 0))
        intervals = np.flatnonzero(used & ~exact & ~running)
        self.order = np.concatenate([failures, survivors, intervals])
        self.failures = slice(0, len(failures))
        self.survivors = slice(self.failures.stop, self.failures.stop + len(survivors))
        self.interval_ends = slice(self.survivors.stop, len(self.order))
        self.interval_starts = slice(len(self.order), len(self.order) + len(intervals))
        self.late = (
            self.order[:0] if rows.entry is None else self.order[rows.entry[0, self.order] > 0]
        )
        self.entries = slice(self.interval_starts.stop, self.interval_starts.stop + len(self.late))
        self.has_intervals = len(intervals) > 0
        self.from_zero = lower[None, intervals] == 0  # failed before the first inspection

        failed = np.concatenate([failures, intervals])
        self.anchor = _median_row(rows, failed, self.order) if anchor is None else anchor
        self.rows = np.concatenate([self.order, intervals, self.late, [self.anchor]])
        at = rows.take(self.rows)
        self.stresses, self.count = at.stresses, at.count
        self.count[:, -1] = 0  # the anchor is no datum

        # An interval from time 0 needs no start, and repeats its end. All runs share one anchor.
        self.times = np.where(at.upper < np.inf, at.upper, at.lower)
        starts = self.interval_starts
        np.copyto(self.times[:, starts], at.lower[:, starts], where=~self.from_zero)
        if at.entry is not None:
            self.times[:, self.entries] = at.entry[:, self.entries]
        self.times[:, -1] = self.times[:, -1].mean()

        # A very narrow interval counts as a failure at its middle: a density times its width.
        width = at.upper[:, self.failures] - at.lower[:, self.failures]
        self.times[:, self.failures] -= width / 2
        self.log_width = np.log(width, out=np.zeros(width.shape), where=width > 0)

    def __len__(self) -> int:
        return self.times.shape[1]


def _median_row(rows: Rows, failed: Array, used: Array) -> int:
    """Among the rows that `failed`, one of about the median time. With none, any row in use."""
    if not len(failed):
        return int(used[0])
    some = failed[:: len(failed) // _ENOUGH_FOR_A_MEDIAN + 1]
    some = some[rows.upper[0, some].argsort()]
    so_far = rows.count.take(some, axis=1).sum(axis=0).cumsum()
    return int(some[so_far.searchsorted(so_far[-1] / 2)])
