"""Cumulative exposure, w(t) = ∫ exp(-mu(s(u))) du, with its derivatives.

Here mu is taken without its intercept, which only scales w. Everything is in logarithms, and for
a batch of slopes at once.
"""

import numpy as np

from .checks import Array
from .pieces import ALL, Flat, Moments, Quadrature, Runs, pick
from .relations import Design
from .stresses import Stresses
from .track import Track


class Exposure:
    """ln w at positive `times` (runs or 1, rows), each row under its own stresses.

    Whole pieces are accumulated once for each history. A row adds only its last, partial piece.
    """

    def __init__(self, design: Design, stresses: Stresses, times: Array) -> None:
        self.track: Track | None = None
        self._last: tuple[tuple, Moments] | None = None
        self.runs = np.arange(len(times))
        self.whole: Flat | Quadrature | None = None  # None if no time lies past a first piece
        self.partial: Flat | Quadrature
        if stresses.levels is not None:
            self.levels = stresses.levels[:, None]  # the stresses in force at each time
            self.partial = Flat(design, times, self.levels, self.levels)
            return
        paths, codes = stresses.groups
        present = np.bincount(codes) > 0
        used, codes = present.nonzero()[0], (present.cumsum() - 1)[codes]
        horizons = np.zeros(len(used))
        np.maximum.at(horizons, codes, times.max(axis=0))
        track = self.track = Track(design, [paths[j] for j in used], horizons.tolist())
        piece, into, cycles = track.locate(codes, times)
        self.piece = piece
        self.levels = track.level(piece, into)
        self.partial = track.part_pieces(piece, into)
        self.cycles = cycles if cycles.any() else None
        if len(track.start) == len(used) and self.cycles is None:
            return
        self.whole = track.whole_pieces()
        self.last_piece = track.offsets[1:][codes] - 1
        first = piece == track.offsets[codes]
        self.previous = np.where(first, len(track.start), piece - 1)
        self.centre = design.features(track.last[:, -1:, None])[0]
        sizes = np.diff(track.offsets)  # paths with equally many pieces are summed as one block
        self.blocks = [track.offsets[:-1][sizes == n, None] + np.arange(n) for n in set(sizes)]

    def __call__(self, slopes: Array, runs: Runs = ALL) -> Moments:
        """ln w, and the mean and covariance of x over the exposure so far. Do not change them."""
        key = slopes.tobytes(), self.runs[runs].tobytes() if len(self.runs) > 1 else None
        last = self._last  # the same slopes are often asked for several times in a row
        if last is None or last[0] != key:
            last = self._last = key, self._evaluate(slopes, runs)
        return last[1]

    @np.errstate(all="ignore")
    def _evaluate(self, slopes: Array, runs: Runs) -> Moments:
        partial = self.partial(slopes, runs)
        if self.whole is None:
            return partial
        after = self._accumulate(self.whole(slopes))
        at = pick(self.previous, runs) + np.arange(0, after[0].size, after.shape[-1])[:, None]
        earlier = after.reshape(len(after), -1).take(at, axis=1)
        log_w, raw = _merge(earlier[0], earlier[1:], partial.log_w, self._raw(partial))
        if self.cycles is not None:
            cycle = after[..., self.last_piece]
            log_w, raw = _merge(log_w, raw, np.log(pick(self.cycles, runs)) + cycle[0], cycle[1:])
        q = len(self.centre)
        mean = raw[:q]
        cov = raw[q:].reshape(q, *mean.shape) - mean[:, None] * mean
        return Moments(log_w, mean + self.centre, cov)

    def _raw(self, moments: Moments) -> Array:
        """First and second moments about a fixed centre, stacked: unlike variances, they mix."""
        mean = moments.mean - self.centre
        second = mean[:, None] * mean
        if moments.cov is not None:
            second += moments.cov
        return np.concatenate([mean, second.reshape(-1, *mean.shape[1:])])

    def _accumulate(self, whole: Moments) -> Array:
        """ln w stacked on the raw moments, after each piece. A last column stands for no piece."""
        raw = self._raw(whole)
        after = np.zeros((1 + len(raw), len(whole.log_w), raw.shape[-1] + 1))
        after[0, :, -1] = -np.inf
        for block in self.blocks:
            log_w = whole.log_w.take(block, axis=-1)
            after[0][:, block] = log_total = np.logaddexp.accumulate(log_w, axis=-1)
            w = np.exp(np.maximum(log_w - log_total[..., -1:], -700))
            after[1:, :, block] = (raw.take(block, axis=-1) * w).cumsum(axis=-1) / w.cumsum(axis=-1)
        return after


def _merge(log_a: Array, a: Array, log_b: Array, b: Array) -> tuple[Array, Array]:
    """Add two exposures, and average their moments by weight."""
    gap = log_a - log_b
    total = 1 + (lesser := np.exp(-np.abs(gap)))
    share = np.maximum(lesser, gap > 0) / total
    return np.maximum(log_a, log_b) + np.log(total), b + share * (a - b)
