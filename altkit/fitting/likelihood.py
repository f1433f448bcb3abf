"""The one likelihood of life data, with its analytic score and Hessian.

A failure at t adds ln φ(z) + ln(dz/dt), a survivor adds ln(1 - Φ(z)), and a failure within an
interval adds ln(Φ(z upper) - Φ(z lower)), each times its count.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.validate import Array
from ..models.pieces import ALL, Runs, pick
from ..models.specification import Form
from ..models.stresses import Stresses
from .effect import CumulativeExposure, Standardised, outer, total
from .khamis_higgins import KhamisHiggins

_CHUNK = 40_000  # points worked on at once: this bounds the memory, and suits the CPU's cache


@dataclass(frozen=True)
class Rows:
    """Life data as arrays of (runs or 1, rows).

    Runs may differ in their times and counts, but a row is of the same kind in all of them: exact,
    still running or an interval. A run that has no use for a row gives it a count of zero.
    """

    lower: Array
    upper: Array
    count: Array
    stresses: Stresses

    def take(self, rows: Array) -> "Rows":
        """Some of the rows."""
        columns = self.lower[:, rows], self.upper[:, rows], self.count[:, rows]
        return Rows(*columns, self.stresses.take(rows))


class Likelihood:
    """The log-likelihood of each run of `rows`, as a function of theta (see `effect`)."""

    def __init__(self, form: Form, rows: Rows, anchor: int | None = None) -> None:
        self.form, self.rows = form, rows
        lower, upper, count = rows.lower, rows.upper, rows.count
        self.runs = max(len(lower), len(count))
        used = count.any(axis=0)
        running = upper[0] == np.inf
        exact = upper[0] - lower[0] <= 1e-6 * lower[0]
        groups = [exact, running & (lower[0] > 0), ~(exact | running)]
        failed, survived, between = ((group & used).nonzero()[0] for group in groups)
        self.order = np.concatenate([failed, survived, between])  # the row behind each term
        e, s, i = len(failed), len(failed) + len(survived), len(self.order)
        self.exact, self.survivors = slice(e), slice(e, s)
        self.upper, self.lower = slice(s, i), slice(i, 2 * i - s)
        self.from_start = lower[:1].take(between, axis=1) == 0

        # The points at which z is needed: one for each term, each interval's start, and the anchor.
        self.anchor = self._typical(np.concatenate([failed, between])) if anchor is None else anchor
        points = np.concatenate([self.order, between, [self.anchor]])
        lower, upper, self.weight = (each.take(points, axis=1) for each in (lower, upper, count))
        self.weight[:, -1] = 0
        self.count = self.weight[:, :i]
        self.failures = np.zeros(self.runs) + self.count[:, :e].sum(1) + self.count[:, s:].sum(1)
        self.times = times = np.where(upper < np.inf, upper, lower)
        np.copyto(times[:, self.lower], lower[:, self.lower], where=~self.from_start)
        times[:, -1] = times[:, -1].sum() / len(times)

        # An interval too narrow to take a difference over is a density times its width.
        width, self.constant = upper[:, :e] - lower[:, :e], np.zeros((1, 1))
        if (narrow := width[0] > 0).any():
            self.constant = (self.count[:, :e] * np.log(width + ~narrow)).sum(1, keepdims=True)
            times[:, :e] -= width / 2
        effect = KhamisHiggins if form.by_hazard else CumulativeExposure
        self.effect = effect(form, rows.stresses.take(points), times, e)

    def _typical(self, failed: Array) -> int:
        """Among the rows that `failed`, one of about median time."""
        if not len(failed):
            return int(self.order[0])
        failed = failed[:: len(failed) // 500 + 1]
        failed = failed[self.rows.upper[0, failed].argsort()]
        weight = self.rows.count.take(failed, axis=1).sum(axis=0).cumsum()
        return int(failed[weight.searchsorted(weight[-1] / 2)])

    def take(self, terms: Array, count: Array) -> "Likelihood":
        """The likelihood of some terms of one run, with new counts and the same anchor."""
        rows = self.rows.take(np.append(self.order[terms], self.anchor))
        return Likelihood(self.form, replace(rows, count=np.append(count, 0)[None]), len(terms))

    def __call__(self, theta: Array, runs: Runs = ALL) -> tuple[Array, ...]:
        """The value, the score and the Hessian for each row of theta, on the data of `runs`."""
        return self.in_chunks(self._evaluate, theta, runs)

    @np.errstate(all="ignore")
    def in_chunks(
        self, work: Callable[[Array, Any], tuple[Array, ...]], theta: Array, runs: Runs
    ) -> tuple[Array, ...]:
        """Do `work` for a few runs at a time, and join the results."""
        step = _CHUNK // self.effect.size + 1
        if len(theta) <= step:
            return work(theta, runs)
        runs = np.arange(len(theta)) if isinstance(runs, slice) else runs
        parts = [work(theta[i : i + step], runs[i : i + step]) for i in range(0, len(theta), step)]
        return tuple(np.concatenate(part) for part in zip(*parts, strict=True))

    def _evaluate(self, theta: Array, runs: Runs) -> tuple[Array, ...]:
        at = self.effect(theta, runs)
        value, score, hessian, on_z = self.of_z(at.z, at.dz, runs)
        exact, rates = self.rates(at, runs)
        return value + rates, score + total(at.d_log_rate, exact), hessian + at.bend(on_z, exact)

    def rates(self, at: Standardised, runs: Runs) -> tuple[Array, Array]:
        """The counts of the exact failures, and the sum of their ln(dz/dt)."""
        exact = pick(self.count, runs)[:, self.exact]
        return exact, np.vecdot(exact, at.log_rate) + pick(self.constant, runs)[:, 0]

    def of_z(self, z: Array, dz: Array, runs: Runs) -> tuple[Array, ...]:
        """The other terms' value, score and Hessian as if z were straight, and their slope in z."""
        weight = pick(self.weight, runs)
        terms, first, second = self._terms(z, weight)
        on_z = weight * first
        hessian = outer(dz, weight * second)
        if self.from_start.size:
            hessian -= outer(self._interval_scores(dz, first), weight[:, self.upper])
        return np.vecdot(weight, terms), total(dz, on_z), hessian, on_z

    def _terms(self, z: Array, count: Array) -> tuple[Array, Array, Array]:
        """Each term of the log-likelihood, and the multipliers of dz and dz dzᵀ at each point."""
        distribution = self.form.distribution
        terms, first, second = np.zeros((3, *z.shape))
        for part, rule in (
            (self.exact, distribution.density),
            (self.survivors, distribution.survival),
        ):
            terms[:, part], first[:, part], second[:, part] = rule(z[:, part])
        if self.from_start.size:
            empty = count[:, self.upper] == 0  # keep these clear of the tails, where P is 0
            high, low = np.where(empty, 1, z[:, self.upper]), np.where(empty, 0, z[:, self.lower])
            log_p = distribution.log_between(np.where(self.from_start, -np.inf, low), high)
            terms[:, self.upper] = log_p
            for part, end, sign in (self.upper, high, 1), (self.lower, low, self.from_start - 1):
                log_f, slope, _ = distribution.density(end)
                first[:, part] = sign * np.exp(log_f - log_p)
                second[:, part] = first[:, part] * slope
        return terms, first, second

    def _interval_scores(self, dz: Array, first: Array) -> Array:
        upper, lower = self.upper, self.lower
        return dz[..., upper] * first[:, upper] + dz[..., lower] * first[:, lower]

    @np.errstate(all="ignore")
    def scores(self, theta: Array) -> Array:
        """The score of one unit in each row, as (parameters, runs, rows in `order`)."""
        at = self.effect(theta)
        first = self._terms(at.z, self.count)[1]
        scores = at.dz[..., : self.upper.stop] * first[:, : self.upper.stop]
        scores[..., self.exact] += at.d_log_rate
        scores[..., self.upper] = self._interval_scores(at.dz, first)
        return scores
