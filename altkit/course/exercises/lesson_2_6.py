"""Several stresses."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from scipy import stats

from ...fitting.data import LifeData
from ...fitting.fit import fit
from ...fitting.results import LifeFit
from ...models.relations import Arrhenius, Factor, Power
from ..keys import Choice, Number, Open, Slip


def _vendors(*interactions: tuple[str, str]) -> LifeFit:
    """A fit to the lesson's simulated parts from three vendors."""
    vendor, volts = np.repeat(["A", "B", "C"], 40), np.tile([10, 20], 60)
    eta = 1e6 * volts**-3.0 * np.repeat([1, 0.5, 0.8], 40)
    lives = eta * np.random.default_rng(4).weibull(2.5, size=120)
    parts = LifeData(lives, stress={"volts": volts, "vendor": vendor})
    relations = {"volts": Power(), "vendor": Factor(reference="A")}
    return fit(parts, "weibull", relations, interactions=interactions)


def exercise_a() -> Choice:
    return Choice(
        "B",
        "Each oven compares the vendors, and each vendor compares the ovens.",
        {
            "A": "Then vendor and temperature move together, and either could explain a gap.",
            "C": "That compares the vendors, but one temperature can give no activation energy.",
        },
    )


def exercise_b() -> Number:
    x_temp = Arrhenius("C").x
    by_heat = np.exp(0.7 * (x_temp(30) - x_temp(85)))
    by_humidity = (50 / 85) ** -2.7
    return Number(
        by_heat * by_humidity,
        "Humidity adds a good deal of speed, with no need for a hotter oven.",
        {
            "The terms add in log life, so the acceleration factors multiply.": (
                by_heat + by_humidity
            ),
            "That is the heat alone. The humidity speeds the test too.": by_heat,
            "Check the sign for humidity. Damper air should shorten life.": by_heat / by_humidity,
            "That is upside down. Divide the life in use by the life in the test.": (
                1 / (by_heat * by_humidity)
            ),
        },
    )


def exercise_c() -> Number:
    params = _vendors().params
    b, c = params["slope_vendor[B]"], params["slope_vendor[C]"]
    return Number(
        b - c,
        "The reference changes how the parameters read, and no life that the model predicts.",
        {
            "That is B against A. Compare B with C.": b,
            "That is C against B. The reference is the one that is taken away.": c - b,
            "That is the ratio of the two lives. The slope is its log.": np.exp(b - c),
            "Slopes are logs, so a ratio of lives is a difference of slopes.": b / c,
        },
        within=0.02,
    )


def exercise_d() -> Number:
    gain = _vendors(("volts", "vendor")).llf - _vendors().llf
    return Number(
        stats.chi2.sf(2 * gain, 2),
        "No interaction is found, and the truth behind these parts has none.",
        {
            "With three vendors, the interaction adds more than one parameter.": (
                stats.chi2.sf(2 * gain, 1)
            ),
            "The reference level keeps the old slope, and adds no parameter.": (
                stats.chi2.sf(2 * gain, 3)
            ),
            "The statistic is twice the gain in log-likelihood.": stats.chi2.sf(gain, 2),
            "That is the statistic. Now find the chance of exceeding it.": 2 * gain,
        },
    )


def exercise_e() -> Open:
    def judge(counts: Sequence[Any]) -> str:
        whole = np.iterable(counts) and all(isinstance(n, Real) and n % 1 == 0 for n in counts)
        if not whole or len(counts) != 4 or min(counts) < 0:
            raise Slip("Give four whole numbers, one for each corner, and none below 0.")
        if sum(counts) != 60:
            raise Slip(f"Those add up to {sum(counts)} units, and there are 60.")
        hot = np.repeat([0, 0, 1, 1], np.asarray(counts, dtype=int))
        high = np.repeat([0, 1, 0, 1], np.asarray(counts, dtype=int))
        if not 15 <= hot.sum() <= 20:
            raise Slip(f"That puts {hot.sum()} units in the hot oven. It needs 15 to 20.")
        if not 15 <= high.sum() <= 18:
            raise Slip(f"That gives {high.sum()} units the high voltage. It needs 15 to 18.")
        correlation = np.corrcoef(hot, high)[0, 1]
        if np.round(abs(correlation), 3) > 0.05:
            raise Slip(
                f"The correlation is {correlation:.3f}. "
                "Compare the share of each oven's units that gets the high voltage."
            )
        return "The stresses vary apart, although the four corners are far from equal."

    wrong = [[30, 30], [10, 10, 10, 10], [15, 15, 15, 15], [20, 20, 10, 10], [42, 0, 0, 18]]
    return Open((list, tuple, np.ndarray), "a list of four counts", judge, wrong)
