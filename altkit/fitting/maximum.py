"""Find the maximum of the likelihood without starting values, and decide whether there is one.

At constant stress the likelihood is concave in suitable coordinates, so any peak is the maximum.
Under changing stress that holds only while the slopes are fixed. So the slopes are also scanned,
far out in every direction, and a peak counts only if nothing found there is higher.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..base.validate import Array
from ..inference.newton import Climb
from .scan import Scan, scan
from .space import Space
from .start import regression
from .thinning import sampled, thinned

_SHARP = 0.3  # the standard error of ln sigma, or of a slope over its size, at a sharp peak
_REACH = 1.92  # the fall in log-likelihood at the end of a 95% interval
_FEW = 30  # rows of failures: so few can nearly line up at some slopes, which makes a narrow peak


class Maximum(NamedTuple):
    """The highest point found for each run, and what it was compared with."""

    top: Climb
    exists: Array
    scan: Scan | None
    open_ended: Array  # far from the top, the scan still came within a 95% interval's reach of it
    overtopped: Array  # for a single run, theta of a lower peak that the user should know of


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
        # A slope at which two histories give their failures like exposures can make a narrow peak.
        likelihood, single = self.likelihood, len(runs) == 1
        scarce = single and int(np.count_nonzero(likelihood.rows.upper < np.inf)) < _FEW
        track = likelihood.effect.exposure.track
        dense = scarce or (single and track is not None and len(track.paths) > 1)
        few = None if scarce else thinned(likelihood)
        seen = scan(self if few is None else self.over(few), runs, rough=not scarce, dense=dense)
        top = self.climb(seen.start[runs, seen.value.argmax(axis=1)], runs, iterations=30)
        exists = self.is_peak(top, runs)
        near = seen.value.max(axis=1) - 2 - 0.02 * likelihood.failures
        broad = (seen.value > near[:, None]).sum(axis=1) > (5 if dense else 2)
        broad |= self._reaches(seen, top, near)
        unusual = likelihood.form.design.is_unusual(top.theta[:, 1:])
        doubtful = ~exists | (seen.hills.sum(axis=1) != 1) | broad | unusual | scarce
        overtopped = top.theta * np.nan
        if not doubtful.any():
            return Maximum(top, exists, seen, doubtful, overtopped)

        # For the others, scan all rows with care, and also climb from no effect of stress.
        runs = runs[doubtful]
        again = seen if scarce else scan(self, runs, dense=single)
        if single:
            seen = again
        else:
            _put(seen, runs, again, slice(None))
        first = self.climb(self._first_start(runs), runs, iterations=60)
        top.value[~exists] = -np.inf
        climbs = [first, Climb(*map(np.copy, top))]
        self._adopt(top, exists, first, runs)
        climbs += self._climb_hills(top, exists, again, runs)
        if single and len(self.to_axes) > 1:  # a hill can lie between the lines
            high = again.theta[again.value >= again.value.max() - 4]
            high = high[:: len(high) // 12 + 1]
            owners = runs.repeat(len(high))
            climbs.append(self.climb(high, owners))
            self._adopt(top, exists, climbs[-1], owners)
        if single:
            overtopped = self._runner_up(top, climbs)
        return Maximum(top, exists, seen, self._reaches(seen, top, top.value - _REACH), overtopped)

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

    def _climb_hills(self, top: Climb, exists: Array, seen: Scan, runs: Array) -> list[Climb]:
        """Climb every hill in the scan of some runs, but for one on which their peak lies."""
        here = top.theta[runs, None, 1:-1] @ self.to_axes.T
        points, tops = (each[..., 1:-1] @ self.to_axes.T for each in (seen.theta, seen.start))
        near = np.abs(tops - here).max(axis=2) <= np.abs(tops - points).max(axis=2)
        hills = seen.hills & ~(near & exists[runs, None])
        best = np.arange(len(runs)), seen.value.argmax(axis=1)
        hills[best] |= seen.value[best] > np.where(exists, top.value + 1e-6, -np.inf)[runs]
        if not hills.any():
            return []
        owners = runs[np.nonzero(hills)[0]]
        ends = self.climb(seen.theta[hills], owners)
        self._adopt(top, exists, ends, owners)
        return [ends]

    def _runner_up(self, top: Climb, climbs: list[Climb]) -> Array:
        """theta of the best other peak with slopes of the usual sign, or NaN.

        It must be nearly as high as the top, or be the end of the first climb.
        """
        ends = Climb(*map(np.concatenate, zip(*climbs, strict=True)))
        apart = np.abs((ends.theta - top.theta)[:, 1:-1] @ self.to_axes.T).max(axis=1) > 0.01
        counts = (ends.value > top.value - _REACH) | (np.arange(len(apart)) == 0)
        counts &= apart & (ends.value < top.value - 1e-6)
        counts &= self.is_peak(ends, np.zeros(len(apart), int))
        counts &= ~self.likelihood.form.design.is_unusual(ends.theta[:, 1:])
        best = np.where(counts, ends.value, -np.inf).argmax()
        return ends.theta[[best]] if counts.any() else top.theta * np.nan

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
