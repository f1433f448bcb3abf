"""Lives, probabilities and their bounds from paths; and the variances of plans."""

import warnings

import numpy as np
import pytest
from plain_paths import Case, scatter
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_fprime

import altkit as alt
from altkit.degradation import PathModel, PathPlan, Readings, fit_paths

pytestmark = pytest.mark.filterwarnings("ignore::altkit.AltWarning")
FALL = stats.chi2.ppf(0.95, 1) / 2
DAILY = alt.Cycle(alt.Steps([50, 90], [16]), 24)


def ahead(case, distance=1.2):
    return 5 + distance * np.sign(case.truth["b"])


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("value_scale", ["linear", "log"])
@pytest.mark.parametrize("b", [-0.01, 0.01])
def test_quantiles_are_those_of_simulated_crossing_times(b, value_scale, relative):
    params = {"a": 3, "b": b, "sd_a": 0.1, "sd_b": 0.002, "correlation": -0.5, "sigma": 9}
    model = PathModel(None, value_scale, "sqrt", **params)
    g, inverse = (np.log, np.exp) if value_scale == "log" else (np.array, np.array)
    a, rate = np.random.default_rng(1).multivariate_normal([3, b], scatter(params), 400_000).T
    part = 1 + 30 * b
    limit = {"of_initial": part} if relative else {"threshold": float(inverse(3 + 80 * b))}
    lives = ((g(part * inverse(a) if relative else limit["threshold"]) - a) / rate) ** 2
    for p in 0.01, 0.5, 0.9:
        life = model.quantile(p, **limit)
        assert np.mean(lives < life) == pytest.approx(p, abs=4 * np.sqrt(p * (1 - p) / len(a)))
        assert model.failure_probability(life, **limit) == pytest.approx(p)


@pytest.mark.parametrize("value_scale", ["linear", "log"])
def test_a_destructive_part_is_of_the_median_when_new(value_scale):
    model = Case("no stress", value_scale, repeated=False, b=-1e-3).fit().model
    assert model.quantile(0.1, of_initial=0.8) == pytest.approx(
        model.quantile(0.1, threshold=0.8 * model.median(0))
    )


QUESTIONS = [
    ({"design": "no stress", "time_scale": "sqrt"}, ()),
    ({"design": "steps", "time_scale": "power", "repeated": False, "limits": True}, (60,)),
    ({"design": "two stresses", "repeated": False}, (60, 4)),
    ({"design": "constant"}, (alt.Steps([60, 110], [900]),)),
]


@pytest.mark.parametrize(("given", "use"), QUESTIONS)
def test_likelihood_bounds_lie_on_a_plain_profile(given, use):
    case = Case(n=8, **given)
    fit, threshold = case.fit(), ahead(case)
    top, life = (
        fit.params.to_dict(),
        fit.quantile(0.1, case.named(use), threshold, 0.05, "likelihood"),
    )
    assert case.z(top, life.value, use, threshold) == pytest.approx(stats.norm.ppf(0.1))
    for bound in life.lower, life.upper:
        best = case.profile_of_life(top, 0.1, bound, use, threshold)
        assert fit.llf - best == pytest.approx(FALL, abs=1e-3)
    risk = fit.failure_probability(life.lower, case.named(use), threshold, method="likelihood")
    assert risk.upper == pytest.approx(0.1, abs=1e-4)


def test_a_bound_leaves_the_edge_where_the_likelihood_is_higher_off_it():
    case = Case("no stress", time_scale="sqrt", n=9, seed=9, sigma=0.08, sd_a=0, sd_b=0)
    fit, threshold = case.fit(), ahead(case)
    assert fit.on_edge == ["sd_a", "sd_b", "correlation"]
    lower = fit.quantile(0.1, threshold=threshold).lower
    starts = [
        fit.params.to_dict() | {"sd_a": 0.02, "sd_b": 1e-3, "correlation": r} for r in (-1, 1)
    ]
    best = max(case.profile_of_life(start, 0.1, lower, (), threshold) for start in starts)
    assert fit.llf - best == pytest.approx(FALL, abs=2e-3)
    assert (
        lower < 0.98 * case.fit(fixed={"sd_a": 0, "sd_b": 0}).quantile(0.1, None, threshold).lower
    )


