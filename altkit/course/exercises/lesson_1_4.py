"""Curvature and standard errors."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from ... import datasets
from ...fitting.data import LifeData
from ...fitting.fit import fit
from ..keys import Choice, Number, Open, Slip
from .lesson_1_3 import fans


def fluid_at(kilovolts: float) -> LifeData:
    """Nelson's insulating fluid at one voltage, with no stress."""
    fluid = datasets.table("insulating_fluid")
    return LifeData(fluid.time_min[fluid.voltage_kV == kilovolts])


def exercise_a() -> Choice:
    return Choice(
        "D",
        "A quarter of the standard error takes sixteen times the information.",
        {
            "A": "Twice the information divides the standard error by only the square root of 2.",
            "B": "The standard error falls with the square root of the information, not with it.",
            "C": "Eight times the information divides the standard error by less than 3.",
        },
    )


def exercise_b() -> Number:
    covariance = fit(fans(), "weibull").cov_params().to_numpy()

    def variance(p: float, covariance: np.ndarray = covariance) -> float:
        gradient = np.array([1, np.log(-np.log(1 - p))])
        return float(gradient @ covariance @ gradient)

    return Number(
        np.sqrt(variance(0.01)),
        "It is about twice that of ln B10. Further into the tail, sigma's error counts more.",
        {
            "That is the variance. Take its square root.": variance(0.01),
            "That is for 10% failed. As a fraction, 1% is 0.01.": np.sqrt(variance(0.1)),
            "Check z. For a Weibull with 1% failed, it is ln(-ln 0.99).": np.sqrt(variance(0.99)),
            "That leaves out the covariance of the two estimates.": (
                np.sqrt(variance(0.01, covariance * np.eye(2)))
            ),
            "The middle term has a factor of 2, as in the square of x + y.": (
                np.sqrt(variance(0.01, covariance * (1 + np.eye(2)) / 2))
            ),
            "Check the sign of the middle term: z is negative.": (
                np.sqrt(variance(0.01, covariance * (2 * np.eye(2) - 1)))
            ),
        },
    )


def exercise_c() -> Number:
    fluid = fit(fluid_at(34), "weibull")
    promise = fluid.reliability(2, alpha=0.1, side="lower")
    return Number(
        promise.lower,
        f"The estimate is {promise.value:.0%}, but 19 samples let us promise a good deal less.",
        {
            "That is the estimate. Take its lower bound.": promise.value,
            "That is a one-sided 95% bound, or an end of a 90% interval. Set alpha and side.": (
                fluid.reliability(2, side="lower").lower
            ),
            "That is an end of the two-sided 95% interval. Set alpha and side.": (
                fluid.reliability(2).lower
            ),
            "That is the upper bound. 'At least' asks for the lower one.": (
                fluid.reliability(2, alpha=0.1, side="upper").upper
            ),
        },
    )


def exercise_d() -> Open:
    def judge(answer: Sequence[Any]) -> str:
        positive = [isinstance(each, Real) and float(each) > 0 for each in answer]
        if positive != [True, True]:
            raise Slip("Give two positive numbers: the fans, and then the hours.")
        units, end = answer
        if units > 100 or units != int(units):
            raise Slip("The number of fans must be a whole number, and 100 at most.")
        if units * end > 500_000 + 1e-6:  # the margin is for rounding in 500,000 / units
            raise Slip(f"That takes {units * end:,.0f} hours in the rig, which is too many.")
        data = fans(int(units), end)
        if data.n_failures < 15:
            raise Slip(f"It needs 15 failures, and has {data.n_failures:g}.")
        b10 = fit(data, "weibull").quantile(0.1)
        ratio = b10.upper / b10.lower
        if np.round(ratio, 6) > 2:
            spare = 500_000 - units * end
            advice = (
                f"You have {spare:,.0f} hours in the rig still to spend."
                if spare > 50_000
                else "Share the hours differently."
            )
            raise Slip(f"The upper end is {ratio:.3f} times the lower. {advice}")
        return (
            f"The upper end is {ratio:.2f} times the lower, from {data.n_failures:g} failures. "
            "Try other shares of the hours. Failures near the B10 life say the most about it, so "
            "many fans for a short time can beat a few that all fail."
        )

    wrong = [[30], [200, 2000], [100, 8000], [100, 2000], [25, 20_000], [30, 8000]]
    return Open((list, tuple), "a list, [units, end]", judge, wrong)
