"""The inference layer on likelihoods that have nothing to do with life, against known answers."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

import altkit as alt
from altkit.base.arrays import ALL
from altkit.inference import bounds
from altkit.inference.diagnosis import Ridge, Runaway, diagnose
from altkit.inference.likelihood import LogLikelihood
from altkit.inference.problem import Problem
from altkit.inference.search import find_maximum


class Regression(LogLikelihood):
    """y is normal, with mean a + b x. Only first derivatives are given."""

    names, positive = ("a", "b", "sigma"), ("sigma",)

    def __init__(self, x, y):
        self.x, self.y = x, y
        self.count = np.ones((1, len(y)))
        self.size = self.count.sum(axis=1)

    def of_rows(self, theta, runs=ALL):
        a, b, log_sigma = theta.T[..., None]
        sigma = np.exp(log_sigma)
        z = (self.y - a - b * self.x) / sigma
        scores = np.array([z / sigma, z * self.x / sigma, z * z - 1])
        return stats.norm.logpdf(z) - log_sigma, scores


class Cauchy(LogLikelihood):
    """The centre of a Cauchy sample, whose likelihood has a hill at each cluster."""

    names = ("centre", "scale")
    positive = ("scale",)

    def __init__(self, y):
        self.y, self.count, self.size = np.array(y), np.ones((1, len(y))), np.array([len(y)])

    def of_rows(self, theta, runs=ALL):
        centre, log_scale = theta.T[..., None]
        z = (self.y - centre) / np.exp(log_scale)
        pull = 2 * z / (1 + z * z)
        scores = np.array([pull / np.exp(log_scale), pull * z - 1])
        return stats.cauchy.logpdf(z) - log_scale, scores


N = 40
X = np.linspace(0, 3, N)
Y = 2 - 1.5 * X + np.random.default_rng(1).normal(0, 0.3 + 0.3 * X)
FOUND = find_maximum(Problem(Regression(X, Y), held={}))
OLS = sm.OLS(Y, sm.add_constant(X)).fit()


def test_the_maximum_and_both_covariances_are_those_of_least_squares():
    assert FOUND.exists[0] and FOUND.llf == pytest.approx(OLS.llf, abs=1e-10)
    np.testing.assert_allclose(FOUND.params, [*OLS.params, np.sqrt(OLS.ssr / N)], rtol=1e-10)
    np.testing.assert_allclose(FOUND.params_cov()[:2, :2], OLS.cov_params() * (N - 2) / N, 1e-7)
    np.testing.assert_allclose(FOUND.params_cov("sandwich")[:2, :2], OLS.cov_HC0, 1e-7)


def test_held_parameters_stay_as_given_and_have_no_variance():
    found = find_maximum(Problem(Regression(X, Y), held={"b": -1.0, "sigma": 0.7}))
    assert found.params.tolist() == [pytest.approx(np.mean(Y + X)), -1.0, 0.7]
    np.testing.assert_allclose(found.params_cov(), np.diag([0.7**2 / N, 0, 0]), atol=1e-10)


def test_every_kind_of_bound():
    slope, z = bounds.parameter(FOUND, "b"), stats.norm.ppf(0.975)
    error = OLS.bse[1] * np.sqrt((N - 2) / N)
    halves = {"wald": z * error, "likelihood": error * np.sqrt(N * np.expm1(z * z / N))}
    for method, half in halves.items():
        answer = bounds.estimate(FOUND, slope, method=method)
        assert [answer.lower, answer.upper] == pytest.approx(OLS.params[1] + [-half, half])
    answer = bounds.estimate(FOUND, slope, method="bootstrap", rng=1)
    half = stats.t.ppf(0.975, N - 3) * np.sqrt(N / (N - 3)) * OLS.HC0_se[1]
    assert answer.upper - answer.lower == pytest.approx(2 * half, rel=0.1)


def test_a_positive_parameter_is_bounded_through_its_log():
    answer = bounds.estimate(FOUND, bounds.parameter(FOUND, "sigma"), side="upper")
    factor = np.exp(stats.norm.ppf(0.95) / np.sqrt(2 * N))
    assert (answer.lower, answer.upper) == (0, pytest.approx(answer.value * factor))


def test_a_ratio_whose_denominator_may_be_zero_has_an_open_bound():
    found = find_maximum(Problem(Regression(X, Y + 1.45 * X), held={}))
    a, b, _ = found.params
    ratio = bounds.Quantity("ratio", np.log(abs(a / b)), lambda p: np.log(abs(p[:, 0] / p[:, 1])))
    with pytest.warns(alt.AltWarning, match="do not close the upper bound"):
        assert bounds.estimate(found, ratio, method="likelihood").upper == np.inf


def test_the_scan_finds_the_higher_hill_that_one_climb_misses():
    likelihood, held = Cauchy([-0.3, 0.4, 40, 41, 41.5]), {"scale": 1.0}
    best = optimize.minimize_scalar(
        lambda centre: -stats.cauchy.logpdf(likelihood.y, centre).sum(), (40, 41), tol=1e-12
    )
    assert abs(find_maximum(Problem(likelihood, held)).params[0]) < 1
    found = find_maximum(Problem(likelihood, held, slopes=slice(0, 1)))
    assert found.exists[0] and found.params[0] == pytest.approx(best.x)


def test_a_ridge_and_a_runaway_are_told_apart():
    ridge = find_maximum(Problem(Regression(np.full(N, 2.0), Y), held={}))
    assert not ridge.exists[0] and diagnose(ridge) == Ridge(["a", "b"])
    runaway = find_maximum(Problem(Cauchy([0.0, 0, 0, 1]), held={"centre": 0.0}))
    assert not runaway.exists[0] and diagnose(runaway) == Runaway({"scale": -1})


def test_there_are_no_bounds_without_a_maximum():
    ridge = find_maximum(Problem(Regression(np.full(N, 2.0), Y), held={}))
    with pytest.raises(alt.AltError, match="no single finite maximum"):
        bounds.estimate(ridge, bounds.parameter(ridge, "b"))
