"""The inverse of the exposure: the time at which it reaches a value."""

import numpy as np

from ...base.arrays import Array, log_difference
from ..conditions import Condition
from ..predictor import LinearPredictor
from .pieces import Pieces
from .rules import ClosedForm, Quadrature, Rule

FOR_EVER = 1e250  # a time that no life reaches, and that sums and products can still hold
FAR_ENOUGH = 1e30  # where a history that neither settles nor repeats is given up
TINY_TIME = 1e-300  # stands for 0 where a logarithm is taken
_GROWTH = 16  # such a history is followed this much further in each try
_MOST_STEPS = 80  # a few of Newton's will do, but a very steep slope takes bisections
_TOLERANCE = 1e-7  # of Newton's last step in ln t; its square is the error left
_LONGEST_STEP = 600  # in ln t: exp of more would overflow
_LOST_STEP = -36  # in ln t: a step back by more leaves none of the time's digits


def time_to_reach(
    predictor: LinearPredictor, condition: Condition, slopes: Array, log_w: Array
) -> Array:
    """When the exposure reaches `log_w` (runs, m). It is inf if the history never gets there."""
    if (levels := condition.levels) is not None:
        return np.exp(log_w + predictor.mu(slopes, levels[:, None, None]))
    if condition.period or condition.settles:
        horizon = end = FOR_EVER
    elif condition.end < np.inf:
        horizon = end = condition.end
    else:
        horizon, end = min([1.0, *condition.periods]), FAR_ENOUGH
    time = np.full(log_w.shape, np.inf)
    while True:
        found = _invert(Pieces(predictor, [condition], np.array([horizon])), slopes, log_w)
        time = np.where(time == np.inf, found, time)
        if horizon >= end or not np.any(time == np.inf):
            return time
        horizon *= _GROWTH


def _invert(pieces: Pieces, slopes: Array, log_w: Array) -> Array:
    """Find the cycle and the piece in which each exposure is reached, then the time within it."""
    whole = pieces.whole()
    log_pieces = whole(slopes).log_w
    log_after = np.logaddexp.accumulate(log_pieces, axis=1)
    log_all = log_after[:, -1:]

    skipped: Array | float = 0.0
    if period := pieces.periods[0]:
        cycles = np.exp(log_w - log_all)
        complete = np.maximum(np.ceil(cycles) - 1, 0)
        log_rest = np.log(np.clip(cycles - complete, TINY_TIME, 1)) + log_all
        log_w, skipped = np.where(complete > 0, log_rest, log_w), complete * period

    piece = np.array([np.searchsorted(a, w) for a, w in zip(log_after, log_w, strict=True)])
    never = piece == len(pieces)  # these are worked out for the first piece, and then set to inf
    piece[never] = 0
    log_w = np.where(never, log_after[:, :1], log_w)

    run = np.arange(len(slopes))[:, None]
    log_left = log_difference(log_w, np.where(piece > 0, log_after[run, piece - 1], -np.inf))
    into = time_within(pieces, whole, slopes, piece, log_left, log_pieces[run, piece])
    time = np.where(never, np.inf, skipped + pieces.start[piece] + into)
    return np.where(np.isnan(log_all), np.nan, time)


def time_within(
    pieces: Pieces, whole: Rule, slopes: Array, piece: Array, log_w: Array, log_piece: Array
) -> Array:
    """How long it takes to gain `log_w` from the start of each piece, which gives `log_piece`."""
    log_part, duration = np.minimum(log_w - log_piece, 0), pieces.duration[piece]
    if_flat = np.exp(log_part + np.log(duration))
    if isinstance(whole, ClosedForm):
        rising = np.where((pieces.last - pieces.first).sum(axis=0) >= 0, 1, -1)
        k = np.take_along_axis(rising * whole.k(slopes), piece, axis=1)
        stretch = (rising * whole.stretch)[0, piece]
        flat = (k == 0) & (stretch == 0)
        return np.where(flat, if_flat, duration * _part_of_time(log_part, k, stretch))
    if isinstance(whole, Quadrature):
        return _by_newton(pieces, slopes, piece, goal=log_piece + log_part, into=if_flat)
    return if_flat


def _by_newton(pieces: Pieces, slopes: Array, piece: Array, goal: Array, into: Array) -> Array:
    """Newton's method on ln w against ln t. A step out of the bracket gives way to bisection."""
    low, high = np.zeros(piece.shape), pieces.duration[piece]
    into = np.maximum(into, TINY_TIME)
    for _ in range(_MOST_STEPS):
        log_w = pieces.parts(piece, into)(slopes).log_w
        gap = goal - log_w
        low, high = np.where(gap > 0, into, low), np.where(gap < 0, into, high)

        # d ln t / d ln w = w exp(mu) / t
        mu = pieces.predictor.mu(slopes, pieces.levels(piece, into))
        step = gap * np.exp(np.minimum(log_w + mu - np.log(into), _LONGEST_STEP))
        tried = np.maximum(into * np.exp(np.minimum(step, _LONGEST_STEP)), TINY_TIME)

        bracket_open = high - low > 1e-12 * high + TINY_TIME
        far = (np.abs(step) > _TOLERANCE) & bracket_open & (goal > -np.inf)
        inside = (low < tried) & (tried < high) & (step > _LOST_STEP)
        into = np.where(far & ~inside, (low + high) / 2, tried.clip(low, high))
        if not far.any():
            break
    return into


def _part_of_time(log_part: Array, k: Array, stretch: Array) -> Array:
    """The part of a closed-form piece's time in which a given part of its exposure is gained.

    With v from 0 at its start to 1 at its end, exposure has density exp(k v), and time
    exp(stretch v). Steep pieces are measured from their heavier end, to keep the digits.
    """
    # part = (exp(k v) - 1) / (exp(k) - 1), solved for v and for 1 - v
    part, log_rest = np.exp(log_part), np.log(-np.expm1(log_part))
    gentle = np.where(k == 0, part, np.log1p(part * np.expm1(np.clip(k, -1, 1))) / k)
    v = np.where(np.abs(k) < 1, gentle, np.logaddexp(log_rest, log_part + k) / k)
    to_end = np.where(k < 1, 1 - v, -np.logaddexp(log_part, log_rest - k) / k)

    # time = (exp(stretch v) - 1) / (exp(stretch) - 1)
    size = np.abs(stretch)
    curved = np.expm1(-size * v) / np.expm1(-size) * np.exp(-np.maximum(stretch, 0) * to_end)
    return np.where(stretch == 0, v, curved)
