"""Three rules for the exposure over a straight piece of a history: flat, closed form, quadrature.

A rule is set up for many pieces, from their `duration` (runs, pieces) and their `first` and `last`
stresses (stresses, runs, pieces). It is then called with slopes (runs, features).
"""

import numpy as np

from ...base.arrays import ALL, Array, Runs, combine, gauss_legendre, pick
from ..predictor import LinearPredictor
from ..relations import REST, Linear, Power
from .moments import Exposure

_FROM_ZERO = 1e9  # stands for the infinite span of ln s on a piece that touches s = 0
_SERIES_BELOW = 0.05  # for a smaller k, a truncated exponential's moments lose their digits
_NODES, _WEIGHTS = gauss_legendre(8)
_OUTER, _INNER = [0, 7], [3, 4]  # the nodes nearest to a piece's ends, and to its middle
_BULGE_WEIGHT = 4  # a parabola that bulges by b is as steep at its ends as a line that rises by 4 b
_MOST_CHANGE = 6  # 8 nodes are good to 1e-11 while ln of the integrand changes by no more
_ERROR_POWER = 16  # beyond that, their error grows as this power of the change
_OUTER_GAP = _NODES[0] * 1.25  # the part of a piece, with a margin, that lies beyond the last node


class Flat:
    """Constant stress: w = duration * exp(-mu)."""

    def __init__(
        self, predictor: LinearPredictor, duration: Array, first: Array, last: Array
    ) -> None:
        self.x, offset = predictor.features(last)
        self.log_base = np.log(duration) - offset  # ln w at slopes of 0

    def __call__(self, slopes: Array, runs: Runs = ALL) -> Exposure:
        x = pick(self.x, runs)
        log_w = pick(self.log_base, runs) - combine(slopes, x)
        return Exposure(log_w, mean=x, cov=np.zeros((len(x), *x.shape)))


class ClosedForm:
    """One stress moves, under `Linear` or `Power`. Every feature is then a straight line in its x.

    Let y go from 0 at the higher stress to 1 at the lower, evenly in x. Time then has a density
    proportional to exp(-stretch * y), and exposure to exp(-k * y). So

        w = (w if the higher stress were held) * area(k) / area(stretch),

    where area(k) = ∫ exp(-k y) dy from 0 to 1.
    """

    def __init__(
        self, predictor: LinearPredictor, duration: Array, first: Array, last: Array
    ) -> None:
        low, high = np.minimum(first, last), np.maximum(first, last)
        self.x, offset = predictor.features(high)
        powers = [j for j, relation in enumerate(predictor.relations) if type(relation) is Power]

        # Where a power law starts from 0, take the fall over 1 of ln s, and make it endless.
        scale, self.stretch = np.ones(low.shape[1:]), np.zeros(low.shape[1:])
        for j in powers:
            from_zero = (low[j] == 0) & (high[j] > 0)
            low[j][from_zero], scale[from_zero] = high[j][from_zero] / np.e, _FROM_ZERO
            self.stretch += predictor.relations[j].x(high[j]) - predictor.relations[j].x(low[j])
        self.stretch *= scale
        self.drop = scale * (self.x - predictor.features(low)[0])  # of x, from y = 0 to y = 1
        log_area, _, _ = _truncated_exponential(self.stretch)
        self.log_base = np.log(duration) - offset - log_area

    def k(self, slopes: Array, runs: Runs = ALL) -> Array:
        """The k of exp(-k * y)."""
        return pick(self.stretch, runs) - combine(slopes, pick(self.drop, runs))

    def __call__(self, slopes: Array, runs: Runs = ALL) -> Exposure:
        k, x, drop = self.k(slopes, runs), pick(self.x, runs), pick(self.drop, runs)
        log_area, mean_y, variance_y = _truncated_exponential(k)
        log_w = pick(self.log_base, runs) - combine(slopes, x) + log_area

        # s ** -slope has no integral from s = 0 once the slope reaches 1.
        log_w[(k <= 0) & (pick(self.stretch, runs) > _FROM_ZERO / 2)] = np.nan
        return Exposure(log_w, mean=x - drop * mean_y, cov=drop[:, None] * drop * variance_y)


