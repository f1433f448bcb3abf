"""Start here."""

from numbers import Real

import numpy as np

from ...models.life_model import LifeModel
from ...models.relations import Arrhenius
from ..keys import Choice, Number, Open, Slip

PART = LifeModel("weibull", Arrhenius("C"), intercept=-18, slope=0.8, sigma=0.5)


def exercise_a() -> Choice:
    return Choice(
        "B",
        "The heat is only a way to speed up the clock.",
        {
            "A": "That is another kind of test. We want to know how long the part lasts at 40 °C.",
            "C": "Failures that never happen in service would tell us nothing about service.",
        },
    )


def exercise_b() -> Number:
    in_use, in_oven = PART.quantile(0.5, 40), PART.quantile(0.5, 110)
    return Number(
        in_use / in_oven,
        "So six weeks in the oven stand for about 25 years in service.",
        {
            "The ratio is upside down. A hot hour is worth many cool ones.": in_oven / in_use,
            "That is a difference. Heat multiplies the wear, so divide.": in_use - in_oven,
            "Life does not go with the ratio of the temperatures. Compare two lives.": 110 / 40,
            "That is for an hour at 85 °C. This oven is at 110 °C.": in_use
            / PART.quantile(0.5, 85),
            "That compares the fractions failed. Compare the times by which half have failed.": (
                PART.cdf(1000, 110) / PART.cdf(1000, 40)
            ),
        },
    )


def exercise_c() -> Open:
    def judge(celsius: float) -> str:
        if np.round(celsius, 6) > 125:
            raise Slip("The case softens, and the parts fail in a way that no customer will see.")
        failed = PART.cdf(168, celsius)
        if np.round(failed, 6) < 0.2:
            raise Slip(f"Only {failed:.2%} fail in a week at {celsius:g} °C. Try a hotter oven.")
        return f"At {celsius:g} °C, {failed:.0%} fail in the week, and the case holds."

    return Open(Real, "a temperature, as a number", judge, [100, 150])
