"""A plan's information, variance and expected failures, and simulated runs of it."""

from functools import partial

import joblib
import numpy as np
import pytest
from plain import STANDARD, Plain, gradient
from scipy import stats

import altkit as alt

TARGET, LOG = alt.Quantile(0.1, 20), alt.Logged([0, 30, 50, 100], [22, 38, 25, 40])
PLANS = {
    "steps": alt.Plan(alt.Steps([25, 40, 30], [50, 70]), 100),
    "ramp": alt.Plan(alt.Ramp(0, 0.6, 40), 100),
    "logged": alt.Plan(LOG, 100),
    "inspected": alt.Plan([(25, 0.6), (alt.Ramp(20, 0.3), 0.4)], 100, [20, 50, 80]),
    "until all fail": alt.Plan([(alt.Cycle(LOG, 60), 0.5), (alt.Ramp(10, 0.5), 0.5)]),
}
RELATIONS = [alt.Power(), alt.Linear(), alt.Arrhenius("C"), alt.Eyring("C"), alt.Power()]


def planning_values(distribution="weibull", relation=RELATIONS[0], low=0.05):
    sigma = None if distribution == "exponential" else 0.5
    return alt.LifeModel.from_probabilities(
        distribution, relation, sigma=sigma, time=100, probabilities={20: low, 40: 0.95}
    )


MODEL = planning_values()


@pytest.mark.parametrize("distribution", STANDARD)
@pytest.mark.parametrize("case", PLANS)
def test_information_is_the_monte_carlo_average_of_the_scores(case, distribution):
    shift = list(PLANS).index(case) + list(STANDARD).index(distribution)
    model, plan, n = planning_values(distribution, RELATIONS[shift % 5]), PLANS[case], 12_000
    if case == "until all fail" and distribution in ("loglogistic", "frechet"):
        model = model.replace(sigma=0.2)  # the plain likelihood writes every cycle out
    information, data = plan.information(model), plan.sample(model, n, rng=shift)
    plain, k = Plain(data, distribution, model.relation), len(information)
    axes = np.eye(3, k) @ np.linalg.inv(np.linalg.cholesky(information)).T  # to unit information
    scores = gradient(
        lambda u: plain.rows(model.batch[0] + axes @ u), np.zeros(k), np.full(k, 1e-6)
    )
    products = scores[:, None] * scores
    mean = products @ data.count / n
    error = np.sqrt((products**2 @ data.count / n - mean**2) / n)
    assert np.all(np.abs(mean - np.eye(k)) < 4 * error) and error.max() < 0.25


def test_information_of_complete_samples_in_closed_form():
    plan, x = alt.Plan([(25, 0.5), (40, 0.5)]), np.log([25, 40])
    lines = np.array([[1, x.mean()], [x.mean(), (x**2).mean()]])
    gamma = 1 - np.euler_gamma
    for name, cross, last in ("lognormal", 0, 2), ("weibull", gamma, np.pi**2 / 6 + gamma**2):
        expected = np.block(
            [[lines, cross * lines[:, :1]], [cross * lines[:1], np.array([[last]])]]
        )
        np.testing.assert_allclose(
            plan.information(planning_values(name)), expected / 0.25, atol=1e-7
        )


def test_many_inspections_approach_a_continuous_watch():
    steps = PLANS["steps"].profiles[0]
    few, many = (alt.Plan(steps, 100, np.linspace(0, 100, k + 1)[1:]) for k in (4, 10_000))
    watched = PLANS["steps"].variance(MODEL, TARGET)
    assert few.variance(MODEL, TARGET) > 1.02 * watched
    assert many.variance(MODEL, TARGET) == pytest.approx(watched, rel=1e-4)


def test_a_cycle_equals_its_steps_written_out_however_often_it_repeats():
    def cycled(period):
        return alt.Plan(alt.Cycle(alt.Steps([25, 40], [period / 2]), period), 100.1)

    written = alt.Plan(alt.Steps([25, 40] * 501, np.arange(1, 1002) / 10), 100.1)
    assert cycled(0.2).variance(MODEL, TARGET) == pytest.approx(
        written.variance(MODEL, TARGET), rel=1e-4
    )
    assert cycled(1e-7).variance(MODEL, TARGET) == pytest.approx(
        written.variance(MODEL, TARGET), rel=0.01
    )


