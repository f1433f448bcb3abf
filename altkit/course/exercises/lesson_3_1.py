"""The precision of a plan."""

import numpy as np

from ... import datasets
from ...fitting.fit import fit
from ...models.histories import Constant, Steps
from ...models.life_model import LifeModel
from ...models.relations import Arrhenius
from ...models.targets import Quantile
from ...planning.plan import Plan
from ..keys import Choice, Number, Open, Slip

TARGET = Quantile(0.1, stress=10)


def planning_values() -> LifeModel:
    """The model that the earlier test of Device A gave."""
    return fit(datasets.load("device_a"), "lognormal", Arrhenius("C")).model


def oven_levels(plan: Plan) -> list[float]:
    """The temperature of each group, if all are constant and allowed for Device A."""
    levels = [round(each.level, 6) for each in plan.profiles if isinstance(each, Constant)]
    if len(levels) < len(plan.profiles):
        raise Slip("Give each group one constant temperature, as a plain number.")
    if not all(10 <= level <= 80 for level in levels):
        raise Slip("Keep every oven between 10 °C and 80 °C.")
    return levels


def exercise_a() -> Choice:
    return Choice(
        "C",
        "The standard error is halved, and so is ln K. That takes the square root of K.",
        {
            "A": "It is the variance that falls to a quarter, and K is not proportional to it.",
            "B": "The standard error is halved, but it is ln K that is proportional to it, not K.",
        },
    )


def exercise_b() -> Number:
    model, step = planning_values(), 1e-4

    def survivors_term(celsius: float) -> float:
        above = model.replace(intercept=model.intercept + step).reliability(5000, celsius)
        below = model.replace(intercept=model.intercept - step).reliability(5000, celsius)
        score = (np.log(above) - np.log(below)) / (2 * step)
        return float(model.reliability(5000, celsius) * score**2)

    def survivors_part(celsius: float) -> float:
        information = Plan(celsius, end=5000).information(model)
        return survivors_term(celsius) / information.loc["intercept", "intercept"]

    return Number(
        survivors_part(60),
        "A unit that does not fail is far from wasted.",
        {
            "That is the survivors' term itself. Divide it by the whole information.": (
                survivors_term(60)
            ),
            "That is the part that comes from the failures.": 1 - survivors_part(60),
            "That is the chance of surviving. Each chance is multiplied by its squared score.": (
                model.reliability(5000, 60)
            ),
            "That is for 40 °C. Find both the chances and the scores at 60 °C.": survivors_part(40),
        },
        within=0.015,
    )


def exercise_c() -> Number:
    model, groups = planning_values(), [(40, 0.6), (60, 0.2), (80, 0.2)]
    plan, target = Plan(groups, end=8000), Quantile(0.01, stress=10)
    return Number(
        plan.units_needed(model, target, 1.5),
        "The B10 life would need a few more. The cool oven sees only the earliest fifth of the "
        "lives, so this test knows the early quantiles best.",
        {
            "That is for the B10 life. As a fraction, 1% is 0.01.": (
                plan.units_needed(model, TARGET, 1.5)
            ),
            "That is for a precision factor of 2.": plan.units_needed(model, target, 2),
            "That is for a test of 5,000 hours.": (
                Plan(groups, end=5000).units_needed(model, target, 1.5)
            ),
            "That plan waits until every unit has failed. Give it an end.": (
                Plan(groups).units_needed(model, target, 1.5)
            ),
        },
    )


def exercise_d() -> Open:
    model, units = planning_values(), 110

    def advice(plan: Plan, levels: list[float]) -> str:
        if round(plan.end) < 8000:
            return "Use all the time that the ovens are free."
        if max(levels) < 80:
            return "Keep the hot oven at its limit."
        return "Try other shares, and other temperatures below the hot oven's."

    def judge(plan: Plan) -> str:
        levels = oven_levels(plan)
        if round(plan.end, 6) > 8000:
            raise Slip("The ovens are free for only 8,000 hours. Give the plan an end within that.")
        needed = plan.units_needed(model, TARGET, 2)
        failures = plan.expected_failures(model, units)["failures"].to_numpy()
        if failures.min().round(1) < 5:
            level = levels[failures.argmin()]
            raise Slip(f"Fewer than five of the units at {level:g} °C are expected to fail.")
        if needed > units:
            raise Slip(f"That plan needs {needed:,} units. {advice(plan, levels)}")
        return f"It needs {needed} units. The next lesson finds the very best plan."

    wrong = [
        Plan(Steps([40, 80], [7000]), end=8000),
        Plan([(40, 0.7), (100, 0.3)], end=8000),
        Plan([(40, 0.7), (80, 0.3)]),
        Plan([(20, 0.7), (80, 0.3)], end=8000),
        Plan([(40, 0.7), (80, 0.3)], end=5000),
        Plan([(40, 0.7), (60, 0.3)], end=8000),
        Plan([(40, 0.5), (80, 0.5)], end=8000),
    ]
    return Open(Plan, "a plan, made with alt.Plan", judge, wrong)
