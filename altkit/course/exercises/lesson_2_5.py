"""Do intervals cover?"""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from ...fitting.data import LifeData
from ...fitting.fit import fit
from ...models.life_model import LifeModel
from ...models.relations import Power
from ..keys import Choice, Function, Number, Open, Slip

INTERCEPT, SLOPE, SIGMA = 20, -4, 0.5  # of the lesson's invented part


def exercise_a() -> Choice:
    return Choice(
        "C",
        "It covers least often, but its lower end keeps its promise, and that is the end you use.",
        {
            "A": "Its total is right, but every one of its misses makes your promise false.",
            "B": "It covers most often, but see how often its lower end is above the truth.",
        },
    )


def exercise_b() -> Number:
    def runs(share: float, standard_error: float) -> float:
        return share * (1 - share) / standard_error**2

    return Number(
        runs(0.025, 0.005 / 2),
        "A small fault takes thousands of runs to see, so passing a short study proves little.",
        {
            "That makes one standard error 0.5 points. Twice it should be.": runs(0.025, 0.005),
            "That is for a share of 5%. One end misses half as often.": runs(0.05, 0.005 / 2),
            "As a fraction, 0.5 percentage points is 0.005.": runs(0.025, 0.05 / 2),
            "When you square both sides, the 2 is squared too.": 2 * runs(0.025, 0.005),
        },
        within=0.045,  # so that 1.96 may stand for 2
    )


def exercise_c() -> Number:
    volts = np.repeat([24, 32, 40], 3)
    eta = np.exp(INTERCEPT + SLOPE * np.log(volts))
    errors = np.zeros(500)  # of each estimated slope, in its own standard errors
    for seed in range(len(errors)):
        lives = eta * np.random.default_rng(seed).weibull(1 / SIGMA, size=len(volts))
        found = fit(LifeData(lives, stress=volts), "weibull", Power())
        errors[seed] = (found.params["slope"] - SLOPE) / found.bse["slope"]

    def misses(reach: float, runs: int = 300) -> list[int]:
        return [int(np.sum(errors[:runs] > reach)), int(np.sum(errors[:runs] < -reach))]

    return Number(
        misses(1.96),
        "Both ends miss too often. A sigma that is too small narrows this interval too.",
        {
            "Those are the right counts in the wrong order.": misses(1.96)[::-1],
            "That counts all 500 tests. Take only the first 300.": misses(1.96, runs=500),
            "Those are shares. Give the numbers of intervals.": np.divide(misses(1.96), 300),
            "The interval reaches 1.96 standard errors each way, not one.": misses(1),
            "That counts the estimates on each side. Count whole intervals.": misses(0),
        },
    )


def exercise_d() -> Function:
    refits = np.random.default_rng(1).lognormal(7, 0.3, size=400)
    return Function(
        lambda refits, confidence: np.quantile(refits, 1 - confidence),
        [(refits, 0.9), (refits, 0.95), (refits[:200] / 2, 0.8)],
        "The lower end of a two-sided 95% interval is thus a one-sided bound at 97.5%.",
        {
            "That is the upper bound. Most of the refits should lie above a lower one.": (
                lambda refits, confidence: np.quantile(refits, confidence)
            ),
            "That is the end of a two-sided interval. Here all the risk goes to one side.": (
                lambda refits, confidence: np.quantile(refits, (1 - confidence) / 2)
            ),
        },
        within=0.01,
    )


def exercise_e() -> Open:
    truth = LifeModel("weibull", Power(), intercept=INTERCEPT, slope=SLOPE, sigma=SIGMA)

    def judge(counts: Sequence[Any]) -> str:
        whole = np.iterable(counts) and all(isinstance(n, Real) and n % 1 == 0 for n in counts)
        if not whole or len(counts) != 3:
            raise Slip("Give three whole numbers: the units at 24, at 32 and at 40 V.")
        if sum(counts) != 40:
            raise Slip(f"Those add up to {sum(counts)} units, and you have 40.")
        if min(counts) < 5:
            raise Slip("Each voltage needs at least 5 units.")
        chance = truth.reliability(200, 24) ** counts[0] * truth.reliability(200, 32) ** counts[1]
        if chance >= 0.01:
            raise Slip(
                f"The chance that nothing fails below 40 V is {chance:.2%}. "
                "Move units to whichever of the two lower voltages is likelier to fail them."
            )
        return f"The chance is {chance:.2%}. Part 3 is about choosing such numbers well."

    wrong = [[20, 20], [10, 10, 10], [0, 35, 5], [14, 13, 13]]
    return Open((list, tuple, np.ndarray), "a list of three counts", judge, wrong)