def test_wald_bounds_are_those_of_the_delta_method():
    case = Case("eyring", "log", "power")
    fit, threshold = case.fit(), ahead(case)
    names, top, errors = fit.params.index, fit.params.to_numpy(), fit.bse.to_numpy()
    correlations = fit.cov_params().to_numpy() / np.outer(errors, errors)

    def z(shift, time):
        params = dict(zip(names, top + shift * errors, strict=True))
        return case.z(params, time, (330,), threshold)

    def log_life(shift):
        return optimize.brentq(lambda x: z(shift, np.exp(x)) - stats.norm.ppf(0.1), 0, 30)

    def bounds(function):
        gradient = approx_fprime(0 * top, function, 1e-4, centered=True)
        error = np.sqrt(gradient @ correlations @ gradient)
        return function(0 * top) + stats.norm.ppf([0.025, 0.975]) * error

    life = fit.quantile(0.1, 330, np.exp(threshold))
    np.testing.assert_allclose(np.log([life.lower, life.upper]), bounds(log_life), atol=1e-4)
    early, late = (
        fit.failure_probability(t, 330, np.exp(threshold)) for t in (life.lower, life.upper)
    )
    assert [early.upper, late.lower] == pytest.approx([0.1, 0.1], abs=1e-3)
    table = fit.quantiles([0.1, 0.5], 330, np.exp(threshold))
    assert table.loc[0.1].tolist() == [life.value, life.lower, life.upper]


@pytest.mark.parametrize("correlation", [-0.8, 0.8])
@pytest.mark.parametrize("time_scale", ["linear", "log"])
def test_walds_bounds_on_a_fraction_stay_near_the_likelihoods_in_both_tails(
    time_scale, correlation
):
    case = Case(time_scale=time_scale, n=60, correlation=correlation)
    fit, threshold = case.fit(), ahead(case, 2)
    times = [fit.model.quantile(p, 60, threshold) for p in (1e-4, 0.1, 0.9, 0.99)]
    for time in times:
        wald, better = (
            fit.failure_probability(time, 60, threshold, 0.05, m) for m in ("wald", "likelihood")
        )
        scores = stats.norm.ppf([[wald.lower, wald.upper], [better.lower, better.upper]])
        assert np.abs(scores[0] - scores[1]).max() < 0.2 * np.ptp(scores[1])
    assert fit.failure_probability(0, 60, threshold).upper < 1e-30


def test_life_under_a_cycle_is_that_at_its_mean_rate():
    case = Case()
    fit, threshold = case.fit(), ahead(case)
    cool, hot, life = (fit.quantile(0.1, use, threshold) for use in (50, 90, DAILY))
    assert life.value == pytest.approx(24 / (16 / cool.value + 8 / hot.value), abs=24)
    assert hot.lower < life.lower < life.value < life.upper < cool.upper


def test_the_adjusted_bound_on_a_balanced_mean_rate_is_nearly_students():
    case = Case("no stress", n=8)
    rates = [
        np.polyfit(case.time[case.owner == j], case.y[case.owner == j], 1)[0] for j in range(8)
    ]
    exact, fit = np.array(stats.ttest_1samp(rates, 0).confidence_interval()), case.fit()
    misses = {
        method: np.abs(fit.conf_int(method=method).loc["b"] - exact).max() / np.ptp(exact)
        for method in ("likelihood", "adjusted")
    }
    assert misses["adjusted"] < 0.015 < 0.03 < misses["likelihood"]


# A specimen's own life.


