"""A shortcut for speed alone: a few steps stand in for a log of many readings.

Between two times in the data, the order of the stresses makes no difference to the exposure. Only
the time spent at each level does. A handful of levels, held for the right times, give x the same
mean, variance and higher moments as the log does, and so nearly the same exposure at any slope.
"""

import itertools
import math
from dataclasses import replace

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy import optimize

from ..base.arrays import Array, gauss_legendre
from ..models.conditions import Condition
from ..models.histories import Steps
from ..models.predictor import LinearPredictor
from ..models.stresses import Groups
from .likelihood import LifeLikelihood

_MANY_PIECES = 4000  # fewer are quick enough as they are
_LEAST_SAVING = 3  # a history is kept unless it has this many times more pieces than its stand-in
_NODES, _WEIGHTS = gauss_legendre(3)  # the levels to choose from, in each piece
_EVEN_CUTS = 20  # these keep a history's course in time, for the data to expect from a rerun
_INSTANT = 1e-11  # of a failure's time: the length of a last step, at the level it failed under
_CHOICES, _MATCHED = 8, 1e-9  # so many levels for each moment are tried first, to match it so well


def condensed(likelihood: LifeLikelihood, moments: int) -> LifeLikelihood | None:
    """The likelihood with steps for its long histories, or None if it has none to shorten."""
    points, rows = likelihood.points, likelihood.rows
    pieces = likelihood.standardise.integral.pieces
    if pieces is None or len(pieces) < _MANY_PIECES or likelihood.spec.adds_hazards:
        return None
    conditions, codes = points.stresses.groups
    shorter = list(conditions)
    for j, code in enumerate(np.unique(codes)):
        starts = pieces.start[pieces.offsets[j] : pieces.offsets[j + 1]]
        times = points.times[0, codes == code]
        cuts = np.union1d(times, np.linspace(0, times.max(), _EVEN_CUTS))
        if not pieces.periods[j] and len(starts) > _LEAST_SAVING * moments * len(cuts):
            shorter[code] = _as_steps(conditions[code], starts, cuts, pieces.predictor, moments)
    if all(new is old for new, old in zip(shorter, conditions, strict=True)):
        return None
    stresses = replace(rows.stresses, varying=Groups(shorter, rows.stresses.codes))
    return likelihood.like(replace(rows, stresses=stresses))


def _as_steps(
    condition: Condition, starts: Array, cuts: Array, predictor: LinearPredictor, moments: int
) -> Condition:
    """Steps that match a condition between each two `cuts`. Its straight pieces have `starts`."""
    # The levels at a few nodes in each piece, and the time that each node stands for.
    edges = np.union1d(starts, cuts)
    first, last = np.array([history.piece_ends(edges) for history in condition]).swapaxes(0, 1)
    levels = (first[..., None] + (last - first)[..., None] * _NODES).reshape(len(condition), -1)
    durations = np.outer(np.diff(edges), _WEIGHTS).ravel()
    x, (_, offset) = predictor.x(levels), predictor.features(levels)
    rate = np.exp(np.min(offset) - offset) * np.ones(len(durations))  # at slopes of 0; 0 at rest

    ends, held = [], []
    first_node, at_cuts = len(_NODES) * edges.searchsorted(cuts), condition.levels_at(cuts).T
    for i in range(len(cuts) - 1):
        start, end, own = cuts[i], cuts[i + 1], slice(first_node[i], first_node[i + 1])
        chosen, shares = _shares(x[:, own], rate[own], durations[own], moments)
        length = max(end * (1 - _INSTANT) - start, 0)
        ends += [*(start + length * shares.cumsum()), end]
        held += [*levels[:, own].T[chosen], at_cuts[i + 1]]

    # Rounding may leave a step with no length.
    ends_at, step = np.unique(np.maximum.accumulate(ends), return_index=True)
    return Condition(Steps(own, ends_at[:-1]) for own in np.array(held)[step].T)


def _shares(x: Array, rate: Array, durations: Array, moments: int) -> tuple[Array, Array]:
    """A few of the nodes, and shares of the time at them that keep the moments of x.

    Least squares that allows no negative share uses no more nodes than it has sums to match.
    """
    terms = np.vstack([np.ones(len(rate)), rate * _polynomials(x, moments)])
    sums = terms @ durations / durations.sum()

    # Nodes that span the range of the levels will nearly always do, and are quicker.
    order = np.argsort(x.sum(axis=0))
    keys = x.sum(axis=0)[order]
    spread = order[keys.searchsorted(np.linspace(keys[0], keys[-1], _CHOICES * moments))]
    for nodes in np.unique(spread), order:
        shares, error = optimize.nnls(terms[:, nodes], sums, maxiter=100 * len(terms))
        if error < _MATCHED:
            break
    return nodes[shares > 0], shares[shares > 0] / shares.sum()


def _polynomials(x: Array, count: int) -> Array:
    """At least `count` polynomials of the lowest degrees, in those rows of x that vary."""
    x = x[np.ptp(x, axis=1) > 0]
    degree = next((d for d in range(count) if math.comb(d + len(x), d) >= count), 0)
    low, high = x.min(axis=1, keepdims=True), x.max(axis=1, keepdims=True)
    table = chebvander((2 * x - low - high) / (high - low), degree)  # (stresses, nodes, degrees)
    every = itertools.product(range(degree + 1), repeat=len(x))
    degrees = [np.array(each, int) for each in every if sum(each) <= degree]
    return np.array([table[np.arange(len(x)), :, each].prod(axis=0) for each in degrees])
