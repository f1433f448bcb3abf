"""Demonstration tests."""

from typing import Any

import numpy as np

from ...fitting.data import LifeData
from ...models.histories import Steps
from ...models.life_model import LifeModel
from ...models.relations import Arrhenius
from ...models.targets import Quantile, Reliability
from ...planning.demonstrated import demonstrated
from ...planning.demonstration import Demonstration, plan_demonstration
from ..keys import Choice, Function, Number, Open, Slip

MODEL = LifeModel("weibull", Arrhenius("C"), intercept=0, slope=0.7, sigma=0.5)
TARGET = Reliability(87_600, stress=55)


def planned(**changes: Any) -> Demonstration:
    """A test of the lesson's requirement, at its stress and confidence unless they are changed."""
    options: dict[str, Any] = {"stress": 125, "alpha": 0.1} | changes
    return plan_demonstration(MODEL, TARGET, 0.95, **options)


def exercise_a() -> Choice:
    return Choice(
        "B",
        "A pass is strong evidence, but a failed test is not. It has only failed to show.",
        {
            "A": "The 90% belongs to a pass. A product of reliability 0.99 fails this test more "
            "than one time in three.",
            "C": "One test's share of survivors is not the truth. And with a second try allowed, "
            "a borderline product would pass nearly twice as often as was promised.",
        },
    )


def exercise_b() -> Function:
    def exact(reliability: float, alpha: float, lifetimes: float, shape: float) -> float:
        return float(np.log(alpha) / (lifetimes**shape * np.log(reliability)))

    def units(reliability: float, alpha: float, lifetimes: float, shape: float) -> float:
        return float(np.ceil(exact(reliability, alpha, lifetimes, shape)))

    def without_shape(reliability: float, alpha: float, lifetimes: float, _: float) -> float:
        return units(reliability, alpha, lifetimes, 1)

    def with_confidence(reliability: float, alpha: float, lifetimes: float, shape: float) -> float:
        return units(reliability, 1 - alpha, lifetimes, shape)

    return Function(
        units,
        [(0.95, 0.1, 1, 2), (0.9, 0.05, 2, 1.5), (0.99, 0.2, 0.5, 3)],
        "With a shape of 2, twice the time needs a quarter of the units.",
        {
            "Units come whole. Round up, with np.ceil.": exact,
            "Round up, and not down. One unit fewer lets the borderline product pass too often.": (
                lambda *given: np.floor(exact(*given))
            ),
            "The number of lifetimes must be raised to the power of the shape.": without_shape,
            "The chance of passing must be alpha, and not 1 - alpha.": with_confidence,
        },
    )


def exercise_c() -> Number:
    return Number(
        planned(stress=110, n=20, failures=1).end,
        "Fewer units, a cooler oven and a failure allowed are all paid for in time.",
        {
            "That test allows no failure.": planned(stress=110, n=20).end,
            "That is for an oven at 125 °C.": planned(n=20, failures=1).end,
            "That is for 95% confidence. For 90%, give alpha=0.1.": (
                planned(stress=110, n=20, failures=1, alpha=0.05).end
            ),
        },
    )


def exercise_d() -> Number:
    both = LifeData([1500, 3000], failed=False, stress=[125, 100], count=[12, 30])
    b10 = Quantile(0.1, stress=55)

    def bound(data: LifeData, alpha: float = 0.1) -> float:
        return demonstrated(data, MODEL, b10, alpha).lower

    return Number(
        bound(both),
        "No unit failed and no plan was followed, and yet the tests have shown something.",
        {
            "That is from the units at 125 °C alone. Put both tests in one LifeData.": (
                bound(both.subset([True, False]))
            ),
            "That is from the units at 100 °C alone. Put both tests in one LifeData.": (
                bound(both.subset([False, True]))
            ),
            "That is for one unit in each test. Give the counts.": (
                bound(LifeData(both.time, failed=False, stress=both.stress))
            ),
            "That is for 95% confidence. For 90%, give alpha=0.1.": bound(both, alpha=0.05),
        },
    )


def exercise_e() -> Open:
    lessons_test = planned(end=1000)
    borderline, good = lessons_test.product(0.95), lessons_test.product(0.99)

    def judge(test: Demonstration) -> str:
        if not isinstance(test.stress, float) or test.stress > 125:
            raise Slip("Keep the oven at one temperature, of 125 °C or less.")
        if test.n > 40:
            raise Slip(f"That test needs {test.n:,} units, and you have 40.")
        if round(test.end, 6) > 2000:
            raise Slip(f"That test takes {test.end:,.0f} hours, and you have 2,000.")
        if round(test.pass_probability(borderline), 6) > 0.1:
            raise Slip("The borderline product passes too often. Keep the lesson's requirement.")
        chance = test.pass_probability(good)
        if chance < 0.9:
            raise Slip(
                f"The good product passes with a chance of {chance:.1%}. Allow more failures."
            )
        return f"The good product passes with a chance of {chance:.1%}, so both risks are in hand."

    wrong = [
        planned(stress=Steps([100, 125], [500]), n=40),
        lessons_test,
        planned(n=40, failures=4),
        planned(n=40, failures=2, alpha=0.3),
        planned(n=40, failures=1),
    ]
    return Open(Demonstration, "a test, made with alt.plan_demonstration", judge, wrong)
