"""Find the best plan of some families: scan them, then polish every valley that the scan shows."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import spatial

from ..base.arrays import Array
from ..base.progress import task, tick
from .goal import Cost, Goal, TooFewFailures
from .plan import Plan
from .polish import NO_VALUE, polish

_AT_ONCE = 128  # plans; this bounds the memory
_PENALTY = 3  # in log cost, for each unit by which a margin is below 0
_KEPT = 24  # of a rough search's best points, to be measured in full
_TRIED = 8  # of the kinks around a point, to be polished
_INSIDE = 1e-4  # how far beside a kink a polish starts
_ROUNDING = 1e-11  # a coordinate so near an end of its range is at that end
_GAIN = 1e-6  # in log cost; less is not worth another round


@dataclass(frozen=True)
class Family:
    """Plans by a few coordinates, in which a change of 1 is large."""

    build: Callable[[Array], Plan]
    bounds: Array  # (coordinates, 2)
    points: Array  # (points, coordinates): where to scan
    kinked: tuple[int, ...] = ()  # coordinates in which the cost has a kink at each whole number
    margin: Cost | None = None  # a limit of its own, beside the goal's


class Score(NamedTuple):
    """How good a plan is."""

    log_cost: float
    shortfall: float  # how far its margins are below 0, in all

    @property
    def merit(self) -> float:
        """The log cost, with a penalty for missing the limits."""
        return self.log_cost + _PENALTY * self.shortfall

    @property
    def rank(self) -> tuple[bool, float, float]:
        """Lower is better. A plan must first have a cost, and then keep the limits."""
        return self.log_cost >= NO_VALUE, self.shortfall, self.log_cost

    def beats(self, other: "Score", by: float) -> bool:
        """True if it would still be better with this much added to its log cost."""
        return Score(self.log_cost + by, self.shortfall).rank < other.rank


class Found(NamedTuple):
    """One plan of a family, and its score."""

    family: Family
    point: Array
    score: Score

    @property
    def plan(self) -> Plan:
        """The plan at this point."""
        return self.family.build(self.point)


def spread(count: int, dimensions: int) -> Array:
    """At least `count` points that fill the unit cube evenly, with some on each of its faces."""
    from scipy.stats import qmc  # slow to import

    if dimensions == 0:
        return np.empty((1, 0))
    points = qmc.Sobol(dimensions, scramble=False).random_base2(int(np.ceil(np.log2(count))))
    return (1.1 * points - 0.05).clip(0, 1)


@task("Searching for the best plan")
def minimise(families: Sequence[Family], goal: Goal, valleys: int = 6) -> Found:
    """The plan whose worst cost is least, among those with no margin below 0."""
    best = _best([each for family in families for each in _search(family, goal, valleys)])
    if best.score.shortfall and best.score.log_cost < NO_VALUE:
        raise TooFewFailures
    return best


def scores(plans: Sequence[Plan], goal: Goal, limit: Cost | None = None) -> list[Score]:
    """How good each plan is. `limit` is one more margin."""
    costs, margins = _measured(plans, goal, limit)
    shortfalls = np.maximum(-margins, 0).sum(axis=1)
    return [Score(*each) for each in zip(costs.max(axis=1), shortfalls, strict=True)]


def scanned(family: Family, goal: Goal, points: Array) -> list[Found]:
    """The plan at each point, with its score."""
    found = scores([family.build(point) for point in points], goal, family.margin)
    return [Found(family, *each) for each in zip(points, found, strict=True)]


def _measured(plans: Sequence[Plan], goal: Goal, limit: Cost | None) -> tuple[Array, Array]:
    """The log costs of some plans, and their margins."""
    tick()
    chunks = [plans[i : i + _AT_ONCE] for i in range(0, len(plans), _AT_ONCE)]
    with np.errstate(divide="ignore"):
        costs = np.log(np.vstack([goal.cost(chunk) for chunk in chunks])).clip(-700, NO_VALUE)
    limits = [each for each in (goal.margin, limit) if each is not None]
    margins = [np.vstack([each(chunk) for chunk in chunks]) for each in limits]
    return costs, np.hstack([np.zeros((len(plans), 0)), *margins])


def _best(found: Sequence[Found]) -> Found:
    return min(found, key=lambda each: each.score.rank)


def _search(family: Family, goal: Goal, valleys: int) -> list[Found]:
    """The points of the scan, and the bottom of each valley."""
    if goal.rough is not None and len(family.points) > _KEPT:
        rough = sorted(_search(family, goal.rough, valleys), key=lambda each: each.score.merit)
        kept = np.array([each.point for each in rough[:_KEPT]])
        return _search(replace(family, points=kept), goal, valleys=2)

    points = np.unique(family.points.clip(*family.bounds.T), axis=0)
    scan = scanned(family, goal, points)
    starts = _valleys(points, np.array([each.score.merit for each in scan]), valleys)
    starts = [i for i in starts if scan[i].score.log_cost < NO_VALUE]
    if not starts:
        return scan
    bottoms = _polished(family, goal, points[starts])
    if family.kinked:
        bottoms.append(_over_kinks(_best(bottoms), goal))
    return scan + bottoms


def _polished(family: Family, goal: Goal, starts: Array) -> list[Found]:
    return scanned(family, goal, np.array([_bottom(family, goal, start) for start in starts]))


def _bottom(family: Family, goal: Goal, start: Array) -> Array:
    """The bottom of a point's valley. A coordinate stays on its kink, or between its two."""
    kinked, bounds, bottom = list(family.kinked), family.bounds.copy(), start.copy()
    bounds[kinked] = np.column_stack([np.floor(start[kinked]), np.ceil(start[kinked])])
    moves = bounds[:, 0] < bounds[:, 1]

    def measure(parts: Array) -> tuple[Array, Array]:
        points = np.tile(start, (len(parts), 1))
        points[:, moves] = parts
        return _measured([family.build(point) for point in points], goal, family.margin)

    if moves.any():
        bottom[moves] = polish(measure, start[moves], bounds[moves])
    for end in bounds.T:
        bottom = np.where(np.abs(bottom - end) < _ROUNDING, end, bottom)
    return bottom


