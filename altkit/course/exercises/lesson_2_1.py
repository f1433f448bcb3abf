"""Constant stress."""

from numbers import Real
from typing import Any

import numpy as np

from ... import Arrhenius, LifeData, LifeFit, Power, datasets, fit
from ..keys import Choice, Number, Open, Slip


def _device_a() -> LifeFit:
    return fit(datasets.load("device_a"), "lognormal", Arrhenius("C"))


def exercise_a() -> Choice:
    return Choice(
        "B",
        "Their survival was all but certain, so it says almost nothing about the parameters.",
        {
            "A": "The relation carries the answer to any stress. Were there circuits at 100 °C?",
            "C": "A survivor counts for much only if it might well have failed. Might these?",
        },
    )


def exercise_b() -> Number:
    device = _device_a()

    def bound(**changes: Any) -> float:
        asked: dict[str, Any] = {
            "p": 0.01,
            "stress": 20,
            "alpha": 0.1,
            "side": "lower",
            "method": "adjusted",
        }
        return device.quantile(**(asked | changes)).lower

    return Number(
        bound(),
        "The promise is well short of the estimate. That is the price of having 33 failures.",
        {
            "That is the estimate. Hand in its lower bound.": device.quantile(0.01, 20).value,
            "That is the upper bound. A promise needs a time that life is sure to reach.": (
                device.quantile(0.01, 20, alpha=0.1, side="upper", method="adjusted").upper
            ),
            "That is the bound at 10 °C. Give the stress.": bound(stress=10),
            "That has 95% confidence, from a two-sided interval or from the usual alpha. "
            "Give both `side` and `alpha`.": bound(alpha=0.05),
            "That is the end of a two-sided 95% interval. Give `side` and `alpha`.": (
                bound(alpha=0.05, side="two-sided")
            ),
            "That is the Wald bound. Ask for the adjusted one.": bound(method="wald"),
            "That is for 10% failed. As a fraction, 1% is 0.01.": bound(p=0.1),
        },
    )


def exercise_c() -> Number:
    data = datasets.load("device_a")
    failures = data.subset(data.failed)
    all_failed = LifeData(data.time, stress=data.stress, count=data.count)

    def energy(units: LifeData, distribution: str = "lognormal") -> float:
        return fit(units, distribution, Arrhenius("C")).params["slope"]

    return Number(
        energy(failures),
        "Far too low. Without their survivors, the cool levels look almost as bad as the hot.",
        {
            "That is the fit with the survivors still in it.": energy(data),
            "That counts the survivors as failures. Leave their rows out.": energy(all_failed),
            "That is the Weibull's slope. Fit the lognormal.": energy(failures, "weibull"),
            "These temperatures are in °C, and the relation must be told so.": (
                fit(failures, "lognormal", Arrhenius("K")).params["slope"]
            ),
        },
        within=0.02,
    )


def exercise_d() -> Number:
    lower, upper = [0, 100, 300, 1000] * 2, [100, 300, 1000, np.inf] * 2
    volts, count = [40] * 4 + [60] * 4, [1, 3, 11, 25, 7, 16, 15, 2]
    inspected = LifeData.from_intervals(lower, upper, volts, count)
    as_exact = LifeData(np.minimum(upper, 1000), np.isfinite(upper), volts, count)

    def b10(data: LifeData, distribution: str = "weibull") -> float:
        return fit(data, distribution, Power()).quantile(0.1, 25).value

    return Number(
        b10(inspected),
        "Three inspections were enough, though no failure's time is known.",
        {
            "That takes each failure to have come at its inspection. Give both ends of its "
            "interval.": b10(as_exact),
            "That is the lognormal's answer. Fit the Weibull.": b10(inspected, "lognormal"),
            "That takes the volts for temperatures. Use the inverse power relation.": (
                fit(inspected, "weibull", Arrhenius("C")).quantile(0.1, 25).value
            ),
        },
    )


def exercise_e() -> Open:
    device = _device_a()

    def bound(celsius: float) -> float:
        return device.reliability(10_000, celsius, side="lower", method="adjusted").lower

    def judge(answer: float) -> str:
        celsius = float(answer)
        if not -20 <= celsius <= 80:
            raise Slip("Give a temperature in °C. Look between -20 and 80.")
        floor = bound(celsius)
        if np.round(floor, 4) < 0.9:
            advice = "Try a cooler one."
            if device.model.reliability(10_000, celsius) >= 0.9:
                advice = "The estimate reaches 90%, but the adjusted lower bound must do so too."
            raise Slip(f"At {celsius:g} °C we are sure only that {floor:.2%} last. {advice}")
        if np.round(bound(celsius + 2), 4) > 0.9:
            raise Slip(f"{celsius:g} °C meets the demand, but over 2 °C warmer would do as well.")
        return f"At {celsius:g} °C we are 95% confident that at least {floor:.1%} last."

    return Open(Real, "one temperature", judge, [300, 60, 31, 10])
