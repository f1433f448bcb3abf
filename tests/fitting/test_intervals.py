"""Covariances and bounds, against the plain likelihood and a general optimiser."""

import numpy as np
import pytest
from plain import Plain, gradient
from scipy import optimize, stats

import altkit as alt
from altkit.inference.bootstrap import bootstrap_bound

BULBS = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
USE = alt.Steps([2.0, 2.2], [40])
TARGETS = [
    alt.Quantile(0.3, USE),
    alt.Reliability(60, 2.0),
    alt.Reliability(60, USE),
    alt.MeanLife(2.0),
    alt.MeanLife(USE),
    alt.AccelerationFactor(2.44, 2.0),
    alt.AccelerationFactor(2.44, USE),
]


def on_open_scale(target, value):
    return -np.log(-np.log(value)) if isinstance(target, alt.Reliability) else np.log(value)


def value_at(target, params):
    model = alt.LifeModel(
        "weibull", alt.Power(), **dict(zip(BULBS.params.index, params, strict=True))
    )
    return on_open_scale(target, model.evaluate(target))


@pytest.mark.parametrize("name", ["light_bulbs", "ic_device", "insulating_oil"])
def test_observed_and_sandwich_covariance(name):
    data = alt.datasets.load(name)
    fit, plain = alt.fit(data, "loglogistic", alt.Power()), Plain(data, "loglogistic", alt.Power())
    axes, zero, step = np.linalg.cholesky(fit.cov_params()), np.zeros(3), np.full(3, 1e-3)

    def scores(u):  # along axes in which the covariance should be the identity
        return gradient(lambda v: plain.rows(fit.params.to_numpy() + axes @ v), u, step)

    hessian = gradient(lambda u: scores(u) @ data.count, zero, step)
    np.testing.assert_allclose(hessian, -np.eye(3), atol=1e-4)
    meat = scores(zero) * data.count @ scores(zero).T
    np.testing.assert_allclose(fit.cov_params("sandwich"), axes @ meat @ axes.T, rtol=1e-4)


@pytest.mark.parametrize("kind", ["observed", "sandwich"])
@pytest.mark.parametrize("target", [alt.Quantile(0.3, 2.0), *TARGETS[1:-1]], ids=repr)
def test_wald_bounds_are_the_delta_method_on_a_log_or_on_z(target, kind):
    slope = gradient(lambda at: value_at(target, at), BULBS.params.to_numpy(), np.full(3, 1e-5))
    half = stats.norm.ppf(0.95) * np.sqrt(slope @ BULBS.cov_params(kind) @ slope)
    answer = BULBS.estimate(target, alpha=0.1, kind=kind)
    bounds = on_open_scale(target, np.array([answer.lower, answer.upper]))
    np.testing.assert_allclose(bounds - value_at(target, BULBS.params), [-half, half], rtol=1e-5)


