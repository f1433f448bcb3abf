"""A model with known parameters: its cdf, quantiles and mean under every kind of history."""

import copy
import pickle

import numpy as np
import pytest
from plain import STANDARD, Unit
from scipy import integrate, special, stats

import altkit as alt

P = np.array([1e-9, 0.001, 0.1, 0.5, 0.9, 0.9999])
HISTORIES = [
    alt.Constant(30),
    alt.Steps([20, 45, 25], [30, 40]),
    alt.Ramp(0, 0.5, 40),
    alt.Ramp(10, 0.2),
    alt.Ramp(45, -1, 20),
    alt.Cycle(alt.Logged([0, 10, 30], [10, 40, 10]), 30),
    alt.Cycle(alt.Steps([40, 0], [8]), 24),
]
RELATIONS = [
    (alt.Power(), {"intercept": 18, "slope": -4}),
    (alt.Linear(), {"intercept": 8, "slope": -0.12}),
    (alt.Arrhenius("C"), {"intercept": -30, "slope": 0.9}),
    (alt.Quadratic(alt.Power()), {"intercept": 18, "slope": -4.3, "curvature": 0.1}),
]


@pytest.mark.parametrize("relation, params", RELATIONS)
@pytest.mark.parametrize("history", HISTORIES, ids=repr)
def test_quantile_inverts_the_exposure(history, relation, params):
    model = alt.LifeModel("weibull", relation, sigma=0.6, **params)
    times = model.quantile(P, history)
    np.testing.assert_allclose(model.cdf(times, history), P, rtol=1e-7)
    log_w = Unit([relation], [history], times)(np.array(list(params.values())))[0]
    np.testing.assert_allclose(log_w / 0.6, stats.gumbel_l.ppf(P), atol=1e-7)


@pytest.mark.parametrize("distribution", STANDARD)
@pytest.mark.parametrize("history", HISTORIES[:5], ids=repr)
def test_mean_is_the_area_under_the_reliability(history, distribution):
    sigma = None if distribution == "exponential" else 0.4
    model = alt.LifeModel(distribution, alt.Power(), intercept=18, slope=-4, sigma=sigma)
    times = np.union1d(np.geomspace(1e-6, 1e9, 40_001), history.knots(1e9))
    area = integrate.trapezoid(model.reliability(times, history), times)
    assert model.mean_life(history) == pytest.approx(area, rel=1e-6)


@pytest.mark.parametrize("period", [0.001, 24])
def test_mean_under_a_duty_cycle(period):
    # Exponential life of mean 50 while on, which is a third of each period.
    model = alt.LifeModel("exponential", alt.Power(), intercept=np.log(50), slope=-2)
    on, cycle = period / 3, alt.Cycle(alt.Steps([1, 0], [period / 3]), period)
    assert model.mean_life(cycle) == pytest.approx(50 + 2 * on / np.expm1(on / 50), rel=1e-4)


def test_a_heavy_tail_has_a_mean_only_where_the_integral_converges():
    def frechet(sigma):
        return alt.LifeModel("frechet", alt.Power(), intercept=0, slope=-2, sigma=sigma)

    steady = alt.Steps([1, 1], [1])
    assert frechet(0.98).mean_life(steady) == pytest.approx(special.gamma(0.02))
    for stress in 1, steady:
        with pytest.raises(alt.AltError, match="does not exist.*sigma of 1 or more"):
            frechet(1.0).mean_life(stress)
    # On a ramp with no limit t = (3 w) ** (1 / 3), which tames the tail.
    assert frechet(1.5).mean_life(alt.Ramp(0, 1)) == pytest.approx(
        3 ** (1 / 3) * special.gamma(0.5)
    )


def test_times_of_very_different_sizes_do_not_disturb_each_other():
    model = alt.LifeModel("weibull", alt.Linear(), intercept=8, slope=-0.25, sigma=0.5)
    for ramp in alt.Ramp(10, 0.02), alt.Ramp(10, 1e5):
        median = model.quantile(0.5, ramp)
        assert model.cdf([0, median, 1e9], ramp) == pytest.approx([0, 0.5, 1])


def test_a_log_is_not_extended():
    model = alt.LifeModel("weibull", alt.Power(), intercept=18, slope=-4, sigma=0.3)
    short, long = alt.Logged([0, 50], [30, 30]), alt.Logged([0, 5000], [30, 30])
    assert model.quantile(0.01, short) == pytest.approx(model.quantile(0.01, 30))
    assert model.mean_life(long) == pytest.approx(model.mean_life(30))
    for ask in (
        lambda: model.quantile(0.9, short),
        lambda: model.mean_life(short),
        lambda: model.cdf(51, short),
        lambda: short(51),
    ):
        with pytest.raises(alt.AltError, match="log.* at 50"):
            ask()


def test_a_change_time_belongs_to_the_earlier_stress_in_every_cycle():
    cycle = alt.Cycle(alt.Steps([1, 2], [0.3]), 0.7)
    starts = np.round(0.7 * np.arange(1, 500), 1)
    assert set(cycle(np.round(starts + 0.3, 1))) == {1} and set(cycle(starts)) == {2}


def test_temperature_units_agree():
    temperatures = {"C": 85, "K": 358.15, "F": 185}
    for unit, temperature in temperatures.items():
        model = alt.LifeModel("exponential", alt.Eyring(unit), intercept=-10, slope=0.7)
        expected = np.exp(-10 + 0.7 / (8.617333262e-5 * 358.15)) / 358.15
        assert model.mean_life(temperature) == pytest.approx(expected)


def test_things_are_immutable_and_can_be_copied():
    fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
    for thing, name in (
        (fit, "llf"),
        (fit.model, "sigma"),
        (fit.data, "lower"),
        (HISTORIES[2], "rate"),
    ):
        with pytest.raises(AttributeError):
            setattr(thing, name, 1)
    for twin in pickle.loads(pickle.dumps(fit)), copy.deepcopy(fit):
        assert twin.model == fit.model and twin.quantile(0.1) == fit.quantile(0.1)
    params = fit.params
    params["slope"] = 0
    assert fit.params["slope"] == fit.model.slope < -6
