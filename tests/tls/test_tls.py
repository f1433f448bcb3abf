"""Failure-step tests: Kim's figures, other routes to the same numbers, and simulation."""

import dataclasses
import itertools
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from course import explorers, line
from numpy.testing import assert_allclose
from scipy import special, stats

import altkit as alt
from altkit import tls

LEVELS, FAILURES = [0.3, 0.65, 1], [17, 15, 8]
TRUTH = alt.LifeModel("exponential", alt.Quadratic(), intercept=1, slope=-2, curvature=-5)
KIM = alt.datasets.table("kim_failure_steps")["time"]
PRINTED_Z = alt.datasets.printed("kim_spacings")["spacing"].to_numpy()
TIMES = tls.sample(TRUTH, LEVELS, FAILURES, rng=1)


def times_of(spacings, n):
    return np.cumsum(spacings / (n - np.arange(len(spacings))))


def plain_variance(levels, counts, degree, use=0.0):
    """By the normal equations, for one allocation or an array of them."""
    x = np.vander(np.subtract(levels, use), degree + 1, increasing=True)
    return np.pi**2 / 6 * np.linalg.inv(np.einsum("...i,ij,ik->...jk", counts, x, x))[..., 0, 0]


def allocations(n, size):
    bars = np.array(list(itertools.combinations(range(n + size - 1), size - 1)))
    return np.diff(bars, prepend=-1, append=n + size - 1) - 1


# Kim's figures


def test_table_3_2_follows_from_table_3_1_to_its_rounding():
    with pytest.warns(alt.AltWarning, match="Tied times: 1 of 40 .* row 34") as caught:
        fit = tls.fit(KIM, LEVELS, FAILURES)
    assert fit.warnings == (str(caught[0].message),) and caught[0].filename == __file__
    rows = fit.spacings
    untied = ~rows.index.isin([33, 34, 35])
    assert np.all(abs(rows.spacing - PRINTED_Z) <= 1e-5 * rows.running)
    assert_allclose(rows.spacing[untied], (rows.running * np.diff(KIM, prepend=0))[untied])
    assert_allclose(fit.params, [1.0696, -2.4085, -5.2800], atol=5e-5)


def test_printed_estimates_are_within_the_rounding_of_one_spacing():
    def params(smallest):
        spacings = np.where(PRINTED_Z == 0.00005, smallest, PRINTED_Z)
        return tls.fit(times_of(spacings, 40), LEVELS, FAILURES).params

    assert_allclose(params(0.00005), [1.0902, -2.5036, -5.1878], atol=5e-5)
    printed = alt.datasets.printed("kim_estimates").set_index("parameter")["estimate"]
    assert_allclose(params(0.00004848), printed, atol=5e-4)
    assert list(params(0.00005).index) == list(printed.index)


def test_maximum_likelihood_on_table_3_1():
    fit = alt.fit(tls.life_data(KIM, LEVELS, FAILURES), "exponential", alt.Quadratic())
    assert_allclose(fit.params.iloc[:3], [1.15226, -3.38162, -3.86413], atol=5e-6)


def test_kims_allocations():
    printed = alt.datasets.printed("kim_allocations").set_index("plan")
    variances = [tls.variance(LEVELS, counts) for _, counts in printed.iterrows()]
    assert_allclose(variances, [1.43350, 1.46903, 1.57201], atol=5e-6)
    assert tls.allocation_421(40) == tuple(printed.loc["4:2:1"])
    assert tls.best_allocation(LEVELS, 40) == (18, 17, 5)
    assert tls.variance(LEVELS, [18, 17, 5]) == pytest.approx(1.43197, abs=5e-6)
    shares = np.divide(tls.best_allocation(LEVELS, 4_000_000), 100_000)
    assert_allclose(shares, [17.99, 16.61, 5.40], atol=0.005)


