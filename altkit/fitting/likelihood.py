"""The one likelihood of life data, for every distribution, relation and history.

With F(t) = Φ(z), each unit adds one term to the log-likelihood:

    a failure at t             ln φ(z) + ln(dz/dt)
    a survivor at t            ln(1 - Φ(z))
    a failure in an interval   ln(Φ(z at its end) - Φ(z at its start))

A unit that entered late was seen only because it had lasted so long. Its chance is divided by the
chance of that, so it also adds -ln(1 - Φ(z at its entry)).

A `Standardiser` gives z and its derivatives in theta. The chain rule does the rest.
"""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from ..base.arrays import ALL, Array, Runs, pick, weighted_outer, weighted_sum
from ..base.parameter_words import ParameterWords
from ..inference.likelihood import Derivatives, LogLikelihood, joined
from ..models.specification import Specification
from .cumulative_exposure import CumulativeExposure
from .khamis_higgins import KhamisHiggins
from .points import Points
from .rerun import rerun
from .rows import Rows
from .standardised import Standardised, Standardiser
from .unanchored import Unanchored

# A unit's own term and that of its entry nearly cancel. Beyond this, the rest is mostly rounding.
_LEAST_LOG_SURVIVAL = -1e4


class _Terms(NamedTuple):
    """One unit's term at each point, as (runs, points), with its derivatives in that point's z."""

    value: Array
    first: Array
    second: Array


