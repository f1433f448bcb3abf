"""Cumulative exposure, w(t) = ∫ exp(-mu(s(u))) du, with its derivatives.

Here mu is taken without its intercept, which only scales w. Everything is for a batch of slopes at
once. The derivatives are the mean and covariance of x. They are carried as raw moments about a
fixed centre since those, unlike variances, can be averaged.
"""

from functools import cached_property

import numpy as np

from ..base.validate import Array
from .pieces import ALL, Flat, Moments, Quadrature, Runs, pick
from .relations import Design
from .stresses import Stresses
from .track import Place, Track

_FEW_STEPS = 8


class Exposure:
    """ln w at positive `times` (runs or 1, rows), each row under its own stresses."""

    def __init__(self, design: Design, stresses: Stresses, times: Array) -> None:
        self.design, self.times, self.runs = design, times, np.arange(len(times))
        self.track: Track | None = None
        self.summed, self.centre = False, np.zeros((len(design.slope_names), 1, 1))
        self._last: tuple[tuple, Moments] | None = None
        if stresses.levels is not None:
            self.levels = stresses.levels[:, None]  # the stresses in force at each time
            return
        paths, codes = stresses.groups
        present = np.bincount(codes) > 0
        used, codes = present.nonzero()[0], (present.cumsum() - 1)[codes]
        horizons = np.zeros(len(used))
        np.maximum.at(horizons, codes, times.max(axis=0))
        track = self.track = Track(design, [paths[j] for j in used], horizons.tolist())
        self.codes, self.place = codes, track.locate(codes, times)
        self.levels = track.level(self.place.piece, self.place.into)
        if len(track.start) > len(track.paths) or any(track.periods):
            self.summed, self.centre = True, design.features(track.last[:, -1:, None])[0]

    @cached_property
    def partial(self) -> Flat | Quadrature:
        """The rule for the part of a piece in which each time falls."""
        if self.track is None:
            return Flat(self.design, self.times, self.levels, self.levels)
        return self.track.part_pieces(self.place.piece, self.place.into)

    def __call__(self, slopes: Array, runs: Runs = ALL) -> Moments:
        """ln w, and the mean and covariance of x over the exposure so far. Do not change them."""
        log_w, mean, cov = self.centred(slopes, runs)
        return Moments(log_w - slopes @ self.centre[:, 0], mean, cov)

    def centred(self, slopes: Array, runs: Runs = ALL) -> Moments:
        """The same with mu measured from its value at `centre`, which keeps more digits of ln w."""
        key = slopes.tobytes(), self.runs[runs].tobytes() if len(self.runs) > 1 else None
        last = self._last  # the same slopes are often asked for several times in a row
        if last is None or last[0] != key:
            last = self._last = key, self._evaluate(slopes, runs)
        return last[1]

    @np.errstate(all="ignore")
    def _evaluate(self, slopes: Array, runs: Runs) -> Moments:
        track = self.track
        if track is None or not self.summed:  # nothing comes before the partial piece
            return self.partial(slopes, runs)
        few = track.rule is Flat and len(track.start) <= _FEW_STEPS and not any(track.periods)
        if few and (moments := self._by_steps(slopes, runs)):
            return moments
        return self._by_pieces(self.partial(slopes, runs), slopes, runs)

    @cached_property
    def _by_steps(self) -> "_BySteps":
        assert self.track is not None
        return _BySteps(self.track, self.codes, self.place, self.centre)

    @cached_property
    def _by_pieces(self) -> "_ByPieces":
        assert self.track is not None
        return _ByPieces(self.track, self.codes, self.place, self.centre)


class _BySteps:
    """For a few steps: the time that each row spent in each step, times that step's exp(-mu)."""

    def __init__(self, track: Track, codes: Array, place: Place, centre: Array) -> None:
        step, piece = np.arange(len(track.start))[:, None], place.piece[:, None]
        earlier = (step >= track.offsets[codes]) & (step < piece)
        self.spent = earlier * track.duration[:, None] + (step == piece) * place.into[:, None]
        x, self.offset = track.design.features(track.last)
        self.centre, self.less_x = centre, centre[:, 0] - x
        self.powers = np.concatenate([np.ones((1, len(step))), _raw(-self.less_x)])[:, None]

    def __call__(self, slopes: Array, runs: Runs) -> Moments | None:
        """None if the exposure is beyond the range of floats, and so needs logarithms."""
        rates = self.powers * np.exp(slopes @ self.less_x - self.offset)
        if len(self.spent) == 1:
            sums = rates @ self.spent[0]
        else:
            sums = (rates.swapaxes(0, 1) @ self.spent[runs]).swapaxes(0, 1)
        log_w = np.log(sums[0])
        if not np.abs(log_w).max() < 500:
            return None
        return _moments(log_w, sums[1:] / sums[0], self.centre)


