"""The likelihood of all the failure modes together, built from that of each.

A unit that fails at t in one mode has survived the others until t. So its term is a sum over the
modes: one failure, and survivors. The modes share no parameter, and could be fitted one by one.

That fails for a unit found failed at an inspection, since it is not known until when it survived
the others. Its interval is cut into short *slices*, and its chance is the sum over those of

    P(its own mode fails in the slice) · P(the other modes last to the slice's middle).
"""

import copy
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import block_diag

from ...base.arrays import ALL, Array, Runs, pick, weighted_outer, weighted_sum
from ...base.parameter_words import ParameterWords
from ...inference.likelihood import Derivatives, LogLikelihood, joined
from ...models.competing import Competing
from ...models.conditions import Condition
from ..likelihood import LifeLikelihood
from ..rerun import rerun
from ..rows import Rows
from .slices import cuts_of

# The slices may miss a row's probability by this part of itself.
_ERROR, _ERROR_OF_EXPECTED = 1e-6, 1e-2  # the rows to expect are themselves an approximation
_MOST_SLICES = 200_000  # in all: with very many distinct intervals, each gets fewer


class Outcomes(NamedTuple):
    """Rows, each with the stresses and the entry of its `source`, which is a row of the data."""

    source: Array
    lower: Array
    upper: Array
    mode: Array  # its position among the modes; -1 for a unit still running


