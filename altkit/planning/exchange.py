"""The best constant-stress plan in a box, with as many groups as it takes.

The equivalence theorem leads the search. Units move towards the levels of a grid at which they are
worth most, which shows roughly where the groups go. Those are polished. If a unit is then worth
more than the average somewhere, a group is added there, and they are polished again. Such
ways to trade a design's points for better ones are called exchange algorithms.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..models.targets import Target
from . import balance
from .families.box import Box
from .families.constant import constant_family
from .families.levels import Free, Levels
from .families.shares import parts_of, shares_of
from .families.timing import Timing
from .goal import Goal, least_variance
from .information import Known
from .plan import Plan
from .refusals import require_estimates
from .search import Family, minimise
from .steepness import steepness
from .truths import Truths
from .worth import Worth

_LEVELS_A_STRESS, _MOST_LEVELS = 41, 441  # in the grid
_MOVES = 100  # of units, between levels that stay where they are
_ROUNDS = 8  # of adding a group
_GAIN = 3e-4  # a group is added if a unit is worth this much more than the average
_NEAR, _SAME = 0.2, 0.015  # parts of the box: groups so close merge, on the grid and once polished
_GENTLE = 5.0  # in a box of more steepness than this, they must be closer in proportion
_FEW, _NONE = 0.002, 1e-9  # shares below which a group is dropped, on the grid and once polished
_NEWCOMER = 1e-3  # the share that an added group starts with


class Design(NamedTuple):
    """Groups in a box. A place has a coordinate for each stress that varies, from 0 to 1."""

    places: Array  # (groups, stresses)
    shares: Array

    @classmethod
    def of(cls, plan: Plan, box: Box) -> "Design":
        """The groups of a constant-stress plan."""
        histories = [box.values(profile) for profile in plan.profiles]
        levels = np.array([[each[j].level for j in box.ranges] for each in histories])
        low, high = np.array(list(box.ranges.values())).T
        return cls((levels - low) / (high - low), np.array(plan.fractions))

    def merged(self, within: Array, least: float) -> "Design":
        """Each group takes in the smaller ones that lie `within` so much of it in every stress.

        What stays below a share of `least` is dropped.
        """
        near = (np.abs(self.places - self.places[:, None]) < within).all(axis=2)
        left, places, shares = self.shares.copy(), [], []
        for i in np.argsort(-self.shares):
            if left[i] > 0 and (share := left @ near[i]) > least:
                places.append(self.places[i])
                shares.append(share)
                left[near[i]] = 0
        return Design(np.array(places), np.array(shares) / sum(shares))

    def family(
        self, box: Box, timing: Timing, sources: Array | None = None, min_share: float = 0.0
    ) -> Family:
        """The plans of so many groups, to be searched from this one.

        Places with the same number in `sources` share one coordinate, which starts at their mean.
        With [[0, 2], [0, 3]], two groups share a level of the first stress, but not of the second.
        """
        if sources is None:
            sources = np.arange(self.places.size).reshape(self.places.shape)
        _, numbers = np.unique(sources.ravel(), return_inverse=True)
        rows = [map(Free, row) for row in numbers.reshape(sources.shape)]
        levels = Levels(box, [dict(zip(box.ranges, row, strict=True)) for row in rows])
        start = np.bincount(numbers, self.places.ravel()) / np.bincount(numbers)
        point = np.append(start, parts_of(self.shares))
        return constant_family(levels, timing, min_share=min_share, points=point[None])

    def plan(self, box: Box, timing: Timing) -> Plan:
        """The plan of these groups."""
        groups = list(zip(box.levels(self.places), self.shares, strict=True))
        return Plan(groups, timing.end, timing.inspections)


def best_design(box: Box, timing: Timing, truths: Truths, target: Target, known: Known) -> Design:
    """The groups of least mean variance, for a test whose inspections are given."""
    few = truths.few(target)
    closer = np.maximum(steepness(box, timing.stop, few) / _GENTLE, 1)
    near, same = _NEAR / closer, _SAME / closer

    def singles(design: Design) -> list[Plan]:
        return [Plan(each, timing.end, timing.inspections) for each in box.levels(design.places)]

    def polished(design: Design, goal: Goal) -> Design:
        order = np.argsort(design.shares)  # a small share is then a coordinate of its own
        design = Design(design.places[order], design.shares[order])
        found = minimise([design.family(box, timing)], goal)
        places, parts = np.split(found.point, [design.places.size])
        return Design(places.reshape(design.places.shape), shares_of(parts, 0)).merged(same, _NONE)

    places = box.places(min(_LEVELS_A_STRESS ** len(box.ranges), _MOST_LEVELS))
    grid = Design(places, np.full(len(places), 1 / len(places)))
    require_estimates(grid.plan(box, timing), truths, target, known, every=True)

    # First find the valley, with a few of the truths. A firm balance leads to the one of the tied
    # plans that shows every parameter best.
    worth = Worth(singles(grid), few, target, known)
    design = Design(places, _moved(worth, grid.shares, balance.FIRST)).merged(near, _FEW)
    first = least_variance(truths, target, known, balance=balance.FIRST)
    design = polished(design, first.rough or first)  # with few truths there is no rough goal

    # Then go to its bottom, with all the truths and only enough balance to break ties.
    weight = balance.within(box, balance.TIE)
    goal = least_variance(truths, target, known, balance=weight)
    for _ in range(_ROUNDS):
        design = polished(design, goal)
        if design.shares.min() < _FEW:  # a polish cannot settle so small a share
            worth = Worth(singles(design), truths.models, target, known)
            design = Design(design.places, _moved(worth, design.shares, weight))
        worth = Worth(singles(grid) + singles(design), truths.models, target, known)
        values = worth(np.append(np.zeros(len(places)), design.shares), weight)[: len(places)]
        if values.max() < 1 + _GAIN:
            break
        design = Design(
            np.vstack([design.places, places[values.argmax()]]),
            np.append(design.shares, min(_NEWCOMER, design.shares.min())),
        )
    return design.merged(same, _NONE)


def _moved(worth: Worth, shares: Array, weight: float) -> Array:
    """Move units towards the levels at which they are worth most (the multiplicative algorithm)."""
    for _ in range(_MOVES):
        values = worth(shares, weight)
        if values[shares > 0].max() < 1 + _GAIN / 10:
            break
        shares = shares * np.sqrt(values.clip(0))
        shares /= shares.sum()
    return shares