@pytest.mark.parametrize("known", [(), ["sigma"], ["slope"], ["intercept"], ["intercept", "sigma"]])
@pytest.mark.parametrize(
    "target, scale",
    [
        (TARGET, np.log),
        (alt.MeanLife(alt.Steps([20, 25], [100])), np.log),
        (alt.Reliability(80, 20), float),
        (alt.Reliability(80, 20, "logit"), lambda r: np.log(r / (1 - r))),
        (alt.Reliability(80, 20, "cloglog"), lambda r: np.log(-np.log(r))),
    ],
)
def test_variance_is_the_delta_method(target, scale, known):
    plan, free = PLANS["ramp"], MODEL.params.drop(list(known))

    def value(at):
        return scale(MODEL.replace(**dict(zip(free.index, at, strict=True))).evaluate(target))

    slope = gradient(value, free.to_numpy(), np.full(len(free), 1e-6))
    expected = slope @ np.linalg.solve(plan.information(MODEL).loc[free.index, free.index], slope)
    assert plan.variance(MODEL, target, n=50, known=known) == pytest.approx(expected / 50, rel=1e-6)


def test_a_singular_plan_can_still_estimate_what_it_observes():
    lognormal = planning_values("lognormal", alt.Arrhenius("C"))
    for stress in 20, alt.Steps([20, 20], [50]):
        assert alt.Plan(stress).variance(lognormal, alt.Quantile(0.5, 20)) == pytest.approx(0.25)


def test_expected_failures_in_each_group_and_step():
    steps = PLANS["steps"].profiles[0]
    plan = alt.Plan([(steps, 0.5), (alt.Ramp(20, 1, 40), 0.25), (30, 0.25)], 100)
    table = plan.expected_failures(MODEL, n=40)
    assert table.loc[1, "failures"].tolist() == pytest.approx(
        20 * np.diff(MODEL.cdf([0, 50, 70, 100], steps))
    )
    assert table.loc[2, ["start", "end"]].to_numpy().tolist() == [[0, 20], [20, 100]]
    assert table["stress"].tolist()[:3] == ["25", "40", "30"]
    assert table["failures"].sum() == pytest.approx(40 * plan.failure_probability(MODEL))
    assert alt.Plan(30, inspections=[40, 60]).failure_probability(MODEL) == pytest.approx(
        MODEL.cdf(60, 30)
    )


def test_units_needed_are_the_fewest_that_reach_the_precision():
    plan = PLANS["steps"]
    for target, precision, width in (
        (TARGET, 1.5, np.log(1.5)),
        (alt.Reliability(80, 20), 0.02, 0.02),
    ):
        n = plan.units_needed(MODEL, target, precision, alpha=0.1)
        half = [stats.norm.ppf(0.95) * plan.variance(MODEL, target, k) ** 0.5 for k in (n, n - 1)]
        assert half[0] <= width < half[1]
    table = alt.compare_plans(PLANS, MODEL, TARGET, precision=1.5, alpha=0.1)
    assert table.loc["steps", "units needed"] == plan.units_needed(MODEL, TARGET, 1.5, 0.1)


def test_units_needed_doubts_an_answer_with_next_to_no_failures():
    with pytest.warns(alt.AltWarning, match="too few for the large-sample"):
        PLANS["steps"].units_needed(MODEL, alt.Reliability(5, 20), 0.01)
    with pytest.raises(alt.AltError, match="difference in reliability"):
        PLANS["steps"].units_needed(MODEL, alt.Reliability(80, 20), 2)


def test_a_wrong_model_is_simulated_on_a_plan_that_could_not_fit_the_truth():
    truth = alt.LifeModel(
        "weibull", alt.Quadratic(), intercept=10, slope=-0.25, curvature=0.002, sigma=0.5
    )
    plan = alt.Plan([(28, 0.5), (40, 0.5)], 100)
    result = alt.simulate(plan, truth, TARGET, 400, 400, rng=1, relation=alt.Linear())
    assert result.variance == pytest.approx(result.large_sample_variance, rel=3 * np.sqrt(2 / 400))
    assert result.bias == pytest.approx(-0.002 * 8 * 20, abs=0.03)  # the chord's miss at 20


def test_whole_units():
    plan = alt.Plan([(25, 0.686), (30, 0.004), (40, 0.31)], 100)
    assert [plan.units(n) for n in (3, 10, 1000)] == [(1, 1, 1), (6, 1, 3), (686, 4, 310)]
    assert plan.rounded(10).fractions == pytest.approx((0.6, 0.1, 0.3))