class ModesLikelihood(LogLikelihood):
    """Theta is that of each mode's likelihood, end to end. `near` is one that suits the data."""

    def __init__(
        self,
        alone: dict[str, LifeLikelihood],
        law: Competing,
        rows: Rows,
        outcomes: Outcomes,
        count: Array,
        near: Array,
        error: float = _ERROR,
    ) -> None:
        self.alone, self.law, self.rows, self.outcomes = alone, law, rows, outcomes
        self.names = [f"{mode}: {name}" for mode, each in alone.items() for name in each.names]
        self.positive = [
            f"{mode}: {name}" for mode, each in alone.items() for name in each.positive
        ]
        self.count, self.size = count, count @ (outcomes.mode >= 0)
        self.columns = [cause.columns for cause in law.causes]

        self.owner, start, middle, end = self._slices(self.params(near), error)
        self.first_slice = np.flatnonzero(np.diff(self.owner, prepend=-1))
        source, mode = outcomes.source[self.owner], outcomes.mode[self.owner]
        self.parts = [
            each.with_rows(
                source,
                lower=np.where(mode == j, start, middle),
                upper=np.where(mode == j, end, np.inf),
                count=np.ones(len(source)),
            )
            for j, each in enumerate(alone.values())
        ]

    def _condition(self, source: int) -> Condition:
        each = self.alone.values()
        return Condition(history for own in each for history in own.rows.stresses.of_row(source))

    def _log_running(self, params: Array, condition: Condition, times: Array) -> Array:
        """ln of each mode's survival, at an array of times."""
        flat = self.law.log_running(params, condition, times.reshape(1, -1))
        return flat.reshape(-1, *times.shape)

    @property
    def slack(self) -> float:
        """The error that the slices may leave in the log-likelihood; 0 if there are none."""
        _, lower, upper, _ = self.outcomes
        return float(_ERROR * self.count[0] @ ((lower < upper) & (upper < np.inf)))

    def cut_for(self, theta: Array) -> Self:
        """The same likelihood, with slices that suit another theta."""
        return type(self)(self.alone, self.law, self.rows, self.outcomes, self.count, theta)

    @np.errstate(all="ignore")
    def _slices(self, params: Array, error: float) -> tuple[Array, ...]:
        """The row that each slice belongs to, and its start, middle and end. Most rows are one."""
        source, lower, upper, mode = self.outcomes
        between = (lower < upper) & (upper < np.inf)
        whole = np.flatnonzero(~between)
        slices = [(whole, lower[whole], lower[whole], upper[whole])]
        most = _MOST_SLICES // max(between.sum(), 1) + 1
        codes = self.rows.stresses.codes[source]
        for code in np.unique(codes[between]):
            rows = np.flatnonzero(between & (codes == code))
            log_running = partial(self._log_running, params, self._condition(source[rows[0]]))
            cuts = cuts_of(log_running, lower[rows], upper[rows], mode[rows], error, most)
            for row, times in zip(rows, cuts, strict=True):
                start, middle, end = times[:-1:2], times[1::2], times[2::2]
                kept = start < end
                slices.append((np.full(kept.sum(), row), start[kept], middle[kept], end[kept]))
        owner, start, middle, end = map(np.concatenate, zip(*slices, strict=True))
        order = np.argsort(owner, kind="stable")
        return owner[order], start[order], middle[order], end[order]

    def _of_slices(self, theta: Array) -> tuple[Array, Array, Array]:
        """Each row's log-likelihood. Also each slice's share of its row's chance, and its score."""
        each = [
            part.of_rows(theta[:, own]) for part, own in zip(self.parts, self.columns, strict=True)
        ]
        terms = np.sum([terms[:, :-1] for terms, _ in each], axis=0)  # the last row is the anchor
        scores = np.concatenate([scores[..., :-1] for _, scores in each])
        terms[np.isnan(terms)] = -np.inf
        by_row = np.logaddexp.reduceat(terms, self.first_slice, axis=1)
        share = np.exp(terms - by_row[:, self.owner])
        return by_row, share, np.where(share > 0, scores, 0)

    @np.errstate(all="ignore")
    def of_rows(self, theta: Array, runs: Runs = ALL) -> tuple[Array, Array]:
        terms, share, scores = self._of_slices(theta)
        return terms, np.add.reduceat(share * scores, self.first_slice, axis=2)

    @np.errstate(all="ignore")
    def __call__(self, theta: Array, runs: Runs = ALL) -> Derivatives:
        count = np.broadcast_to(pick(self.count, runs), (len(theta), self.count.shape[1]))
        return joined([self._sum(theta[some], count[some]) for some in self.chunks(len(theta))])

    def _sum(self, theta: Array, count: Array) -> Derivatives:
        terms, share, scores = self._of_slices(theta)
        of_rows = np.add.reduceat(share * scores, self.first_slice, axis=2)
        weights = count[:, self.owner] * share

        # The Hessian of ln Σ exp(term) is the mean of the terms', plus their scores' covariance.
        hessian = weighted_outer(scores - of_rows[..., self.owner], weights)
        weights = np.pad(weights, [(0, 0), (0, 1)])  # each part ends in its anchor, of weight 0
        for part, own in zip(self.parts, self.columns, strict=True):
            on_points = weights[:, part.points.rows]
            at = part.derivatives(part.standardise(theta[:, own]), ALL, on_points)
            hessian[:, own, own] += at.hessian
        return Derivatives(np.vecdot(terms, count), weighted_sum(of_rows, count), hessian)

    def words_for(self, name: str) -> ParameterWords:
        pairs = [(mode, own) for mode, each in self.alone.items() for own in each.names]
        mode, own = pairs[self.names.index(name)]
        words = self.alone[mode].words_for(own)
        return replace(words, name=name, title=f"{words.title} of mode {mode}")

    def params(self, theta: Array) -> Array:
        each = zip(self.alone.values(), self.columns, strict=True)
        return np.hstack([part.params(theta[:, own]) for part, own in each])

    def jacobian(self, theta: Array) -> Array:
        each = zip(self.alone.values(), self.columns, strict=True)
        blocks = [part.jacobian(theta[:, own]) for part, own in each]
        return np.array([block_diag(*of_run) for of_run in zip(*blocks, strict=True)])

    def reweighted(self, count: Array) -> Self:
        other = copy.copy(self)
        other.count, other.size = count, count @ (self.outcomes.mode >= 0)
        return other

    @np.errstate(all="ignore")
    def expected(self, theta: Array) -> Self:
        """The rows to expect from a rerun, for the adjusted bound.

        Each row of failures becomes one for each mode, and its units are shared by their chances.
        """
        source, lower, upper, units = rerun(
            self.law, self.params(theta), self.rows, self._condition
        )
        pairs = [
            (row, mode)
            for row in np.flatnonzero(units > 0)
            for mode in (range(len(self.parts)) if upper[row] < np.inf else [-1])
        ]
        row, mode = np.array(pairs).T
        outcomes = Outcomes(source[row], lower[row], upper[row], mode)
        likelihood = type(self)(
            self.alone, self.law, self.rows, outcomes, units[None, row], theta, _ERROR_OF_EXPECTED
        )
        chance = np.exp(likelihood.of_rows(theta)[0][0])
        share = np.nan_to_num(chance / np.bincount(row, chance)[row])
        return likelihood.reweighted(units[None, row] * share)

    @property
    def work(self) -> int:
        return sum(part.work for part in self.parts)