def test_table_3_3():
    plans = alt.datasets.printed("kim_compound_linear_inferred")
    table = alt.datasets.printed("kim_ratios").merge(plans)
    assert len(table) == 30
    for x1, x2, ratio, *counts in table.to_numpy():
        ours, theirs = (tls.variance([x1, x2, 1], c) for c in (counts, tls.allocation_421(40)))
        assert ours / theirs == pytest.approx(ratio, abs=5e-6)


# Fitting


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_fit_is_least_squares_with_known_variance(degree):
    levels, failures = [26, 22, 31, 35, 26, 40, 44], [5, 4, 0, 6, 3, 4, 2]
    spacings = np.random.default_rng(degree).exponential(size=24)
    fit = tls.fit(times_of(spacings, 30), levels, failures, degree, n=30, use_stress=20)
    stress, response = np.repeat(levels, failures), np.log(spacings) + np.euler_gamma
    params, cov = np.polyfit(stress, response, degree, cov="unscaled")
    names = ["intercept", "slope", "curvature", "term_3", "term_4"]
    assert list(fit.params.index) == names[: degree + 1]
    assert_allclose(fit.params, params[::-1], rtol=1e-7)
    assert_allclose(fit.cov_params(), np.pi**2 / 6 * cov[::-1, ::-1], rtol=1e-4)
    assert_allclose(fit.conf_int(0.1)["upper"], fit.params + stats.norm.ppf(0.95) * fit.bse)
    variance = plain_variance(levels, failures, degree, use=20)
    assert tls.variance(levels, failures, degree, use_stress=20) == pytest.approx(variance)
    life = fit.mean_life()
    logs = np.polyval(params, 20) + np.array([0, -1.959964, 1.959964]) * np.sqrt(variance)
    assert_allclose(np.log([life.value, life.lower, life.upper]), logs, rtol=1e-6)


@pytest.mark.parametrize("use, span, tick", [(20, 20, 3600), (1e6, 3, 1e-9), (0, -1e-9, 1e12)])
def test_answers_do_not_depend_on_units(use, span, tick):
    real = use + span * np.array(LEVELS)
    usual = tls.fit(TIMES, LEVELS, FAILURES).mean_life()
    life = tls.fit(TIMES * tick, real, FAILURES, use_stress=use).mean_life()
    assert (life.value, life.lower) == pytest.approx((usual.value * tick, usual.lower * tick))
    assert tls.best_allocation(real, 40, use_stress=use) == (18, 17, 5)


@pytest.mark.parametrize("relation", [alt.Power(), alt.Arrhenius("C"), alt.Eyring("F")], ids=repr)
def test_noiseless_spacings_give_back_the_model(relation):
    model = alt.LifeModel("exponential", relation, intercept=2, slope=0.3)
    levels, failures = [80, 100, 130], [4, 3, 2]
    spacings = np.repeat([model.mean_life(s) for s in levels], failures) / np.exp(np.euler_gamma)
    fit = tls.fit(times_of(spacings, 9), levels, failures, 1, relation=relation)
    assert_allclose(fit.params, [2, 0.3])
    assert fit.mean_life(40).value == pytest.approx(model.mean_life(40))
    assert_allclose(fit.spacings.fitted, fit.spacings.response)


def test_one_sided_bounds():
    fit = tls.fit(TIMES, LEVELS, FAILURES)
    both = fit.mean_life(0.2, alpha=0.1)
    lower, upper = fit.mean_life(0.2, side="lower"), fit.mean_life(0.2, side="upper")
    assert (lower.lower, lower.upper) == (pytest.approx(both.lower), np.inf)
    assert (upper.lower, upper.upper) == (0, pytest.approx(both.upper))


def test_series_go_by_position_and_results_do_not_change():
    times = pd.Series(TIMES, index=np.arange(40)[::-1] + 7)
    plan = pd.DataFrame({"level": LEVELS, "failures": FAILURES}, index=list("cab"))
    fit = tls.fit(times, plan.level, plan.failures)
    params, spacings = fit.params, fit.spacings
    params[:], spacings["running"] = 0, 0
    assert fit.params.equals(tls.fit(TIMES.tolist(), LEVELS, FAILURES).params)
    assert "40 of 40 units failed" in fit.summary().as_text()
    assert f"{fit.params['curvature']:.5g}" in fit.summary().as_html()
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.degree = 1
    with pytest.warns(alt.AltWarning, match="paired by position"):
        tls.variance(plan.level, plan.failures.sort_index())