class Quadrature:
    """Any relation, by Gauss-Legendre. `Pieces` are cut short enough for usual slopes.

    Where a slope is too steep for a piece, the piece is halved, as often as it takes.
    """

    def __init__(
        self, predictor: LinearPredictor, duration: Array, first: Array, last: Array
    ) -> None:
        self.predictor, self.duration, self.first, self.last = predictor, duration, first, last
        at_nodes = first[:, None] + (last - first)[:, None] * _NODES[:, None, None]
        self.x, offset = predictor.features(at_nodes)  # (features, nodes, runs, pieces)
        self.log_base = np.log(duration) + np.log(_WEIGHTS)[:, None, None] - offset
        rests = [relation.root.rests_at_zero for relation in predictor.relations]
        self.from_zero = ((first == 0) & (last > 0))[rests].any(axis=0)
        self.to_zero = ((first > 0) & (last == 0))[rests].any(axis=0)

    def __call__(self, slopes: Array, runs: Runs = ALL, log_whole: Array | None = None) -> Exposure:
        """For halves, `log_whole` is about ln w of the piece that was first cut."""
        x = pick(self.x, runs)
        log_terms = pick(self.log_base, runs) - combine(slopes, x)
        exposure = _sum_over_nodes(log_terms, x)
        log_w = exposure.log_w

        # Exposure that gathers towards zero stress as fast as 1 / s has no finite integral.
        fall, as_one_over_s = log_terms[0] - log_terms[-1], np.log(_NODES[-1] / _NODES[0])
        from_zero, to_zero = pick(self.from_zero, runs), pick(self.to_zero, runs)
        log_w[(from_zero & (fall >= as_one_over_s)) | (to_zero & (-fall >= as_one_over_s))] = np.nan

        # The rule's error depends on how far ln of the integrand changes over the piece: from end
        # to end, and by the bulge of its middle.
        log_integrand = log_terms - np.log(_WEIGHTS)[:, None, None]
        bulge = log_integrand[_INNER].sum(axis=0) - log_integrand[_OUTER].sum(axis=0)
        change = np.abs(fall) + _BULGE_WEIGHT * np.abs(bulge)
        resting = np.abs(log_w) > REST / 10
        steep = (change > _MOST_CHANGE) & ~(resting | from_zero | to_zero)
        if not steep.any():
            return exposure

        # A half that adds little to the whole can afford a larger error: it is halved again only
        # if its exposure, times the growth of its error, could exceed the whole.
        if log_whole is None:
            log_whole = log_w
        else:
            log_whole = np.maximum(log_whole, log_w.max(axis=1, keepdims=True))
        log_error = _ERROR_POWER * np.log(np.maximum(change / _MOST_CHANGE, 1))
        steep &= log_w + _OUTER_GAP * change + log_error > log_whole
        if steep.any():
            better = self._by_halves(slopes, runs, steep, np.broadcast_to(log_whole, steep.shape))
            log_w[steep] = better.log_w[:, 0]
            exposure.mean[:, steep] = better.mean[..., 0]
            exposure.cov[:, :, steep] = better.cov[..., 0]
        return exposure

    def _by_halves(self, slopes: Array, runs: Runs, steep: Array, log_whole: Array) -> Exposure:
        """The exposure of the `steep` pieces, each of which becomes a run of two pieces."""

        def of_steep(array: Array) -> Array:
            for_each_run = np.broadcast_to(pick(array, runs), array.shape[:-2] + steep.shape)
            return for_each_run[..., steep, None]

        first, last = of_steep(self.first), of_steep(self.last)
        ends = np.concatenate([first, (first + last) / 2, last], axis=-1)
        durations = of_steep(self.duration) / [2, 2]
        rule = Quadrature(self.predictor, durations, ends[..., :2], ends[..., 1:])
        run, _ = steep.nonzero()
        own_slopes = np.broadcast_to(slopes, (len(steep), slopes.shape[1]))[run]
        halves = rule(own_slopes, ALL, log_whole[steep, None])
        return halves.at(np.array([[0]])) + halves.at(np.array([[1]]))


Rule = Flat | ClosedForm | Quadrature


def simplest_rule(predictor: LinearPredictor, first: Array, last: Array) -> type[Rule]:
    """The simplest rule that serves every piece, from their stresses as (stresses, pieces)."""
    moves = first != last
    if not moves.any():
        return Flat
    curved = [type(relation) not in (Linear, Power) for relation in predictor.relations]
    return Quadrature if moves[curved].any() or moves.sum(axis=0).max() > 1 else ClosedForm


def _sum_over_nodes(log_terms: Array, x: Array) -> Exposure:
    largest = log_terms.max(axis=0)
    terms = np.exp(log_terms - largest)
    total = terms.sum(axis=0)
    share = terms / total
    mean = np.einsum("n...,qn...->q...", share, x)
    centred = x - mean[:, None]
    cov = np.einsum("pn...,qn...->pq...", centred * share, centred)
    return Exposure(largest + np.log(total), mean, cov)


def _truncated_exponential(k: Array) -> tuple[Array, Array, Array]:
    """ln of the area under exp(-k y) from 0 to 1, and the mean and the variance of y."""
    size = np.maximum(np.abs(k), 1e-100)  # a negative k is the mirror image of a positive one
    inside = -np.expm1(-size)
    odds = (1 - inside) / inside
    mean, variance = 1 / size - odds, 1 / size**2 - odds / inside
    if (small := size < _SERIES_BELOW).any():
        square = k * k
        mean = np.where(small, 0.5 - size * (1 / 12 - square * (1 / 720 - square / 30240)), mean)
        variance = np.where(small, 1 / 12 - square * (1 / 240 - square / 6048), variance)
    return np.log(inside / size) - np.minimum(k, 0), np.where(k < 0, 1 - mean, mean), variance
