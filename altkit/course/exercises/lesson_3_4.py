"""Two stresses."""

from collections.abc import Mapping

import numpy as np

from ...models.conditions import Stress
from ...models.histories import Constant, Steps
from ...models.life_model import LifeModel
from ...models.relations import Arrhenius, Power
from ...models.targets import Quantile
from ...planning.optimum import optimize_constant
from ...planning.plan import Plan
from ..keys import Choice, Number, Open, Slip

BOX = {"temp": (55, 125), "volts": (12, 30)}
END = 1000  # hours
TARGET = Quantile(0.1, stress={"temp": 55, "volts": 12})
LEAST_EFFICIENCY = 0.7  # that exercise d allows


def at(celsius: float, volts: float) -> dict[str, float]:
    """A pair of constant stresses."""
    return {"temp": celsius, "volts": volts}


def planning_values(*, interaction: bool = False) -> LifeModel:
    """The capacitor. With an `interaction`, its slope is guessed at 0 but must be estimated."""
    slopes = {"slope_temp": 0.5, "slope_volts": -2.0}
    if interaction:
        slopes["slope_temp:volts"] = 0.0
    return LifeModel.from_probabilities(
        "weibull",
        {"temp": Arrhenius("C"), "volts": Power()},
        sigma=0.5,
        time=END,
        probabilities=[(at(125, 30), 0.99)],
        interactions=[("temp", "volts")] if interaction else [],
        fixed=slopes,
    )


def levels_in_box(stress: Stress) -> dict[str, float]:
    """A group's temperature and voltage, if both are constant and allowed."""
    if not isinstance(stress, Mapping) or set(stress) != set(BOX):
        raise Slip("Give each group a temperature and a voltage, as in at(95, 16).")
    levels = {}
    for name, (lowest, highest) in BOX.items():
        history = stress[name]
        if not isinstance(history, Constant):
            raise Slip("Keep both stresses constant, as plain numbers.")
        levels[name] = round(history.level, 6)
        if not lowest <= levels[name] <= highest:
            raise Slip("Keep every group within the box: 55 °C to 125 °C, and 12 V to 30 V.")
    return levels


def exercise_a() -> Choice:
    return Choice(
        "C",
        "On the diagonal the slopes appear only as their sum, however many points there are.",
        {
            "A": "Three points fix a plane only if they do not lie on one straight line.",
            "B": "Life falls along the diagonal. The lines of equal life run across it.",
        },
    )


def exercise_b() -> Number:
    model = planning_values()
    shortened_by = model.quantile(0.1, at(100, 25)) / model.quantile(0.1, at(110, 25))
    return Number(
        25 / np.sqrt(shortened_by),
        "A lower voltage makes up for the ten degrees.",
        {
            "That shortens life still more. A hotter oven needs a lower voltage.": (
                25 * np.sqrt(shortened_by)
            ),
            "Life goes with the square of the voltage, so take a square root.": 25 / shortened_by,
            "That is the factor by which the heat shortens life. Now find the voltage.": (
                shortened_by
            ),
        },
    )


def exercise_c() -> Number:
    def least(model: LifeModel) -> list[float]:
        boxes = BOX | {"temp": (55, 140)}, BOX | {"volts": (12, 40)}
        return [optimize_constant(model, TARGET, END, bounds=box).variance for box in boxes]

    model = planning_values()
    right = least(model)
    both = optimize_constant(model, TARGET, END, bounds={"temp": (55, 140), "volts": (12, 40)})
    return Number(
        right,
        "Either about halves the units needed. What counts is how much the top shortens life.",
        {
            "Give the variance for 140 °C first.": right[::-1],
            "The second has both limits raised. Put the temperature back to 125 °C.": (
                [right[0], both.variance]
            ),
            "Those are with an interaction. Use `model`.": least(planning_values(interaction=True)),
        },
    )


def exercise_d() -> Open:
    models = planning_values(), planning_values(interaction=True)
    least = [optimize_constant(model, TARGET, END, bounds=BOX).variance for model in models]

    def judge(plan: Plan) -> str:
        groups = [levels_in_box(stress) for stress in plan.profiles]
        if round(plan.end, 6) != END:
            raise Slip(f"The plan must end at {END:,} hours.")
        if len({group["temp"] for group in groups}) > 2:
            raise Slip("There are two ovens, so use at most two temperatures.")
        if len({tuple(group.values()) for group in groups}) < 4:
            raise Slip("It takes four different points to estimate an interaction.")
        adding, crossed = (
            v / plan.variance(model, TARGET) for v, model in zip(least, models, strict=True)
        )
        found = f"Its efficiency is {adding:.1%} if the effects add, and {crossed:.1%} if not."
        if round(min(adding, crossed), 3) >= LEAST_EFFICIENCY:
            return f"{found} It serves either model fairly well."
        if round(max(adding, crossed), 3) < LEAST_EFFICIENCY:
            raise Slip(f"{found} Start from the four points of the lesson's test.")
        raise Slip(f"{found} Try {'more' if crossed < adding else 'fewer'} at the mildest point.")

    def rectangle(mild: float, cool: float = 95, end: float = END) -> Plan:
        others = [(stress, (1 - mild) / 3) for stress in (at(cool, 30), at(125, 16), at(125, 30))]
        return Plan([(at(cool, 16), mild), *others], end=end)

    wrong = [
        Plan([(95, 0.7), (125, 0.3)], end=END),
        Plan({"temp": Steps([95, 125], [800]), "volts": Constant(30)}, end=END),
        rectangle(0.4, cool=50),
        rectangle(0.4, end=2000),
        Plan([(at(90, 30), 0.4), (at(110, 20), 0.3), (at(125, 30), 0.3)], end=END),
        Plan([(at(90, 30), 0.4), (at(125, 15), 0.3), (at(125, 30), 0.3)], end=END),
        rectangle(0.4, cool=115),
        rectangle(0.1),
        rectangle(0.7),
    ]
    return Open(Plan, "a plan, made with alt.Plan", judge, wrong)
