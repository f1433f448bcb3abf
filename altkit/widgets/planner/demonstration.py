"""The form of a demonstration test, and what the library makes of it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...base.errors import AltError
from ...fitting.data import LifeData
from ...models.life_model import LifeModel
from ...models.targets import Reliability
from ...planning.demonstrated import demonstrated
from ...planning.demonstration import MOST_UNITS, Demonstration, plan_demonstration
from ...plots.style import titled
from ...reporting.parts import Table
from ..common.form import Form, as_given, fraction
from . import wording
from .outcome import Outcome, attempt
from .settings import OPTIONS
from .stresses import ask_use, raised
from .values import ValuesForm

_LIFE_RATIOS = (2, 5)  # of the good products whose chance to pass is always given


class DemonstrationForm(Form):
    """It is quick, so its `outcome` follows every change, with no button to press."""

    def __init__(self, settings: Mapping[str, str], values: ValuesForm) -> None:
        super().__init__(settings)
        self._values, time_unit = values, values.time_unit

        self.group = "What to show"
        find = self.pick("demo_find", "Find", OPTIONS["demo_find"])
        self.is_finished = find == "shown"
        self._use = ask_use(self, values.stresses)
        self._time = self.number("demo_time", titled("Time in use", time_unit), above=0)
        self._required: Any = None
        self._good: float | None = None
        if not self.is_finished:
            self._required = self._ask_reliability("demo_reliability", "Reliability to show (%)")
        self._confidence = self.number("demo_confidence", "Confidence (%)", above=1, below=100)

        self.group = "The finished test" if self.is_finished else "The test"
        levels = {s.name: s.ask(self, "demo_stress", "Test {}") for s in raised(values.stresses)}
        self._stress = self._use | levels  # which leaves each factor at its level
        self._n = self._end = None
        if find != "units":
            self._n = self.whole("demo_units", "Units on test", most=MOST_UNITS)
        if find != "length":
            label = titled("Length of the test", time_unit)
            self._end = self.number("demo_length", label, above=0)
        if self.is_finished:
            self._failures = self._ask_failures("demo_failed", "Units that failed")
        else:
            self._failures = self._ask_failures("demo_failures", "Failures allowed")
            hint = "of a good product"
            self._good = self._ask_reliability("demo_good", "True reliability (%)", if_blank=hint)

    def _ask_reliability(self, key: str, label: str, if_blank: str = "") -> Any:
        # A 0.99 here is more likely a fraction than a wish for one unit in a hundred.
        percent = self.number(key, label, if_blank=if_blank, above=1, below=100)
        return percent and fraction(percent)

    def _ask_failures(self, key: str, label: str) -> Any:
        failures = self.whole(key, label, least=0, most=MOST_UNITS)
        if failures is not None and self._n is not None and failures >= self._n:
            self.object_to(key, f"type fewer than the {self._n:,} units on test.")
        return failures

    def outcome(self) -> Outcome:
        """The test to run, as a `Demonstration`; or what a finished test has shown."""
        return attempt(self._work_out)

    def schedule(self, test: Demonstration) -> Outcome:
        """The sheet for the laboratory. Its result is the content of a workbook."""

        def write_out() -> Outcome:
            sheet = test.plan.schedule(test.model, test.n, *self._values.units)
            return wording.schedule(sheet, wording.AFTER_A_DEMONSTRATION)

        return attempt(write_out)

    def _work_out(self) -> Outcome:
        if problem := self._values.problem or self.problem:
            raise AltError(problem)
        model, units = self._values.model, self._values.units
        assert model is not None
        target = Reliability(self._time, as_given(self._use))
        options: dict[str, Any] = {
            "alpha": round(1 - fraction(self._confidence), 12),
            "time_unit": units.time,
            "stress_unit": units.stress,
        }
        if self.is_finished:
            shown = demonstrated(self._finished_test(), model, target, **options)
            return Outcome(shown, shown.sentences, warnings=self._values.warnings)
        test = plan_demonstration(
            model,
            target,
            self._required,
            stress=as_given(self._stress),
            end=self._end,
            n=self._n,
            failures=self._failures,
            **options,
        )
        return Outcome(test, test.sentences, [self._chances(test, model)], self._values.warnings)

    def _finished_test(self) -> LifeData:
        """The bound rests on the number of failures alone, so their times are not asked for."""
        counts = [self._n - self._failures, self._failures]
        stress = as_given({name: [level, level] for name, level in self._stress.items()})
        return LifeData([self._end, self._end], [False, True], stress, counts)

    def _chances(self, test: Demonstration, model: LifeModel) -> Table:
        """How often products of several qualities pass."""
        products = {"Only just meets the requirement": test.product(test.required)}
        for ratio in _LIFE_RATIOS:
            products[f"Lasts {ratio} times as long as that"] = test.product(life_ratio=ratio)
        if self._good is not None:
            products["Has the true reliability typed"] = test.product(self._good)
        products["Follows the planning values"] = model
        rows = [
            (name, 100 * each.evaluate(test.target), 100 * test.pass_probability(each))
            for name, each in products.items()
        ]
        columns = ["A product that", "Its reliability (%)", "Its chance to pass (%)"]
        return Table("The chance to pass", pd.DataFrame(rows, columns=columns))