def test_a_specimens_life_is_where_its_best_predicted_line_crosses():
    case = Case(ragged=True)
    fit, threshold = case.fit(), ahead(case)
    top, lives = fit.params.to_dict(), fit.specimen_lives(threshold=threshold)
    h, mean = case.h(top, case.log_w(top)), np.array([top["a"], top["b"]])
    for j in range(18):
        z, y = h[case.owner == j, None] ** [0, 1], case.y[case.owner == j]
        cov = z @ scatter(top) @ z.T + top["sigma"] ** 2 * np.eye(len(y))
        a, b = mean + scatter(top) @ z.T @ np.linalg.solve(cov, y - z @ mean)
        speed = z[-1, 1] / case.time[case.owner == j][-1]
        assert lives.value[j] == pytest.approx((threshold - a) / b / speed)
    one = fit.specimen_life("2", threshold=threshold)
    assert [one.value, one.lower, one.upper] == pytest.approx(lives.loc[2].tolist())
    moved = fit.specimen_life(2, 60, threshold)
    assert moved.value / one.value == pytest.approx(fit.acceleration_factor(120, 60).value)
    assert moved.upper / moved.lower > one.upper / one.lower


def test_the_intervals_of_specimens_hold_their_true_lives():
    case = Case("no stress", n=1500, ragged=True)
    lives = case.fit().specimen_lives(threshold=ahead(case))
    true = (ahead(case) - case.own[:, 0]) / case.own[:, 1]
    misses = np.mean(true < lives.lower), np.mean(true > lives.upper)
    np.testing.assert_allclose(misses, 0.025, atol=3 * np.sqrt(0.025 * 0.975 / 1500))


def test_specimens_that_never_fail_or_already_have_are_named():
    case = Case("no stress", b=1e-3)
    case.y[case.owner == 3] -= 3e-3 * case.time[case.owner == 3]
    case.y[case.owner == 4] += 2
    with pytest.warns(alt.AltWarning) as caught:
        lives = case.fit().specimen_lives(threshold=6.2)
    said = " ".join(str(each.message) for each in caught)
    assert "specimen 3 does not lead to" in said and "specimen 4 is past the threshold" in said
    assert (lives.value[3], lives.value[4]) == (np.inf, 0) and not lives.isna().any().any()


def test_a_life_beyond_the_log_is_not_guessed():
    case = Case("no stress", b=1e-3)
    data, log = case.readings, alt.Logged([0, 500, 1000], [100, 101, 100])
    logged = Readings(data.time, data.value, log, specimen=data.specimen)
    fit = fit_paths(logged, alt.Arrhenius("C"), fixed={"slope": 0.7})
    with pytest.warns(alt.AltWarning, match="within its stress history"):
        assert fit.specimen_life(0, threshold=9).value == np.inf
    with pytest.raises(alt.AltError, match="B10 life.*the log ends at 1000"):
        fit.quantile(0.1, log, 9)


# Plans.


def plain_variance(case, use, threshold, known=()):
    """From the information of a multivariate normal, for the specimens of a case."""
    names = [name for name in case.truth if name not in known]
    sizes = np.array([case.truth[name] for name in names])

    def at(x):
        return case.truth | dict(zip(names, x * sizes, strict=True))

    def moments(x):
        h = case.h(at(x), case.log_w(at(x)))
        z = h[:, None] ** [0, 1]
        cov = z @ scatter(at(x)) @ z.T * (case.owner == case.owner[:, None])
        return at(x)["a"] + at(x)["b"] * h, cov + at(x)["sigma"] ** 2 * np.eye(len(h))

    def log_life(x):
        def gap(log_time):
            return case.z(at(x), np.exp(log_time), use, threshold) - stats.norm.ppf(0.1)

        return optimize.brentq(gap, 3, 16, xtol=1e-13)

    one, inverse = np.ones(len(names)), np.linalg.inv(moments(np.ones(len(names)))[1])
    moves = [(moments(one + step), moments(one - step)) for step in 1e-5 * np.eye(len(names))]
    means, covs = (np.array([up[j] - down[j] for up, down in moves]) / 2e-5 for j in (0, 1))
    information = (
        means @ inverse @ means.T + np.einsum("aij,bji->ab", inverse @ covs, inverse @ covs) / 2
    )
    gradient = approx_fprime(one, log_life, 1e-5, centered=True)
    return gradient @ np.linalg.solve(information, gradient)


