"""Degradation."""

import numpy as np

from ... import datasets, degradation
from ...models.relations import BOLTZMANN
from ...planning.plan import Plan
from ..keys import Choice, Function, Number, Open, Slip

FREEZING = 273.15  # kelvin


def _nelsons_fit() -> degradation.DegradationFit:
    data = datasets.load("dielectric_strength")
    return degradation.fit(data["time_weeks"], data["temp_C"], data["strength_kV"])


def exercise_a() -> Choice:
    return Choice(
        "B",
        "The hard part is to find the rate of fall at 150 °C, and the threshold does not alter it.",
        {
            "A": "The test does not wait for failures. It measures a fall, which must be clear.",
            "C": "The life is shorter, but the specimens weaken just as fast as they did before.",
        },
    )


def exercise_b() -> Number:
    fit = _nelsons_fit()
    answer = fit.quantile(0.1, 200, 5, method="adjusted", side="lower")
    return Number(
        answer.lower,
        "One test answers for any threshold, since it measured strength and not failures.",
        {
            "That is the estimate itself. For its lower bound, take .lower of it.": answer.value,
            "That is the lower end of a two-sided interval. Ask for one side.": (
                fit.quantile(0.1, 200, 5, method="adjusted").lower
            ),
            "That is the Wald bound. Ask for the adjusted method.": (
                fit.quantile(0.1, 200, 5, side="lower").lower
            ),
            "That is the likelihood-ratio bound. Ask for the adjusted method.": (
                fit.quantile(0.1, 200, 5, method="likelihood", side="lower").lower
            ),
            "That is for a threshold of 2 kV. The requirement has changed.": (
                fit.quantile(0.1, 200, 2, method="adjusted", side="lower").lower
            ),
            "That is for 150 °C. The use temperature has changed too.": (
                fit.quantile(0.1, 150, 5, method="adjusted", side="lower").lower
            ),
        },
        within=0.005,
    )


def exercise_c() -> Function:
    def shifted(temperature: float, energy: float) -> float:
        """The absolute temperature at which the rate is e times lower."""
        return 1 / (1 / temperature + BOLTZMANN / energy)

    return Function(
        lambda energy, highest: shifted(highest + FREEZING, energy) - FREEZING,
        [(1.4, 275), (0.7, 150), (0.5, 200)],
        "The rule needs neither the use temperature nor the threshold.",
        {
            "That is in kelvin. Turn it back into °C.": (
                lambda energy, highest: shifted(highest + FREEZING, energy)
            ),
            "The Arrhenius relation needs the absolute temperature, and not °C.": (
                lambda energy, highest: shifted(highest, energy)
            ),
            "That is above the highest temperature. A cooler group has a larger 1 / T.": (
                lambda energy, highest: shifted(highest + FREEZING, -energy) - FREEZING
            ),
        },
        within=0.003,
    )


def exercise_d() -> Open:
    truth = _nelsons_fit().model
    best = degradation.optimize_plan(truth, 0.1, 150, 2, end=64, highest=275, n=128)

    def ratio_of(plan: degradation.Plan) -> float:
        return plan.variance(truth, 0.1, 150, 2, n=128) / best.variance

    def advice(plan: degradation.Plan) -> str:
        """Name the group of the best plan to which a few specimens would best be moved."""
        remedies = (
            "Every fall is reckoned from the new specimens. Keep more of them new.",
            "The warm group's error counts most. Keep it nearer to the best plan's.",
            "The hot fall is poorly known. Age more specimens for all 64 weeks at 275 °C.",
        )
        shares, ratios = np.append(0.99 * plan.fractions, 0.01), []
        for weeks, celsius in zip(best.plan.times, best.plan.temperatures, strict=True):
            times, temperatures = (
                np.append(plan.times, weeks),
                np.append(plan.temperatures, celsius),
            )
            ratios.append(ratio_of(degradation.Plan(times, temperatures, shares)))
        return remedies[np.argmin(ratios)]

    def judge(plan: degradation.Plan | Plan) -> str:
        if isinstance(plan, Plan):
            raise Slip("That is a plan for a life test. Make one with alt.degradation.Plan.")
        weeks, celsius = plan.times.round(6), plan.temperatures.round(6)
        if weeks.max() > 64 or celsius.max() > 275:
            raise Slip("Stay within 64 weeks and 275 °C.")
        share = plan.fractions[(weeks >= 8) & (weeks <= 48) & (celsius >= 250)].sum()
        if round(share, 3) < 0.15:
            raise Slip(
                f"Only {share:.1%} of the specimens are aged for 8 to 48 weeks at 250 °C or more."
            )
        ratio = ratio_of(plan)
        if round(ratio, 3) > 1.1:
            raise Slip(f"Its variance is {ratio:.4g} times the best plan's. {advice(plan)}")
        return f"With {share:.0%} at ages in between, it has {ratio:.2f} times the least variance."

    wrong = [
        Plan(275, end=64),
        degradation.Plan([0, 100, 100, 16], [150, 257, 275, 275]),
        best.plan,
        degradation.Plan([8, 64, 64], [250, 257, 275], [40, 66, 22]),
        degradation.Plan([0, 64, 64, 16], [150, 257, 275, 275]),
        degradation.Plan([0, 64, 64, 8], [150, 257, 275, 250], [35, 70, 3, 20]),
    ]
    return Open((degradation.Plan, Plan), "a plan, made with alt.degradation.Plan", judge, wrong)