def test_statsmodels_waits_until_a_fit():
    code = "import sys, altkit; altkit.tls.fit; assert 'statsmodels' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


# Ties


@pytest.mark.parametrize("tick", [1, 0.1, 3.7e-7])
def test_tie_rule_by_hand(tick):
    times = np.array([4, 9, 9, 9, 12, 20]) * tick
    times[2] = np.nextafter(times[2], np.inf)  # noise in the last bit is still a tie
    for resolution, step in (None, 3), (tick, 1):
        with pytest.warns(alt.AltWarning, match="2 of 6"):
            rows = tls.fit(times, [1, 2], [2, 4], 1, resolution=resolution).spacings
        piece = step * np.exp(-1 - 1 / 2 - 1 / 3)
        expected = [4, 5 - step / 4, piece, piece, 3 - step / 4, 8]
        assert_allclose(rows.spacing / rows.running / tick, expected)


def test_coarse_rounding_moves_the_estimate_little():
    model = alt.LifeModel("exponential", alt.Linear(), intercept=9, slope=-1)
    design = {"levels": [0, 1], "failures": [3000, 3000], "n": 9000}
    times = tls.sample(model, **design, rng=2) + 1
    assert np.mean(np.diff(times.round()) == 0) > 0.4
    with pytest.warns(alt.AltWarning, match="Tied"):
        rounded = tls.fit(times.round(), **design, degree=1)
    assert_allclose(rounded.params, tls.fit(times, **design, degree=1).params, atol=0.1)


@pytest.mark.parametrize("times", [[3, 8, 8, 9, 11, 12], [3, 8, 8, 8, 8, 12], [3, 7, 8, 9, 11, 12]])
def test_life_data_keeps_each_failure_at_its_level(times):
    given = np.array(times, float)
    data = tls.life_data(given, [1, 2, 3], [2, 2, 2], n=10, use_stress=0.5)
    assert given.tolist() == times
    assert (data.n_units, data.n_failures, data.use_stress) == (10, 6, 0.5)
    assert data.stress(data.time[data.failed]).tolist() == [1, 1, 2, 2, 3, 3]


@pytest.mark.filterwarnings("ignore:With only 6 failures")
def test_likelihood_of_life_data_is_time_on_test_over_failures():
    times = [3, 8, 8, 9, 11, 12]
    data = tls.life_data(times, [1, 2, 5, 3], [2, 2, 0, 2], n=10)
    with pytest.warns(alt.AltWarning, match="life grows"):
        fit = alt.fit(data, "exponential", alt.Quadratic())
    expected = (np.arange(10, 4, -1) * np.diff(times, prepend=0)).reshape(3, 2).mean(axis=1)
    assert_allclose([fit.mean_life(s).value for s in (1, 2, 3)], expected, rtol=1e-6)


def test_the_default_use_stress_warns_unless_the_levels_are_standardised():
    times, line = [20, 50, 54, 57, 58, 60], {"failures": [2, 2, 2], "degree": 1}
    fit = tls.fit(times, [28, 34, 40], **line)
    with pytest.warns(alt.AltWarning, match="stress of 0.*from 28 to 40. Give stress="):
        by_default = fit.mean_life()
    assert (
        by_default
        == fit.mean_life(0)
        == tls.fit(times, [28, 34, 40], **line, use_stress=0).mean_life()
    )
    assert tls.fit(times, [0.4, 0.7, 1], **line).mean_life().label.endswith("at 0")
    with pytest.warns(alt.AltWarning, match="Give use_stress="):
        tls.variance([28, 34, 40], [2, 2, 2])


# Simulation


