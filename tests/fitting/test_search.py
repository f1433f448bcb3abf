"""The search's short cuts give what the long way gives."""

import numpy as np
import pytest
from plain import Plain, gradient, level, terms
from problems import problem_of
from scipy import integrate, optimize

import altkit as alt
from altkit.fitting.problem import LifeProblem
from altkit.fitting.shortcuts import by_shortcut, thinned
from altkit.inference.problem import COARSE
from altkit.inference.scan import scan
from altkit.inference.search import find_maximum

STEPS = alt.Steps([10, 15, 20], [500, 700])
PLANS = {
    "steps": alt.Plan(STEPS, 800),
    "inspected": alt.Plan(STEPS, 800, inspections=np.arange(50, 801, 50)),
    "ramps": alt.Plan([(alt.Ramp(0, 0.01), 0.5), (alt.Ramp(5, 0.1, 20), 0.5)], 1500),
}
RUN = np.zeros(1, int)


def search_of(plan, n, distribution="weibull", sigma=None):
    truth = alt.LifeModel(distribution, alt.Power(), intercept=14, slope=-3, sigma=0.5)
    data = PLANS[plan].sample(truth, n, rng=1)
    return data, problem_of(data, distribution, alt.Power(), sigma)


@pytest.mark.parametrize("sigma", [None, 0.4])
@pytest.mark.parametrize("distribution", ["weibull", "lognormal", "loglogistic", "frechet"])
@pytest.mark.parametrize("plan", PLANS)
def test_the_scan_is_the_profile_likelihood_near_its_top(plan, distribution, sigma):
    data, search = search_of(plan, 30, distribution, sigma)
    seen, plain = scan(search, RUN), Plain(data, distribution, alt.Power(), rough=True)
    for point in np.flatnonzero(seen.value[0] > seen.value.max() - 3)[:2]:
        intercept, slope, scale = search.params(seen.theta[:, point])[0]

        def loss(u, slope=slope):
            return -plain([u[0], slope, sigma or np.exp(u[1])])

        best = optimize.minimize(loss, [intercept + 0.05, np.log(scale) + 0.1])
        assert seen.value[0, point] == pytest.approx(-best.fun, abs=1e-3)


@pytest.mark.parametrize("plan", ["steps", "ramps"])
def test_thinned_rows_give_nearly_the_same_scan(plan):
    search = search_of(plan, 5000)[1]
    few = thinned(search.likelihood)
    assert len(few.points.order) < 250 and few.size == pytest.approx(search.likelihood.size)
    whole, thin = (scan(each, RUN, COARSE) for each in (search, search.over(few)))
    high = whole.value > whole.value.max() - few.size[0]
    assert high.sum() >= 5 and (whole.hills == thin.hills).all()
    assert np.abs(whole.value[high] - thin.value[high]).max() < 0.01 * few.size[0]


@pytest.mark.parametrize("n", [100, 2000])
@pytest.mark.parametrize("plan", ["steps", "ramps"])
def test_the_rough_scan_ends_where_the_plain_search_does(plan, n):
    problem = search_of(plan, n)[1]
    quick, plain = by_shortcut(problem), find_maximum(problem)
    np.testing.assert_allclose(quick.params, plain.params, rtol=1e-8)


def test_a_penalty_reaches_the_scan_and_the_climb():
    class Penalised(LifeProblem):
        def restricted(self, theta, at):
            at.value[:] -= theta[:, 1] ** 2 / 2
            at.score[:, 1] -= theta[:, 1]
            at.hessian[:, 1, 1] -= 1
            return super().restricted(theta, at)

    likelihood = search_of("steps", 20)[1].likelihood
    found = find_maximum(Penalised(likelihood, {}))
    for theta, value in (found.top.theta, found.top.value), (found.scan.theta[0], found.scan.value):
        expected = likelihood(theta, np.zeros(len(theta), int)).value - theta[:, 1] ** 2 / 2
        np.testing.assert_allclose(value.max(), np.nanmax(expected))


