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
_HIGHEST = 1.2  # in log cost, above the best of a scan: a higher valley is not polished
_KEPT = 24  # of a rough search's best points, to be measured in full
_LEADERS, _TRIED = 3, 8  # the best cells, whose neighbours are tried; and how many for each
_INSIDE = 1e-4  # how far beside a kink a polish starts
_ROUNDING = 1e-11  # a coordinate so near an end of its range is at that end

Cell = tuple[float, ...]  # a stretch in which the cost is smooth: on some kinks, between others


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
    merit = np.array([each.score.merit for each in scan])
    starts = [scan[i] for i in _valleys(points, merit, valleys)]
    if family.kinked:
        starts += list(_best_of_cells(scan).values())[: 2 * valleys]
    distinct = {each.point.tobytes(): each for each in starts if each.score.log_cost < NO_VALUE}
    bottoms = _polished(family, goal, list(distinct.values()))
    return scan + (_over_kinks(bottoms, goal) if family.kinked and bottoms else bottoms)


def _polished(family: Family, goal: Goal, starts: Sequence[Found]) -> list[Found]:
    points = np.array([_bottom(family, goal, start.point) for start in starts])
    return scanned(family, goal, points) if starts else []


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


def _cell(family: Family, point: Array) -> Cell:
    """Which kinks a point lies on, or between: 4 is on the second, and 5 is just after it."""
    place = point[list(family.kinked)]
    return tuple(np.sort(np.floor(place) + np.ceil(place)))


def _best_of_cells(found: Sequence[Found]) -> dict[Cell, Found]:
    """The best plan in each cell, from the best down."""
    cells: dict[Cell, Found] = {}
    for each in sorted(found, key=lambda each: each.score.merit):
        cells.setdefault(_cell(each.family, each.point), each)
    return cells


def _over_kinks(bottoms: list[Found], goal: Goal) -> list[Found]:
    """Each cell is a valley of its own. So try the neighbours of the best, until all are tried."""
    family, bottoms = bottoms[0].family, list(bottoms)
    left: set[Cell] = set()  # the cells whose neighbours have been tried

    def around(centre: Found, shifts: list[float]) -> dict[Cell, Found]:
        moves = np.array(list(itertools.product(shifts, repeat=len(family.kinked))))
        points, kinked = np.tile(centre.point, (len(moves), 1)), list(family.kinked)
        points[:, kinked] = np.sort(np.round(points[:, kinked]) + moves, axis=1)
        return _best_of_cells(scanned(family, goal, points.clip(*family.bounds.T)))

    tried = set(_best_of_cells(bottoms))
    while True:
        cells = _best_of_cells(bottoms)
        leader = next((cell for cell in list(cells)[:_LEADERS] if cell not in left), None)
        if leader is None:
            break
        near = around(cells[leader], [-1, -0.5, 0, 0.5, 1])
        fresh = [each for each in near if each not in tried][:_TRIED]
        bottoms += _polished(family, goal, [near[each] for each in fresh])
        tried.update(fresh)
        left.add(leader)

    # A minimum may also lie just beside a kink.
    beside = around(_best(bottoms), [-_INSIDE, _INSIDE])
    return bottoms + _polished(family, goal, list(beside.values())[:_TRIED])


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
    low = np.flatnonzero((merit <= merit[near].min(axis=1)) & (merit < merit.min() + _HIGHEST))
    low = low[np.argsort(merit[low])]
    chosen = list(low[: (most + 1) // 2])
    while len(chosen) < min(most, len(low)):
        chosen.append(low[spatial.distance.cdist(ranks[low], ranks[chosen]).min(axis=1).argmax()])
    return chosen
