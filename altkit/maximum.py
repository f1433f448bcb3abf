"""Find the maximum of the likelihood without starting values, and decide whether there is one.

At constant stress the likelihood is concave in suitable coordinates, so any peak is the maximum.
Under changing stress that holds only while the slopes are fixed. So the slopes are also scanned,
far out in every direction, and a peak counts only if nothing found there is higher.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from .checks import Array
from .newton import Climb
from .scan import Scan, scan
from .space import Space
from .start import regression
from .thinning import sampled, thinned

_SHARP = 0.3  # the standard error of ln sigma, or of a slope over its size, at a sharp peak
_FEW = 30  # rows of failures: so few can nearly line up at some slopes, which makes a narrow peak


class Maximum(NamedTuple):
    """The highest point found for each run, and what it was compared with."""

    top: Climb
    exists: Array
    scan: Scan | None
    open_ended: Array  # far from the top, the scan still came within a 95% interval's reach of it
    overtopped: Array  # theta of the peak nearest to no effect of stress, if it is a lower one


class Search(Space):
    """The search for the maximum of one likelihood."""

    def run(self, *, thorough: bool = True) -> Maximum:
        """The maximum for every run. Unless it is `thorough`, it is only the first peak found."""
        runs = np.arange(self.likelihood.runs)
        if not (thorough and self._needs_scan):
            top = self.climb(self._first_start(runs), runs)
            exists = self.is_peak(top, runs)
            return Maximum(top, exists, None, exists & False, top.theta * np.nan)

        # Most likelihoods have one hill that falls away on all sides, and a few rows show that.
        likelihood = self.likelihood
        dense = len(runs) == 1 and int(np.count_nonzero(likelihood.rows.upper < np.inf)) < _FEW
        few = None if dense else thinned(likelihood)
        seen = scan(self if few is None else self.over(few), runs, rough=not dense, dense=dense)
        top = self.climb(seen.start[runs, seen.value.argmax(axis=1)], runs, iterations=30)
        exists = self.is_peak(top, runs)
        near = seen.value.max(axis=1) - 2 - 0.02 * likelihood.failures
        broad = ((seen.value > near[:, None]).sum(axis=1) > 2) | self._reaches(seen, top, near)
        unusual = likelihood.form.design.is_unusual(top.theta[:, 1:])
        doubtful = ~exists | (seen.hills.sum(axis=1) != 1) | broad | unusual | dense
        overtopped = top.theta * np.nan
        if not doubtful.any():
            return Maximum(top, exists, seen, doubtful, overtopped)

        # For the others, scan all rows with care, and also climb from no effect of stress.
        runs = runs[doubtful]
        again = seen if dense else scan(self, runs)
        _put(seen, runs, again, slice(None))
        first = self.climb(self._first_start(runs), runs, iterations=60)
        peak = self.is_peak(first, runs)
        top.value[~exists] = -np.inf
        self._adopt(top, exists, first, runs)
        self._climb_hills(top, exists, again, runs)
        if likelihood.runs == 1 and len(self.to_axes) > 1:  # a hill can lie between the lines
            high = again.theta[again.value >= again.value.max() - 4]
            high = high[:: len(high) // 12 + 1]
            owners = runs.repeat(len(high))
            self._adopt(top, exists, self.climb(high, owners), owners)
        lower = peak & (top.value[runs] > first.value + 1e-6)
        overtopped[runs[lower]] = first.theta[lower]
        return Maximum(top, exists, seen, self._reaches(seen, top, top.value - 1.92), overtopped)

    def run_from(self, params: Array) -> tuple[Climb, Array]:
        """Each run's top, and whether it is a maximum, for data drawn around known `params`.

        From so good a start a sharp peak is the maximum, so only the other runs are scanned.
        """
        runs = np.arange(self.likelihood.runs)
        with np.errstate(all="ignore"):
            start = self.likelihood.effect.anchored(params).repeat(len(runs), axis=0)
        top = self.climb(start, runs, iterations=30)
        exists = self.is_peak(top, runs)
        doubtful = ~exists
        if self._needs_scan:
            errors = np.linalg.inv(top.curvature[exists]).diagonal(axis1=1, axis2=2)[:, 1:] ** 0.5
            size = np.abs(top.theta[exists, 1:-1] @ self.to_axes.T).clip(1)
            errors[:, : size.shape[1]] /= size
            doubtful[exists] = errors.max(axis=1) > _SHARP
        if len(runs := runs[doubtful]):
            if self._needs_scan:
                self._climb_hills(top, exists, scan(self, runs), runs)
            else:
                self._adopt(top, exists, self.climb(self._first_start(runs), runs), runs)
        return top, exists

    @property
    def _needs_scan(self) -> bool:
        return not self.likelihood.effect.concave and bool(self.to_axes.any())

    def _reaches(self, seen: Scan, top: Climb, height: Array) -> Array:
        """True for each run whose scan is above `height` at slopes far from the top's."""
        here = top.theta[:, None, 1:-1] @ self.to_axes.T
        distance = np.abs(seen.theta[..., 1:-1] @ self.to_axes.T - here).max(axis=2)
        far = distance > 3 + np.abs(here).max(axis=2)
        return (far & (seen.value > height[:, None])).any(axis=1)

    def _climb_hills(self, top: Climb, exists: Array, seen: Scan, runs: Array) -> None:
        """Climb every hill in the scan of some runs, but for one on which their peak lies."""
        here = top.theta[runs, None, 1:-1] @ self.to_axes.T
        points, tops = (each[..., 1:-1] @ self.to_axes.T for each in (seen.theta, seen.start))
        near = np.abs(tops - here).max(axis=2) <= np.abs(tops - points).max(axis=2)
        hills = seen.hills & ~(near & exists[runs, None])
        best = np.arange(len(runs)), seen.value.argmax(axis=1)
        hills[best] |= seen.value[best] > np.where(exists, top.value + 1e-6, -np.inf)[runs]
        if hills.any():
            owners = runs[np.nonzero(hills)[0]]
            self._adopt(top, exists, self.climb(seen.theta[hills], owners), owners)

    def _adopt(self, top: Climb, exists: Array, rivals: Climb, owners: Array) -> None:
        """Replace a run's top by any rival that is higher."""
        peaks = self.is_peak(rivals, owners)
        margin = 1e-10 * (np.abs(top.value.clip(-1e12)) + self.likelihood.failures)
        for i in np.argsort(rivals.value):
            run = owners[i]  # on a tie a peak wins, since the other climb may be heading there
            if rivals.value[i] + margin[run] * (int(peaks[i]) - int(exists[run])) > top.value[run]:
                _put(top, run, rivals, i)
                exists[run] = peaks[i]

    def _first_start(self, runs: Array) -> Array:
        likelihood = self.likelihood
        if (sample := sampled(likelihood)) is not None:
            found = self.over(sample).run()
            if found.exists[0]:
                return found.top.theta
        slopes = self.origin[None].repeat(len(runs), axis=0)
        if likelihood.effect.constant:
            work = partial(regression, likelihood, self.slope_axes)
            slopes = likelihood.in_chunks(work, slopes, runs)[0]
        return self.start(slopes, runs)


def _put(into: tuple, runs: Array, other: tuple, which: int | slice) -> None:
    """Copy some rows of each array in `other` over the `runs` of its twin."""
    for kept, new in zip(into, other, strict=True):
        kept[runs] = new[which]