def _over_kinks(best: Found, goal: Goal) -> Found:
    """Each kink is a valley of its own. So try those around the best, and the ground beside it."""
    family, kinked = best.family, list(best.family.kinked)

    def around(shifts: list[float]) -> list[Found]:
        moves = np.array(list(itertools.product(shifts, repeat=len(kinked))))
        points = np.tile(best.point, (len(moves), 1))
        points[:, kinked] = np.sort(np.round(points[:, kinked]) + moves, axis=1)
        return scanned(family, goal, np.unique(points.clip(*family.bounds.T), axis=0))

    for shifts in [-1.0, 0.0, 1.0], [-_INSIDE, _INSIDE]:
        before = None
        while before is None or best.score.beats(before.score, by=_GAIN):
            starts = sorted(around(shifts), key=lambda each: each.score.merit)[:_TRIED]
            bottoms = _polished(family, goal, np.array([each.point for each in starts]))
            before, best = best, _best([best, *bottoms])
    return best


def _valleys(points: Array, merit: Array, most: int) -> list[int]:
    """Some of the low points that are lower than all their neighbours.

    A long flat valley has many of those. So half are chosen for depth, and half for being far from
    the ones already chosen.
    """
    from scipy.stats import rankdata  # slow to import

    if len(points) == 1:
        return [0]
    ranks = rankdata(points, axis=0)
    near = spatial.KDTree(ranks).query(ranks, min(4 * points.shape[1] + 1, len(points)))[1]
    low = np.flatnonzero((merit <= merit[near].min(axis=1)) & (merit < merit.min() + 1.2))
    low = low[np.argsort(merit[low])]
    chosen = list(low[: (most + 1) // 2])
    while len(chosen) < min(most, len(low)):
        chosen.append(low[spatial.distance.cdist(ranks[low], ranks[chosen]).min(axis=1).argmax()])
    return chosen
