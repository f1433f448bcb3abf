"""Plan a demonstration test: one that a product passes if few enough of its units fail.

The product that only just meets the requirement fails on test with some chance p. So the failures
among n units are binomial, and the test must be so large that this product seldom passes:

    P(at most `failures` of n fail) <= alpha
"""

import bisect
import decimal
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..base import validate
from ..base.errors import AltError
from ..base.plain import Worded, plain
from ..base.summary import printed, with_unit
from ..inference.estimate import bound_levels
from ..models.conditions import Stress, checked_stress
from ..models.life_model import LifeModel, ModelOrFit, as_model
from ..models.targets import Reliability, Target
from ..models.wording import LONGER_LOG, StressUnit, at
from . import borderline
from .plan import Plan
from .schedule import Schedule
from .units import units_of

MOST_UNITS = 10**7  # no laboratory tests more
_SLACK = 1e-9  # a risk that exceeds alpha by so small a part of it differs only by rounding
_DIGITS = 6  # of the length of the test, and of the requirement


@dataclass(frozen=True, repr=False)
class Demonstration:
    """A test of `n` units under `stress` until `end`, which is passed if at most `failures` fail.

    A pass shows, at confidence 1 - `alpha`, that `target` is at least `required`. It rests on the
    shape and the acceleration of `model`, which is kept as it was given.
    """

    model: LifeModel
    target: Target
    required: float
    stress: Stress
    n: int
    end: float
    failures: int
    alpha: float
    time_unit: str = ""
    stress_unit: StressUnit = ""

    @property
    def plan(self) -> Plan:
        """The test as a plan with one group."""
        return Plan({} if self.stress is None else self.stress, self.end)

    def pass_probability(self, model: ModelOrFit) -> float:
        """The chance that a product passes, if it follows this model, intercept and all."""
        product = as_model(model)
        fraction_failing = float(product.cdf(self.end, self.stress))
        units_of(model, product, self.time_unit, self.stress_unit)  # which refuses other units
        return _chance_to_pass(self.n, self.failures, fraction_failing)

    def product(self, value: float | None = None, *, life_ratio: float | None = None) -> LifeModel:
        """The model of a product with the assumed shape and acceleration, and a given quality.

        Give the true `value` of the target, such as a reliability of 0.99. Or give a `life_ratio`:
        at any constant stress, the product lasts so many times as long as one that only just meets
        the requirement.
        """
        if (value is None) == (life_ratio is None):
            raise AltError(
                "Give either the product's true value or its "
                + Worded("life_ratio=", "ratio to the required life")
                + ", and not both."
            )
        if value is not None:
            value = _checked_value(self.target, value, "The true")
            return borderline.product_with(self.model, self.target, value)
        ratio = validate.positive(life_ratio, Worded("life_ratio", "The ratio of lives"))
        just_enough = borderline.product_with(self.model, self.target, self.required)
        return borderline.with_intercept(just_enough, just_enough.intercept + np.log(ratio))

    def schedule(self, product: ModelOrFit | None = None) -> Schedule:
        """The sheet for the laboratory, with the failures to expect of a `product`.

        By default that is the product which only just meets the requirement.
        """
        product = self.product(life_ratio=1) if product is None else product
        return self.plan.schedule(product, self.n, self.time_unit, self.stress_unit)

    @property
    def sentences(self) -> list[str]:
        """What to do, what a pass shows, and what is assumed, with no Python in it."""
        units = borderline.counted(self.n, "unit")
        stress = plain(at(self.stress, self.stress_unit, "at", self.time_unit))
        end = borderline.rounded_to(decimal.ROUND_CEILING, self.end, _DIGITS)
        length = with_unit(end, self.time_unit) if self.time_unit else f"a time of {end}"
        rule = {0: "none fails", 1: "at most 1 fails"}.get(
            self.failures, f"at most {self.failures:,} fail"
        )
        claim = borderline.claim(
            self.target, self.required, _DIGITS, self.time_unit, self.stress_unit
        )
        return [
            f"Test {units} for {length}{stress}.",
            f"If {rule}, that shows with {borderline.confidence(self.alpha)} that {claim}.",
            borderline.assumptions(self.model),
        ]

    def __repr__(self) -> str:
        return printed(self.sentences)


