"""The best plan."""

import numpy as np

from ...planning.optimum import optimize_constant, optimize_steps
from ...planning.plan import Plan
from ..keys import Choice, Number, Open, Slip
from .lesson_3_1 import TARGET, oven_levels, planning_values


def exercise_a() -> Choice:
    return Choice(
        "A",
        "Units go from where they are worth less to where they are worth more.",
        {
            "B": "The worth is that of the next few units. One level alone cannot give a slope.",
            "C": "In an optimum plan, no allowed stress at all has a worth above 1.",
        },
    )


def exercise_b() -> Number:
    model = planning_values()

    def level_and_units(plan: Plan) -> list[float]:
        return [oven_levels(plan)[0], plan.units_needed(model, TARGET, 2)]

    short = optimize_constant(model, TARGET, 5000, [None, 80]).plan
    long = optimize_constant(model, TARGET, 10_000, [None, 80]).plan
    only_longer = Plan(zip(short.profiles, short.fractions, strict=True), end=10_000)
    return Number(
        level_and_units(long),
        "With twice the time the low level can be cooler, and about half the units will do.",
        {
            "That is the plan for 5,000 hours.": level_and_units(short),
            "That is the lesson's optimum, run for longer. Search again with the new end.": (
                level_and_units(only_longer)
            ),
            "Give the low level first, and then the units.": level_and_units(long)[::-1],
            "The second number is v, the variance for one unit. Ask the plan for units_needed.": (
                [oven_levels(long)[0], long.variance(model, TARGET)]
            ),
        },
    )


def exercise_c() -> Number:
    model = planning_values()

    def step(*known: str) -> float:
        return optimize_steps(model, TARGET, 5000, [None, 80], known=known).variance

    def constant(*known: str) -> float:
        return optimize_constant(model, TARGET, 5000, [None, 80], known=known).variance

    return Number(
        step("sigma") / constant("sigma"),
        "It is below 1. Once sigma is known, the step plan is the better one.",
        {
            "That is with sigma unknown. Tell both searches that it is known.": step() / constant(),
            "That is upside down. Put the step plan on top.": constant("sigma") / step("sigma"),
            "The constant plan must know sigma too.": step("sigma") / constant(),
            "The step plan must know sigma too.": step() / constant("sigma"),
        },
    )


def exercise_d() -> Open:
    model = planning_values()
    truths = model, model.replace(intercept=model.intercept + np.log(3))
    least = [optimize_constant(truth, TARGET, 5000, [None, 80]).variance for truth in truths]

    def efficiencies(plan: Plan) -> list[float]:
        return [v / plan.variance(truth, TARGET) for v, truth in zip(least, truths, strict=True)]

    def advice(plan: Plan, levels: list[float]) -> str:
        if max(levels) < 80:
            return "Keep the hot oven at its limit."
        nudged = [level + 0.01 if level == min(levels) else level for level in levels]
        warmer = Plan(zip(nudged, plan.fractions, strict=True), plan.end, plan.inspections)
        helps = min(efficiencies(warmer)) > min(efficiencies(plan))
        return f"Try a {'warmer' if helps else 'cooler'} low level, and other shares."

    def judge(plan: Plan) -> str:
        levels = oven_levels(plan)
        if round(plan.end, 6) != 5000:
            raise Slip("The plan must end at 5,000 hours.")
        if len(levels) != 3 or np.diff(sorted(levels)).min().round(6) < 10:
            raise Slip("Use three levels, at least 10 °C apart, so that a bend could show.")
        if round(min(plan.fractions), 6) < 0.1:
            raise Slip("Give each level at least 10% of the units.")
        guessed, longer = efficiencies(plan)
        found = f"Its efficiency is {guessed:.1%} as guessed, and {longer:.1%} with longer lives."
        if round(min(guessed, longer), 3) < 0.8:
            raise Slip(f"{found} {advice(plan, levels)}")
        return f"{found} A little precision has bought a good deal of safety."

    wrong = [
        Plan([(46, 0.6), (60, 0.1), (90, 0.3)], end=5000),
        Plan([(46, 0.6), (60, 0.1), (80, 0.3)], end=8000),
        Plan([(46, 0.7), (80, 0.3)], end=5000),
        Plan([(46, 0.69), (60, 0.01), (80, 0.3)], end=5000),
        Plan([(46, 0.6), (58, 0.1), (70, 0.3)], end=5000),
        Plan([(40, 0.55), (59, 0.2), (80, 0.25)], end=5000),
        Plan([(55, 0.6), (65, 0.1), (80, 0.3)], end=5000),
    ]
    return Open(Plan, "a plan, made with alt.Plan", judge, wrong)