@pytest.mark.parametrize("known", [(), ("sigma", "sd_b")])
@pytest.mark.parametrize(
    ("given", "use"),
    [
        ({"design": "no stress"}, ()),
        ({"design": "constant", "time_scale": "log"}, (70,)),
        ({"design": "steps", "time_scale": "power"}, (60,)),
        ({"design": "factor", "time_scale": "sqrt", "repeated": False}, (60, "B")),
    ],
)
def test_a_plans_variance_is_that_of_the_plain_information(given, use, known):
    case = Case(n=12, **given)
    known = [name for name in known if name in case.truth]
    reference = case.named(case.reference)
    model = PathModel(case.relations or None, *case.scales, reference=reference, **case.truth)
    plan = PathPlan(np.unique(case.time), case.named(map(list, zip(*case.groups, strict=True))))
    threshold, n = ahead(case, 2), case.owner.max() + 1
    found = plan.variance(model, 0.1, case.named(use), threshold, n, known=known)
    assert found == pytest.approx(plain_variance(case, use, threshold, known), rel=1e-5)


LASER = PathModel(a=0, b=0.002, sd_a=0.2, sd_b=0.0004, correlation=-0.3, sigma=0.2)


def test_a_plans_variance_holds_in_simulation():
    plan = PathPlan([[0, 300, 600], [0, 250, 500, 750, 1000]], fractions=[1, 2])
    rng, runs = np.random.default_rng(1), 400
    fits = [fit_paths(plan.sample(LASER, 150, rng)).model for _ in range(runs)]
    log_lives = np.log([each.quantile(0.1, threshold=10) for each in fits])
    promised = plan.variance(LASER, 0.1, threshold=10, n=150)
    assert np.var(log_lives) == pytest.approx(promised, rel=3 * np.sqrt(2 / runs))
    truth = np.log(LASER.quantile(0.1, threshold=10))
    assert np.mean(log_lives) == pytest.approx(truth, abs=np.sqrt(promised) / 4)


def test_readouts_cannot_do_the_work_of_specimens():
    def variance(readouts, model=LASER):
        return PathPlan(np.linspace(0, 1000, readouts)).variance(model, 0.5, threshold=10)

    exact_lines = (0.2**2 - 2 * 0.3 * 0.2 * 0.0004 * 5000 + (0.0004 * 5000) ** 2) / 10**2
    assert variance(3) > variance(9) > variance(300) > exact_lines
    assert variance(3, LASER.replace(sigma=1e-4)) == pytest.approx(exact_lines, rel=1e-5)


def test_a_sample_follows_the_plan_and_the_seed():
    plan = PathPlan([[0, 5, 9], [0, 9]], fractions=[0.75, 0.25])
    data = plan.sample(LASER, 8, rng=1)
    assert data.to_frame().groupby("specimen").size().tolist() == [3] * 6 + [2] * 2
    assert data.to_frame().equals(plan.sample(LASER, 8, rng=1).to_frame())
    assert "simulated" in data.caveat


def test_the_adjustment_exists_off_the_edge_whatever_sign_a_climb_ends_with():
    for seed in range(12):
        case = Case(n=30, seed=seed, sd_a=0.15)
        with warnings.catch_warnings(action="error"):
            life = case.fit().quantile(0.1, 60, ahead(case, 2), method="adjusted", side="lower")
        assert life.lower < case.fit().quantile(0.1, 60, ahead(case, 2), 0.1, "likelihood").lower


def test_reliability_is_what_has_not_failed():
    case = Case()
    fit, question = case.fit(), (30_000, 60, ahead(case))
    failed, running = (
        fit.failure_probability(*question, 0.1),
        fit.reliability(*question, side="lower"),
    )
    assert [running.value, running.lower, running.upper] == pytest.approx(
        [1 - failed.value, 1 - failed.upper, 1]
    )


def test_a_small_drift_on_a_large_value_is_fitted():
    case = Case()
    fit, case.y = case.fit(), 1e7 + case.y / 100
    assert case.fit().params.slope_temp == pytest.approx(fit.params.slope_temp, rel=1e-5)
