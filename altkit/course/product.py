"""The hidden product of the final project: a guess at its life, and the truth."""

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..models.life_model import LifeModel
from ..models.relations import Arrhenius, Custom

HEAT = Arrhenius("C")
HIGHEST_SAFE = 125  # in °C
_DOUBLING = 10  # this many °C above the safe limit, the second mechanism is as fast as the first


def guess_and_truth(seed: int) -> tuple[LifeModel, LifeModel]:
    """A product's planning values, and its true model, which is off from them by chance.

    Both are drawn by their median life at the highest safe stress, so that a test sees failures.
    """
    uniform = np.random.default_rng([seed, 0]).uniform
    slope, sigma = round(uniform(0.6, 0.8), 2), round(uniform(0.5, 0.7), 2)
    hot_median = uniform(180, 300)
    guess = _product("weibull", slope, sigma, hot_median)

    distribution = "weibull" if uniform() < 0.5 else "lognormal"
    if distribution == "lognormal":
        sigma *= np.pi / np.sqrt(6)  # log life then has the same standard deviation
    slope += uniform(-0.12, 0.12)
    sigma *= np.exp(uniform(-0.3, 0.3))
    hot_median *= np.exp(uniform(-0.7, 0.7))
    return guess, _product(distribution, slope, sigma, hot_median)


def _product(distribution: str, slope: float, sigma: float, hot_median: float) -> LifeModel:
    model = LifeModel(distribution, HEAT, intercept=0, slope=slope, sigma=sigma)
    shift = np.log(hot_median / model.quantile(0.5, HIGHEST_SAFE))
    return model.replace(intercept=float(shift))


def with_second_mechanism(truth: LifeModel) -> LifeModel:
    """The same model up to the highest safe stress. Above it, units wear ever faster than that."""

    def x(celsius: Array) -> ArrayLike:
        excess = np.maximum(celsius - HIGHEST_SAFE, 0)
        speed_up = 1 + (excess / _DOUBLING) ** 2
        return HEAT.x(celsius) - np.log(speed_up) / truth.slope

    return LifeModel(truth.distribution, Custom(x, least=0), **truth.params)
