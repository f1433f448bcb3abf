"""Acceleration."""

import numpy as np

from ...models.life_model import LifeModel
from ...models.relations import BOLTZMANN, Arrhenius, Power
from ..keys import Choice, Function, Number, Open, Slip


def _x(celsius: float) -> float:
    return float(Arrhenius("C").x(celsius))


def exercise_a() -> Choice:
    return Choice(
        "C",
        "A faster clock divides every life by the same number, and leaves the shape alone.",
        {
            "A": "A higher shape means a narrower spread of log life. Does a faster clock do that?",
            "B": "That test would take longer than ordinary use. The factor is use over test.",
            "D": "Every log life moves by the same amount. Does that change their spread?",
        },
    )


def exercise_b() -> Number:
    five_years = 43_800
    factor = np.exp(0.6 * (_x(55) - _x(125)))
    in_celsius = np.exp(0.6 / BOLTZMANN * (1 / 55 - 1 / 125))
    return Number(
        five_years / factor,
        "About six weeks stand for five years, provided that 0.6 eV is right.",
        {
            "That is longer than five years. Is your factor upside down?": five_years * factor,
            "That is the acceleration factor. Now turn it into hours in the oven.": factor,
            "Did you put degrees Celsius in 1 / kT? It needs kelvin.": five_years / in_celsius,
            "That is for the 0.8 eV of the lesson's part. The sensor has its own energy.": (
                five_years / np.exp(0.8 * (_x(55) - _x(125)))
            ),
        },
    )


def exercise_c() -> Function:
    def energy(cool: float, cool_life: float, hot: float, hot_life: float) -> float:
        return np.log(cool_life / hot_life) / (_x(cool) - _x(hot))

    def in_celsius(cool: float, cool_life: float, hot: float, hot_life: float) -> float:
        return BOLTZMANN * np.log(cool_life / hot_life) / (1 / cool - 1 / hot)

    def without_log(cool: float, cool_life: float, hot: float, hot_life: float) -> float:
        return cool_life / hot_life / (_x(cool) - _x(hot))

    return Function(
        energy,
        [(85, 2000, 125, 150), (60, 9000, 80, 2500), (100, 700, 150, 90)],
        "Two temperatures measure the slope, and no handbook is needed.",
        {
            "The sign is wrong. Subtract in the same order above and below the line.": (
                lambda *ovens: -energy(*ovens)
            ),
            "The temperatures come in °C, and 1 / kT needs kelvin.": in_celsius,
            "Use the natural logarithm, np.log, and not the one to base 10.": (
                lambda *ovens: energy(*ovens) / np.log(10)
            ),
            "It is the log of life that lies on a line. Take the log of the ratio of the lives.": (
                without_log
            ),
            "That is the run over the rise. A slope is the other way up.": (
                lambda *ovens: 1 / energy(*ovens)
            ),
        },
        within=2e-3,  # lets 273 pass for 273.15
    )


def exercise_d() -> Number:
    def capacitor(slope: float = -4, sigma: float = 1 / 2) -> LifeModel:
        intercept = np.log(1000) - slope * np.log(50)
        return LifeModel("weibull", Power(), intercept=intercept, slope=slope, sigma=sigma)

    return Number(
        capacitor().quantile(0.1, 20),
        "One point and a slope fix the whole line.",
        {
            "Your capacitor lives longer at a higher voltage. Mind the sign of the slope.": (
                capacitor(slope=4).quantile(0.1, 20)
            ),
            "Did you give the shape as sigma? Sigma is 1 / shape.": (
                capacitor(sigma=2).quantile(0.1, 20)
            ),
            "ln 1000 is mu at 50 V, and not the intercept, which is mu where ln s is 0.": (
                capacitor().replace(intercept=np.log(1000)).quantile(0.1, 20)
            ),
            "That is the B10 life at 50 V. Ask for it at 20 V.": capacitor().quantile(0.1, 50),
            "That is the characteristic life at 20 V, by which 63% have failed.": (
                1000 * capacitor().acceleration_factor(50, 20)
            ),
        },
    )


def exercise_e() -> Open:
    part = LifeModel("weibull", Arrhenius("C"), intercept=-18, slope=0.8, sigma=0.5)

    def judge(twin: LifeModel) -> str:
        if twin.relation != part.relation:
            raise Slip('Give it the relation alt.Arrhenius("C").')
        if twin.params["slope"] <= 0:
            raise Slip("Keep the slope positive, so that heat still shortens life.")
        for p, name in (0.5, "median"), (0.1, "B10 life"):
            theirs, ours = twin.quantile(p, 110), part.quantile(p, 110)
            if not np.round(abs(theirs / ours - 1), 6) <= 0.05:
                advice = (
                    "Find the intercept that puts mu at 110 °C back where it was."
                    if twin.distribution == part.distribution and twin.sigma == part.sigma
                    else "The distribution, mu and sigma must all match there."
                )
                raise Slip(
                    f"At 110 °C its {name} is {theirs:.4g} h, against {ours:.4g} h. {advice}"
                )
        ratio = twin.quantile(0.1, 40) / part.quantile(0.1, 40)
        if ratio >= 1 / 3:
            is_lower = twin.params["slope"] < part.params["slope"]
            advice = "Move the slope further." if is_lower else "Which way must the slope go?"
            raise Slip(
                f"They match in the oven, but at 40 °C its B10 life is {ratio:.3f} times that of "
                f"`part`, and must be under a third. {advice}"
            )
        return f"They match in the oven, yet in use yours lasts only {ratio:.0%} as long."

    wrong = [
        LifeModel("weibull", Power(), intercept=30, slope=-5, sigma=0.5),
        part.replace(slope=-0.1),
        part.replace(slope=0.5),
        part.replace(sigma=1),
        part.replace(intercept=-18 + 0.05 * _x(110), slope=0.75),
        part,
    ]
    return Open(LifeModel, "a model, made with alt.LifeModel", judge, wrong)