def plan_demonstration(
    model: ModelOrFit,
    target: Target,
    required: float,
    *,
    stress: Stress = None,
    end: float | None = None,
    n: int | None = None,
    failures: int = 0,
    alpha: float = 0.05,
    time_unit: str = "",
    stress_unit: StressUnit = "",
) -> Demonstration:
    """The fewest units, or the shortest test, that can show a requirement to be met.

    Parameters
    ----------
    model : a model or a fit
        Its shape and its acceleration are taken as known. Its intercept is not used.
    target : an `alt.Reliability`, an `alt.Quantile` or an `alt.MeanLife`, at the use stress
    required : the least value that the target must have: a reliability, or a life
    stress : the stress on test: a number, a history, or a dict of those by name
    end, n : the length of the test, or its number of units
        Give one, and the other is found.
    failures : the most units that may fail in a test that is passed
    alpha : the greatest chance that a product which misses the requirement passes
        The confidence is 1 - alpha, and one-sided.
    time_unit, stress_unit : text, optional
        Labels for the result. By default they are those of a fit's data.

    >>> import altkit as alt
    >>> model = alt.LifeModel("weibull", alt.Arrhenius("C"), intercept=0, slope=0.7, sigma=0.5)
    >>> ten_years = alt.Reliability(87600, stress=55)
    >>> test = alt.plan_demonstration(model, ten_years, 0.95, stress=125, end=1000, alpha=0.1)
    >>> test.n, round(test.pass_probability(test.product(0.99)), 2)
    (58, 0.63)
    """
    source, model = model, as_model(model)
    target, stress = borderline.as_requirement(target), checked_stress(stress)
    required = _checked_value(target, required, "The required")
    failures = validate.whole(failures, Worded("failures", "The number of failures allowed"), 0)
    bound_levels(alpha, "lower")  # which checks alpha
    units = units_of(source, model, time_unit, stress_unit)
    if (end is None) == (n is None):
        either = Worded("end= or n=", "the length of the test or the number of units")
        raise AltError("Give either " + either + ", and not both. The other is then found.")

    just_enough = borderline.product_with(model, target, required)
    if n is None:
        end = validate.positive(end, Worded("end", "The length of the test"))
        n = _fewest_units(just_enough, stress, end, failures, alpha)
    else:
        n = validate.whole(n, Worded("n", "The number of units"), most=MOST_UNITS)
        end = _shortest_test(just_enough, stress, n, failures, alpha)

    # The levels on test show whether a unit or a sign in the model looks like a slip.
    on_test = model.spec.condition(stress)
    at_end = on_test.levels_at(np.array([end]))  # the highest level of a ramp with no limit
    tested = np.where(np.isfinite(on_test.extremes), on_test.extremes, at_end)
    borderline.question_model(model, target, tested)
    return Demonstration(
        model=model,
        target=target,
        required=required,
        stress=stress,
        n=n,
        end=end,
        failures=failures,
        alpha=float(alpha),
        time_unit=units.time,
        stress_unit=units.stress,
    )


def _checked_value(target: Target, value: float, opening: str) -> float:
    if isinstance(target, Reliability):
        return validate.probability(value, f"{opening} reliability")
    return validate.positive(value, f"{opening} life")


def _chance_to_pass(n: int, failures: int, p: float) -> float:
    """The binomial chance that at most so many of `n` units fail, if each does with chance `p`."""
    return float(special.betaincc(failures + 1, n - failures, p))


def _fewest_units(
    just_enough: LifeModel, stress: Stress, end: float, failures: int, alpha: float
) -> int:
    """The least n with which the product that only just meets the requirement seldom passes."""
    if (last := just_enough.spec.condition(stress).end) < end:
        raise AltError(
            f"The test ends at {end:g}, after its log's last reading at {last:g}. "
            + LONGER_LOG
            + " Or end the test sooner."
        )
    p = float(just_enough.cdf(end, stress))

    # The chance to pass falls as n grows, so halving finds the first n at which it is low enough.
    sizes = range(failures + 1, MOST_UNITS + 1)
    first = bisect.bisect_left(
        sizes, True, key=lambda n: _chance_to_pass(n, failures, p) <= alpha * (1 + _SLACK)
    )
    if first < len(sizes):
        return sizes[first]
    if p == 0:
        raise AltError(
            f"The test stress gives no exposure by time {end:g}, or next to none, so no number of "
            "units can show anything. " + _remedies("Run for longer", stress, failures=0)
        )
    raise AltError(
        f"A test that ends at {end:g} would need over {MOST_UNITS:,} units: of a product that "
        f"only just meets the requirement, a fraction of {p:.2g} would fail in it. "
        + _remedies("Run for longer", stress, failures)
    )


def _shortest_test(
    just_enough: LifeModel, stress: Stress, n: int, failures: int, alpha: float
) -> float:
    """The time at which the product that only just meets the requirement has the chance alpha."""
    if n <= failures:
        raise AltError(
            f"A test of {borderline.counted(n, 'unit')} that allows "
            f"{borderline.counted(failures, 'failure')} is passed by any product. Test at least "
            f"{failures + 1:,} units, or allow fewer failures."
        )
    spec, condition = just_enough.spec, just_enough.spec.condition(stress)
    p = special.betainccinv(failures + 1, n - failures, alpha)  # the inverse of `_chance_to_pass`
    end = spec.time(just_enough.batch, condition, np.array([[spec.distribution.ppf(p)]])).item()
    if np.isnan(end):
        raise AltError(borderline.INFINITE_EXPOSURE)
    if 0 < end < np.inf:
        return end
    remedies = _remedies("Test more units", stress, failures)
    if condition.end < np.inf:
        raise AltError(
            f"The log of the test stress ends at {condition.end:g}, too soon for "
            f"{borderline.counted(n, 'unit')} to show this. " + LONGER_LOG + " " + remedies
        )
    raise AltError(
        "Under this test stress, no length of test gives the exposure that "
        f"{borderline.counted(n, 'unit')} would need. " + remedies
    )


def _remedies(first: str, stress: Stress, failures: int) -> str:
    """The limits that could be relaxed, as a sentence."""
    remedies = [first]
    if stress is not None:
        remedies.append("use a harsher test stress")
    if failures:
        remedies.append("allow fewer failures")
    return ", ".join(remedies) + ", or lower the requirement or the confidence."
