"""Cut stress histories into straight pieces, laid end to end in arrays."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...base.arrays import ALL, Array
from ..conditions import Condition
from ..histories import Ramp, slack, wrap
from ..predictor import LinearPredictor
from ..relations import Relation
from .rules import Flat, Quadrature, Rule, simplest_rule

_CUTS_IN_RANGE = 32  # if a relation's range has no end, the stresses' own is cut into so many
_NEAREST_TO_AN_END = 1e-9  # of a piece's distance from the end of the range; no cuts come closer

# A ramp with no limit has no scale of its own. It is cut 8 times in each of 30 halvings of time.
_ENDLESS_RAMP_CUTS = 2.0 ** (-np.arange(30 * 8) / 8)


class Place(NamedTuple):
    """Where times fall among the pieces."""

    piece: Array
    into: Array  # the time since the piece began
    cycles: Array  # whole cycles before this one


class Pieces:
    """The pieces of several conditions, each up to its own horizon. A cycle is kept once.

    Piece i starts at `start[i]`, lasts `duration[i]`, and goes from the stresses `first[:, i]`
    to `last[:, i]`. Condition j owns the pieces from `offsets[j]` to `offsets[j + 1]`.
    """

    def __init__(
        self, predictor: LinearPredictor, conditions: Sequence[Condition], horizons: Array
    ) -> None:
        self.predictor, self.conditions = predictor, conditions
        self.periods: list[float | None] = []  # None unless it repeats before its horizon
        edges = []
        for condition, horizon in zip(conditions, horizons.tolist(), strict=True):
            until = min(condition.period or horizon, horizon)
            self.periods.append(until if until < horizon else None)
            edges.append(np.concatenate([[0.0], condition.knots(until), [until]]))
        self._lay_out(edges)
        self.rule = simplest_rule(predictor, self.first, self.last)
        if self.rule is Quadrature:
            self._lay_out(self._finer(edges))

    def __len__(self) -> int:
        return len(self.start)

    def _lay_out(self, edges: list[Array]) -> None:
        """Make a piece between each two of every condition's `edges`."""
        ends = [
            np.array([history.piece_ends(own) for history in condition])
            for condition, own in zip(self.conditions, edges, strict=True)
        ]
        self.first, self.last = np.concatenate(ends, axis=2).swapaxes(0, 1)
        self.start = np.concatenate([own[:-1] for own in edges])
        self.duration = np.concatenate([own[1:] for own in edges]) - self.start
        self.offsets = np.cumsum([0] + [len(own) - 1 for own in edges])

    def _finer(self, edges: list[Array]) -> list[Array]:
        """Edges so close that, at usual slopes, mu moves by a few units at most between two."""
        finer = [[own] for own in edges]
        for relation, first, last in zip(
            self.predictor.relations, self.first, self.last, strict=True
        ):
            for piece, part in _cuts(relation.root, first, last):
                times = self.start[piece] + self.duration[piece] * part
                by_condition = np.split(times, np.searchsorted(piece, self.offsets[1:-1]))
                for own, added in zip(finer, by_condition, strict=True):
                    own.append(added)
        for own, condition in zip(finer, self.conditions, strict=True):
            if any(isinstance(history, Ramp) and not history.settles for history in condition):
                own.append(own[0][-1] * _ENDLESS_RAMP_CUTS)
        return [np.unique(np.concatenate(own)) for own in finer]

    def locate(self, codes: Array, times: Array) -> Place:
        """Find times (runs, rows), where row i is under condition `codes[i]`."""
        piece, cycles, phase = np.empty(times.shape, int), np.zeros(times.shape), times.copy()
        order = codes.argsort(kind="stable")
        bounds = codes[order].searchsorted(np.arange(len(self.conditions) + 1))
        for j, period in enumerate(self.periods):
            rows = order[bounds[j] : bounds[j + 1]] if len(self.conditions) > 1 else ALL
            if period:
                cycles[:, rows], phase[:, rows] = wrap(times[:, rows], period)

            # A time at a change belongs to the piece before it, whatever rounding did in a cycle.
            rounding = slack(times[:, rows]) if self.conditions[j].periods else 0.0
            changes = self.start[self.offsets[j] + 1 : self.offsets[j + 1]]
            piece[:, rows] = self.offsets[j] + changes.searchsorted(phase[:, rows] - rounding)
        return Place(piece, into=phase - self.start[piece], cycles=cycles)

    def levels(self, piece: Array, into: Array) -> Array:
        """The stresses at a time `into` each piece."""
        first = self.first.take(piece, axis=1)
        if self.rule is Flat:
            return first
        return first + (self.last[:, piece] - first) * np.minimum(into / self.duration[piece], 1)

    def whole(self) -> Rule:
        """The rule, set up for every piece from its start to its end."""
        first, last = self.first[:, None], self.last[:, None]
        return self.rule(self.predictor, self.duration[None], first, last)

    def parts(self, piece: Array, into: Array) -> Rule:
        """The rule, set up for the first `into` of some pieces."""
        first = self.first.take(piece, axis=1)
        return self.rule(self.predictor, into, first, self.levels(piece, into))


def _cuts(relation: Relation, first: Array, last: Array) -> Iterator[tuple[Array, Array]]:
    """Sets of cuts that one stress needs: the piece of each, and the part of that piece before it.

    They lie at even ratios of the distance to each end of the relation's range, or else evenly.
    """
    ends = [end for end in (relation.least, relation.greatest) if np.isfinite(end)]
    for end in ends:
        a, b = np.abs(first - end), np.abs(last - end)
        floor = _NEAREST_TO_AN_END * np.maximum(a, b) + np.finfo(float).tiny
        log_a, log_b = np.log(np.maximum(a, floor)), np.log(np.maximum(b, floor))
        piece, log_distance = _evenly(log_a, log_b, relation.piece_width)
        yield piece, (np.exp(log_distance) - a[piece]) / (b - a)[piece]
    if not ends:
        piece, level = _evenly(first, last, np.ptp([first, last]) / _CUTS_IN_RANGE or 1.0)
        yield piece, (level - first[piece]) / (last - first)[piece]


def _evenly(a: Array, b: Array, width: float) -> tuple[Array, Array]:
    """Values between each a and b, at most `width` apart, and the piece that each belongs to."""
    cuts = np.maximum(np.ceil(np.abs(b - a) / width).astype(int) - 1, 0)
    piece = np.repeat(np.arange(len(cuts)), cuts)
    number = np.arange(len(piece)) - (np.cumsum(cuts) - cuts)[piece] + 1  # within its piece
    return piece, a[piece] + (b - a)[piece] * number / (cuts[piece] + 1)
