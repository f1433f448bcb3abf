"""Bounds and variances under a use stress that varies, against plain sums and an optimiser."""

import numpy as np
import pytest
from plain import Plain, Unit, gradient
from scipy import optimize, stats

import altkit as alt

DEVICE = alt.fit(alt.datasets.load("device_a"), "lognormal", alt.Arrhenius("C"))
BULBS = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
SEASONS = alt.Cycle(alt.Steps([25, 5], [4380]), 8760)
HOURS = 730.0 * np.arange(121)
MOVED = alt.Logged(HOURS, np.where(HOURS < 26280, 15, 60) + 3 * np.sin(2 * np.pi * HOURS / 8760))
PLAN = alt.Plan([(10, 30 / 165), (40, 100 / 165), (60, 20 / 165), (80, 15 / 165)], end=5000)
METHODS = ["wald", "likelihood", "adjusted"]


def shortfall(use, time):
    """sigma * z - ln w(time) for the B10 life of the device, as a function of its parameters."""
    unit = Unit([alt.Arrhenius("C")], [use], np.array([time]))
    return lambda params: params[-1] * stats.norm.ppf(0.1) - unit(params[:-1])[0][0]


def profile_fall(held):
    """Twice the fall in log-likelihood, if a function of the device's parameters must be 0."""
    plain = Plain(DEVICE.data, "lognormal", alt.Arrhenius("C"))
    axes, centre = np.linalg.cholesky(DEVICE.cov_params()), DEVICE.params.to_numpy()
    constraint = {"type": "eq", "fun": lambda u: held(centre + axes @ u)}
    best = optimize.minimize(
        lambda u: -plain(centre + axes @ u), np.zeros(3), constraints=constraint, tol=1e-10
    )
    return 2 * (DEVICE.llf + best.fun)


@pytest.mark.parametrize(
    "use, expected", [(SEASONS, (13_926, 54_823)), (MOVED, (19_265, 26_982))], ids=["cycle", "log"]
)
def test_likelihood_bounds_on_a_quantile_are_on_the_true_profile(use, expected):
    b10 = DEVICE.quantile(0.1, use, method="likelihood")
    assert (b10.lower, b10.upper) == pytest.approx(expected, abs=1)
    for time in b10.lower, b10.upper:
        assert profile_fall(shortfall(use, time)) == pytest.approx(
            stats.chi2.ppf(0.95, 1), abs=1e-4
        )


@pytest.mark.parametrize("kind", ["observed", "sandwich"])
@pytest.mark.parametrize("use", [SEASONS, MOVED, alt.Steps([10, 40], [9000]), alt.Ramp(10, 1e-3)])
def test_wald_bounds_on_a_quantile_are_the_times_that_are_just_rejected(use, kind):
    b10, params = DEVICE.quantile(0.1, use, kind=kind), DEVICE.params.to_numpy()
    for time, sign in (b10.lower, 1), (b10.upper, -1):
        function = shortfall(use, time)
        slope = gradient(function, params, np.full(3, 1e-6))
        score = function(params) / np.sqrt(slope @ DEVICE.cov_params(kind) @ slope)
        assert score == pytest.approx(sign * stats.norm.ppf(0.975), rel=1e-5)


@pytest.mark.parametrize("method", [*METHODS, "bootstrap"])
def test_a_history_that_never_changes_gives_the_bounds_of_constant_stress(method):
    flat, options = alt.Cycle(alt.Steps([10, 10], [4380]), 8760), {"rng": 1, "draws": 99}
    for make in (
        lambda s: alt.Quantile(0.1, s),
        alt.MeanLife,
        lambda s: alt.AccelerationFactor(80, s),
    ):
        one, other = (DEVICE.estimate(make(s), method=method, **options) for s in (10, flat))
        assert (other.lower, other.upper) == pytest.approx((one.lower, one.upper), rel=0.01)


