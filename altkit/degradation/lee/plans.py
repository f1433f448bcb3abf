"""The precision of a test under Lee's model, before it is run."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError, warn
from ...base.validate import Column, Seed, warn_if_misaligned
from ...models.relations import Linear
from ..crossing import Threshold
from ..model import PathModel
from ..plans import PathPlan, as_shares, whole_counts
from ..precision import log_life, variance_of
from .model import Model, below, check_conditions, coldness, columns, unit_question


@dataclass(frozen=True, init=False, eq=False)
class Plan:
    """Shares of the specimens, each aged for a time at a temperature in the model's unit.

    `fractions` are shares that add up to 1, or whole numbers in proportion. They default to equal.

    >>> model = Model(alpha=2.473, beta=2.96e11, gamma=16652.6, sigma=0.451)
    >>> plan = Plan(times=[0, 64, 64], temperatures=[150, 243, 275], fractions=[332, 525, 143])
    >>> print(f"{plan.variance(model, 0.1, temperature=150, threshold=2, n=1000):.3f}")
    0.566
    """

    times: Array
    temperatures: Array
    fractions: Array

    def __init__(
        self, times: Column, temperatures: Column, fractions: Column | None = None
    ) -> None:
        warn_if_misaligned(times, temperatures, fractions)
        times, temperatures = columns(times=times, temperatures=temperatures)
        fractions = np.ones(len(times)) if fractions is None else fractions
        fractions = as_shares(columns(times=times, fractions=fractions)[1])
        check_conditions(times[fractions > 0], temperatures[fractions > 0])
        validate.assign(self, times=times, temperatures=temperatures, fractions=fractions)

    def variance(
        self, model: Model, p: float, temperature: float, threshold: float, n: float = 1
    ) -> float:
        """The large-sample variance of the *log* of the estimated `p` quantile of life at the use
        `temperature`, from `n` specimens."""
        checked(model).margin(p, threshold)  # refuses a quantile that is 0
        paths, unit = model.paths, model.unit
        use = float(coldness(validate.number(temperature, "temperature"), unit))
        x = coldness(self.temperatures, unit)
        if question := unit_question(np.r_[temperature, self.temperatures[self.times > 0]], unit):
            warn(question)
        failed = below(threshold, paths.spec)
        variance = _variance(paths, self.times, x, self.fractions, p, use, failed)
        return variance / validate.positive(n, "n")

    def sample(self, model: Model, n: int, rng: Seed = None) -> pd.DataFrame:
        """A simulated test of `n` specimens: the columns time, temperature and value."""
        counts = whole_counts(self.fractions, n)
        time, temperature = self.times.repeat(counts), self.temperatures.repeat(counts)
        scatter = validate.generator(rng).lognormal(0, checked(model).sigma, len(time))
        value = model.median(time, temperature) * scatter
        return pd.DataFrame({"time": time, "temperature": temperature, "value": value})


def standard_variance(
    tau: Column, eta: Column, fractions: Column, *, q: float, p_f: float, p_d: float, p_h: float
) -> float:
    """The scaled variance of any standardised plan, in the terms of `optimize_standard_plan`.

    Each row has an age `tau`, as a part of the longest, a temperature `eta` and a share.

    >>> plan = [0, 1, 1], [1, 0.256, 0], [0.332, 0.525, 0.143]
    >>> round(standard_variance(*plan, q=0.1, p_f=4e-5, p_d=5e-5, p_h=0.1), 1)
    409.3
    """
    warn_if_misaligned(tau, eta, fractions)
    tau, eta, fractions = columns(tau=tau, eta=eta, fractions=fractions)
    beta0, gamma0, margin = standardised(q, p_f, p_d, p_h)
    fractions = as_shares(fractions)
    check_conditions(tau[fractions > 0], eta[fractions > 0])
    paths = PathModel(Linear(), reference=0, a=0, b=-beta0, slope=gamma0, sigma=1)
    failed = Threshold(paths.spec, special.ndtri(p_f), relative=False, rises=False)
    return margin**2 * _variance(paths, tau, eta, fractions, q, 1.0, failed)


def standardised(q: float, p_f: float, p_d: float, p_h: float) -> tuple[float, float, float]:
    """Lee's beta0, gamma0 and Q, with sigma 1."""
    given = {"q": q, "p_f": p_f, "p_d": p_d, "p_h": p_h}
    z = {name: float(special.ndtri(validate.probability(p, name))) for name, p in given.items()}
    for low, high, why in (
        ("p_f", "p_d", "ageing can only add to the fraction that has failed when new"),
        ("p_d", "p_h", "more must fail at the highest temperature than in use"),
        ("p_f", "q", "a quantile that is passed when new is 0"),
    ):
        if z[high] <= z[low]:
            raise AltError(
                f"The probabilities are in an impossible order: {high} = {given[high]:g} must "
                f"exceed {low} = {given[low]:g}, since {why}."
            )
    beta0 = z["p_h"] - z["p_f"]
    return beta0, float(np.log(beta0 / (z["p_d"] - z["p_f"]))), z["q"] - z["p_f"]


def checked(model: object) -> Model:
    """The model, if it is one."""
    if not isinstance(model, Model):
        raise AltError(f"model must be a degradation.Model, such as fit.model, not {model!r:.60}.")
    return model


def _variance(
    paths: PathModel, times: Array, x: Array, shares: Array, p: float, use: float, failed: Threshold
) -> float:
    """The variance of a log quantile from one specimen, with a group for each row."""
    problem = PathPlan(times[:, None], x, shares).problem(paths)
    return variance_of(log_life(paths, p, use, failed), problem, paths)
