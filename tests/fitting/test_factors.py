"""Factors, interactions and a user's own relation."""

import numpy as np
import pytest
from agreement import CHECKS, Example, check
from plain import Around, Plain

import altkit as alt

STEPS = [alt.Steps([2, 3, 5], [40, 70]), alt.Steps([3, 4], [60])]
LOTS = {"v": alt.Power(), "lot": alt.Factor(reference="B")}
TWO = {"v": alt.Power(), "h": alt.Linear()}


def by_lot(histories, truth, distribution="weibull", test=None, **arguments):
    model = {"distribution": distribution, "relation": LOTS, **arguments}
    known = {"relation": LOTS | {"lot": alt.Factor(levels=["B", "A", "C"])}}
    stresses = [{"v": v, "lot": lot} for v in histories for lot in "CAB"]
    data = Example.simulated(model | known, truth, stresses, 25, **(test or {})).data
    return Example(data, {None: model}, {"v": 1.5, "lot": "C"})


def interacting(v, h, distribution="weibull", **test):
    model = {"distribution": distribution, "relation": TWO, "interactions": [("v", "h")]}
    stresses = [{"v": a, "h": b} for a in v for b in h]
    truth = [6.5, -1.5, -0.3, -0.2, 0.5]
    return Example.simulated(model, truth, stresses, 30, {"v": 1.5, "h": 0.5}, **test)


def custom(histories, **test):
    model = {"distribution": "lognormal", "relation": {"v": alt.Custom(np.sqrt, least=0)}}
    stresses = [{"v": v} for v in histories]
    return Example.simulated(model, [8, -2.2, 0.6], stresses, 40, {"v": 1.5}, **test)


TRUTH = [6.5, -2, 0.3, -0.2, 0.6]
EXAMPLES = {
    "factor": by_lot([2.5, 5], TRUTH, "lognormal"),
    "factor, steps, late entry": by_lot(
        STEPS, TRUTH, test={"late": 0.5, "looks": 5, "inspected": 0.5}
    ),
    "factor, Khamis-Higgins": by_lot(STEPS, TRUTH, stress_effect="khamis-higgins"),
    "factor, one level held": by_lot(STEPS, TRUTH, fixed={"slope_lot[A]": 0.3}),
    "a slope for each level": by_lot(
        STEPS, [*TRUTH[:-1], 0.2, -0.1, 0.6], interactions=[("v", "lot")]
    ),
    "interaction": interacting([2, 5], [0, 2], "loglogistic", looks=5),
    "interaction, one changes": interacting(STEPS, [0, 2]),
    "interaction, both change": interacting(
        [STEPS[0], alt.Ramp(1, 0.08)], [alt.Steps([2, 0], [55]), alt.Ramp(0, 0.03, 2)]
    ),
    "custom": custom([2.5, 5]),
    "custom, ramps": custom([alt.Ramp(1, 0.04), alt.Ramp(1, 0.15)], looks=6, inspected=0.5),
}


@pytest.mark.parametrize("what", CHECKS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_a_fit_agrees_with_the_plain_likelihood(name, what):
    check(EXAMPLES[name], what)


@pytest.mark.parametrize("name", ["factor", "interaction", "custom"])
def test_the_bootstrap_is_near_the_likelihood_ratio(name):
    EXAMPLES[name].check_bootstrap()


def test_levels_are_named_against_the_reference():
    names = EXAMPLES["a slope for each level"].result.params.index[2:-1]
    assert list(names) == ["slope_lot[A]", "slope_lot[C]", "slope_v:lot[A]", "slope_v:lot[C]"]


@pytest.mark.parametrize(
    "name, df", [("factor", 2), ("factor, steps, late entry", 2), ("a slope for each level", 4)]
)
def test_the_factor_test_compares_with_a_fit_that_ignores_the_factor(name, df):
    own = EXAMPLES[name]
    pooled = Plain(own.data, own.arguments[None]["distribution"], {"v": alt.Power()})
    no_end = np.full(3, np.inf)
    best = Around(pooled, np.array([6.5, -2, 0.6]), -no_end, no_end).best()
    statistic, test = 2 * (own.result.llf - pooled(best)), alt.factor_test(own.result)
    assert (test.statistic, test.df) == pytest.approx((statistic, df), abs=1e-5)


def test_a_factor_of_many_levels_adds_nothing_to_the_scan():
    steps = alt.Steps([10, 15, 20], [500, 700])
    truth = alt.LifeModel("weibull", alt.Power(), intercept=14, slope=-3, sigma=0.5)
    drawn = alt.Plan(steps, 900).sample(truth, 200, rng=1)
    lots = np.arange(len(drawn)) % 12
    data = alt.LifeData(drawn.time, drawn.failed, {"v": steps, "lot": lots}, drawn.count)
    fit = alt.fit(data, "weibull", {"v": alt.Power(), "lot": alt.Factor()})
    assert (fit.maximum.problem.slope_count, fit.maximum.problem.scanned.shape[1]) == (12, 1)
