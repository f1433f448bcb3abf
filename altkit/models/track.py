"""Cut stress histories into straight pieces, laid end to end in arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.validate import Array
from .histories import Constant, Cycle, Ramp, slack, wrap
from .pieces import ClosedForm, Flat, Quadrature, Rule
from .relations import Design, Power
from .stresses import Path


class Place(NamedTuple):
    """Where times fall on a track."""

    piece: Array
    into: Array  # the time since the piece began
    cycles: Array  # whole cycles before this one


def period_of(path: Path) -> float | None:
    """The period with which all of a unit's stresses repeat, if they do."""
    periods = {h.period if isinstance(h, Cycle) else None for h in path if type(h) is not Constant}
    return periods.pop() if len(periods) == 1 else None


def knots_of(path: Path, until: float) -> Array:
    """The times before `until` at which any of a unit's stresses jumps or bends."""
    knots = [history.knots(until) for history in path]
    return knots[0] if len(knots) == 1 else np.unique(np.concatenate(knots))


def end_of(path: Path) -> float:
    """The last time at which all of a unit's stresses are known."""
    return min(history.end for history in path)


class Track:
    """The pieces of several paths, each up to its own horizon. A cycle is kept once.

    Piece i starts at `start[i]`, lasts `duration[i]`, and goes from the stresses `first[:, i]`
    to `last[:, i]`. Path j owns the pieces from `offsets[j]` to `offsets[j + 1]`.
    """

    def __init__(self, design: Design, paths: Sequence[Path], horizons: Sequence[float]) -> None:
        self.design, self.paths = design, paths
        periods = [period_of(path) for path in paths]
        self.periods = [p if p and p < h else None for p, h in zip(periods, horizons, strict=True)]
        edges = [
            np.concatenate([[0.0], knots_of(path, period or horizon), [period or horizon]])
            for path, period, horizon in zip(paths, self.periods, horizons, strict=True)
        ]
        self._lay(edges)
        self.rule: Rule = Flat
        if (self.first != self.last).any():
            closed = ClosedForm.serves(design, self.first, self.last)
            self.rule = ClosedForm if closed else Quadrature
        if self.rule is Quadrature:
            self._lay(self._refined(edges))

    def _lay(self, edges: list[Array]) -> None:
        ends = [[h._ends(e) for h in path] for path, e in zip(self.paths, edges, strict=True)]
        self.first, self.last = np.concatenate([np.array(e) for e in ends], axis=2).swapaxes(0, 1)
        self.start = np.concatenate([e[:-1] for e in edges])
        self.duration = np.concatenate([e[1:] for e in edges]) - self.start
        self.offsets = np.array([0] + [len(e) - 1 for e in edges]).cumsum()

    def _refined(self, edges: list[Array]) -> list[Array]:
        """Edges so close that mu moves by a few units at most from one to the next.

        That is 1% of an absolute temperature, 4% of a power law's stress, and otherwise 1/32 of
        the range of the stress.
        """
        owners, extra = [], []
        for relation, first, last in zip(self.design.relations, self.first, self.last, strict=True):
            geometric = np.isfinite(relation.least)
            if geometric:
                first, last = first - relation.least, last - relation.least
                floor = 1e-9 * np.maximum(first, last) + 1e-300
                a, b = np.log(np.maximum(first, floor)), np.log(np.maximum(last, floor))
                width = 0.04 if isinstance(relation.root, Power) else 0.01
            else:
                a, b, width = first, last, np.ptp([first, last]) / 32 or 1.0
            cuts = np.maximum(np.ceil(np.abs(b - a) / width).astype(int) - 1, 0)
            piece = np.repeat(np.arange(len(cuts)), cuts)
            rank = np.arange(len(piece)) - (np.cumsum(cuts) - cuts)[piece] + 1
            level = a[piece] + (b - a)[piece] * rank / (cuts[piece] + 1)
            part = ((np.exp(level) if geometric else level) - first[piece]) / (last - first)[piece]
            owners.append(np.searchsorted(piece, self.offsets))
            extra.append(self.start[piece] + self.duration[piece] * part)
        refined = []
        for j, (path, own) in enumerate(zip(self.paths, edges, strict=True)):
            added = [times[at[j] : at[j + 1]] for times, at in zip(extra, owners, strict=True)]
            if any(isinstance(h, Ramp) and not h.settles for h in path):
                added.append(own[-1] * 2.0 ** (-np.arange(240) / 8))  # its range has no scale
            refined.append(np.unique(np.concatenate([own, *added])))
        return refined

    def locate(self, codes: Array, times: Array) -> Place:
        """Find times (runs, rows), where row i is on path `codes[i]`."""
        piece, cycles, phase = np.empty(times.shape, int), np.zeros(times.shape), times.copy()
        order = codes.argsort(kind="stable")
        bounds = codes[order].searchsorted(np.arange(len(self.paths) + 1))
        for j, period in enumerate(self.periods):
            rows = order[bounds[j] : bounds[j + 1]] if len(self.paths) > 1 else slice(None)
            own = times[:, rows]
            early = slack(own) if any(isinstance(h, Cycle) for h in self.paths[j]) else 0.0
            if period:
                cycles[:, rows], own = wrap(own, period)
                phase[:, rows] = own
            changes = self.start[self.offsets[j] + 1 : self.offsets[j + 1]]
            piece[:, rows] = self.offsets[j] + changes.searchsorted(own - early)
        return Place(piece, phase - self.start[piece], cycles)

    def level(self, piece: Array, into: Array) -> Array:
        """The stresses at a time into each piece."""
        first = self.first.take(piece, axis=1)
        if self.rule is Flat:
            return first
        return first + (self.last[:, piece] - first) * np.minimum(into / self.duration[piece], 1)

    def whole_pieces(self) -> Flat | Quadrature:
        """The rule, set up for every piece from its start to its end."""
        return self.rule(self.design, self.duration[None], self.first[:, None], self.last[:, None])

    def part_pieces(self, piece: Array, into: Array) -> Flat | Quadrature:
        """The rule, set up for the first `into` of some pieces."""
        return self.rule(self.design, into, self.first[:, piece], self.level(piece, into))