def test_variance_and_bounds_against_simulation():
    levels, failures, runs = [0.3, 0.5, 0.8, 1], [9, 7, 5, 4], 1500
    rng = np.random.default_rng(3)
    draws = (tls.sample(TRUTH, levels, failures, n=40, rng=rng) for _ in range(runs))
    lives = [tls.fit(times, levels, failures, n=40).mean_life() for times in draws]
    logs, variance = np.log([life.value for life in lives]), tls.variance(levels, failures)
    assert logs.mean() == pytest.approx(1, abs=3 * np.sqrt(variance / runs))
    assert logs.var() == pytest.approx(variance, rel=3 * np.sqrt(2.2 / runs))
    covered = np.mean([life.lower < np.e < life.upper for life in lives])
    assert covered == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / runs))


def test_maximum_likelihood_has_less_variance():
    rng, runs = np.random.default_rng(4), 200
    logs = np.empty((runs, 2))
    for row in logs:
        times = tls.sample(TRUTH, LEVELS, FAILURES, rng=rng)
        likelihood = alt.fit(tls.life_data(times, LEVELS, FAILURES), "exponential", alt.Quadratic())
        row[:] = likelihood.params["intercept"], tls.fit(times, LEVELS, FAILURES).params.iloc[0]
    weights = np.linalg.inv(np.vander(LEVELS, increasing=True))[0]
    exact = weights**2 @ special.polygamma(1, FAILURES)
    assert logs[:, 0].var() == pytest.approx(exact, rel=3 * np.sqrt(2 / runs))
    assert logs[:, 0].var() < 0.8 * logs[:, 1].var()


def test_sample_uses_up_exposure_as_any_model_says():
    model = alt.LifeModel("lognormal", alt.Power(), intercept=20, slope=-4, sigma=0.4)
    design = {"levels": [20, 40, 30], "failures": [700, 700, 600]}
    times = tls.sample(model, **design, rng=5)
    steps = tls.life_data(times, **design).stress
    assert stats.kstest(model.cdf(times, steps), "uniform").pvalue > 0.01
    assert np.array_equal(times, tls.sample(model, **design, rng=5))


# The best allocation


@pytest.mark.parametrize("seed", range(40))
def test_best_allocation_against_every_allocation(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 7)
    degree, least = rng.integers(1, min(size, 5)), rng.choice([0, 0, 1, 2])
    n = rng.integers(max(degree + 1, least * size), 19)
    levels = rng.choice(np.arange(2, 21), size, replace=False) / 20
    use = rng.choice([0, 0, 0, 0.52, levels[0]])
    every = allocations(n, size)
    every = every[(np.count_nonzero(every, axis=1) > degree) & (every.min(axis=1) >= least)]
    best = tls.best_allocation(levels, n, degree, use_stress=use, least=least)
    assert sum(best) == n and min(best) >= least
    smallest = plain_variance(levels, every, degree, use).min()
    assert tls.variance(levels, best, degree, use_stress=use) == pytest.approx(smallest, rel=1e-7)


def test_best_allocation_of_many_levels_and_repeated_ones():
    assert tls.best_allocation(np.linspace(0.3, 1, 11), 40) == (18, 0, 0, 0, 0, 17, 0, 0, 0, 0, 5)
    assert tls.best_allocation([1, 0.3, 0.65, 0.3], 40, least=1) == (5, 17, 17, 1)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(tls.allocation, "_MOST_BOXES", 1)
    with pytest.warns(alt.AltWarning, match="at most .*% above the least"):
        assert sum(tls.best_allocation(LEVELS, 40)) == 40


# Bad input


