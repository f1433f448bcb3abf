"""The exposure gained over one straight piece of a stress history.

Each rule gives ln ∫ exp(-mu) du, with mu less its intercept, and the mean and covariance of the
features x under that integrand. Those two are the derivatives of the logarithm in the slopes:
the gradient is -mean, and the Hessian is the covariance.

Arrays end in (runs or 1, pieces). Features and stresses come first.
"""

from typing import NamedTuple

import numpy as np

from .checks import Array
from .relations import Design, Linear, Power, combine

Runs = Array | slice
ALL = slice(None)
_FROM_ZERO = 1e9  # stands for the infinite span of ln s on a piece that touches s = 0


class Moments(NamedTuple):
    log_w: Array
    mean: Array
    cov: Array | None  # None where the stress is constant


def pick(array: Array, runs: Runs) -> Array:
    """The chosen runs of an array, unless all runs share it."""
    return array if array.shape[-2] == 1 else array[..., runs, :]


def gauss_legendre(count: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


class Flat:
    """Constant stress: the exposure is the duration times exp(-mu)."""

    def __init__(self, design: Design, duration: Array, first: Array, last: Array) -> None:
        self.x, offset = design.features(last)
        self.base = np.log(duration) - offset

    def __call__(self, slopes: Array, runs: Runs = ALL) -> Moments:
        x = pick(self.x, runs)
        return Moments(pick(self.base, runs) - combine(slopes, x), x, None)


class ClosedForm(Flat):
    """One stress moves, under `Linear` or `Power`.

    Let y go from 0 at the higher stress to 1 at the lower, evenly in x. Time then has density
    exp(-stretch * y), and exposure exp(-k * y): both are truncated exponentials.
    """

    def __init__(self, design: Design, duration: Array, first: Array, last: Array) -> None:
        low, high = np.minimum(first, last), np.maximum(first, last)
        super().__init__(design, duration, high, high)
        self.drop = self.x - design.features(low)[0]
        self.stretch = np.zeros(self.base.shape)
        row = 0
        for relation, bottom, top in zip(design.relations, low, high, strict=True):
            if isinstance(relation, Power):
                self.drop[row][(bottom == 0) & (top > 0)] = _FROM_ZERO
                self.stretch += self.drop[row]
            row += len(relation.terms)
        self.base -= _truncated_exponential(self.stretch)[0]

    @staticmethod
    def serves(design: Design, first: Array, last: Array) -> bool:
        """True if no piece needs more than this rule."""
        moves = (first != last).reshape(len(first), -1)
        simple = np.array([isinstance(r, Linear | Power) for r in design.relations])
        return bool(moves.sum(axis=0).max() <= 1 and not moves[~simple].any())

    def decay(self, slopes: Array, runs: Runs = ALL) -> Array:
        """The k of exp(-k * y)."""
        return pick(self.stretch, runs) - combine(slopes, pick(self.drop, runs))

    def __call__(self, slopes: Array, runs: Runs = ALL) -> Moments:
        log_w, x, _ = super().__call__(slopes, runs)
        k, drop = self.decay(slopes, runs), pick(self.drop, runs)
        log_area, mean, variance = _truncated_exponential(k)
        log_w += log_area
        if k.min() <= 0:  # s ** -slope has no integral from 0 once the slope reaches 1
            log_w[(k <= 0) & (pick(self.stretch, runs) >= _FROM_ZERO)] = np.nan
        return Moments(log_w, x - drop * mean, drop[:, None] * drop * variance)


class Quadrature:
    """Any relation, by Gauss-Legendre. `Track` keeps the pieces short enough for it."""

    nodes, weights = gauss_legendre(8)

    def __init__(self, design: Design, duration: Array, first: Array, last: Array) -> None:
        levels = first[:, None] + (last - first)[:, None] * self.nodes[:, None, None]
        self.x, offset = design.features(levels)
        self.base = np.log(duration) + np.log(self.weights)[:, None, None] - offset
        power = [isinstance(relation.root, Power) for relation in design.relations]
        self.from_zero = ((first == 0) & (last > 0))[power].any(axis=0)
        self.to_zero = ((first > 0) & (last == 0))[power].any(axis=0)

    def __call__(self, slopes: Array, runs: Runs = ALL) -> Moments:
        x = pick(self.x, runs)
        log_terms = pick(self.base, runs) - combine(slopes, x)
        top = log_terms.max(axis=0)
        share = np.exp(log_terms - top)
        total = share.sum(axis=0)
        share /= total
        mean = np.einsum("n...,qn...->q...", share, x)
        centred = x - mean[:, None]
        cov = np.einsum("pn...,qn...->pq...", centred * share, centred)
        # Exposure that gathers towards zero stress as fast as 1 / s has no finite integral.
        lean, most = log_terms[0] - log_terms[-1], np.log(self.nodes[-1] / self.nodes[0])
        top[pick(self.from_zero, runs) & (lean >= most)] = np.nan
        top[pick(self.to_zero, runs) & (-lean >= most)] = np.nan
        return Moments(top + np.log(total), mean, cov)


Rule = type[Flat] | type[Quadrature]


def _truncated_exponential(k: Array) -> tuple[Array, Array, Array]:
    """ln of the area under exp(-k y) on (0, 1), and the mean and variance of y."""
    size = np.maximum(np.abs(k), 1e-100)
    inverse, area = 1 / size, -np.expm1(-size)
    odds = (1 - area) / area
    mean, variance = inverse - odds, inverse * inverse - odds / area
    small = size < 0.05  # the differences above cancel here, so use their series
    if small.any():
        square = k * k
        mean = np.where(small, 0.5 - size * (1 / 12 - square * (1 / 720 - square / 30240)), mean)
        variance = np.where(small, 1 / 12 - square * (1 / 240 - square / 6048), variance)
    return np.log(area * inverse) - np.minimum(k, 0), np.where(k < 0, 1 - mean, mean), variance
