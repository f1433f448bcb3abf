"""The form of the life to estimate, and of what the laboratory has."""

import math
from collections.abc import Mapping
from typing import Any

from ...models.targets import Quantile
from ...planning.shortlist import Limits
from ...plots.style import titled
from ..common.form import Form, as_given
from .settings import OPTIONS, chamber_options
from .stresses import Stress, ask_use, raised
from .values import ValuesForm

TARGET, LABORATORY, RARE = "target", "laboratory", "rare"  # groups of fields
_MOST_READOUTS = 200  # beyond that, they tell as much as exact times, and only slow the search
_MOST_CHOSEN = 10  # each readout to be chosen is one more dimension of the search
_SAME_TIME = 1e-9  # a readout within this part of the test's length from its end is at the end
_LEAST_CONFIDENCE = 50


class LimitsForm(Form):
    """`target` and `limits` may be read once there is no problem."""

    def __init__(self, settings: Mapping[str, str], values: ValuesForm) -> None:
        super().__init__(settings)
        self._stresses, self._time_unit = raised(values.stresses), values.time_unit

        self.group = TARGET
        self.use = ask_use(self, values.stresses)
        if len(self.use) > 1:
            self.group = f"{TARGET} precision"
        self._p = self.number("p", "Quantile (0.1 is B10)", above=0, below=1)
        self.precision = self.number("precision", "Within a factor of")
        if self.precision is not None and self.precision <= 1:
            self.object_to("precision", "the factor must be above 1, such as 1.2 for within 20%.")
        self.confidence = self.number("confidence", "Confidence (%)")
        if self.confidence is not None and not _LEAST_CONFIDENCE <= self.confidence < 100:
            self.object_to("confidence", "it is in percent, from 50 to below 100.")

        self.group = LABORATORY
        self.n = self.whole("units", "Units to test", if_blank="as many as needed")
        self._end = self.number("length", titled("Length of the test", self._time_unit), above=0)
        self._chambers = self._ask_chambers()

        self._lowest: dict[str | None, Any] = {}
        self.highest: dict[str | None, Any] = {}
        self._resolution: dict[str | None, float] = {}
        for stress in self._stresses:
            self.group = f"{LABORATORY} {stress.suffix}"
            self._ask_range(stress)

        self.group = f"{LABORATORY}: readouts"
        self._readouts = self._ask_readouts()

        self.group = RARE
        self._failures = self.number("failures", "Least failures / level")
        if self._failures is not None and self._failures < 0:
            self.object_to("failures", "type 0 or more.")
        self._steps_up = self.pick("steps", "Steps go", OPTIONS["steps"]) == "up"
        self._three_level = False
        if len(self._stresses) == 1:
            self.group = f"{RARE} levels"
            label = "Give the constant plan a third level, so that the relation can be checked"
            self._three_level = self.tick("three_level", label)

    @property
    def target(self) -> Quantile:
        """The life to estimate."""
        return Quantile(self._p, as_given(self.use))

    @property
    def limits(self) -> Limits:
        """What a test may do."""
        return Limits(
            lowest=as_given(self._lowest),
            highest=as_given(self.highest),
            end=self._end,
            failures=self._failures,
            steps_up=self._steps_up,
            n=self.n,
            chambers=self._chambers,
            resolution=as_given(self._resolution),
            three_level=self._three_level,
            **self._readouts,
        )

    def _ask_range(self, stress: Stress) -> None:
        """The lowest level is not held to the relation's range, since a ramp may start at 0."""
        name, use = stress.name, self.use[stress.name]
        lowest = self.number(stress.key("lowest"), stress.label("Lowest {}"), if_blank="as in use")
        self._lowest[name] = use if lowest is None else lowest
        highest = self.highest[name] = stress.ask(self, "highest", "Highest {}")
        if None not in (use, highest) and highest <= max(use, self._lowest[name]):
            self.object_to(stress.key("highest"), "it must be above the use stress and the lowest.")
        label = titled("Set in steps of", stress.unit)
        if step := self.number(stress.key("resolution"), label, if_blank="any value", above=0):
            self._resolution[name] = step

    def _ask_chambers(self) -> Any:
        """Their number; or a dict, if only one stress needs a chamber."""
        count = self.whole("chambers", "Chambers", if_blank="as many as needed")
        if count is None or len(self._stresses) < 2:
            return count
        sets = self.pick("chamber_sets", "A chamber sets", chamber_options(self._stresses))
        return count if sets == "all" else {self._stresses[int(sets) - 1].name: count}

    def _ask_readouts(self) -> dict[str, Any]:
        """The keyword of `Limits` for the readouts, if there are any."""
        kind = self.pick("readouts", "Failures are seen", OPTIONS["readouts"])
        if kind == "chosen":
            label = "Readouts before the end"
            return {"n_inspections": self.whole("readout_count", label, most=_MOST_CHOSEN)}
        if kind == "exact":
            return {}
        return {"inspections": self._ask_every() if kind == "every" else self._ask_times()}

    def _ask_every(self) -> list[float]:
        key = "readout_every"
        gap = self.number(key, titled("A readout every", self._time_unit), above=0)
        if gap is None or self._end is None:
            return []
        if gap > self._end:
            self.object_to(key, "type a time within the length of the test.")
        elif self._end / gap > _MOST_READOUTS:
            advice = f"Choose “{OPTIONS['readouts']['exact']}”, which is much the same."
            self.object_to(key, f"that makes over {_MOST_READOUTS} readouts. {advice}")
        else:
            before_the_end = math.ceil(self._end * (1 - _SAME_TIME) / gap) - 1
            return [*(float(f"{gap * k:.12g}") for k in range(1, before_the_end + 1)), self._end]
        return []

    def _ask_times(self) -> list[float]:
        key = "readout_times"
        times = self.numbers(key, titled("Readout times", self._time_unit), "168 500 1000")
        if times != sorted(set(times)) or min(times, default=1) <= 0:
            self.object_to(key, "type times above 0, each later than the one before.")
        elif times and self._end is not None and times[-1] > self._end:
            self.object_to(key, "type times within the length of the test.")
        elif len(times) > _MOST_READOUTS:
            self.object_to(key, f"type at most {_MOST_READOUTS} times.")
        return times
