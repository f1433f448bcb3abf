"""Checking a model."""

import numpy as np
from scipy import stats

from ... import datasets
from ...fitting.fit import fit
from ...fitting.results import LifeFit
from ...models.histories import Steps
from ...models.relations import Arrhenius, Custom, Linear, Power, Relation
from ..keys import Choice, Number, Open, Slip


def _fluid(distribution: str, relation: Relation) -> LifeFit:
    return fit(datasets.load("insulating_fluid"), distribution, relation)


def exercise_a() -> Choice:
    return Choice(
        "C",
        "A p-value supposes that the assumption is true, and says how unusual the data then are.",
        {
            "A": "A p-value is no chance that the assumption is true. It supposes that it is.",
            "B": "A test that finds no fault proves nothing, least of all where there are no data.",
        },
    )


def exercise_b() -> Number:
    gain = _fluid("weibull", Power()).llf - _fluid("exponential", Power()).llf
    return Number(
        stats.chi2.sf(2 * gain, 1),
        "That is far below 0.05. The fluid's lives are more widely spread than an exponential's.",
        {
            "The statistic is twice the gain in log-likelihood.": stats.chi2.sf(gain, 1),
            "The degrees of freedom count only the added parameters, not all the Weibull's.": (
                stats.chi2.sf(2 * gain, 3)
            ),
            "The degrees of freedom count the added parameters, not those that both have.": (
                stats.chi2.sf(2 * gain, 2)
            ),
            "That is the statistic. Now find the chance of exceeding it.": 2 * gain,
            "Take the smaller model's llf from the larger's, and use sf, not cdf.": 1.0,
        },
        within=0.03,  # a p-value magnifies any rounding of the statistic
    )


def exercise_c() -> Number:
    model, history = _fluid("weibull", Power()).model, Steps([30, 34], change_times=[60])
    exposure = model.exposure(85, history)
    return Number(
        np.log(exposure) / model.sigma,
        "It outlived most of its kind, but lies within the range of the other residuals.",
        {
            "That is the exposure. The residual is its log, over sigma.": exposure,
            "That is the log of the exposure. Measure it in units of sigma.": np.log(exposure),
            "That leaves out the exposure of the first step.": (
                np.log(model.exposure(25, 34)) / model.sigma
            ),
            "That puts all its time at 34 kV. The first hour was milder.": (
                np.log(model.exposure(85, 34)) / model.sigma
            ),
            "The time of failure counts from the start of the first step.": (
                np.log(model.exposure(25, history)) / model.sigma
            ),
        },
    )


def exercise_d() -> Number:
    device = datasets.load("device_a")
    fits = [
        fit(device, distribution, relation)
        for distribution in ("weibull", "lognormal")
        for relation in (Arrhenius("C"), Linear())
    ]
    aic = np.array([each.aic for each in fits])
    b10 = np.array([each.quantile(0.1, 10).value for each in fits])
    ties, worst = b10[aic <= aic.min() + 2], b10[aic >= aic.max() - 2]
    return Number(
        ties.max() / ties.min(),
        "The data prefer the lognormal. But it is the relation, on which they are silent, "
        "that moves the answer.",
        {
            "That takes all four models. Keep only those near the best AIC.": b10.max() / b10.min(),
            "Those are the models with the highest AIC. Lower is better.": (
                worst.max() / worst.min()
            ),
            "That is the shortest over the longest.": ties.min() / ties.max(),
        },
    )


def exercise_e() -> Open:
    usual = _fluid("weibull", Power())
    usual_b10 = usual.quantile(0.1, 20).value

    def judge(relation: Relation) -> str:
        try:
            rival = _fluid("weibull", relation)
        except Exception as error:  # a custom relation runs the student's code
            raise Slip(f"The fit with your relation stopped: {error}") from None
        gap, b10 = rival.aic - usual.aic, rival.quantile(0.1, 20).value
        if round(gap, 2) > 2:
            advice = "Try a milder change."
            if b10 >= usual_b10:
                advice = "Its B10 life is longer, too, so bend the relation the other way."
            raise Slip(f"Its AIC is {gap:.2f} above the inverse power's. {advice}")
        if b10 >= usual_b10 / 10:
            raise Slip(
                f"It fits well enough, but its B10 life is {b10:,.0f} min, "
                f"and must be under {usual_b10 / 10:,.0f}."
            )
        return (
            f"Its AIC is {rival.aic:.1f} against {usual.aic:.1f}, "
            f"yet its B10 life is {b10:,.0f} min against {usual_b10:,.0f}."
        )

    wrong = [Linear(), Custom(lambda volts: volts**10.0), Custom(lambda volts: volts**-4.0)]
    return Open(Relation, "a relation, such as one made with alt.Custom", judge, wrong)
