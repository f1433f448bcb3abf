"""The profile likelihood."""

from numbers import Real

import numpy as np
from scipy import optimize, stats

from ...fitting.fit import fit
from ..keys import Choice, Function, Number, Open, Slip
from .lesson_1_3 import fans
from .lesson_1_4 import fluid_at


def exercise_a() -> Choice:
    return Choice(
        "A",
        "It treats sigma as known, and so claims more precision than the data give.",
        {
            "B": "The best sigma changes with the B10 life: the ridge slants across the map.",
            "C": "The profile takes the best sigma, so no other choice of sigma can lie above it.",
        },
    )


def exercise_b() -> Function:
    data = fans()
    best = fit(data, "weibull")

    def fall(life: float, sigma: float, p: float) -> float:
        """How far below the top is the Weibull with this sigma whose `p` quantile is `life`."""
        mu = np.log(life) - np.log(-np.log(1 - p)) * sigma
        z = (np.log(data.time) - mu) / sigma
        return best.llf - np.sum(data.failed * (z - np.log(sigma * data.time)) - np.exp(z))

    def least_fall(life: float, p: float = 0.5) -> float:
        return optimize.minimize_scalar(lambda sigma: fall(life, sigma, p), bounds=(0.05, 10)).fun

    return Function(
        least_fall,
        [(5000,), (6000,), (10_000,)],
        "Any quantity can be profiled so, once you can write mu in terms of it.",
        {
            "That holds the B10 life. The median has another z.": (
                lambda life: least_fall(life, 0.1)
            ),
            "That holds the characteristic life. For a Weibull, the median's z is not 0.": (
                lambda life: least_fall(life, 1 - np.exp(-1))
            ),
            "That leaves sigma at its estimate. Find the best sigma for each median.": (
                lambda life: fall(life, best.params["sigma"], 0.5)
            ),
            "That is the height of the profile. Give how far it lies below the top.": (
                lambda life: best.llf - least_fall(life)
            ),
            "The sign is wrong. Take the profile from the top.": lambda life: -least_fall(life),
        },
        within=0.005,
    )


def exercise_c() -> Number:
    fluid = fit(fluid_at(36), "weibull")
    bound = fluid.quantile(0.1, method="adjusted", side="lower")
    wald = fluid.quantile(0.1, side="lower")
    return Number(
        bound.lower,
        f"Wald would have promised {wald.lower / bound.lower - 1:.0%} more.",
        {
            "That is the estimate. Take its lower bound.": bound.value,
            "That is Wald's bound, which you get if you name no method.": wald.lower,
            "That is the likelihood-ratio bound, with no allowance for a small sample.": (
                fluid.quantile(0.1, method="likelihood", side="lower").lower
            ),
            "That is an end of the two-sided interval. Ask for one side.": (
                fluid.quantile(0.1, method="adjusted").lower
            ),
        },
    )


def exercise_d() -> Open:
    data = fans()
    free = fit(data, "weibull")

    def judge(sigma: float) -> str:
        if not 0.1 <= sigma <= 2:
            advice = "Sigma is 1 / shape." if sigma > 2 else "See its interval from `conf_int`."
            raise Slip(f"That is far from any sigma that the data allow. {advice}")
        held = fit(data, "weibull", fixed={"sigma": float(sigma)})
        fall = free.llf - held.llf
        if fall >= stats.chi2.ppf(0.95, 1) / 2:
            raise Slip(f"The fall is {fall:.2f}, so the data speak against that sigma.")
        claim = held.quantile(0.1, method="adjusted", side="lower").lower
        if claim <= 2800:
            raise Slip(f"The bound is only {claim:,.0f} h. Which sigmas make early failures rare?")
        honest = free.quantile(0.1, method="adjusted", side="lower").lower
        return (
            f"The seller claims {claim:,.0f} h, where the free fit supports {honest:,.0f} h. "
            "A value that the data do not rule out is not thereby known to be true."
        )

    return Open(Real, "one number", judge, [2.5, 0.01, 0.25, 0.5])
