"""The questions that engineers ask of any fitted life model. Each is a target to `estimate`."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Unpack

import pandas as pd

from ..base import units, validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded, plain
from ..base.progress import task
from ..base.validate import Column
from ..inference import bounds
from ..inference.delta import Function
from ..inference.estimate import Estimate
from ..inference.results import Results
from ..models.conditions import Stress
from ..models.targets import (
    AccelerationFactor,
    Hazard,
    MeanLife,
    Quantile,
    Reliability,
    Remaining,
    Target,
    as_target,
)
from ..models.wording import describe
from .data import LifeData


class Answers(Results):
    """What a fit, a fit of several modes and a posterior all answer."""

    data: LifeData

    @abstractmethod
    def estimate(
        self,
        target: Target,
        alpha: float = 0.05,
        method: str = "wald",
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """A target's estimate, with its bounds."""

    @abstractmethod
    def band(self, function: Function, alpha: float) -> Array:
        """Internal: quick lower bounds, values and upper bounds of a function, for a plot."""

    @property
    @abstractmethod
    def assumed(self) -> list[str]:
        """What was held, kept in a range or given a prior, in words."""

    @property
    @abstractmethod
    def takes_stress(self) -> bool:
        """Internal: False for a plain life distribution."""

    def quantile(
        self,
        p: float,
        stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """The time by which a fraction `p` has failed. The B10 life has p = 0.1."""
        return self.estimate(Quantile(p, self.in_use(stress)), alpha, method, **options)

    def reliability(
        self,
        time: float,
        stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        given: float | None = None,
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """The fraction still running at `time`.

        With `given`, it is that among the units which last to that age. Both count from age 0.
        """
        target = Reliability(time, self.in_use(stress))
        if given is None:
            return self.estimate(target, alpha, method, **options)
        if (age := validate.number(given, "given")) > target.time:
            raise AltError(
                f"time ({target.time:g}) is before the age given ({age:g}). Both count from age 0, "
                f"so for {target.time:g} more, ask for the time {age + target.time:g}."
            )
        further = Reliability(target.time - age, target.stress)
        return self.estimate(Remaining(further, age), alpha, method, **options)

    def mean_life(
        self,
        stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """The mean life. It is an error to ask for one that is infinite."""
        return self.estimate(MeanLife(self.in_use(stress)), alpha, method, **options)

    def remaining_life(
        self,
        age: float,
        stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        p: float | None = None,
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """The mean further life of a unit that has lasted to `age`.

        With `p`, it is the further time by which that fraction of such units has failed.
        """
        use = self.in_use(stress)
        life = MeanLife(use) if p is None else Quantile(p, use)
        return self.estimate(Remaining(life, age), alpha, method, **options)

    def hazard(
        self,
        time: float,
        stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        unit: str | None = None,
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """The failure rate, at `time`, of the units that are still running.

        It is per unit of the data's time. With `unit="FIT"` it is per billion hours, for which
        the data need a `time_unit` such as "h" or "days". Under a stress that varies, it is the
        rate at that moment, and no average.
        """
        factor, name = units.rate_unit(self.data.time_unit, unit)
        rate = self.estimate(Hazard(time, self.in_use(stress)), alpha, method, **options)
        value, lower, upper = factor * rate.value, factor * rate.lower, factor * rate.upper
        return replace(rate, value=value, lower=lower, upper=upper, unit=name)

    def acceleration_factor(
        self,
        stress: Stress,
        use_stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        p: float = 0.5,
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """Life at `use_stress` over life at `stress`; with a history, of the `p` quantiles."""
        if not self.takes_stress:
            raise AltError("This fit has no relation, so it says nothing of acceleration.")
        target = AccelerationFactor(stress, self.in_use(use_stress, "use_stress"), p)
        return self.estimate(target, alpha, method, **options)

    def quantiles(
        self,
        p: Column,
        stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        **options: Unpack[bounds.Options],
    ) -> pd.DataFrame:
        """A table by `p` of each `quantile`: its value, lower and upper bound."""
        return table_of("p", p, lambda each: self.quantile(each, stress, alpha, method, **options))

    def reliabilities(
        self,
        times: Column,
        stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        given: float | None = None,
        **options: Unpack[bounds.Options],
    ) -> pd.DataFrame:
        """A table by time of each `reliability`: its value, lower and upper bound."""

        def answer(time: float) -> Estimate:
            return self.reliability(time, stress, alpha, method, given=given, **options)

        return table_of("time", times, answer)

    def in_use(self, stress: Stress, name: str = "stress") -> Stress:
        """Internal: the stress that was asked about, or else the data's use stress."""
        if self.takes_stress:
            if (stress := self.data.use_stress if stress is None else stress) is None:
                raise AltError(
                    Worded(
                        f"Give {name}=, since the data has no use stress.",
                        "The use stress is needed for an answer.",
                    )
                )
            return stress
        if stress is not None and not self.data.is_tested(stress):
            raise AltError(
                "This fit has no relation, so it cannot answer "
                + Worded("at the stress ", "for ")
                + describe(stress)
                + ". Leave "
                + Worded(name, "the use stress")
                + " out, or fit a relation; from one level, hold its slope "
                + Worded("with fixed=.", "at a known value.")
            )
        return None

    def optional_stress(self, stress: Stress) -> Stress:
        """Internal: a stress that was given, checked by `in_use`. None stays None."""
        return None if stress is None else self.in_use(stress)

    def asked(self, target: Target) -> Target:
        """Internal: a target, at the use stress if it names none."""
        if isinstance(as_target(target), Quantile | MeanLife | Reliability | Hazard):
            return replace(target, stress=self.in_use(target.stress))  # type: ignore[type-var]
        return target

    def label(self, target: Target) -> str:
        """Internal: a target in words. A plain distribution's is for the stress on test."""
        data = self.data
        words = target.words(data.stress_unit, data.time_unit)
        if self.takes_stress or data.stress is None:
            return words
        tested = describe(data.first_stress, data.stress_unit, data.time_unit)
        return words + Worded(f" under the test's {tested}", f" on test ({plain(tested)})")


def table_of(name: str, given: Column, answer: Callable[[float], Estimate]) -> pd.DataFrame:
    """An answer for each value. What they assume is kept in `attrs`."""
    values, answers = validate.finite_column(given, name), []
    with task("Finding the bounds", len(values)) as progress:
        for value in values:
            answers.append(answer(value))
            progress.done += 1
    rows = [(each.value, each.lower, each.upper) for each in answers]
    table = pd.DataFrame(rows, pd.Index(values, name=name), ["value", "lower", "upper"])
    if answers:
        table.attrs = {
            key: getattr(answers[0], key) for key in ("alpha", "method", "unit", "assumed")
        }
    return table