@pytest.mark.parametrize(
    "change, message",
    [
        ({"degree": 3}, "degree 3 needs failures at 4 different levels or more, not 3"),
        ({"levels": [0.3, 1, 1]}, "Too few levels"),
        ({"failures": [20, 0, 20]}, "Too few levels"),
        ({"levels": [0.3, 0.3 + 1e-12, 1]}, "too close together"),
        ({"degree": 1.5}, "degree must be a whole number"),
        ({"failures": [17, 15, 9]}, "add up to 41, but there are 40 times"),
        ({"failures": [20, 20]}, "3 levels and 2 counts"),
        ({"failures": [17, 15.5, 7.5]}, "not a whole number of 0 or more in row 1"),
        ({"failures": [21, 20, -1]}, "not a whole number of 0 or more in row 2"),
        ({"failures": [0, 0, 0]}, "no failures"),
        ({"levels": [0.3, None, 1]}, "levels is missing or infinite in row 1"),
        ({"times": np.append(TIMES[:-1], np.nan)}, "times is missing or infinite in row 39"),
        ({"times": TIMES - TIMES[0]}, "not positive in row 0"),
        ({"times": np.append(TIMES[:17], TIMES[17:] - TIMES[16])}, "out of order.* row 17"),
        ({"times": [5] * 40}, "Every time is 5"),
        ({"n": 39}, "With 40 failures, n .* at least 40"),
        ({"resolution": 1}, "resolution cannot be 1"),
        ({"resolution": 0}, "resolution must be positive"),
        ({"relation": alt.Quadratic()}, "degree adds the curvature"),
        ({"relation": alt.Power}, "with its brackets"),
        ({"relation": alt.Power(), "levels": [0, 1, 2]}, "stress 0 is outside"),
        ({"relation": alt.Power(), "use_stress": 0}, "stress 0 is outside"),
        ({"relation": alt.Arrhenius("C")}, "Give stress="),
        ({"use_stress": "low"}, "use_stress must be one number"),
        ({"use_stress": 300}, "too far from the test"),
    ],
)
def test_bad_input_to_fit(change, message):
    with pytest.raises(alt.AltError, match=message):
        tls.fit(**{"times": TIMES, "levels": LEVELS, "failures": FAILURES} | change).mean_life()


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: tls.variance([0.5, 1], [5, 5]), "Too few levels"),
        (lambda: tls.variance(LEVELS, FAILURES, relation=alt.Power()), "Give use_stress="),
        (lambda: tls.best_allocation([], 40), "Too few levels"),
        (lambda: tls.best_allocation(LEVELS, 2), "at least 3, not 2"),
        (lambda: tls.best_allocation(LEVELS, 14, least=5), "at least 15, not 14"),
        (lambda: tls.allocation_421(3), "at least 4"),
        (lambda: tls.sample([1, -2, -5], LEVELS, FAILURES), "must be an alt.LifeModel"),
        (lambda: tls.life_data(TIMES[1:], LEVELS, FAILURES), "add up to 40"),
    ],
)
def test_bad_input_elsewhere(call, message):
    with pytest.raises(alt.AltError, match=message):
        call()


def test_celsius_for_kelvin_warns():
    with pytest.warns(alt.AltWarning, match="Celsius"):
        fit = tls.fit(TIMES, [60, 80, 100], FAILURES, 1, relation=alt.Arrhenius("K"))
    assert "Celsius" in fit.warnings[0] and "Warning: 60 to 100 K" in fit.summary().as_text()


@pytest.mark.parametrize(
    "answer",
    [
        lambda **options: tls.fit(TIMES, failures=FAILURES, **options).mean_life(),
        lambda **options: tls.variance(failures=FAILURES, **options),
        lambda **options: tls.best_allocation(n=40, **options),
    ],
)
def test_a_use_stress_in_kelvin_among_celsius_warns(answer):
    options = {"levels": [60, 80, 100], "degree": 1, "relation": alt.Arrhenius("C")}
    answer(use_stress=25, **options)
    with pytest.warns(alt.AltWarning, match="298 °C is very hot"):
        answer(use_stress=298, **options)


def test_explorer_draws_the_standard_error_of_each_plan():
    (explorer,) = explorers("4_5_transformed_least_squares.ipynb")
    for label, variance in ("best", 1.43197), ("4:2:1", 1.57201):
        stress, error = line(explorer.axes[1], label)
        assert (stress[0], error[0] ** 2) == pytest.approx((0, variance), abs=5e-6)
