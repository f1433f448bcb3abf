"""The best plan of a kind that can be set: where rounding starts from, and what it must keep."""

import contextlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.errors import AltError
from . import balance
from .chambers import Room
from .dials import Dials
from .exchange import Design
from .families.constant import halfway
from .goal import Goal, TooFewFailures
from .plan import Plan
from .polish import NO_VALUE
from .request import Request
from .risks import units_for_signs
from .rounding import rounded
from .search import Score, minimise, scores
from .searches import MIDDLE_SHARE, in_order, layouts_of

_LAYOUTS = 4  # other ways to use the chambers, which are rounded too
_GROUP = 0.005  # in log cost: one more group must gain so much
_COSTLY = 0.02  # in log cost: if rounding loses more, plans with one more group are tried

Rounded = tuple[Plan, Score]


@dataclass(frozen=True)
class Settable:
    """The plans of one `kind` for `n` whole units, whose numbers the `dials` can take."""

    request: Request
    kind: str
    direction: str
    room: Room
    dials: Dials
    n: int
    constant_balance: float = balance.FIRM

    def best_near(self, ideal: Plan) -> Plan:
        """The best of them that rounding reaches from an `ideal` plan.

        With several stresses, that one may have levels so close that the sign of a slope is in
        doubt. A plan that gives more weight to the slopes takes its place, if it ends the doubt.
        """
        plan = self._least_cost(ideal)
        if self.kind == "constant" and len(self.dials.box.ranges) > 1 and self._in_doubt(plan):
            with contextlib.suppress(AltError):
                spread = replace(self, constant_balance=balance.CHANGING)._least_cost(ideal)
                return plan if self._in_doubt(spread) else spread
        return plan

    def _in_doubt(self, plan: Plan) -> bool:
        """With an interaction, a slope's sign depends on the other stress, and is not judged."""
        model, known = self.request.model, self.request.known
        return not model.interactions and (units_for_signs(plan, model, known) > self.n).any()

    def _least_cost(self, ideal: Plan) -> Plan:
        start = self.dials.spaced(ideal)
        found = self._rounded([start])
        if self.kind == "constant":
            found += self._rounded(self._other_layouts(start))
            (unrounded,) = scores([ideal], self._goal)
            if all(unrounded.beats(score, by=_COSTLY) for _, score in found):
                found += self._rounded(_splits(start))
        plan, score = min(found, key=_simplest_first, default=(ideal, Score(NO_VALUE, 0)))
        if score.log_cost >= NO_VALUE:
            raise self.dials.too_coarse(times=self.kind == "steps")
        if score.shortfall:
            raise TooFewFailures
        return _without_twins(in_order(plan, self.dials.box))

    @cached_property
    def _goal(self) -> Goal:
        """The least variance, among plans that can estimate every parameter."""
        weight = self.constant_balance if self.kind == "constant" else balance.CHANGING
        return self.request.goal(balance.within(self.dials.box, weight))

    def _rounded(self, starts: list[Plan]) -> list[Rounded]:
        starts = [start for start in starts if len(start.profiles) <= self.n]
        found = [rounded(start, self.n, self.dials, self._goal, self._allowed) for start in starts]
        return [each for each in found if each]

    def _other_layouts(self, start: Plan) -> list[Plan]:
        """Once it is rounded, a plan with fewer groups, or in other chambers, may be the best."""
        timing = replace(self.request.timing, inspections=start.inspections, chosen=0)
        request, box = replace(self.request, timing=timing), self.dials.box
        families = layouts_of(Design.of(start, box), request, box, self.room)
        plans = []
        for family in families[:_LAYOUTS] if len(families) > 1 else []:
            with contextlib.suppress(TooFewFailures):
                plans.append(minimise([family], self._goal).plan)
        return plans

    def _allowed(self, plan: Plan) -> Plan | None:
        """A plan as this kind must have it, or None if it breaks a limit."""
        levels = [self.dials.box.values(profile) for profile in plan.profiles]
        if self.kind == "three-level":
            return self._with_middle(plan) if self._keeps_middle_share(plan) else None
        if self.kind == "steps":
            falling = self.direction == "down"
            steps = [list(getattr(history, "levels", ())) for history in levels[0].values()]
            return plan if all(each == sorted(each, reverse=falling) for each in steps) else None
        return plan if self.room.holds(levels) else None

    def _keeps_middle_share(self, plan: Plan) -> bool:
        """To reach a least number of failures it may be larger, but never the largest."""
        low, middle, high = plan.fractions
        extra_units = (middle - MIDDLE_SHARE) * self.n
        if extra_units >= 1:
            return self.request.least > 0 and middle <= max(low, high)
        return extra_units > -1

    def _with_middle(self, plan: Plan) -> Plan | None:
        """The middle level is the nearest to halfway that can be set, if any lies between."""
        low, _, high = (self.dials.box.values(profile)[0].level for profile in plan.profiles)
        values = self.dials.values[0]
        between = values[(values > low) & (values < high)]
        if not len(between):
            return None
        model = self.request.model
        distances = np.abs(between - halfway(model.spec.predictor.relations[0], low, high))
        nearest = between[np.isclose(distances, distances.min(), atol=0)].tolist()
        middle = min(nearest, key=lambda level: model.quantile(0.5, level))  # of two, the harsher
        groups = list(zip([low, middle, high], plan.fractions, strict=True))
        return Plan(groups, plan.end, plan.inspections)


def _splits(plan: Plan) -> list[Plan]:
    """Each group in turn in two halves, of which rounding may take one up and the other down."""
    groups = plan.groups
    return [
        Plan([*groups[:i], *[(level, share / 2)] * 2, *groups[i + 1 :]], plan.end, plan.inspections)
        for i, (level, share) in enumerate(groups)
    ]


def _simplest_first(found: Rounded) -> tuple[bool, float, float]:
    """The rank of a plan, with a small cost added for each of its groups."""
    plan, (log_cost, shortfall) = found
    return Score(log_cost + _GROUP * len(_without_twins(plan).profiles), shortfall).rank


def _without_twins(plan: Plan) -> Plan:
    """Groups that have been rounded to the same level are one."""
    pairs = plan.groups
    distinct = [each for i, each in enumerate(plan.profiles) if each not in plan.profiles[:i]]
    groups = [(each, sum(share for other, share in pairs if other == each)) for each in distinct]
    return Plan(groups, plan.end, plan.inspections)
