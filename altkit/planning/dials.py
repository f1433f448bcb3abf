"""The numbers that a laboratory sets, and the values that each can take."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..models.conditions import Stress
from ..models.histories import Ramp, Steps
from ..models.life_model import LifeModel
from .families.box import Box, each_stress
from .families.steps import change_times
from .families.timing import Timing
from .plan import Plan

Resolution = float | Mapping[str, float] | None  # the step in which a stress can be set, by name
Setting = Callable[[Hashable, float], float]  # from what a dial sets and its value, to a new value
TIME, RATE = "time", "rate"  # what a dial sets, if it is not the stress at some position

_FINE, _MOST = 1000, 20_000  # values of a dial: at least, with no resolution; and at most
_DECADES = 9  # of short times, below the length of the test
_RATE_REACH = 30  # a ramp's rate may change by this factor


@dataclass(frozen=True)
class Dials:
    """The `values` that can be set: under 0, 1, ... for each stress, and under TIME for times.

    Those that the user has given a resolution are `coarse`.
    """

    box: Box
    timing: Timing
    values: dict[Hashable, Array]
    coarse: frozenset[Hashable]

    @classmethod
    def of(
        cls,
        model: LifeModel,
        box: Box,
        timing: Timing,
        resolution: Resolution,
        time_resolution: float | None,
    ) -> "Dials":
        """From a user's arguments."""
        steps = dict(enumerate(each_stress(model, resolution, "resolution")))
        values: dict[Hashable, Array] = {}
        for j, (low, high) in box.ranges.items():
            if steps[j] is None:
                values[j] = np.union1d(_multiples(_fine(high - low), low, high), [low, high])
                continue
            values[j] = _multiples(validate.positive(steps[j], "resolution"), low, high)
            if len(values[j]) < 2:
                name = model.spec.predictor.named[j][0] or "the stress"
                raise AltError(
                    f"In steps of {steps[j]:g}, {name} cannot be set to two levels from {low:g} to "
                    f"{high:g}. Allow a wider range, or a finer " + Worded("resolution.", "step.")
                )
        values[TIME] = _times(timing.stop, time_resolution)
        if len(values[TIME]) < timing.chosen:
            raise AltError(
                f"In steps of {time_resolution:g}, there is room for {len(values[TIME])} of the "
                f"{timing.chosen} readouts before the end. Ask for fewer, or allow shorter steps."
            )
        coarse = {j for j in box.ranges if steps[j]} | ({TIME} if time_resolution else set())
        return cls(box, timing, values, frozenset(coarse))

    def values_near(self, sets: Hashable, ideal: float) -> Array:
        """The values of a dial. A change that is best at a readout stays at one."""
        if sets == RATE:
            return _three_digits(ideal / _RATE_REACH, ideal * _RATE_REACH)
        readouts = np.setdiff1d(self.timing.inspections or (), self.timing.stop)
        if sets == TIME and np.isclose(ideal, readouts, rtol=1e-6, atol=0).any():
            return readouts
        if not len(self.values[sets]):
            raise AltError("Time is set in steps as long as the test. Allow shorter steps.")
        return self.values[sets]

    def too_coarse(self, *, times: bool) -> AltError:
        """The error if no plan can be set. `times` is whether it has times at which to step."""
        remedy = "smaller steps" + Worded(" in resolution", " in stress") + ", or a wider range"
        if TIME in self.coarse and (times or self.timing.chosen):
            in_time = "smaller steps" + Worded(" in time_resolution", " in time")
            remedy = in_time if self.coarse == {TIME} else in_time + "; or " + remedy
        return AltError(
            "The stress or the times cannot be set finely enough for a plan of this kind. Allow "
            + remedy
            + "."
        )

    def spaced(self, plan: Plan) -> Plan:
        """The plan with each chosen readout at a time that can be set, and no two at the same."""
        if TIME not in self.coarse or not self.timing.chosen:
            return plan
        times = self.values[TIME]
        gaps = np.subtract.outer(np.array(plan.inspections), times)
        _, nearest = optimize.linear_sum_assignment(gaps**2)
        return Plan(plan.groups, plan.end, np.sort(times[nearest]))

    def turned(self, plan: Plan, setting: Setting) -> tuple[list[Stress], Any]:
        """A plan's stresses and inspections, with each number passed through `setting` in turn."""
        changes = [setting(TIME, time) for time in change_times(plan)]
        stresses = []
        for profile in plan.profiles:
            histories = self.box.values(profile)
            own = {j: self._history(histories[j], j, changes, setting) for j in self.box.ranges}
            stresses.append(self.box.stress(own))
        if not self.timing.chosen:
            return stresses, plan.inspections
        return stresses, [setting(TIME, time) for time in plan.inspections or ()]

    def _history(self, history: Any, j: int, changes: list[float], setting: Setting) -> Any:
        if isinstance(history, Steps):
            return Steps([setting(j, level) for level in history.levels], changes)
        if isinstance(history, Ramp):
            start, rate = setting(j, history.start), setting(RATE, history.rate)
            top = float(self.values[j][-1])
            return Ramp(start, rate, top) if start < top else top
        return setting(j, history.level)


def _times(stop: float, resolution: float | None) -> Array:
    """The times within the test at which something may be done."""
    if resolution is None:
        short = _three_digits(stop / 10**_DECADES, stop)
        times = np.union1d(_multiples(_fine(stop), 0, stop), short)
    else:
        times = _multiples(validate.positive(resolution, "time_resolution"), 0, stop)
    return times[(times > 0) & (times < stop)]


def _fine(span: float) -> float:
    """A power of ten that is a small step within `span`."""
    return 10 ** np.floor(np.log10(span / _FINE))


def _multiples(step: float, low: float, high: float) -> Array:
    """The multiples of `step` from `low` to `high`; of very many, an even selection."""
    step *= np.ceil((high - low) / step / _MOST)
    first, last = np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9)
    return _written(np.arange(first, last + 1) * step).clip(low, high)


def _three_digits(low: float, high: float) -> Array:
    """The numbers of three significant digits from `low` to `high`."""
    powers = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high))) - 2
    numbers = np.outer(10**powers, np.arange(100, 1000)).ravel()
    return _written(numbers[(numbers >= low) & (numbers <= high)])


def _written(values: Array) -> Array:
    """Numbers as people would write them: 0.3, and not 0.30000000000000004."""
    return np.array([float(f"{value:.12g}") for value in values])