def test_planning_values_from_probabilities_and_from_a_fit():
    points = [({"t": 20, "v": 1}, 0.01), ({"t": 80, "v": 1}, 0.3), ({"v": 2, "t": 80}, 0.9)]
    relations = {"v": alt.Power(), "t": alt.Eyring("C")}
    model = alt.LifeModel.from_probabilities(
        "frechet", relations, sigma=0.7, time=50, probabilities=points
    )
    assert [model.cdf(50, stress) for stress, _ in points] == pytest.approx([0.01, 0.3, 0.9])
    plan, target = (
        alt.Plan([(stress, 1 / 3) for stress, _ in points], 500),
        alt.MeanLife(points[0][0]),
    )
    fit = alt.fit(plan.sample(model, 3000, rng=1), "frechet", relations)
    mean = fit.estimate(target)
    error = np.log(mean.upper / mean.value) / stats.norm.ppf(0.975)
    assert plan.variance(fit, target, n=3000) == pytest.approx(error**2, rel=0.1)


@pytest.mark.parametrize("case", PLANS)
def test_simulated_spread_agrees_with_large_sample_theory(case):
    result = alt.simulate(
        PLANS[case], MODEL, TARGET, n=600, runs=400, rng=1, known=["sigma"] * (case == "ramp")
    )
    assert result.no_fit == 0 and result.estimates.shape == (400,)
    assert np.log(result.estimates).var() == pytest.approx(
        result.large_sample_variance, rel=3 * np.sqrt(2 / 400)
    )
    assert abs(result.bias) < 0.25 * result.variance**0.5
    assert np.sum(result.plot().patches[0].get_data()[0]) > 0


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
@pytest.mark.parametrize("case", ["steps", "inspected"])
def test_each_run_is_what_a_single_fit_gives(case):
    plan, runs = PLANS[case].rounded(10), 40
    result = alt.simulate(plan, MODEL, TARGET, n=10, runs=runs, rng=1)
    seed = np.random.SeedSequence(np.random.default_rng(1).integers(2**63, size=2).tolist()).spawn(
        1
    )
    rows, group = plan.draw(MODEL, plan.units(10), runs, np.random.default_rng(seed[0]))
    for run, estimate in enumerate(result.estimates):
        times = (bound[run % len(bound)] for bound in (rows.lower, rows.upper))
        data = alt.LifeData.from_intervals(
            *times, [plan.profiles[j] for j in group], rows.count[run]
        )
        try:
            single = alt.fit(data, "weibull", alt.Power()).model.evaluate(TARGET)
        except alt.AltError:
            single = np.nan
        assert estimate == pytest.approx(single, rel=1e-4, nan_ok=True)
    assert 0 < result.no_fit < runs


def test_runs_with_no_fit_are_counted_and_reported():
    rare = planning_values(low=0.01)
    with pytest.warns(alt.AltWarning, match="of 1000 runs gave no estimate"):
        result = alt.simulate(alt.Plan([(20, 0.5), (40, 0.5)], 100), rare, TARGET, 100, 1000, rng=1)
    assert result.no_fit == pytest.approx(1000 * 0.99**50, abs=50)  # nothing failed at 20
    assert f"{result.no_fit} with no fit" in repr(result)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_seed_gives_the_same_runs_on_any_workers():
    from distributed import Client

    def run(**options):
        return alt.simulate(PLANS["steps"], MODEL, TARGET, 100, 1100, rng=7, **options).estimates

    alone = run()
    np.testing.assert_array_equal(run(n_jobs=2), alone)
    cluster = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "processes": False,
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        Client(n_workers=2, threads_per_worker=1, **cluster) as client,
        joblib.parallel_config("dask"),
    ):
        np.testing.assert_array_equal(run(), alone)
        assert client.cluster.scheduler.n_tasks > 0


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("backend", ["loky", "multiprocessing", "threading", "sequential"])
def test_simulation_is_the_same_under_each_backend(backend):
    model = MODEL.replace(sigma=lambda _: 0.5)  # which plain pickle cannot send to a worker
    plan = alt.Plan([(25, 0.5), (40, 0.5)], 100)
    run = partial(alt.simulate, plan, model, TARGET, 100, 2100, rng=7)
    with joblib.parallel_config(backend, n_jobs=2):
        shared = run()
    np.testing.assert_array_equal(shared.estimates, run().estimates)


