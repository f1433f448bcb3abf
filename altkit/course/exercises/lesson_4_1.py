"""Exponential ramps."""

import numpy as np

from ...models.histories import Constant, Ramp
from ...models.life_model import LifeModel
from ...models.relations import Power
from ...models.targets import MeanLife
from ...planning.optimum import optimize_ramp
from ...planning.plan import Plan
from ..keys import Choice, Number, Open, Slip

END, LIMIT = 10, 40
MEAN_LIFE = MeanLife(20)


def _oil() -> LifeModel:
    """The mean life is END / e² at the limit, and e⁶ times that at half the voltage."""
    slope = -6 / np.log(2)
    intercept = np.log(END) - 2 - slope * np.log(LIMIT)
    return LifeModel("exponential", Power(), intercept=intercept, slope=slope)


def exercise_a() -> Choice:
    return Choice(
        "C",
        "Failures at one voltage fix the life at that voltage, and say nothing of the slope.",
        {
            "A": "Many failures are only one of the formula's three wishes. Look at the others.",
            "B": "The mean does move only a little. But by what is its distance divided?",
        },
    )


def exercise_b() -> Number:
    def standard_error(failures: float = 200 * 0.6, variance_x: float = 0.12**2) -> float:
        return np.sqrt((1 + np.log(20 / 34) ** 2 / variance_x) / failures)

    return Number(
        standard_error(),
        "Nearly all of it comes from the second term, the price of extrapolating.",
        {
            "That is the variance. A standard error is its square root.": standard_error() ** 2,
            "Only the units that fail are points of the regression.": standard_error(failures=200),
            "That is for a single unit, and the test has 200.": standard_error(failures=0.6),
            "0.12 is the standard deviation of x. The formula takes its square.": (
                standard_error(variance_x=0.12)
            ),
        },
    )


def exercise_c() -> Number:
    fluid = LifeModel("exponential", Power(), intercept=25, slope=-8)

    def best_rate(end: float = np.inf, limit: float = np.inf) -> float:
        ramp = optimize_ramp(fluid, MEAN_LIFE, end=end, limit=limit).plan.profiles[0]
        assert isinstance(ramp, Ramp)
        return ramp.rate

    return Number(
        best_rate(limit=22),
        "So a limit does matter, once units live to reach it. None of them reached 40 kV.",
        {
            "That is the best rate with no limit. Does it still hold at 22 kV?": best_rate(),
            "That is for a test that stops at 10 hours. This one has no end.": (
                best_rate(end=END, limit=22)
            ),
        },
    )


def exercise_d() -> Open:
    oil = _oil()
    ramp_variance = optimize_ramp(oil, MEAN_LIFE, end=END, limit=LIMIT).variance

    def advice(plan: Plan, levels: list[float]) -> str:
        if round(plan.end, 2) < END:
            return f"Use all of the {END} hours."
        if max(levels) < LIMIT:
            return "Spread the failures more widely: how high can the upper voltage go?"
        return (
            "Try other shares, and move the lower voltage. It needs failures, far from the limit."
        )

    def judge(plan: Plan) -> str:
        levels = [round(each.level, 6) for each in plan.profiles if isinstance(each, Constant)]
        if not len(levels) == len(plan.profiles) == 2:
            raise Slip("The plan needs two groups, each at a constant voltage.")
        if max(levels) > LIMIT:
            raise Slip(f"The rig cannot give {max(levels):g} kV. Its limit is {LIMIT} kV.")
        if round(plan.end, 6) > END:
            raise Slip(f"You have the rig for only {END} hours. Give the plan its end.")
        variance = plan.variance(oil, MEAN_LIFE)
        both = f"Its variance is {variance:,.1f}, against the best ramp's {ramp_variance:.1f}."
        if round(variance / ramp_variance, 3) > 0.667:
            raise Slip(f"{both} {advice(plan, levels)}")
        return f"{both} The best ramp is not the best test."

    wrong = [
        Plan(Ramp(0, 5, LIMIT), end=END),
        Plan([(28, 0.8), (50, 0.2)], end=END),
        Plan([(28, 0.8), (40, 0.2)]),
        Plan([(28, 0.8), (40, 0.2)], end=2),
        Plan([(25, 0.5), (35, 0.5)], end=END),
        Plan([(36, 0.5), (40, 0.5)], end=END),
    ]
    return Open(Plan, "a plan, made with alt.Plan", judge, wrong)
