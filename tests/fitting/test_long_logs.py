"""Steps that stand in for a long log must not change an answer."""

import numpy as np
import pytest

import altkit as alt

pytestmark = pytest.mark.filterwarnings("ignore::altkit.AltWarning")

TIMES = np.linspace(0, 1200, 14_001)
NOISE = np.random.default_rng(1).normal(0, 1, (2, len(TIMES)))
POWER = alt.LifeModel("weibull", alt.Power(), intercept=14, slope=-3, sigma=0.5)
HOT = alt.LifeModel("lognormal", alt.Arrhenius(), intercept=-18, slope=0.8, sigma=0.5)
BOTH = alt.LifeModel(
    "weibull",
    {"a": alt.Power(), "b": alt.Linear()},
    intercept=14,
    slope_a=-3,
    slope_b=-0.3,
    sigma=0.5,
)
DRIFT = alt.Logged(TIMES, 10 + TIMES / 100 + 0.3 * NOISE[0])
HALF = [alt.Logged(TIMES[::2], levels[::2]) for levels in (DRIFT.levels, NOISE[1])]
CASES = {
    "drift": (POWER, DRIFT, 5),
    "rests": (POWER, alt.Steps(DRIFT.levels * (TIMES % 24 > 8), TIMES[1:]), 5),
    "swings": (HOT, alt.Logged(TIMES, 90 + 40 * np.sin(TIMES) + NOISE[0]), 50),
    "two logs": (BOTH, {"a": HALF[0], "b": HALF[1]}, {"a": 5, "b": 0}),
}


def results(model, stress, use):
    data = alt.Plan(stress, 1200).sample(model, 40, rng=1)
    fit = alt.fit(data, model.distribution, model.relation)
    bound = fit.quantile(0.1, use, method="likelihood", side="lower").lower
    which = "a" if isinstance(use, dict) else None
    return fit, np.log(bound), alt.curvature_test(fit, which).statistic


@pytest.mark.parametrize("name", CASES)
def test_the_fit_its_bound_and_its_check_are_those_of_the_whole_log(name, monkeypatch):
    quick, *answers = results(*CASES[name])
    monkeypatch.setattr("altkit.fitting.shortcuts.condensed", lambda *_: None)
    plain, *expected = results(*CASES[name])
    assert quick.maximum.stand_in.work < plain.maximum.problem.likelihood.work / 3
    np.testing.assert_allclose([*quick.params, *quick.bse], [*plain.params, *plain.bse], rtol=1e-5)
    assert answers == pytest.approx(expected, rel=2e-3, abs=1e-3)


def test_steps_that_are_not_accurate_are_not_used(monkeypatch):
    monkeypatch.setattr("altkit.fitting.shortcuts._MOMENTS", (2,))
    model, stress, _ = CASES["swings"]
    data = alt.Plan(stress, 1200).sample(model, 40, rng=1)
    assert alt.fit(data, "lognormal", alt.Arrhenius()).maximum.stand_in is None
