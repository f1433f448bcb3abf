"""The modified likelihood root r*, which is much nearer to a standard normal than r is.

    r* = r + ln(u / r) / r

u compares the scores at the estimates (^) with those at a point of the profile (~):

    u = det[q, S·N] · √det(ĵ) / (det(î) · √det(Nᵀ·j̃·N))

    î = Σ ŝ ŝᵀ,    S = Σ ŝ s̃ᵀ,    q = Σ ŝ (l̂ - l̃)

Here l is one unit's log-likelihood, s its score and j the observed information. The columns of N
are the directions in which the function that is bounded does not change.

Severini's form takes the sums over the units that were observed, and Skovgaard's over those to
expect from the same test. In small tests each one alone fails on one side, so the smaller u is
used, which gives the wider bound. But a u that sinks towards 0 while the other does not has broken
down, and would take r* to minus infinity. So the smaller is kept within a factor of the larger.

Vectors here are along the problem's axes, the scaled directions in which theta may move.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from ..base.arrays import Array
from .delta import Function, expansion
from .likelihood import LogLikelihood
from .likelihood_ratio import plain_root
from .maximum import Maximum
from .spring import Point

_LEAST_ROOT = 0.5  # ln(u / r) / r is 0 / 0 at the estimate, so below this the adjustment fades out
_MOST_APART = 5  # as a factor in u. At a 95% bound it is about 0.8 in r*.
_NO_CHANCE = 1e-12  # of the units: rows with fewer may have no finite score
_RUN = np.zeros(1, int)  # a fit has one set of data, which is run 0


class _Sample(NamedTuple):
    """Rows to sum over, and what is needed of them at the estimates."""

    likelihood: LogLikelihood
    used: Array
    terms: Array  # l̂
    weighted: Array  # count * ŝ, as (axes, rows)
    log_det: float  # of î


class Adjustment:
    """r* at points on a profile around one maximum."""

    def __init__(self, found: Maximum) -> None:
        self.found = found
        likelihood = found.problem.likelihood
        forms = likelihood.observed(), likelihood.expected(found.top.theta)
        self._samples = [self._sample(each) for each in forms if each is not None]
        self._log_det_information = -np.linalg.slogdet(found.cov).logabsdet

    def _sample(self, likelihood: LogLikelihood) -> _Sample:
        count = likelihood.count[0]
        used = count > _NO_CHANCE * count.sum()
        terms, scores = self._rows(likelihood, used, self.found.top.theta)
        weighted = scores * count[used]
        with np.errstate(all="ignore"):
            log_det = np.linalg.slogdet(weighted @ scores.T).logabsdet
        return _Sample(likelihood, used, terms, weighted, log_det)

    def _rows(self, likelihood: LogLikelihood, used: Array, theta: Array) -> tuple[Array, Array]:
        """Each row's log-likelihood, and its score along the axes."""
        terms, scores = likelihood.of_rows(theta)
        return terms[0, used], self.found.problem.axes.T @ scores[:, 0, used]

    @np.errstate(all="ignore")
    def root(self, function: Function, side: float, point: Point) -> float | None:
        """r* without its sign, at a point on one `side` of the estimate; None if there is none."""
        r = plain_root(self.found, point)
        if r < 1e-6:
            return r
        problem, axes = self.found.problem, self.found.problem.axes
        if problem.on_edge(point.theta).any():
            return None
        at = problem.objective(point.theta, _RUN)
        _, gradient, hessian = expansion(problem, function, point.theta)
        inwards = -side * gradient @ axes  # the direction in which g goes back to its estimate
        if not (np.isfinite(hessian).all() and np.isfinite(at.value[0]) and inwards.any()):
            return None

        # Where g is held, the path bends with g. Lagrange's multiplier says what that adds to j.
        across = null_space(inwards[None])  # N
        multiplier = (at.score[0] @ axes) @ (gradient @ axes) / (inwards @ inwards)
        information = -across.T @ axes.T @ (at.hessian[0] - multiplier * hessian) @ axes @ across
        bends = np.linalg.eigvalsh(np.nan_to_num(information))
        log_ratio = (self._log_det_information - np.log(bends).sum()) / 2

        # N may come out with either handedness. With this sign, u is positive near the estimate.
        handedness = np.sign(np.linalg.det(np.column_stack([inwards, across])))
        forms = []
        for sample in self._samples:
            terms, scores = self._rows(sample.likelihood, sample.used, point.theta)
            columns = np.column_stack([sample.terms - terms, scores.T @ across])
            sign, log_det = np.linalg.slogdet(sample.weighted @ columns)
            forms.append(handedness * sign * np.exp(log_det - sample.log_det + log_ratio))

        forms = [u for u in forms if np.isfinite(u)]
        if max(forms, default=0) <= 0:
            return None
        u = max(min(forms), max(forms) / _MOST_APART)
        return float(r + np.log(u / r) / max(r, _LEAST_ROOT))
