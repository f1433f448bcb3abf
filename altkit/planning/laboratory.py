"""The best test that a laboratory can run with what it has."""

import contextlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..base import validate
from ..base.errors import AltError, AltWarning, warn
from ..base.plain import Worded, message_of
from ..base.validate import Column
from ..models.targets import Target
from ..models.wording import StressUnit
from .chambers import Chambers, Room, groups_needed
from .dials import Dials, Resolution
from .families.box import Bounds, Box, box_of
from .fewest import smallest
from .goal import TooFewFailures, level_failures
from .information import Known, held_by
from .lab_test import LabTest
from .optimum import Optimum, optimize_constant, optimize_ramp, optimize_steps
from .plan import Plan
from .refusals import require_failures
from .request import Request
from .searches import MIDDLE_SHARE
from .settable import Settable
from .truths import PlanningValues, truths_of
from .units import Units, units_of

KINDS = ("constant", "three-level", "steps", "ramp")
_MIDDLE_SHARES = MIDDLE_SHARE, 0.23, 0.26, 0.29, 0.32, 0.36, 0.4  # that are tried, for three levels
_AMPLE = 1.001  # a level with this multiple of `min_failures` is clear of that limit
_SLACK = 1e-9  # 12 units that are all but sure to fail count as 12 failures


def plan_test(
    model: PlanningValues,
    target: Target,
    *,
    end: float,
    bounds: Bounds,
    n: int | None = None,
    precision: float | None = None,
    chambers: Chambers = None,
    resolution: Resolution = None,
    inspections: Column | None = None,
    n_inspections: int | None = None,
    time_resolution: float | None = None,
    min_failures: float = 0.0,
    kind: str | None = None,
    direction: str = "up",
    alpha: float = 0.05,
    known: Known = (),
    time_unit: str = "",
    stress_unit: StressUnit = "",
) -> LabTest:
    """The best plan within a laboratory's limits, with whole units and levels that can be set.

    A plan too small to be trusted brings a warning, with the chances that it goes wrong.

    Parameters
    ----------
    model : a model or a fit; or a list or a dict of them, or a posterior, if they are in doubt
    end : the length of the test
    bounds : (lowest, highest) stress, or a dict of those by name; one value holds a stress
    n, precision : give the number of units, or the precision to reach with the fewest
    chambers : how many groups can run at once; or by name, how many levels of that stress
    resolution : the step in which stress can be set, or a dict of those by name
    inspections, n_inspections : the times of the readouts before `end`, or how many to choose
    time_resolution : the step in which change times and chosen readouts can be set
    min_failures : the fewest failures to expect at each level
    kind : "constant", "three-level", "steps" or "ramp"
        By default it is constant, or steps if there are too few chambers for that.
    direction : whether steps go "up" or "down"
    alpha, known : as in `Plan.units_needed`
    time_unit, stress_unit : labels; by default those of a fit's data

    >>> import altkit as alt
    >>> model = alt.LifeModel("weibull", alt.Power(), intercept=39.2, slope=-9, sigma=0.5)
    >>> alt.plan_test(model, alt.Quantile(0.1, stress=20), n=60, end=2400, bounds=(20, 40),
    ...               resolution=2, time_unit="h", stress_unit="kV").instructions
    'Put 41 units at 32 kV and 19 units at 40 kV. Stop at 2,400 h.'
    """
    request = Request.of(model, target, known, end, inspections, n_inspections)
    units = units_of(model, request.model, time_unit, stress_unit)
    laboratory = Laboratory.of(
        request, bounds, chambers, resolution, time_resolution, min_failures, kind, direction
    )
    test = laboratory.test(n, precision, alpha, units)
    if test.doubt:
        warn(test.doubt)
    return test


