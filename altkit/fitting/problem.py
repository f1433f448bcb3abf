"""What the search needs to know about life data: where to start, and how far to trust the sums.

At constant stress the likelihood is concave in suitable coordinates, so any peak is the maximum.
Under changing stress that holds only while the slopes are fixed, so the slopes are scanned.
They are scanned under late entry too, whose term is not concave.
"""

import numpy as np

from ..base.arrays import Array, combine
from ..inference.likelihood import Derivatives
from ..inference.maximum import Maximum
from ..inference.newton import Climb, Objective
from ..inference.problem import COARSE, FINE, Held, Problem, Ranges
from ..models.relations import Factor
from ..models.specification import LOCATION, LOG_LINEAR, SCALE, SLOPES
from .likelihood import LifeLikelihood
from .slope_axes import slope_axes
from .start import fill_in, least_squares_slopes, slopes_for_intercept, unanchored_start

# Beyond these, z is mostly rounding error.
_STEEPEST = 1e4  # along the slopes' axes
_LEAST_SIGMA = 1e-9  # at slopes of 0; steep slopes lose more digits, and need more
_MOST_LOG_SIGMA = 20

_SETTLED_Z = 1e-2  # the most that the last step in the slopes may change any z at a peak
_SWAMPING_SIGMA = 5  # a rise in ln sigma beside which the slopes mean nothing


