"""Life, hazard and censoring."""

import numpy as np

from ...models.life_model import LifeModel
from ..keys import Choice, Function, Number, Open, Slip


def _weibull(eta: float, beta: float) -> LifeModel:
    return LifeModel("weibull", intercept=np.log(eta), sigma=1 / beta)


FAN = _weibull(10_000, 2)


def require_a_log_intercept(model: LifeModel) -> None:
    """Raise a `Slip` if the intercept looks like a life in hours, and not like its logarithm."""
    if model.intercept > 100:
        raise Slip("The intercept is the log of the characteristic life. Did you leave out np.log?")


def exercise_a() -> Choice:
    return Choice(
        "A",
        "The hazard falls, so the weak units fail in the factory and the survivors are safer.",
        {
            "B": "With a shape of 1 the hazard is level. A used unit is just like a new one.",
            "C": "With a shape above 1 the hazard rises. Running a unit only wears it.",
        },
    )


def exercise_b() -> Number:
    pump, with_shape_for_sigma = _weibull(20_000, 1.5), _weibull(20_000, 1 / 1.5)
    return Number(
        pump.quantile(0.02),
        "That is a small part of the characteristic life. A warranty rests on the early failures.",
        {
            "Did you give the shape as sigma? Sigma is 1 / shape.": (
                with_shape_for_sigma.quantile(0.02)
            ),
            "By then 98% have failed. Ask for the fraction that fails.": pump.quantile(0.98),
            "By then 20% have failed. As a fraction, 2% is 0.02.": pump.quantile(0.2),
        },
    )


def exercise_c() -> Function:
    reliability = FAN.reliability
    return Function(
        lambda age, more: reliability(age + more) / reliability(age),
        [(4000, 1000), (12_000, 1000), (500, 8000)],
        "Try it at several ages. Since the hazard rises, the older fan is the worse bet.",
        {
            "That is the chance for a new fan. This one is known to have reached `age`.": (
                lambda age, more: reliability(age + more)
            ),
            "That leaves out the fan's age, as if a used fan were as good as new.": (
                lambda age, more: reliability(more)
            ),
            "That is the chance that it fails in those hours, not that it lasts.": (
                lambda age, more: 1 - reliability(age + more) / reliability(age)
            ),
            "That counts the failures as a share of all fans. Only those that reach `age` count.": (
                lambda age, more: 1 - (reliability(age) - reliability(age + more))
            ),
            "That keeps the hazard as it is at `age`, but it rises. Use the reliability.": (
                lambda age, more: 1 - FAN.hazard(age) * more
            ),
        },
    )


def exercise_d() -> Open:
    def judge(model: LifeModel) -> str:
        if model.distribution != "weibull":
            raise Slip("Make it a Weibull, so that the two fans differ only in their parameters.")
        require_a_log_intercept(model)
        mean, theirs, ours = model.mean_life(), model.cdf(3000), FAN.cdf(3000)
        if np.round(mean) < 12_000:
            raise Slip(f"Its mean life is only {mean:,.0f} h. Raise the characteristic life.")
        if np.round(theirs / ours, 6) < 2:
            raise Slip(
                f"Only {theirs:.2%} fail by 3,000 h, which is not twice our {ours:.2%}. "
                "Which way must the shape go to bring more early failures?"
            )
        return f"Its mean is {mean:,.0f} h, yet {theirs:.0%} fail by 3,000 h, to our {ours:.0%}."

    wrong = [
        FAN,
        _weibull(20_000, 2),
        LifeModel("lognormal", intercept=9, sigma=2),
        LifeModel("weibull", intercept=13_000, sigma=1),
    ]
    return Open(LifeModel, "a model, made with alt.LifeModel", judge, wrong)