@pytest.mark.parametrize("target", TARGETS, ids=repr)
def test_likelihood_bounds_are_where_the_profile_falls_by_the_critical_value(target):
    plain, answer = (
        Plain(BULBS.data, "weibull", alt.Power()),
        BULBS.estimate(target, 0.1, "likelihood"),
    )
    axes, centre = np.linalg.cholesky(BULBS.cov_params()), BULBS.params.to_numpy()
    assert answer.lower < answer.value < answer.upper
    for bound in on_open_scale(target, np.array([answer.lower, answer.upper])):
        held = {"type": "eq", "fun": lambda u, at=bound: value_at(target, centre + axes @ u) - at}
        best = optimize.minimize(
            lambda u: -plain(centre + axes @ u), np.zeros(3), constraints=held, bounds=[(-3, 3)] * 3
        )
        assert 2 * (BULBS.llf + best.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


@pytest.mark.parametrize("method", ["wald", "likelihood", "adjusted", "bootstrap"])
def test_a_one_sided_bound_is_one_end_of_a_wider_alpha(method):
    options = {"method": method, "rng": 1, "draws": 199}
    both = BULBS.reliability(50, alpha=0.1, **options)
    lower, upper = (BULBS.reliability(50, side=side, **options) for side in ("lower", "upper"))
    assert (lower.lower, lower.upper, upper.lower, upper.upper) == (both.lower, 1, 0, both.upper)


def test_wald_bounds_on_reliability_hold_under_extrapolation():
    fit = alt.fit(alt.datasets.load("ic_device"), "lognormal", alt.Arrhenius("C"))
    lowers = [fit.reliability(700_000, 100, method=each).lower for each in ("wald", "likelihood")]
    assert lowers == pytest.approx([0.923, 0.928], abs=6e-4)
    fluid = alt.fit(alt.datasets.load("insulating_fluid"), "weibull", alt.Power())
    uppers = [fluid.reliability(time, 20).upper for time in np.geomspace(1e3, 1e7, 30)]
    assert np.all(np.diff(uppers) < 0)


def test_conf_int_keeps_sigma_positive_and_a_held_one_fixed():
    params, half = BULBS.params, stats.norm.ppf(0.975) * BULBS.bse
    expected = [
        params["slope"] - half["slope"],
        params["sigma"] / np.exp(half["sigma"] / params["sigma"]),
    ]
    assert BULBS.conf_int()["lower"].tolist()[1:] == pytest.approx(expected)
    held = alt.fit(BULBS.data, "weibull", alt.Power(), sigma=0.5)
    assert (held.params["sigma"], held.bse["sigma"], held.aic) == (0.5, 0, 4 - 2 * held.llf)
    assert list(held.cov_params()) == ["intercept", "slope"]
    assert held.conf_int(method="likelihood").loc["sigma"].tolist() == [0.5, 0.5]


@pytest.mark.parametrize("method", ["wald", "likelihood", "adjusted", "bootstrap"])
def test_an_answer_that_needs_no_data_has_no_width(method):
    for answer in BULBS.reliability(0, method=method), BULBS.acceleration_factor(2, method=method):
        assert (answer.lower, answer.value, answer.upper) == (1, 1, 1)


def test_the_bootstrap_bound_is_students_for_draws_that_are_exactly_normal():
    # With r failures and k parameters, draws of spread s stand for a standard error of
    # s * sqrt(r / (r - k)), on r - k degrees of freedom.
    draws = stats.norm.ppf(np.arange(1, 10_001) / 10_001, loc=5, scale=2)
    expected = stats.t.ppf(0.025, df=50, loc=5, scale=2 * np.sqrt(53 / 50))
    assert bootstrap_bound(BULBS.maximum, draws, 5, 0.025) == pytest.approx(expected, rel=1e-5)
    assert bootstrap_bound(BULBS.maximum, draws + 0.2, 5, 0.025) < expected  # they lie too high
    draws[:300] = np.nan
    assert bootstrap_bound(BULBS.maximum, draws, 5, 0.975) == np.inf


def test_the_bootstrap_is_seeded_and_agrees_with_wald_in_a_large_sample():
    life = BULBS.model.quantile(np.random.default_rng(1).random(600), BULBS.data.stress)
    data = alt.LifeData(np.minimum(life, 140), life < 140, BULBS.data.stress)
    fit = alt.fit(data, "weibull", alt.Power())
    wald, first = fit.quantile(0.1, 2), fit.quantile(0.1, 2, method="bootstrap", rng=1, draws=999)
    assert (first.lower, first.upper) == pytest.approx((wald.lower, wald.upper), rel=0.06)
    again = [fit.quantile(0.1, 2, method="bootstrap", rng=seed, draws=50) for seed in (1, 1, 2)]
    assert again[0] == again[1] != again[2]


def test_a_mean_that_may_be_infinite_is_said_to_be_so():
    with pytest.raises(alt.AltError, match="does not exist.*Fréchet"):
        alt.fit(BULBS.data, "frechet", alt.Power()).mean_life()
    fit = alt.fit(alt.datasets.load("insulating_fluid"), "loglogistic", alt.Power())
    assert fit.params["sigma"] < 1 < fit.conf_int(method="likelihood").loc["sigma", "upper"]
    with pytest.warns(alt.AltWarning, match="do not close the upper bound"):
        mean = fit.mean_life(method="likelihood")
    assert 0 < mean.lower < mean.value < mean.upper == np.inf
    with pytest.warns(alt.AltWarning, match="may be infinite"):
        fit.mean_life()
    with pytest.warns(alt.AltWarning, match="do not close the upper bound"):
        assert fit.mean_life(alpha=0.01, method="bootstrap", rng=1, draws=400).upper == np.inf


def test_a_bound_that_the_data_do_not_close_is_the_end_of_the_range():
    times = [104, 118, 121, 126, 129, 133, 137, 142, 147, 158]
    with pytest.warns(alt.AltWarning, match="weak"):
        fit = alt.fit(
            alt.LifeData(times, stress=alt.Steps([10, 20], [100])), "weibull", alt.Power()
        )
    with pytest.warns(alt.AltWarning, match="do not close the upper bound"):
        b10 = fit.quantile(0.1, 5, method="likelihood", side="upper")
    assert b10.upper == np.inf
