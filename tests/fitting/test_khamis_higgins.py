"""The Khamis-Higgins model, and a sigma that changes with stress."""

from math import exp, log

import numpy as np
import pytest
from plain import STANDARD, gradient
from scipy import integrate, optimize
from test_likelihood import likelihood_of, llf

import altkit as alt

KH = {"stress_effect": "khamis-higgins"}
STEPS = alt.Steps([2, 4, 3], [3, 6])
SIGMAS = {
    "constant": {"sigma": 0.7},
    "function": {"sigma": lambda s: 0.3 + 0.1 * s},
    "log-linear": {"sigma_intercept": -1.0, "sigma_slope": 0.4},
}


def model_with(sigma, distribution="weibull", **effect):
    return alt.LifeModel(
        distribution, alt.Power(), intercept=3, slope=-1, **SIGMAS[sigma], **effect
    )


def awkward(stress):
    lower, upper = [1.5, 3, 8.5, 0, 2.5, 4.5, 10, 5], [1.5, 3, 8.5, 2.6, 7, np.inf, np.inf, 5]
    return alt.LifeData.from_intervals(lower, upper, stress, [1, 2, 1, 3, 0.5, 1, 4, 1])


def test_worked_by_hand():
    # Life is 100 / s², and the shape is s: so 25 with shape 2, and then 6.25 with shape 4.
    model = alt.LifeModel(
        "weibull", alt.Power(), intercept=log(100), slope=-2, sigma=lambda s: 1 / s, **KH
    )
    data = alt.LifeData([5, 6, 7], [True, True, False], alt.Steps([2, 4], [5]))
    hazard = [0.2**2 + (t / 6.25) ** 4 - 0.8**4 for t in (5, 6, 7)]
    assert llf(data, model) == pytest.approx(
        log(2 * 5 / 25**2) + log(4 * 6**3 / 6.25**4) - sum(hazard)
    )
    assert model.reliability(7, data.stress) == pytest.approx(exp(-hazard[2]))


@pytest.mark.parametrize("sigma", SIGMAS)
@pytest.mark.parametrize(
    "stress, distribution, effect",
    [
        (STEPS, "weibull", KH),
        ([STEPS, 3, alt.Steps([5, 1], [2]), 2] * 2, "weibull", KH),
        ([2, 3, 4, 5] * 2, "lognormal", {}),
    ],
)
def test_score_hessian_and_coordinates(stress, distribution, effect, sigma):
    model = model_with(sigma, distribution, **effect)
    likelihood, theta = likelihood_of(awkward(stress), model)
    params, jacobian = likelihood.params(theta), likelihood.jacobian(theta)
    np.testing.assert_allclose(params, model.batch)
    _, score, hessian = likelihood(theta)
    for exact, of in (
        (score, lambda at: likelihood(at[None])[0][0]),
        (hessian, lambda at: likelihood(at[None])[1][0]),
        (jacobian.mT, lambda at: likelihood.params(at[None])[0]),
    ):
        np.testing.assert_allclose(exact[0], gradient(of, theta[0], 0 * theta[0] + 1e-6), atol=1e-6)


@pytest.mark.parametrize("sigma", SIGMAS)
def test_quantile_mean_and_likelihood_follow_the_cdf(sigma):
    model, p = model_with(sigma, **KH), np.array([1e-6, 0.1, 0.5, 0.999])
    np.testing.assert_allclose(model.cdf(model.quantile(p, STEPS), STEPS), p)
    area = integrate.quad(model.reliability, 0, 200, (STEPS,), points=[3, 6, 20])[0]
    assert model.mean_life(STEPS) == pytest.approx(area)
    density = np.diff(model.cdf([4.9999, 5.0001], STEPS))[0] / 2e-4
    assert llf(alt.LifeData([5], stress=STEPS), model) == pytest.approx(log(density))


def test_the_two_stress_effects_agree_where_they_must():
    for name, distribution in ("light_bulbs", "exponential"), ("insulating_fluid", "weibull"):
        data = alt.datasets.load(name)
        one, other = (alt.fit(data, distribution, alt.Power(), **effect) for effect in ({}, KH))
        np.testing.assert_allclose([one.params, one.bse], [other.params, other.bse], rtol=1e-6)


@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "frechet"])
def test_log_linear_sigma_against_a_general_optimiser(distribution):
    data = alt.datasets.load("insulating_fluid")
    fit, x = alt.fit(data, distribution, alt.Power(), sigma="log-linear"), np.log(data.stress / 32)

    def loss(u):
        sigma = np.exp(u[3] + u[2] * x)
        z = (np.log(data.time) - u[0] - u[1] * x) / sigma
        return -np.sum(STANDARD[distribution].logpdf(z) - np.log(sigma * data.time))

    best = optimize.minimize(loss, [3, -15, 0, 0.5], jac="3-point")
    assert fit.llf == pytest.approx(-best.fun, abs=1e-6)
    assert fit.params[["slope", "sigma_slope"]].tolist() == pytest.approx(best.x[1:3], abs=1e-3)
    b10 = fit.quantile(0.1, 30, method="likelihood")
    assert b10.lower < b10.value < b10.upper and "sigma_slope" in str(fit.summary())


@pytest.mark.parametrize("sigma", SIGMAS)
def test_simulation_agrees_with_the_plans_variance(sigma):
    plan, target = alt.Plan(alt.Steps([2, 4, 6], [5, 7]), end=9), alt.Quantile(0.2, 1.5)
    result = alt.simulate(plan, model_with(sigma, **KH), target, n=500, runs=400, rng=1)
    assert result.variance == pytest.approx(result.large_sample_variance, rel=3 * np.sqrt(2 / 400))


def test_a_fit_to_many_steps_recovers_the_truth_and_plots():
    truth = model_with("log-linear", **KH)
    data = alt.Plan(alt.Steps([1, 6, 3] * 7, np.arange(1, 21) / 2), 11).sample(truth, 400, 1)
    fit = alt.fit(data, "weibull", alt.Power(), sigma="log-linear", **KH)
    assert (abs(fit.params - truth.params) < 3 * fit.bse).all()
    assert all(ax.lines for ax in fit.plot(stress=1).axes)


@pytest.mark.parametrize(
    "attempt, message",
    [
        (lambda: model_with("constant", "lognormal", **KH), "Weibull and the exponential only"),
        (lambda: model_with("function", "exponential"), "exponential has sigma 1"),
        (lambda: model_with("function").cdf(1, STEPS), "defines no model"),
        (lambda: model_with("log-linear").quantile(0.1, alt.Ramp(1, 1)), "defines no model"),
        (lambda: alt.Plan(STEPS, 9).information(model_with("function")), "defines no model"),
        (lambda: alt.fit(awkward(STEPS), "weibull", alt.Power(), "log-linear"), "defines no model"),
        (lambda: alt.fit(awkward(alt.Ramp(1, 1)), "weibull", alt.Power(), **KH), "alt.Steps only"),
        (lambda: alt.fit(awkward(STEPS), "weibull", alt.Power(), "linear"), "'log-linear'"),
        (lambda: model_with("constant", stress_effect="kh"), "'khamis-higgins'"),
        (
            lambda: model_with("constant").replace(sigma=lambda s: 1 - s).cdf(1, 2),
            "stress 2.*positive",
        ),
    ],
)
def test_a_combination_that_defines_no_model(attempt, message):
    with pytest.raises(alt.AltError, match=message):
        attempt()