@pytest.mark.parametrize("period", [1e-3, 0.1, 1])
@pytest.mark.parametrize("method", METHODS)
def test_bounds_under_a_duty_cycle_are_those_on_the_time_switched_on(method, period):
    cycle, on = alt.Cycle(alt.Steps([2, 0], [period / 3]), period), period / 3
    steady, cycled = (BULBS.quantile(0.1, use, method=method) for use in (2, cycle))
    expected = [time // on * period + time % on for time in (steady.lower, steady.upper)]
    assert [cycled.lower, cycled.upper] == pytest.approx(expected, rel=1e-4)

    # On for a third of the time, so the mean life is three times as long, to within a period.
    steady, cycled = (BULBS.mean_life(use, method=method) for use in (2, cycle))
    assert (cycled.lower, cycled.upper) == pytest.approx((3 * steady.lower, 3 * steady.upper), 0.01)
    plan = alt.Plan(BULBS.data.stress, 140)
    for make in lambda use: alt.Quantile(0.1, use), alt.MeanLife:
        variances = [plan.variance(BULBS, make(use)) for use in (2, cycle)]
        assert variances[1] == pytest.approx(variances[0], rel=0.01)


@pytest.mark.parametrize("method", ["likelihood", "adjusted"])
def test_bounds_on_life_under_a_noisy_log_are_where_those_on_reliability_cross(method):
    log = alt.Logged(np.linspace(0, 1000, 2001), np.random.default_rng(1).uniform(1.5, 2.3, 2001))
    b10 = BULBS.quantile(0.1, log, method=method)
    early, late = (BULBS.reliability(time, log, method=method) for time in (b10.lower, b10.upper))
    assert (early.lower, late.upper) == pytest.approx((0.9, 0.9), abs=1e-4)


def test_a_bound_past_the_end_of_a_log_is_open_and_says_why():
    with pytest.warns(alt.AltWarning, match="past the end of the log, at 70000"):
        b10 = DEVICE.quantile(0.1, alt.Logged([0, 70_000], [10, 10]))
    assert (b10.lower, b10.upper) == pytest.approx((DEVICE.quantile(0.1, 10).lower, np.inf))


def test_likelihood_bounds_on_the_mean_are_on_the_true_profile():
    mean = DEVICE.mean_life(SEASONS, method="likelihood")
    times = 730.0 * (np.arange(60_000) + 0.5)
    unit = Unit([alt.Arrhenius("C")], [SEASONS], times)

    def log_mean(params):
        return np.log(730 * stats.norm.sf(unit(params[:-1])[0] / params[-1]).sum())

    for bound in np.log([mean.lower, mean.upper]):
        fall = profile_fall(lambda params, bound=bound: log_mean(params) - bound)
        assert fall == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)


@pytest.mark.parametrize("use", [SEASONS, MOVED], ids=["cycle", "log"])
def test_wald_bounds_on_a_factor_are_its_extremes_over_the_ellipsoid(use):
    target = alt.AccelerationFactor(80, use, p=0.1)
    directions = np.random.default_rng(1).normal(size=(20_000, 3))
    directions *= stats.norm.ppf(0.975) / np.linalg.norm(directions, axis=1, keepdims=True)
    found = DEVICE.maximum
    theta = found.top.theta + directions @ (found.problem.axes @ np.linalg.cholesky(found.cov)).T
    values = np.exp(target.working(DEVICE.model.spec, found.problem.params(theta)))
    factor = DEVICE.estimate(target)
    assert (factor.lower, factor.upper) == pytest.approx((values.min(), values.max()), rel=0.005)


@pytest.mark.filterwarnings("ignore:The use stress changes markedly")
@pytest.mark.parametrize(
    "target",
    [alt.Quantile(0.1, SEASONS), alt.MeanLife(SEASONS), alt.AccelerationFactor(80, SEASONS, 0.1)],
    ids=["quantile", "mean", "factor"],
)
def test_a_plans_variance_under_a_cycle_agrees_with_simulation(target):
    runs = alt.simulate(PLAN, DEVICE, target, 165, runs=1000, rng=1, progress=False)
    assert runs.large_sample_variance == pytest.approx(runs.variance, rel=0.15)


def test_a_plan_warns_if_no_one_variance_will_do():
    with pytest.warns(alt.AltWarning, match="variance may be far off.*alt.simulate"):
        PLAN.variance(DEVICE, alt.Quantile(0.1, MOVED), 165)
    daily = alt.Cycle(alt.Steps([25, 5], [12]), 24)
    assert PLAN.variance(DEVICE, alt.Quantile(0.1, daily), 165) > 0  # with no warning