class LifeProblem(Problem):
    """The likelihood of life data, with some parameters `held`, and others within `ranges`."""

    likelihood: LifeLikelihood

    def __init__(
        self, likelihood: LifeLikelihood, held: Held, ranges: Ranges | None = None
    ) -> None:
        free = np.array([name not in held for name in likelihood.names])
        super().__init__(likelihood, held, SLOPES, slope_axes(likelihood, free), ranges)
        self._profile_the_factors()
        self.sigma_held = not free[SCALE]
        plain = likelihood.spec.sigma_law != LOG_LINEAR and likelihood.rows.entry is None
        self.concave = plain and likelihood.standardise.constant
        least, most = self.inside(np.array([[-np.inf], [np.inf]]))[:, SCALE]
        self._log_sigmas = least, most

        # At a slope where two histories give their failures like exposures, a peak can be narrow.
        pieces = likelihood.standardise.integral.pieces
        self.least_density = FINE if pieces is not None and len(pieces.conditions) > 1 else COARSE

    def _profile_the_factors(self) -> None:
        """A factor only scales a unit's exposure, as the intercept does. It needs no scan."""
        likelihood, names = self.likelihood, []
        for name, relation in likelihood.spec.predictor.named:
            names += relation.slope_names(name) if isinstance(relation, Factor) else []
        if names and likelihood.anchored:
            of_factors, slopes = np.isin(likelihood.names, names), np.eye(len(self.free))[:, SLOPES]
            only_factors = self.free.copy()
            only_factors[SLOPES] &= of_factors[SLOPES]
            self.scanned = slopes @ slope_axes(likelihood, self.free & ~of_factors)
            self.profiled = np.hstack(
                [slopes @ slope_axes(likelihood, only_factors), self.other_axes]
            )

    @property
    def estimated_stresses(self) -> list[int]:
        """The positions of the stresses, other than factors, that have a slope to estimate."""
        predictor = self.likelihood.spec.predictor
        free = {j for term in predictor.terms if term.name not in self.held for j in term.stresses}
        return [j for j in sorted(free) if not isinstance(predictor.relations[j], Factor)]

    @np.errstate(all="ignore")
    def first_guess(self, runs: Array) -> Array:
        """Slopes by least squares at constant stress, and otherwise no effect of stress."""
        theta = np.tile(self.origin, (len(runs), 1))
        if self.likelihood.standardise.constant:
            for some in self.likelihood.chunks(len(runs)):
                theta[some] = least_squares_slopes(
                    self.likelihood, theta[some], self.slope_axes, runs[some]
                )
        theta = self.inside(theta)
        if not self.likelihood.anchored:
            theta = slopes_for_intercept(self, self.likelihood, theta, runs)
        return self.start(theta, runs)

    def start(self, theta: Array, runs: Array) -> Array:
        chunks = self.likelihood.chunks(len(runs))
        return np.vstack([self.at_slopes(theta[some], runs[some])[0] for some in chunks])

    @np.errstate(all="ignore")
    def at_slopes(self, theta: Array, runs: Array) -> tuple[Array, Objective]:
        likelihood = self.likelihood
        standardise = likelihood.standardise.at_slopes(theta, runs)

        def objective(moved: Array, climbs: Array) -> Derivatives:
            if self.profiled is not self.other_axes:  # some slopes move, and the exposure with them
                return self.objective(moved, runs[climbs])
            at = likelihood.derivatives(standardise(moved, climbs), runs[climbs])
            return self.restricted(moved, at)

        if likelihood.anchored:
            start = fill_in(likelihood, standardise, theta, runs, log_sigmas=self._log_sigmas)
        else:  # sigma must be wide enough to make up for any miss in the intercept
            start = unanchored_start(likelihood, theta, runs)
            miss = np.abs(self.inside(start) - start)[:, LOCATION]
            start[:, SCALE] = np.maximum(start[:, SCALE], np.log(miss))
            start = self.inside(start)
        return start, objective

    def allows(self, theta: Array) -> Array:
        steepness, log_sigma = np.abs(self.place(theta)).sum(axis=1), theta[:, SCALE]
        wide_enough = log_sigma >= np.log(_LEAST_SIGMA * (1 + steepness))
        return wide_enough & (log_sigma <= _MOST_LOG_SIGMA) & (steepness <= _STEEPEST)

    @np.errstate(all="ignore")
    def move(self, theta: Array, step: Array) -> Array:
        """Take a step, bent to follow the ridge on which slopes and sigma grow in proportion.

        z depends on slopes / sigma. A step of c in ln sigma adds exp(c) - 1 of sigma, not c of it.
        So where the slopes grow or shrink together with sigma, their step is stretched to match.
        """
        if not self.likelihood.anchored:
            return theta + step
        change = step[:, SCALE]
        together = np.vecdot(step[:, SLOPES], theta[:, SLOPES]) * change > 0
        stretch = np.where(together, np.expm1(change) / change, 1)
        moved = theta + step
        moved[:, SLOPES] = theta[:, SLOPES] + step[:, SLOPES] * stretch[:, None]
        return moved

    @np.errstate(all="ignore")
    def is_peak(self, end: Climb, runs: Array) -> Array:
        """Under a tiny sigma, a tiny step in the slopes can still be a stride in z."""
        peak = super().is_peak(end, runs)
        rough_stride = np.abs(self.place(end.step)).sum(axis=1) / np.exp(end.theta[:, SCALE])
        if (unsure := peak & (rough_stride > _SETTLED_Z)).any():
            dz = self.likelihood.standardise(end.theta[unsure], runs[unsure]).dz
            strides = combine(end.step[unsure, SLOPES], dz[SLOPES])
            peak[unsure] = np.abs(strides).max(axis=1) < _SETTLED_Z
        return peak

    def errors(self, peaks: Climb) -> Array:
        errors = super().errors(peaks)
        if not self.likelihood.anchored:  # the intercept's error mostly repeats the slopes'
            errors[:, self.axes[LOCATION] != 0] = 0
        return errors

    def distance_run(self, theta: Array) -> Array:
        distance = super().distance_run(theta)
        if self.free[LOCATION + 1 :].any():
            distance[LOCATION] = 0  # alpha only follows the others
        if distance[SCALE] > _SWAMPING_SIGMA:
            distance[SLOPES] = 0
        return distance


LifeMaximum = Maximum[LifeProblem]