class _ByPieces:
    """For any history, in logarithms. Whole pieces are accumulated once, not once for each row."""

    def __init__(self, track: Track, codes: Array, place: Place, centre: Array) -> None:
        self.whole, self.centre = track.whole_pieces(), centre
        self.cycles = place.cycles if place.cycles.any() else None
        self.last_piece = track.offsets[1:][codes] - 1
        first = place.piece == track.offsets[codes]
        self.previous = np.where(first, len(track.start), place.piece - 1)
        sizes = np.diff(track.offsets)  # paths with equally many pieces are summed as one block
        self.blocks = [track.offsets[:-1][sizes == n, None] + np.arange(n) for n in set(sizes)]

    def __call__(self, partial: Moments, slopes: Array, runs: Runs) -> Moments:
        whole, shift = self.whole(slopes), slopes @ self.centre[:, 0]
        after = self._accumulate(whole._replace(log_w=whole.log_w + shift))
        at = pick(self.previous, runs) + after.shape[-1] * np.arange(len(slopes))[:, None]
        earlier = after.reshape(len(after), -1).take(at, axis=1)
        own = _raw(partial.mean - self.centre, partial.cov)
        log_w, raw = _merge(earlier[0], earlier[1:], partial.log_w + shift, own)
        if self.cycles is not None:
            cycle = after[..., self.last_piece]
            log_w, raw = _merge(log_w, raw, np.log(pick(self.cycles, runs)) + cycle[0], cycle[1:])
        return _moments(log_w, raw, self.centre)

    def _accumulate(self, whole: Moments) -> Array:
        """ln w stacked on the raw moments, after each piece. A last column stands for no piece."""
        raw = _raw(whole.mean - self.centre, whole.cov)
        after = np.zeros((1 + len(raw), len(whole.log_w), raw.shape[-1] + 1))
        after[0, :, -1] = -np.inf
        for block in self.blocks:
            log_w = whole.log_w.take(block, axis=-1)
            after[0][:, block] = log_total = np.logaddexp.accumulate(log_w, axis=-1)
            log_shares = log_w - log_total[..., -1:]
            after[1:, :, block] = _running_mean(raw.take(block, axis=-1), log_shares)
        return after


def _running_mean(values: Array, log_w: Array) -> Array:
    """The weighted mean of the values so far, in logarithms if the first weight would underflow."""
    w = np.exp(log_w)
    if not (w[..., 0] < 1e-280).any():
        return (values * w).cumsum(axis=-1) / w.cumsum(axis=-1)
    least = values.min(axis=-1, keepdims=True)
    log_sums = np.logaddexp.accumulate(log_w + np.log(values - least), axis=-1)
    return least + np.exp(log_sums - np.logaddexp.accumulate(log_w, axis=-1))


def _raw(mean: Array, cov: Array | None = None) -> Array:
    """The first and the second raw moments, stacked."""
    second = mean[:, None] * mean
    if cov is not None:
        second += cov
    return np.concatenate([mean, second.reshape(-1, *mean.shape[1:])])


def _moments(log_w: Array, raw: Array, centre: Array) -> Moments:
    mean, second = raw[: len(centre)], raw[len(centre) :]
    return Moments(log_w, mean + centre, second.reshape(-1, *mean.shape) - mean[:, None] * mean)


def _merge(log_a: Array, a: Array, log_b: Array, b: Array) -> tuple[Array, Array]:
    """Add two exposures, and average their moments by weight."""
    gap = log_a - log_b
    total = 1 + (lesser := np.exp(-np.abs(gap)))
    share = np.maximum(lesser, gap > 0) / total
    return np.maximum(log_a, log_b) + np.log(total), b + share * (a - b)