def test_one_early_failure_among_thousands_keeps_its_own_weight():
    times = np.append(1.0, 500 + np.random.default_rng(1).weibull(2, 3000))
    data = alt.LifeData(times, stress=STEPS)
    few = thinned(problem_of(data, "weibull", alt.Power()).likelihood)
    assert few.rows.count[few.rows.upper < 500].tolist() == [1]


@pytest.mark.parametrize("slope", [-3, -700, -3000, 3000])
def test_steps_keep_their_exposure_beyond_the_range_of_floats(slope):
    times, relation = [100.0, 600.0, 750.0], alt.Power()
    data, params = alt.LifeData(times, stress=STEPS), [-slope * np.log(15), slope, abs(slope)]
    likelihood = problem_of(data, "weibull", relation).likelihood
    value = likelihood(likelihood.theta_of(np.array([params]))).value[0]
    assert value == pytest.approx(Plain(data, "weibull", relation)(params), rel=1e-10)


@pytest.mark.parametrize("stress", [[10, 15, 20], [STEPS, 12, alt.Ramp(5, 0.02)]], ids=str)
@pytest.mark.parametrize("sigma", [1e-3, 1e-5, 1e-7])
def test_a_nearly_perfect_fit_is_a_maximum(sigma, stress):
    truth = alt.LifeModel("lognormal", alt.Power(), intercept=14, slope=-3, sigma=sigma)
    for seed in range(10):
        data = alt.Plan([(each, 1 / 3) for each in stress]).sample(truth, 60, rng=seed)
        fit = alt.fit(data, "lognormal", alt.Power())
        assert (abs(fit.params - truth.params) < 5 * fit.bse).all()


CURVED = [alt.Arrhenius("C"), alt.Eyring("C"), alt.Quadratic(), alt.Quadratic(alt.Power())]


@pytest.mark.parametrize("size", [-2000, -300, 40, 500, 2000])
@pytest.mark.parametrize("ramp", [alt.Ramp(60, 0.05, 65), alt.Ramp(140, -1, 40)], ids=str)
@pytest.mark.parametrize("relation", CURVED, ids=str)
def test_quadrature_and_its_inverse_hold_at_any_slope(relation, ramp, size):
    low, high = terms(relation, np.array(ramp.extremes))[0][0]
    slopes = {"slope": size / (high - low)}
    if isinstance(relation, alt.Quadratic):  # with its vertex on the ramp
        bend = size / (high - low) ** 2
        slopes = {"slope": -2 * bend * (0.6 * low + 0.4 * high), "curvature": bend}
    times = np.linspace(0, 90, 90_001)
    x, offset = terms(relation, level(ramp, times))
    log_rate = -(np.array(list(slopes.values())) @ x + offset)
    area = integrate.simpson(np.exp(log_rate - log_rate.max()), x=times)
    intercept = log_rate.max() + np.log(area)
    model = alt.LifeModel("lognormal", relation, intercept=intercept, sigma=1, **slopes)
    assert model.exposure(90, ramp) == pytest.approx(1, rel=2e-8)
    p = np.array([1e-9, 0.01, 0.3, 0.499999])
    assert model.cdf(model.quantile(p, ramp), ramp) == pytest.approx(p, rel=1e-7)


@pytest.mark.parametrize("relation", CURVED, ids=str)
def test_halved_pieces_keep_their_derivatives(relation):
    ramp = alt.Ramp(40, 1, 140)
    data = alt.LifeData([3.0, 41.0, 77.0, 99.0], stress=ramp)
    search = problem_of(data, "weibull", relation)
    axes, likelihood = search.axes, search.likelihood
    theta = axes @ np.r_[np.full(search.slope_count, 400), 0, 8]
    _, score, hessian = likelihood(theta[None])
    step = np.r_[np.full(search.slope_count, 0.02), 1e-4, 1e-4]
    slope, bend = (
        gradient(lambda u, k=k: likelihood((theta + axes @ u)[None])[k][0], 0 * step, step)
        for k in (0, 1)
    )
    assert score[0] @ axes == pytest.approx(slope, rel=1e-5)
    assert axes.T @ hessian[0] @ axes == pytest.approx(bend @ axes, rel=1e-3, abs=1e-10)
