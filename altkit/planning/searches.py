"""For each kind of plan: which families to search, and for what.

A *family* is all the plans of one form, such as two steps, told apart by a few coordinates. A
goal's *balance* keeps the search from plans that cannot estimate every parameter; see `balance.py`.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base import validate
from ..base.errors import AltError, warn
from ..base.plain import Worded
from ..base.summary import rounded
from ..models.conditions import Stress
from . import balance
from .chambers import Chambers, Room, groups_needed
from .exchange import Design, best_design
from .families.box import Bounds, Box, box_of
from .families.constant import constant_family
from .families.levels import Levels, levels_of
from .families.ramps import ramp_family, ramps_families
from .families.steps import steps_families
from .goal import level_failures
from .plan import Plan
from .polish import NO_VALUE
from .refusals import require_estimates, require_failures
from .request import Request
from .risks import units_for_signs
from .search import Family, minimise, scanned
from .steepness import narrowed, not_too_harsh, to_scan

MIDDLE_SHARE = 0.2  # of a compromise plan
_RULES = {"optimum": None, "compromise": [None, MIDDLE_SHARE, None], "4:2:1": [4 / 7, 2 / 7, 1 / 7]}
_MANY_UNITS = 100  # for a search that was not told how many there are
_LAYOUTS = 8  # ways to use the chambers that are polished
_EMPTY = 1e-12  # a share that is only rounding
_TOKEN = 0.005  # a level with less of the failures is there in name only


def best_ramp(request: Request, limit: float | None, start: float | None, bounds: Bounds) -> Plan:
    """The plan of `optimize_ramp`."""
    model, target = request.model, request.target
    if len(model.spec.predictor.relations) > 1:
        if limit not in (None, np.inf) or start not in (None, 0) or bounds is None:
            raise AltError(
                "With several stresses, leave out limit and start. Give each stress's range as in "
                'bounds={"temp": (85, 125), "volts": (4, 10)}.'
            )
        box = box_of(model, target, [], bounds)
        families = []
        for part in to_scan(box, request.timing.stop, request.truths.few(target)):
            families += ramps_families(part, request.timing)
        return _best_changing(request, box, families)

    family = ramp_family(model, target, request.timing, limit, start, bounds)
    found = minimise([family], request.goal())
    require_estimates(found.plan, request.truths, target, request.known)
    if np.abs(family.bounds[0] - found.point[0]).min() < 0.5:  # the first coordinate sets the rate
        warn(
            "The variance falls as the ramp becomes a constant stress, so no rate is best. "
            "Plan a constant-stress test instead."
        )
    return found.plan


def best_steps(
    request: Request, levels: object, bounds: Bounds, min_share: float, direction: str | None
) -> Plan:
    """The plan of `optimize_steps`."""
    steps = levels_of(request.model, request.target, levels, bounds, direction)
    families = []
    for part in to_scan(steps.box, request.timing.stop, request.truths.few(request.target)):
        within = replace(steps, box=part)
        families += steps_families(request.model, within, request.timing, min_share)
    if request.timing.intervals and len(steps.box) <= 1:
        # Between inspections, even the briefest step costs an interval's information. If it is so
        # brief that the slope is lost in rounding, that cost would go unseen. So rule those out.
        found = minimise(families, request.goal(balance.NONE))
        if found.score.log_cost < NO_VALUE:
            return found.plan
    return _best_changing(request, steps.box, families)


def best_constant(
    request: Request,
    levels: Sequence[Stress | None],
    bounds: Bounds,
    min_share: float,
    rule: str,
    shares: Sequence[float | None] | None,
    chambers: Chambers,
) -> Plan:
    """The plan of `optimize_constant`."""
    model, target, relations = request.model, request.target, request.model.spec.predictor.relations
    middle = validate.choice(rule, "rule", _RULES) != "optimum"
    if middle and (len(relations) != 1 or np.array(levels, dtype=object).shape != (2,)):
        raise AltError(
            f"The {rule} rule is for one stress. It takes a low and a high level, and adds the "
            "middle one."
        )
    if isinstance(levels, list | tuple) and not levels and bounds is not None and shares is None:
        box = box_of(model, target, [], bounds)
        return _best_in_box(request.within(box), box, Room.of(chambers, model), min_share)
    if chambers is not None:
        raise AltError("With chambers the search finds the groups: give bounds, and no levels.")

    groups = levels_of(model, target, levels, bounds)
    shares = _RULES[rule] if shares is None else shares
    between = relations[0] if middle else None
    families = [
        constant_family(replace(groups, box=part), request.timing, shares, min_share, between)
        for part in _constant_scans(request, groups)
    ]
    is_limited = request.least or min_share
    weight = balance.FIRM if is_limited else balance.TIE
    return _best(request, groups.box, families, weight)


def _constant_scans(request: Request, groups: Levels) -> list[Box]:
    """A scan of several free levels is coarse. So also scan where inspections tell the most."""
    box, timing = groups.box, request.timing
    if groups.size < 2 or timing.inspections is None:
        return [box]
    models = request.truths.few(request.target)
    part = not_too_harsh(narrowed(box, timing.stop, models), timing.inspections[0], models)
    return [box] if part == box else [box, part]


def _best(request: Request, box: Box, families: Sequence[Family], weight: float) -> Plan:
    """With one stress, or with no level to choose, it is the variance alone that counts."""
    if len(box) <= 1:
        return minimise(families, request.goal()).plan
    request = request.within(box)
    require_failures(box, request.timing, request.truths)
    plan = minimise(families, request.goal(balance.within(box, weight))).plan
    require_estimates(plan, request.truths, request.target, request.known, every=True)
    return _questioned(plan, request)


def _best_changing(request: Request, box: Box, families: Sequence[Family]) -> Plan:
    """Steps or ramps. If several stresses change, their slopes may be hard to tell apart."""
    plan = _best(request, box, families, balance.CHANGING)
    if len(box.ranges) > 1 and not request.model.interactions:
        needs = units_for_signs(plan, request.model, box.idle(request.model, request.known))
        if needs.max() > (request.n or _MANY_UNITS):
            warn(
                "In this plan the effects of the stresses are hard to tell apart: it takes about "
                f"{rounded(needs.max(), 2)} units to be sure even of the sign of "
                + request.model.spec.list_of([needs.idxmax()])
                + ". Simulate it, or use groups at constant stress."
            )
    return plan


def _best_in_box(request: Request, box: Box, room: Room, min_share: float) -> Plan:
    """First the best plan with no limit but the box. Then the best that is left of it, if any."""
    model, timing, known = request.model, request.timing, request.known
    if shortage := room.shortage(model, known):
        raise shortage
    evenly = np.linspace(0, timing.stop, timing.chosen + 2)[1:-1] if timing.chosen else None
    given = timing if evenly is None else replace(timing, inspections=tuple(evenly), chosen=0)
    require_failures(box, timing, request.truths)
    box = narrowed(box, timing.stop, request.truths.few(request.target))
    design = best_design(box, given, request.truths, request.target, known)
    plan, goal = design.plan(box, given), request.goal(balance.within(box, balance.FIRM))

    fits = room.holds([box.values(level) for level in box.levels(design.places)])
    enough = goal.margin is None or goal.margin([plan]).min() >= 0
    if timing.chosen or not (fits and enough and design.shares.min() >= min_share):
        plan = minimise(layouts_of(design, request, box, room, min_share), goal).plan
        require_estimates(plan, request.truths, request.target, known, every=True)
    return _questioned(in_order(plan, box), request)


def layouts_of(
    design: Design, request: Request, box: Box, room: Room, min_share: float = 0.0
) -> list[Family]:
    """The most promising ways to fit some of a design's groups into the chambers."""
    goal = request.goal(balance.within(box, balance.FIRM))
    layouts = list(room.layouts(design, box, groups_needed(request.model, request.known)))
    layouts = [each for each in layouts if len(each[1]) * min_share <= 1] or layouts
    families = [some.family(box, request.timing, sources, min_share) for some, sources in layouts]
    families.sort(key=lambda each: scanned(each, goal, each.points[:1])[0].score.merit)
    return families[:_LAYOUTS]


def in_order(plan: Plan, box: Box) -> Plan:
    """The groups that have units, from the lowest level of the first stress to the highest."""

    def levels(group: tuple[Stress, float]) -> list[float]:
        histories = box.values(group[0])
        return [histories[j].extremes[0] for j in box.ranges]

    groups = [(stress, share) for stress, share in plan.groups if share > _EMPTY]
    return Plan(sorted(groups, key=levels), plan.end, plan.inspections)


def _questioned(plan: Plan, request: Request) -> Plan:
    """Warn of a level that is there in name only."""
    (failures,) = level_failures([plan], request.truths.models)
    if (least := failures.min() / failures.sum()) < _TOKEN:
        warn(
            f"One level of this plan expects only {100 * least:.2g}% of the failures. The target "
            "has next to no use for it, but some parameter cannot be estimated without it. For a "
            "test that can be relied on, "
            + Worded("give min_share or min_failures.", "ask for some failures at each level.")
        )
    return plan
