"""The inverse of the exposure: the time at which it reaches a value."""

import numpy as np

from ..base.validate import Array
from .histories import Constant, Cycle
from .pieces import ClosedForm, Flat, Quadrature
from .relations import Design
from .stresses import Path
from .track import Track, end_of, period_of


def time_to_reach(design: Design, path: Path, slopes: Array, log_w: Array) -> Array:
    """When the exposure reaches `log_w` (runs, m). It is inf if the history never gets there."""
    levels = [history.level for history in path if isinstance(history, Constant)]
    if len(levels) == len(path):
        return np.exp(log_w + design.mu(slopes, np.array(levels)[:, None, None]))
    period, end = period_of(path), end_of(path)
    if period or all(history.settles for history in path):
        horizon = end = 1e250
    elif end < np.inf:
        horizon = end
    else:
        horizon, end = min([1.0] + [h.period for h in path if isinstance(h, Cycle)]), 1e30
    time = np.full(log_w.shape, np.inf)
    while True:  # a history that neither settles nor repeats is followed further and further
        found = _invert(Track(design, [path], [horizon]), slopes, log_w)
        time = np.where(time == np.inf, found, time)
        if horizon >= end or not np.any(time == np.inf):
            return time
        horizon *= 16


def _invert(track: Track, slopes: Array, log_w: Array) -> Array:
    """Find the piece in which each exposure is reached, and then the time within it."""
    whole = track.whole_pieces()
    log_pieces = whole(slopes).log_w
    log_after = np.logaddexp.accumulate(log_pieces, axis=1)
    skipped: Array | float = 0.0
    if period := track.periods[0]:
        cycles = np.exp(log_w - log_after[:, -1:])
        complete = np.maximum(np.ceil(cycles) - 1, 0)
        rest = np.log(np.clip(cycles - complete, 1e-300, 1)) + log_after[:, -1:]
        log_w, skipped = np.where(complete > 0, rest, log_w), complete * period
    piece = np.array([np.searchsorted(a, w) for a, w in zip(log_after, log_w, strict=True)])
    beyond = piece == log_after.shape[1]
    piece[beyond] = 0
    run = np.arange(len(slopes))[:, None]
    log_before = np.where(piece > 0, log_after[run, piece - 1], -np.inf)
    log_w = np.where(beyond, log_after[:, :1], log_w)
    into = time_within(
        track, whole, slopes, piece, log_less(log_w, log_before), log_pieces[run, piece]
    )
    time = np.where(beyond, np.inf, skipped + track.start[piece] + into)
    return np.where(np.isnan(log_after[:, -1:]), np.nan, time)


def log_less(log_a: Array, log_b: Array) -> Array:
    """ln(a - b) from ln a and ln b."""
    return log_a + np.log(-np.expm1(np.minimum(log_b - log_a, 0)))


def time_within(
    track: Track,
    whole: Flat | Quadrature,
    slopes: Array,
    piece: Array,
    log_left: Array,
    log_piece: Array,
) -> Array:
    """How long it takes, from the start of each piece, to gain a part of its exposure."""
    log_part, duration = np.minimum(log_left - log_piece, 0), track.duration[piece]
    into = np.exp(log_part + np.log(duration))
    if isinstance(whole, ClosedForm):
        sign = np.where((track.last - track.first).sum(axis=0) >= 0, 1, -1)
        k = np.take_along_axis(sign * whole.decay(slopes), piece, axis=1)
        stretch = (sign * whole.stretch)[0, piece]
        moving = (k != 0) | (stretch != 0)
        return np.where(moving, duration * _part_of_time(log_part, k, stretch), into)
    if isinstance(whole, Quadrature):
        return _by_newton(track, slopes, piece, log_piece + log_part, into)
    return into


def _by_newton(track: Track, slopes: Array, piece: Array, goal: Array, into: Array) -> Array:
    """Newton's method on ln w against ln t. A step out of the bracket gives way to bisection."""
    duration = track.duration[piece]
    low, high, into = 0 * duration, duration, np.maximum(into, 1e-300)
    for _ in range(80):  # a few will do, unless the slope is very steep
        reached = track.part_pieces(piece, into)(slopes).log_w
        mu, gap = track.design.mu(slopes, track.level(piece, into)), goal - reached
        low, high = np.where(gap > 0, into, low), np.where(gap < 0, into, high)
        step = gap * np.exp(np.minimum(reached + mu - np.log(into), 600))
        tried = np.maximum(into * np.exp(np.minimum(step, 600)), 1e-300)
        far = (np.abs(step) > 1e-7) & (high - low > 1e-12 * high + 1e-300) & (goal > -np.inf)
        bisect = far & ~((low < tried) & (tried < high) & (step > -36))
        into = np.where(bisect, (low + high) / 2, tried.clip(low, high))
        if not far.any():
            break
    return into


def _part_of_time(log_part: Array, k: Array, stretch: Array) -> Array:
    """The part of a closed-form piece's time in which a given part of its exposure is gained.

    With v from 0 at its start to 1 at its end, exposure has density exp(k v), and time
    exp(stretch v). Steep pieces are measured from their heavier end, to keep the digits.
    """
    part, log_rest = np.exp(log_part), np.log(-np.expm1(log_part))
    gentle = np.where(k == 0, part, np.log1p(part * np.expm1(np.clip(k, -1, 1))) / k)
    v = np.where(np.abs(k) < 1, gentle, np.logaddexp(log_rest, log_part + k) / k)
    to_end = np.where(k < 1, 1 - v, -np.logaddexp(log_part, log_rest - k) / k)
    size = np.abs(stretch)
    curved = np.expm1(-size * v) / np.expm1(-size) * np.exp(-np.maximum(stretch, 0) * to_end)
    return np.where(stretch == 0, v, curved)
