"""Probability paper."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ... import datasets
from ...fitting.data import LifeData
from ...fitting.nonparametric import empirical_cdf
from ..keys import Choice, Function, Number, Open, Slip


def _last_cdf(data: LifeData) -> float:
    """The height at which the Kaplan-Meier staircase ends."""
    _, cdf = empirical_cdf(data.lower, data.upper, data.count)
    return float(cdf[-1])


def exercise_a() -> Choice:
    return Choice(
        "C",
        "A steep line has a small sigma. Its lives are close together, so few of them end early.",
        {
            "A": "A flat line covers a wide range of times. Below the crossing, is it on the left "
            "of the steep one, or on the right?",
            "B": "They share the time by which 63% fail. At 10% the lines have drawn apart.",
        },
    )


def exercise_b() -> Number:
    hours = np.array([200, 300, 400, 500, 900, 1000])
    failed = np.array([True, False, False, True, True, False])

    def cdf_at(time: float, hours: ArrayLike = hours, failed: ArrayLike = failed) -> float:
        return _last_cdf(LifeData(np.minimum(hours, time), failed & np.less_equal(hours, time)))

    return Number(
        cdf_at(600),
        "The second step is the taller, since only three pumps were still at risk.",
        {
            "That counts the pumps that left as survivors. At 500 h they were not at risk.": (
                np.mean(failed & (hours <= 600))
            ),
            "That is the reliability. The fraction failed is what it leaves of 1.": 1 - cdf_at(600),
            "That drops the pumps that left early. They were at risk at the first failure.": (
                cdf_at(600, hours[failed | (hours > 600)], failed[failed | (hours > 600)])
            ),
            "That is the plotting position, halfway up the step. Give the top of the step.": (
                (cdf_at(300) + cdf_at(600)) / 2
            ),
            "That takes in the failure at 900 h, which is after the time asked for.": cdf_at(1000),
        },
    )


def exercise_c() -> Number:
    fluid = datasets.table("insulating_fluid")
    log_minutes = np.log(np.sort(fluid.time_min[fluid.voltage_kV == 36]))
    positions = (np.arange(len(log_minutes)) + 0.5) / len(log_minutes)  # none censored, none tied
    slope, constant = np.polyfit(log_minutes, special.ndtri(positions), 1)
    weibull_slope, weibull_constant = np.polyfit(log_minutes, np.log(-np.log(1 - positions)), 1)
    turned_slope, turned_constant = np.polyfit(special.ndtri(positions), log_minutes, 1)
    mu, sigma = -constant / slope, 1 / slope
    return Number(
        [mu, sigma],
        f"So the median life, exp(mu), is {np.exp(mu):.1f} minutes.",
        {
            "Those come from Weibull paper. Use the lognormal's heights.": (
                [-weibull_constant / weibull_slope, 1 / weibull_slope]
            ),
            "Mu is right. The slope of the line is not sigma, but one over it.": [mu, slope],
            "Sigma is right. Mu is the log time at which the height is 0, not the constant.": (
                [constant, sigma]
            ),
            "Sigma is right. Check the sign of mu: solve constant + slope * mu = 0.": [-mu, sigma],
            "Those are the line's constant and slope. Turn them into mu and sigma.": (
                [constant, slope]
            ),
            "That line is of log time against height. Give np.polyfit the log times first.": (
                [turned_constant, turned_slope]
            ),
        },
    )


def exercise_d() -> Function:
    return Function(
        special.logit,
        [(0.1,), (0.3,), (0.95,)],
        "That is the log of the odds of failure. With it, the rest of the method is unchanged.",
        {
            "The sign is wrong. A larger fraction failed must lie higher on the paper.": (
                lambda fraction: -special.logit(fraction)
            ),
            "That is the standard cdf itself. The paper needs its inverse.": special.expit,
            "That is exp(z). One step is left.": lambda fraction: fraction / (1 - fraction),
        },
    )


def exercise_e() -> Open:
    def judge(data: LifeData) -> str:
        if np.any(data.failed & (data.lower < data.upper)) or np.any(data.entry > 0):
            raise Slip("Give only a time for each unit, and whether it failed then.")
        if data.n_units != 10 or data.n_failures != 3:
            raise Slip(
                "It needs 10 units and 3 failures, "
                f"and has {data.n_units:g} and {data.n_failures:g}."
            )
        cdf = _last_cdf(data)
        if round(cdf, 9) < 0.6:
            raise Slip(f"The cdf ends at {cdf:.0%}. How can fewer be at risk at the failures?")
        if round(cdf, 9) > 0.9:
            raise Slip(f"The cdf ends at {cdf:.0%}. Let a unit outlast the last failure.")
        return (
            f"It ends at {cdf:.0%}. Such tall steps rest on very few units, so trust them little."
        )

    hours = np.arange(1, 11)
    wrong = [
        LifeData.from_intervals(hours, hours + 1),
        LifeData(hours),
        LifeData(hours, hours <= 3),
        LifeData(hours, hours >= 8),
    ]
    return Open(LifeData, "data, made with alt.LifeData", judge, wrong)