@dataclass(frozen=True)
class Laboratory:
    """A request for one `kind` of plan, and the limits that it must keep."""

    request: Request
    bounds: Bounds
    chambers: Chambers
    min_failures: float
    kind: str
    direction: str
    box: Box  # `bounds`, checked and by the position of each stress
    room: Room  # `chambers`, in the same way
    dials: Dials  # the levels and the times that can be set

    @classmethod
    def of(
        cls,
        request: Request,
        bounds: Bounds,
        chambers: Chambers,
        resolution: Resolution,
        time_resolution: float | None,
        min_failures: float,
        kind: str | None,
        direction: str,
    ) -> "Laboratory":
        """From the arguments of `plan_test`."""
        model, timing = request.model, request.timing
        if timing.stop == np.inf or bounds is None:
            raise AltError("A laboratory's test needs an end, and bounds=(lowest, highest).")
        if validate.number(min_failures, "min_failures") < 0:
            raise AltError(f"min_failures must be 0 or more, not {min_failures:g}.")
        box, room = box_of(model, request.target, [], bounds), Room.of(chambers, model)
        request = request.within(box)
        require_failures(box, timing, request.truths)
        if kind is None:
            shortage = room.shortage(model, request.known)
            kind = "steps" if shortage else "constant"
            if shortage and room.groups > 1:
                warn("This plan uses steps, in one chamber. " + message_of(shortage))
        if validate.choice(kind, "kind", KINDS) == "three-level":
            _require_room_for_three(box, room)
        if kind in ("three-level", "steps") and groups_needed(model, request.known) == 1:
            raise AltError(
                "With the effect of stress known, one level is enough, and the best plan of "
                "several would merge them. Ask for a constant stress."
            )
        if kind in ("steps", "ramp"):
            _require_readouts(request)
        if validate.choice(direction, "direction", ["up", "down"]) == "down" and kind != "steps":
            raise AltError('Only steps can go down. Give kind="steps", or leave out direction.')
        dials = Dials.of(model, box, timing, resolution, time_resolution)
        return cls(request, bounds, chambers, min_failures, kind, direction, box, room, dials)

    def test(self, n: int | None, precision: float | None, alpha: float, units: Units) -> LabTest:
        """The best test of `n` units, or the smallest that reaches a `precision`."""
        alpha = validate.probability(alpha, "alpha")
        if n is not None and precision is None:
            n = validate.whole(n, Worded("n", "The number of units"))
            ideal = self.ideal(n)
            self._require_units(ideal.plan, n)
            plan = self.settable(ideal.plan, n)
        elif precision is not None and n is None:
            ideal, plan, n = smallest(self, precision, alpha)
        else:
            raise AltError("Give the number of units, n, or the precision to reach, but not both.")
        variance = self.request.variance(plan)
        return LabTest(plan, n, variance, alpha, ideal, units, self._for_central_guess(n) or plan)

    def _for_central_guess(self, n: int) -> Plan | None:
        """The plan that would be run if there were no doubt; None if there is no doubt."""
        truths = self.request.truths
        if len(truths.named) == 1:
            return None
        central = truths_of(truths.central, self.request.target)
        alone = replace(self, request=replace(self.request, truths=central))
        try:
            return alone.settable(alone.ideal(n).plan, n)
        except TooFewFailures:  # the central guess may give fewer failures than the mean does
            return replace(self, min_failures=0)._for_central_guess(n)

    def ideal(self, n: int) -> Optimum:
        """The best plan of this kind for `n` units, before any rounding."""
        request, timing = self.request, self.request.timing
        asked = request.truths, request.target, timing.end
        shared: dict[str, Any] = {
            "bounds": self.bounds,
            "known": request.known,
            "inspections": timing.inspections,
            "n_inspections": timing.chosen or None,
        }
        if self.kind == "ramp" and len(self.box) == 1:
            _, highest = self.box.ranges[0]
            return optimize_ramp(*asked, limit=highest, start=None, **shared)

        # These searches warn of weak plans. The test that is made of one is judged by its risks.
        with warnings.catch_warnings(action="ignore", category=AltWarning):
            if self.kind == "ramp":
                return optimize_ramp(*asked, **shared)
            shared |= {"min_failures": self.min_failures, "n": n}
            if self.kind == "constant":
                return optimize_constant(*asked, chambers=self.chambers, **shared)

            # No level is fixed at the top of its range. Cold may be what shortens life, and even
            # the harshest level may fail all of its units before the first readout.
            if self.kind == "three-level":
                shared |= {"levels": [None, None], "rule": "compromise"}
                return self._best_three(partial(optimize_constant, *asked, **shared), n)
            levels = [None] * groups_needed(request.model, request.known)
            return optimize_steps(*asked, levels, direction=self.direction, **shared)

    def _best_three(self, search: Callable[..., Optimum], n: int) -> Optimum:
        """The middle of three levels gets more units for as long as it is short of failures.

        `search` finds the best plan for given shares. The middle never becomes the largest group.
        """
        found = []
        for share in _MIDDLE_SHARES:
            with contextlib.suppress(TooFewFailures):
                best = search(shares=[None, share, None])
                low, _, high = best.plan.fractions
                if share <= max(low, high):
                    found.append(best)
                _, middle, _ = level_failures([best.plan], self.request.truths.models)[0]
                if n * middle >= _AMPLE * self.min_failures:
                    break
        if not found:
            raise TooFewFailures
        return min(found, key=lambda each: each.variance)

    def settable(self, ideal: Plan, n: int) -> Plan:
        """The best plan near an `ideal` one that has whole units, and levels that can be set."""
        request = replace(self.request, least=self.min_failures * (1 - _SLACK) / n)
        plans = Settable(request, self.kind, self.direction, self.room, self.dials, n)
        return plans.best_near(ideal)

    def _require_units(self, ideal: Plan, n: int) -> None:
        failures = n * level_failures([ideal], self.request.truths.models).sum()
        if n < len(ideal.profiles):
            raise AltError(
                f"This plan has {len(ideal.profiles)} groups, so it needs at least as many units; "
                f"there are {n}. Add units."
            )
        if failures < 1:
            raise AltError(
                f"Even under the best plan, only {failures:.2g} of the {n:,} units would fail, on "
                "average. Add units, run for longer, or allow a harsher stress."
            )


def _require_room_for_three(box: Box, room: Room) -> None:
    if len(box) > 1:
        raise AltError("A three-level plan is for a model with one stress, and no factor.")
    if not room.holds([{0: level} for level in range(3)]):
        raise AltError("A three-level plan needs three chambers. Allow more, or use two levels.")


def _require_readouts(request: Request) -> None:
    """One group gives a count for each readout, and each parameter takes one."""
    needed = len(request.model.spec.names) - len(held_by(request.model, request.known))
    if 0 < request.timing.intervals < needed:
        raise AltError(
            f"Steps or a ramp need at least {needed} readouts to estimate this model, counting "
            f"that at the end; there are {request.timing.intervals}. Inspect more often."
        )
