"""Likelihood."""

import numpy as np
from scipy import stats

from ...base.arrays import Array
from ...fitting.data import LifeData
from ...fitting.fit import fit
from ...models.life_model import LifeModel
from ..keys import Choice, Function, Number, Open, Slip
from .lesson_1_1 import require_a_log_intercept


def fans(units: int = 30, end: float = 8000) -> LifeData:
    """The simulated test of lessons 1.2 to 1.5."""
    lives = 10_000 * np.random.default_rng(8).weibull(2, size=units)
    return LifeData(np.minimum(lives, end), lives <= end)


def exercise_a() -> Choice:
    return Choice(
        "B",
        "That equals F(800) - F(500): the chance of a life between the two inspections.",
        {
            "A": "That claims a failure at exactly 650 hours, which nobody saw.",
            "C": "That forgets that the seal was sound at 500 hours.",
            "D": "Chances multiply only for independent events. These two are about the same life.",
        },
    )


def exercise_b() -> Function:
    def right(mu: float, sigma: float, hours: Array, failed: Array) -> float:
        life = stats.lognorm(sigma, scale=np.exp(mu))
        return life.logpdf(hours[failed]).sum() + life.logsf(hours[~failed]).sum()

    def without_divisor(mu: float, sigma: float, hours: Array, failed: Array) -> float:
        return right(mu, sigma, hours, failed) + np.log(sigma * hours[failed]).sum()

    def without_survivors(mu: float, sigma: float, hours: Array, failed: Array) -> float:
        return right(mu, sigma, hours[failed], failed[failed])

    def with_cdf(mu: float, sigma: float, hours: Array, failed: Array) -> float:
        survivors = stats.norm.logcdf((np.log(hours[~failed]) - mu) / sigma).sum()
        return without_survivors(mu, sigma, hours, failed) + survivors

    def all_failed(mu: float, sigma: float, hours: Array, failed: Array) -> float:
        return right(mu, sigma, hours, np.full(len(hours), True))

    def times_the_hours(mu: float, sigma: float, hours: Array, failed: Array) -> float:
        return right(mu, sigma, hours, failed) + 2 * np.log(hours[failed]).sum()

    def without_logs(mu: float, sigma: float, hours: Array, failed: Array) -> float:
        life = stats.lognorm(sigma, scale=np.exp(mu))
        return life.pdf(hours[failed]).sum() + life.sf(hours[~failed]).sum()

    hours, failed = np.array([120.0, 300, 450, 500]), np.array([True, False, True, False])
    return Function(
        right,
        [(6.0, 0.8, hours, failed), (6.5, 1.5, hours, ~failed)],
        "Only the standard distribution has changed. The recipe is the same for every one.",
        {
            "That uses the density of z. The density of time is divided by sigma * t.": (
                without_divisor
            ),
            "That multiplies the density by the time. Put brackets round sigma * hours.": (
                times_the_hours
            ),
            "That adds the densities and reliabilities. Add their logarithms.": without_logs,
            "That leaves out the survivors. Each gives its log reliability.": without_survivors,
            "A survivor gives the chance of lasting, and you gave it that of failing.": with_cdf,
            "That gives the survivors a density, as if they had failed.": all_failed,
            "The sign is wrong. Only a minimiser wants the negative.": lambda *case: -right(*case),
        },
    )


def exercise_c() -> Number:
    lower, upper = np.array([192, 384, 788, 1536]), np.array([384, 788, 1536, np.inf])
    count, failed = np.array([4, 27, 16, 3]), np.isfinite(upper)
    circuits = LifeData.from_intervals(lower, upper, count=count)

    def b10(data: LifeData, distribution: str = "lognormal") -> float:
        return float(fit(data, distribution).model.quantile(0.1))

    return Number(
        b10(circuits),
        "No failure time was seen, and yet the counts are enough to fit the distribution.",
        {
            "That is a Weibull's B10 life. Fit a lognormal.": b10(circuits, "weibull"),
            "That takes each failure to be at the inspection that found it. Use intervals.": (
                b10(LifeData(np.where(failed, upper, lower), failed, count=count))
            ),
            "That takes each row for one circuit. Give the numbers of circuits in `count=`.": (
                b10(LifeData.from_intervals(lower, upper))
            ),
            "That leaves out the three survivors.": (
                b10(LifeData.from_intervals(lower[failed], upper[failed], count=count[failed]))
            ),
            "By then 90% have failed. The B10 life is the 0.1 quantile.": (
                fit(circuits, "lognormal").model.quantile(0.9)
            ),
        },
    )


def exercise_d() -> Open:
    data = fans()
    best = fit(data, "weibull")

    def judge(model: LifeModel) -> str:
        if model.distribution != "weibull":
            raise Slip("Make it a Weibull, so that it is a point on the same hill.")
        require_a_log_intercept(model)
        b10 = model.quantile(0.1)
        if b10 >= 2100:
            raise Slip(
                f"Its B10 life is {b10:,.0f} h, and must be under 2,100. "
                "What would bring more early failures?"
            )
        chances = np.where(data.failed, model.pdf(data.time), model.reliability(data.time))
        with np.errstate(divide="ignore"):
            fall = best.llf - np.log(chances).sum()
        if not np.round(fall, 2) <= 1:
            how_far = f"{fall:.2f}" if fall < 100 else "very far"
            raise Slip(f"It lies {how_far} below the top. Follow the lean of the rings.")
        return (
            f"It is only {fall:.2f} below the top, with a B10 life of {b10:,.0f} h to the fit's "
            f"{best.model.quantile(0.1):,.0f} h. An estimate needs an interval round it."
        )

    wrong = [
        LifeModel("lognormal", intercept=9, sigma=1),
        best.model,
        best.model.replace(intercept=9000),
        best.model.replace(intercept=8.5),
    ]
    return Open(LifeModel, "a model, made with alt.LifeModel", judge, wrong)