class LifeLikelihood(LogLikelihood):
    """The log-likelihood of each run of `rows`. Its size is the number of failures.

    Its coordinates are measured from the row `anchor`, unless it is not `anchored`.
    """

    positive = ("sigma", "sigma_scale")

    def __init__(
        self, spec: Specification, rows: Rows, anchor: int | None = None, *, anchored: bool = True
    ) -> None:
        self.spec, self.rows, self.names, self.count = spec, rows, spec.names, rows.count
        self.points = points = Points(rows, anchor)
        kind = KhamisHiggins if spec.adds_hazards else CumulativeExposure
        self.anchored = anchored
        self.standardise: Standardiser = kind(spec, points)
        if not anchored:
            self.standardise = Unanchored(self.standardise)
        failures = rows.count @ (rows.upper[0] < np.inf)
        self.size = np.broadcast_to(failures, max(len(rows.lower), len(rows.count)))

    def _terms(self, at: Standardised, runs: Runs, count: Array | None = None) -> _Terms:
        distribution, points, z = self.spec.distribution, self.points, at.z
        count = pick(points.count, runs) if count is None else count
        value, first, second = np.zeros((3, *z.shape))

        # A failure: ln φ(z) + ln(dz/dt)
        here = points.failures
        log_density, first[:, here], second[:, here] = distribution.density(z[:, here])
        value[:, here] = log_density + at.log_rate + pick(points.log_width, runs)

        # A survivor: ln(1 - Φ(z))
        here = points.survivors
        value[:, here], first[:, here], second[:, here] = distribution.survival(z[:, here])

        # An interval: ln P, with P = Φ(z at its end) - Φ(z at its start)
        if points.has_intervals:
            ends, starts = points.interval_ends, points.interval_starts
            empty = count[:, ends] == 0  # kept clear of the tails, where P is 0
            z_end, z_start = np.where(empty, 1, z[:, ends]), np.where(empty, 0, z[:, starts])
            log_p = distribution.log_between(np.where(points.from_zero, -np.inf, z_start), z_end)
            value[:, ends] = log_p

            # `first` is P' / P = ±φ(z) / P, and `second` is P'' / P.
            sign_of_start = np.where(points.from_zero, 0, -1)
            for here, z_here, sign in (ends, z_end, 1), (starts, z_start, sign_of_start):
                log_density, d_log_density, _ = distribution.density(z_here)
                first[:, here] = sign * np.exp(log_density - log_p)
                second[:, here] = first[:, here] * d_log_density

        # A late entry: -ln(1 - Φ(z))
        if len(points.late):
            here = points.entries
            log_s, slope, bend = distribution.survival(z[:, here])
            lost = (log_s < _LEAST_LOG_SURVIVAL) & (count[:, here] > 0)
            value[:, here] = np.where(lost, np.nan, -log_s)
            first[:, here], second[:, here] = -slope, -bend
        return _Terms(value, first, second)

    def derivatives(self, at: Standardised, runs: Runs, count: Array | None = None) -> Derivatives:
        """The sum of the terms, with its score and Hessian. `count` may replace the points' own."""
        points = self.points
        count = pick(points.count, runs) if count is None else count
        terms = self._terms(at, runs, count)
        on_z, on_rate = count * terms.first, count[:, points.failures]

        # score = Σ count * (first * dz + d ln(dz/dt))
        score = weighted_sum(at.dz, on_z) + weighted_sum(at.d_log_rate, on_rate)

        # Hessian = Σ count * (second * dz dzᵀ + first * d²z + d² ln(dz/dt))
        hessian = weighted_outer(at.dz, count * terms.second) + at.hessian_of(on_z, on_rate)
        if points.has_intervals:  # (ln P)'' = P'' / P - (P' / P)²
            scores = self._interval_scores(at, terms)
            hessian -= weighted_outer(scores, count[:, points.interval_ends])
        return Derivatives(np.vecdot(count, terms.value), score, hessian)

    def _interval_scores(self, at: Standardised, terms: _Terms) -> Array:
        ends, starts = self.points.interval_ends, self.points.interval_starts
        return at.dz[..., ends] * terms.first[:, ends] + at.dz[..., starts] * terms.first[:, starts]

    @np.errstate(all="ignore")
    def __call__(self, theta: Array, runs: Runs = ALL) -> Derivatives:
        numbers = np.arange(len(theta)) if isinstance(runs, slice) else runs
        parts = [
            self.derivatives(self.standardise(theta[some], numbers[some]), numbers[some])
            for some in self.chunks(len(theta))
        ]
        return joined(parts)

    @np.errstate(all="ignore")
    def of_rows(self, theta: Array, runs: Runs = ALL) -> tuple[Array, Array]:
        points, at = self.points, self.standardise(theta, runs)
        terms = self._terms(at, runs)
        scores = at.dz * terms.first
        scores[..., points.failures] += at.d_log_rate
        scores[..., points.interval_ends] = self._interval_scores(at, terms)

        # From the order of the points back to that of the rows. A row out of use adds nothing.
        by_row = np.zeros((1 + len(scores), len(theta), self.count.shape[1]))
        by_row[0][:, points.order] = terms.value[:, : len(points.order)]
        by_row[1:, :, points.order] = scores[..., : len(points.order)]
        by_row[0][:, points.late] += terms.value[:, points.entries]
        by_row[1:, :, points.late] += scores[..., points.entries]
        return by_row[0], by_row[1:]

    @np.errstate(all="ignore")
    def values(self, theta: Array) -> Array:
        terms = (
            self._terms(self.standardise(theta[some]), ALL) for some in self.chunks(len(theta))
        )
        return np.concatenate([each.value @ self.points.count[0] for each in terms])

    def words_for(self, name: str) -> ParameterWords:
        return self.spec.words_for(name)

    def params(self, theta: Array) -> Array:
        return self.standardise.params(theta)

    def jacobian(self, theta: Array) -> Array:
        return self.standardise.jacobian(theta)

    def theta_of(self, params: Array) -> Array:
        """The inverse of `params`."""
        return self.standardise.theta_of(params)

    def like(self, rows: Rows, spec: Specification | None = None) -> Self:
        """The same coordinates for a changed copy of the rows, or for a changed model."""
        return type(self)(spec or self.spec, rows, self.points.anchor, anchored=self.anchored)

    def reweighted(self, count: Array) -> Self:
        return self.like(replace(self.rows, count=count))

    def with_rows(self, rows: Array, lower: Array, upper: Array, count: Array) -> Self:
        """Other times and counts, each with the stresses and the entry of one of these `rows`.

        The anchor is kept, as a last row of no units, and so are the coordinates.
        """
        anchor, old = self.points.anchor, self.rows
        new = replace(
            old.take(np.append(rows, anchor)),
            lower=np.append(lower, old.lower[0, anchor])[None],
            upper=np.append(upper, old.upper[0, anchor])[None],
            count=np.append(count, 0)[None],
        )
        return type(self)(self.spec, new, anchor=len(rows), anchored=self.anchored)

    def expected(self, theta: Array) -> Self:
        return self.with_rows(
            *rerun(self.spec, self.params(theta), self.rows, self.rows.stresses.of_row)
        )

    @property
    def work(self) -> int:
        return self.standardise.work
