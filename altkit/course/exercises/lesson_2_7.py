"""Failure modes."""

from numbers import Real

import numpy as np

from ... import datasets
from ...fitting.modes.fit import fit_modes
from ...models.life_model import LifeModel
from ...models.relations import Arrhenius
from ..keys import Choice, Number, Open, Slip

CHIP = LifeModel("weibull", Arrhenius("C"), intercept=-23.2, slope=1.0, sigma=0.5)
SEAL = LifeModel("weibull", Arrhenius("C"), intercept=-4.5, slope=0.4, sigma=0.4)


def exercise_a() -> Choice:
    return Choice(
        "C",
        "The seal is no worse. But the old chip hid many of its failures, by failing first.",
        {
            "A": "The modes are independent, so a better chip does nothing to protect the seal.",
            "B": "The seals' lives stay the same. But which of those lives do we get to see?",
        },
    )


def exercise_b() -> Number:
    chip, seal = CHIP.reliability(12_000, 50), SEAL.reliability(12_000, 50)
    cable, with_shape_for_sigma = (
        LifeModel("weibull", intercept=np.log(40_000), sigma=sigma).reliability(12_000)
        for sigma in (1 / 1.5, 1.5)
    )
    return Number(
        1 - chip * seal * cable,
        "Each further mode is one more factor in the product, and can only lower the reliability.",
        {
            "That is the fraction that still works.": chip * seal * cable,
            "Adding the fractions failed counts a sensor twice if two of its parts would fail.": (
                (1 - chip) + (1 - seal) + (1 - cable)
            ),
            "That is the chance that all three parts fail. One is enough to stop the sensor.": (
                (1 - chip) * (1 - seal) * (1 - cable)
            ),
            "That leaves out the cable.": 1 - chip * seal,
            "Did you give the cable's shape as sigma? Sigma is 1 / shape.": (
                1 - chip * seal * with_shape_for_sigma
            ),
        },
    )


def exercise_c() -> Number:
    solar = fit_modes(datasets.load("solar_lighting"), "weibull", Arrhenius("K"))

    def lives_without(kelvin: float) -> list[float]:
        return [solar.without(mode).quantile(0.1, kelvin).value for mode in (1, 2)]

    lives = np.array(lives_without(293))
    factors = lives / solar.quantile(0.1, 293).value
    return Number(
        factors,
        "At 293 K it pays to work on mode 2, which a test at 353 K alone would hardly have shown.",
        {
            "Those are the wrong way round. The first is for the devices without mode 1.": (
                factors[::-1]
            ),
            "Those are the new lives. Divide each by the present B10 life.": lives,
            "Did you divide by the life in hours? The fit's times are in hundreds of hours.": (
                factors / 100
            ),
            "Divide the new life by the present one, not the present by the new.": 1 / factors,
            "Those are the factors at 353 K. The devices are used at 293 K.": (
                np.array(lives_without(353)) / solar.quantile(0.1, 353).value
            ),
        },
    )


def exercise_d() -> Open:
    hours = np.arange(1, 2001)

    def share(celsius: float) -> float:
        return float(np.sum(CHIP.reliability(hours, celsius) * SEAL.pdf(hours, celsius)))

    def judge(celsius: float) -> str:
        if not 0 <= celsius <= 250:
            raise Slip("Give a temperature that an oven could have, from 0 to 250 °C.")
        by_seal = share(celsius)
        if round(by_seal, 4) >= 0.24:
            return f"{by_seal:.1%} fail by their seal. More heat need not show more of a mode."
        if share(celsius + 1) <= by_seal:
            advice = "In too many, the chip fails first."
        elif SEAL.cdf(2000, celsius) >= 0.24:
            advice = "`seal.cdf` gives more, but it also counts sensors whose chip failed first."
        else:
            advice = "Too many outlast the test."
        raise Slip(f"Only {by_seal:.2%} fail by their seal. {advice}")

    return Open(Real, "one temperature in °C", judge, [80, 95, 125, 375])
