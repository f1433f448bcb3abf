"""Step stress."""

import numpy as np

from ... import Arrhenius, Cycle, LifeFit, Power, Steps, datasets, fit
from ..keys import Choice, Number, Open, Slip


def _bulbs(distribution: str = "weibull") -> LifeFit:
    return fit(datasets.load("light_bulbs"), distribution, Power())


def exercise_a() -> Choice:
    return Choice(
        "C",
        "A sum does not depend on its order. If a real product does, the model is wrong for it.",
        {
            "A": "In this model, an hour at 2.5 V adds the same exposure to an old bulb as to a "
            "new one.",
            "B": "That batch is ahead at 50 hours. Compare the exposures at 100 hours.",
        },
    )


def exercise_b() -> Number:
    lives = np.array([2000, 500, 100])
    clock = np.array([400, 550, 580])
    used = np.diff(clock, prepend=0) / lives

    def failed(exposure: float, sigma: float = 0.5) -> float:
        return 1 - np.exp(-(exposure ** (1 / sigma)))

    return Number(
        failed(used.sum()),
        "The last 30 hours did more harm than the first 400.",
        {
            "That is the exposure. Now turn it into a fraction failed.": used.sum(),
            "By that, nearly all have failed. Did you use the hours spent at each level, and not "
            "the times on the clock? And did you take ln w before you divided by sigma?": (
                failed(np.sum(clock / lives))
            ),
            "That is the fraction still working.": 1 - failed(used.sum()),
            "Divide ln w by sigma. Did you multiply, or take 0.5 for the shape?": (
                failed(used.sum(), sigma=2)
            ),
            "That adds a fraction failed for each step, as if the seal began each one new. "
            "Add the exposures.": sum(map(failed, used)),
        },
    )


def exercise_c() -> Number:
    bulb = _bulbs().model
    one_day = Steps([2.3, 2.0], [2])
    return Number(
        bulb.quantile(0.1, Cycle(one_day, 24)),
        "Each hour of the surge costs as much as two and a half ordinary ones.",
        {
            "That has one surge only. Repeat the day with alt.Cycle.": bulb.quantile(0.1, one_day),
            "Did you give the average voltage, or put the surge at the end of the day?": (
                bulb.quantile(0.1, (2 * 2.3 + 22 * 2.0) / 24)
            ),
            "That is for a steady 2 V. Give your history as the stress.": bulb.quantile(0.1, 2.0),
            "That is the lognormal's answer. Use the Weibull, `fit`.": (
                _bulbs("lognormal").model.quantile(0.1, Cycle(one_day, 24))
            ),
            "Your levels are in the wrong order: the surge lasts for only two hours.": (
                bulb.quantile(0.1, Cycle(Steps([2.0, 2.3], [2]), 24))
            ),
        },
    )


def exercise_d() -> Number:
    data = datasets.load("solar_lighting")
    solar = fit(data, "weibull", Arrhenius("K")).model
    in_celsius = fit(data, "weibull", Arrhenius("C")).model
    return Number(
        solar.acceleration_factor(353, 303),
        "Ask for its adjusted interval too, and see how loosely 31 failures fix it.",
        {
            "These temperatures are in kelvin, and the relation must be told so.": (
                in_celsius.acceleration_factor(353, 303)
            ),
            "That is over 293 K. Give the use stress.": solar.acceleration_factor(353, 293),
            "That is upside down. The test's temperature is the `stress`.": (
                solar.acceleration_factor(303, 353)
            ),
        },
    )


def exercise_e() -> Open:
    bulb = _bulbs().model

    def judge(steps: Steps) -> str:
        if len(steps.levels) != 2 or not np.isclose(steps.levels[0], 2.25):
            raise Slip("Use two levels, of which the first is 2.25 V.")
        volts = np.round(steps.levels[1], 6)
        if volts > 2.8:
            raise Slip("The second level may be 2.8 V at most.")
        (change,) = steps.change_times
        if change >= 60:
            raise Slip("The test ends at 60 h, so the change must come before that.")
        first = bulb.cdf(change, steps)
        second = bulb.cdf(60, steps) - first
        if np.round(first, 6) < 0.2:  # a change at the very quantile must pass
            raise Slip(f"Only {first:.2%} fail in the first step. Give it longer.")
        if np.round(second, 6) < 0.4:
            advice = "Raise its voltage." if volts < 2.8 else "It needs more time: change sooner."
            raise Slip(f"Only {second:.2%} fail in the second step. {advice}")
        return f"{first:.0%} fail in the first step, and {second:.0%} in the second."

    wrong = [
        Steps([2.5, 2.8], [30]),
        Steps([2.25, 3.0], [40]),
        Steps([2.25, 2.44], [96]),
        Steps([2.25, 2.8], [20]),
        Steps([2.25, 2.44], [40]),
        Steps([2.25, 2.8], [55]),
    ]
    return Open(Steps, "a history, made with alt.Steps", judge, wrong)
