"""The exposure gained over one straight piece of a stress history.

Each rule gives ln ∫ exp(-mu) du, with mu less its intercept, and the mean and covariance of the
features x under that integrand. Those two are the derivatives of the logarithm in the slopes:
the gradient is -mean, and the Hessian is the covariance.

Arrays end in (runs or 1, pieces). Features and stresses come first.
"""

from typing import NamedTuple

import numpy as np

from ..base.validate import Array
from .relations import REST, Design, Linear, Power, combine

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
    """Any relation, by Gauss-Legendre. `Track` keeps the pieces short enough for usual slopes.

    Where a slope is too steep for a piece, the piece is halved, as often as it takes.
    """

    nodes, weights = gauss_legendre(8)

    def __init__(self, design: Design, duration: Array, first: Array, last: Array) -> None:
        self.design, self.piece = design, (duration, first, last)
        levels = first[:, None] + (last - first)[:, None] * self.nodes[:, None, None]
        self.x, offset = design.features(levels)
        self.base = np.log(duration) + np.log(self.weights)[:, None, None] - offset
        power = [isinstance(relation.root, Power) for relation in design.relations]
        self.from_zero = ((first == 0) & (last > 0))[power].any(axis=0)
        self.to_zero = ((first > 0) & (last == 0))[power].any(axis=0)

    def __call__(self, slopes: Array, runs: Runs = ALL, log_whole: Array | None = None) -> Moments:
        """For halves, `log_whole` is about ln w of the piece that was first cut."""
        x = pick(self.x, runs)
        terms = pick(self.base, runs) - combine(slopes, x)
        log_w, share = _shares(terms)
        mean, cov = _mixed(share, x)

        # Exposure that gathers towards zero stress as fast as 1 / s has no finite integral.
        lean, most = terms[0] - terms[-1], np.log(self.nodes[-1] / self.nodes[0])
        from_zero, to_zero = pick(self.from_zero, runs), pick(self.to_zero, runs)
        log_w[(from_zero & (lean >= most)) | (to_zero & (-lean >= most))] = np.nan

        # The rule is good to 1e-11 while ln of the integrand changes by 6. Its error grows as the
        # 16th power of that change, which a half that adds little to the whole can afford.
        bend = terms[0] + terms[-1] - terms[3] - terms[4]
        change = np.abs(lean) + 4 * np.abs(bend - 2 * np.log(self.weights[0] / self.weights[3]))
        steep = (change > 6) & (np.abs(log_w) < REST / 10) & ~(from_zero | to_zero)
        if steep.any():
            whole = log_w if log_whole is None else np.maximum(log_whole, log_w.max(1)[:, None])
            steep &= 16 * np.log(np.maximum(change / 6, 1)) > whole - log_w - change / 40
            if steep.any():
                halves = self._by_halves(slopes, runs, steep, whole + 0 * log_w)
                log_w[steep], mean[:, steep], cov[:, :, steep] = halves
        return Moments(log_w, mean, cov)

    def _by_halves(self, slopes: Array, runs: Runs, steep: Array, whole: Array) -> Moments:
        """The moments of the `steep` pieces, each of which becomes a run of two pieces."""
        duration, first, last = (
            np.broadcast_to(pick(each, runs), each.shape[:-2] + steep.shape)[..., steep, None]
            for each in self.piece
        )
        ends = np.concatenate([first, (first + last) / 2, last], axis=-1)
        rule = Quadrature(self.design, duration / [2, 2], ends[..., :2], ends[..., 1:])
        slopes = np.broadcast_to(slopes, (len(steep), slopes.shape[1]))[steep.nonzero()[0]]
        halves = rule(slopes, ALL, whole[steep, None])
        log_w, share = _shares(halves.log_w.T)
        mean, cov = _mixed(share, halves.mean.swapaxes(1, 2))
        return Moments(log_w, mean, cov + (halves.cov * share.T).sum(axis=-1))


Rule = type[Flat] | type[Quadrature]


def _shares(log_terms: Array) -> tuple[Array, Array]:
    """ln of the sum of some terms along the first axis, and each one's share of it."""
    top = log_terms.max(axis=0)
    share = np.exp(log_terms - top)
    total = share.sum(axis=0)
    return top + np.log(total), share / total


def _mixed(share: Array, x: Array) -> tuple[Array, Array]:
    """The mean and the covariance of features (q, terms, ...) under those shares."""
    mean = np.einsum("n...,qn...->q...", share, x)
    centred = x - mean[:, None]
    return mean, np.einsum("pn...,qn...->pq...", centred * share, centred)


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