@pytest.mark.parametrize(
    "call, limit",
    [
        (lambda: alt.simulate(PLANS["steps"], MODEL, TARGET, 10**9), "n can be at most 10,000,000"),
        (lambda: PLANS["steps"].sample(MODEL, 10**9), "n can be at most 10,000,000"),
        (lambda: alt.simulate(PLANS["steps"], MODEL, TARGET, 9, 10**9), "runs can be at most"),
    ],
)
def test_too_large_a_simulation_is_refused_at_once(call, limit):
    with pytest.raises(alt.AltError, match=limit):
        call()


def test_progress_bar(capsys):
    for progress in True, False:
        alt.simulate(PLANS["steps"], MODEL, TARGET, 100, 5, rng=1, progress=progress)
        assert ("Simulating" in capsys.readouterr().err) == progress


@pytest.mark.parametrize(
    "attempt, message",
    [
        (lambda: alt.Plan(30, 100).variance(MODEL, TARGET), r"too few stress levels \(30\)"),
        (lambda: alt.Plan(alt.Steps([30, 30], [9]), 100).variance(MODEL, TARGET), "too few stress"),
        (
            lambda: alt.Plan(alt.Steps([30, 40], [200]), 100).variance(MODEL, TARGET),
            "too few stress",
        ),
        (lambda: alt.Plan([(0.01, 0.5), (40, 0.5)], 100).variance(MODEL, TARGET), "too few stress"),
        (lambda: alt.Plan(alt.Ramp(0, 0.3, 40), 100).variance(MODEL, TARGET), "cannot separate"),
        (lambda: alt.Plan([(30, 0.5), (40, 0.5)], 1e-9).variance(MODEL, TARGET), "no unit fails"),
        (
            lambda: alt.Plan([(30, 0.5), (40, 0.5)], 50, [50]).variance(MODEL, TARGET),
            "inspect more",
        ),
        (lambda: alt.Plan(LOG).variance(MODEL, TARGET), "outlast its log"),
        (lambda: alt.Plan(alt.Steps([30, 0], [9])).sample(MODEL, 5), "never fail"),
        (lambda: alt.Plan(LOG, 200), "after its log's last reading"),
        (lambda: alt.Plan([(30, 70), (40, 30)]), "add up to 1"),
        (lambda: alt.Plan([30, 40]), r"\(stress, fraction\)"),
        (lambda: alt.Plan(30, 0), "end must be positive"),
        (lambda: alt.Plan(30, 10, [5, 20]), "after the end in row 1"),
        (lambda: alt.Plan(30, 10, [5, 2]), "increasing"),
        (lambda: alt.Plan(-1, 10).information(MODEL), "outside the relation's range"),
        (lambda: PLANS["ramp"].variance(MODEL.replace(slope=2), TARGET), "sign of the slope"),
        (lambda: PLANS["ramp"].variance(MODEL, TARGET, known=["shape"]), "known names 'shape'"),
        (
            lambda: PLANS["ramp"].variance(MODEL, TARGET, known=MODEL.params.index),
            "nothing to estimate",
        ),
        (lambda: PLANS["ramp"].variance(MODEL, 0.1), "target must be"),
        (lambda: PLANS["ramp"].variance(TARGET, MODEL), "model must be"),
        (lambda: PLANS["ramp"].units_needed(MODEL, TARGET, 0.2), "ratio above 1"),
        (lambda: PLANS["inspected"].sample(MODEL, 1), "at least 2"),
        (lambda: alt.simulate(PLANS["ramp"], MODEL, TARGET, 50, 0), "runs must be"),
        (
            lambda: alt.simulate(PLANS["ramp"], MODEL, TARGET, 50, known=["intercept"]),
            "cannot hold",
        ),
        (lambda: planning_values(low=1), "between 0 and 1"),
        (lambda: planning_values(relation=alt.Quadratic()), "at 3 stresses"),
    ],
)
def test_the_error_says_why(attempt, message):
    with pytest.raises(alt.AltError, match=message):
        attempt()


def test_a_use_temperature_in_another_unit_is_questioned():
    model, plan = planning_values(relation=alt.Arrhenius("C")), PLANS["steps"]
    with pytest.warns(alt.AltWarning, match="If these are kelvin"):
        plan.variance(model, alt.Quantile(0.1, 293))
