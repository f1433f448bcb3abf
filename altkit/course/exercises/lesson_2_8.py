"""Prior knowledge."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from scipy import stats

from ... import datasets
from ...fitting.data import LifeData
from ...fitting.fit import fit
from ...fitting.priors.posterior import posterior
from ...fitting.priors.results import Posterior
from ...models.histories import Steps
from ...models.life_model import LifeModel
from ...models.relations import Arrhenius
from ..keys import Choice, Number, Open, Slip

HEAT = Arrhenius("C")


def _small_test() -> LifeData:
    """The lesson's 18 simulated units."""
    steps = Steps([105, 125], change_times=[300])
    truth = LifeModel("weibull", HEAT, intercept=-15.5, slope=0.7, sigma=0.5)
    lives = truth.quantile(np.random.default_rng(2).random(18), steps)
    return LifeData(np.minimum(lives, 500), lives < 500, steps)


def _belief(
    data: LifeData, distribution: str, centre: float = 0.7, spread: float = 0.1
) -> Posterior:
    return posterior(data, distribution, HEAT, priors={"slope": stats.norm(centre, spread)}, rng=1)


def exercise_a() -> Number:
    prior, fails = np.array([0.9, 0.1]), np.array([0.1, 0.5])  # a good lot, and a bad one
    passes = (1 - fails) ** 2
    product = prior * fails * passes
    return Number(
        product[1] / product.sum(),
        "The two passes have undone most of the harm that the failure did to the lot's name.",
        {
            "That is the chance that the lot is good.": product[0] / product.sum(),
            "That is prior times likelihood. Now divide by the total for both kinds.": product[1],
            "That leaves out the prior. Good lots are far more common.": (
                (fails * passes)[1] / (fails * passes).sum()
            ),
            "That leaves out the two units that passed. They are evidence too.": (
                (prior * fails)[1] / (prior * fails).sum()
            ),
            "That leaves out the unit that failed.": (prior * passes)[1] / (prior * passes).sum(),
        },
        within=0.03,
    )


def _b10_on_the_grid() -> np.ndarray:
    """The B10 life at 55 °C for each point of the lesson's grid."""
    slope, eta_105, beta = np.meshgrid(
        np.linspace(-0.6, 2.2, 141), np.geomspace(120, 1500, 60), np.geomspace(0.5, 8, 40)
    )
    return eta_105 * np.exp(slope * (HEAT.x(55) - HEAT.x(105))) * (-np.log(0.9)) ** (1 / beta)


def exercise_b() -> Number:
    belief = _belief(_small_test(), "weibull")
    draws = belief.draws
    eta = np.exp(draws["intercept"] + draws["slope"] * HEAT.x(55))
    chance = np.mean(eta * (-np.log(0.9)) ** draws["sigma"] > 2000)
    return Number(
        chance,
        "A posterior can give the chance of any statement about the product, not just an interval.",
        {
            "That is the chance that the life falls short.": 1 - chance,
            "That counts the grid's points, but they have unequal weights. Add the weights.": (
                np.mean(_b10_on_the_grid() > 2000)
            ),
            "That is the chance that one unit lasts. This asks about the B10 life.": (
                belief.reliability(2000, stress=55).value
            ),
            "That is about all of the weight. Add it only where the B10 life is long enough.": 1,
        },
        within=0.02,  # the grid and the draws differ a little
    )


def exercise_c() -> Choice:
    return Choice(
        "B",
        "No number of units can teach what the test does not vary. That doubt stays in the answer.",
        {
            "A": "A slope says how life changes with temperature. Does this test see any change?",
            "C": "That would make us surer of the slope. What evidence would that have come from?",
        },
    )


def exercise_d() -> Number:
    device = datasets.load("device_a")
    hot = device.subset(device.stress == 80)

    def ends(result: Any) -> list[float]:
        life = result.quantile(0.1, stress=10)
        return [life.lower, life.upper]

    return Number(
        ends(_belief(hot, "lognormal")),
        "With a prior, even a test in one oven gives an answer, and an honest width for it.",
        {
            "That is for a Weibull life. This asks for the lognormal.": (
                ends(_belief(hot, "weibull"))
            ),
            "That uses all the ovens. Give alt.posterior only the units in `hot`.": (
                ends(_belief(device, "lognormal"))
            ),
            "That holds the slope at 0.7 eV, with no doubt of it. Give it the prior instead.": (
                ends(fit(hot, "lognormal", HEAT, fixed={"slope": 0.7}))
            ),
        },
        within=0.03,  # any seed will do
    )


def exercise_e() -> Open:
    def judge(answer: Sequence[Any]) -> str:
        if len(answer) != 2 or not all(isinstance(x, Real) and 0 < float(x) <= 2 for x in answer):
            raise Slip("Give two numbers between 0 and 2 eV: the centre, and then the spread.")
        centre, spread = map(float, answer)
        if round(spread, 6) < 0.05:
            raise Slip("So tight a prior would raise eyebrows. Give it at least 0.05 eV.")
        if round(abs(centre - 0.7) / spread, 6) > 2:
            raise Slip("That centre is more than two standard deviations from 0.7 eV.")
        lowest = _belief(_small_test(), "weibull", centre, spread).quantile(0.1, stress=55).lower
        if lowest < 0.98 * 2000:  # the explorer's grid and the draws differ a little
            raise Slip(f"With that prior the interval starts at only {round(lowest, -1):,.0f} h.")
        return (
            f"The interval now starts at about {round(lowest, -2):,.0f} h, with no new evidence. "
            "That is why a prior must be chosen before the data are seen."
        )

    wrong = [[0.7], [0.7, 0.01], [1.1, 0.05], [0.7, 0.1]]
    return Open((list, tuple), "a list of two numbers", judge, wrong)
