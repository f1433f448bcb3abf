"""A test that a laboratory can run, and what to expect of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..base.plain import Worded, joined, plain
from ..base.summary import printed, rounded, with_unit
from ..models.targets import Reliability
from .goal import level_failures
from .instructions import instructions
from .optimum import Optimum
from .plan import FEW_FAILURES, Plan
from .precision import precision_of
from .request import Request
from .risks import Risks, all_at_once, is_large, risks_of
from .schedule import Schedule
from .truths import Truths
from .units import Units

_MOST_RISK = 0.01  # of no fit or a slope of the wrong sign, for a test that can be trusted


@dataclass(frozen=True, repr=False)
class LabTest:
    """The result of `alt.plan_test`: a `plan` for `n` whole units. Print it for a summary.

    `variance` is for one unit, and is the mean over the truths if there are several. `ideal` is
    the best plan of the same kind before any rounding.
    """

    plan: Plan
    n: int
    variance: float
    alpha: float
    ideal: Optimum
    units: Units
    central: Plan = field(compare=False)  # internal: the plan for the central guess alone

    @property
    def precision(self) -> float:
        """How far the interval should reach: a factor, or for a reliability a difference."""
        return precision_of(self.variance / self.n, self.ideal.target, self.alpha)

    @property
    def rounding_cost(self) -> float:
        """How much more variance than the `ideal` plan this one has: 0.02 means 2% more.

        It is never below 0, though rounding may gain a little, as in the middle of three levels.
        """
        return max(self.variance / self.ideal.variance - 1, 0.0)

    @property
    def failures(self) -> tuple[float, ...]:
        """The failures expected in each group or step. A ramp counts as one."""
        (fractions,) = level_failures([self.plan], self._request.truths.models)
        return tuple((self.n * fractions).tolist())

    @property
    def instructions(self) -> str:
        """What to do, in words."""
        return instructions(self.plan, self.n, self.units)

    @cached_property
    def risks(self) -> Risks:
        """The chances of `no_fit` and of a slope with the `wrong_sign`, from simulated `runs`."""
        return risks_of(self.plan, self.n, self._request)

    @cached_property
    def doubt(self) -> str:
        """Why the test is too small to be trusted, or "" if it is not."""
        if is_large(self.plan, self.n, self._request):
            return ""
        risks, failures = self.risks, sum(self.failures)
        if failures >= FEW_FAILURES and risks.no_fit + risks.wrong_sign <= _MOST_RISK:
            return ""
        expected = f"It expects {failures:.1f} failures"
        if min(self.failures) < FEW_FAILURES <= failures:
            expected += f", but only {min(self.failures):.1f} at one level"
        meaning = ", as if stress acted the other way" if risks.wrong_sign else ""
        return (
            f"This test is too small to be trusted. {expected}. Of {risks.runs:,} simulated "
            f"tests, {risks.no_fit:.1%} gave no fit, and {risks.wrong_sign:.1%} gave a slope of "
            f"the wrong sign{meaning}. " + self._remedy()
        )

    def _remedy(self) -> str:
        at_once = [all_at_once(self.plan, self.n, each) for each in self._request.truths.models]
        if np.mean(at_once) > max(self.risks.no_fit / 2, _MOST_RISK):
            return (
                "All of one group may fail between the same two readouts, which hides how long "
                "they last. Inspect earlier and more often, or use a milder stress."
            )
        kind = self.ideal.search.kind
        remedies = ["Add units", "run for longer", "allow a wider range of stress"]
        if self.plan.inspections is not None:
            remedies.append("inspect more often")
        if kind != "ramp" and min(self.failures) < FEW_FAILURES:
            remedies.append(Worded("raise min_failures", "ask for more failures at each level"))
        if kind == "steps":
            remedies.append("try steps in the other direction")
        if kind != "constant":
            remedies.append("use groups at constant stress")
        return joined(", ", remedies[:-1]) + ", or " + remedies[-1] + "."

    def schedule(self) -> Schedule:
        """The sheet for the laboratory, with the failures that the central guess expects."""
        return self.plan.schedule(self.ideal.model, self.n, *self.units)

    def losses(self) -> pd.DataFrame:
        """What this plan loses under each truth, beside the plan for the central guess.

        The columns are those of `Optimum.losses`. Both plans are rounded, and the best is not.
        """
        return replace(self.ideal, plan=self.plan).losses_beside(self.central)

    @property
    def _request(self) -> Request:
        ideal, plan = self.ideal, self.plan
        named = ideal.truths or {1: ideal.model}  # with no doubt, the guess is the only truth
        truths = Truths(named, central=ideal.model)
        return Request.of(truths, ideal.target, ideal.known, plan.end, plan.inspections, None)

    def _failures_in_words(self) -> str:
        counts = " + ".join(f"{each:,.1f}" for each in self.failures)
        if self.ideal.truths:
            return f"Expect {counts} failures, on average over {len(self.ideal.truths)} truths."
        return f"Expect {counts} failures."

    def _precision_in_words(self) -> str:
        target = self.ideal.target
        what = plain(target.words(self.units.stress, self.units.time))
        guess = with_unit(rounded(self.ideal.model.evaluate(target)), target.unit(self.units.time))
        reach = f"a factor of {rounded(self.precision)}"
        if isinstance(target, Reliability):
            reach = f"±{rounded(self.precision)}"
            if target.scale != "probability":
                reach += f" on the {target.scale} scale"
        promise = f"known to within {reach}, at {100 * (1 - self.alpha):g}% confidence"
        if self.ideal.truths:
            return (
                f"The {what}, about {guess} by the central guess, should then be {promise}. "
                "That is for the mean variance over the truths."
            )
        return f"The {what}, about {guess}, should then be {promise}."

    def __repr__(self) -> str:
        sentences = [
            self.instructions,
            self._failures_in_words(),
            self._precision_in_words(),
            f"Rounding adds {self.rounding_cost:.1%} to the variance.",
        ]
        return printed([*sentences, self.doubt] if self.doubt else sentences)
