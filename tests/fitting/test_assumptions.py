"""Residuals, the ranking of models, and the tests of a model's assumptions."""

import numpy as np
import pytest
from course import explorers, line
from scipy import stats

import altkit as alt

FLUID = alt.fit(alt.datasets.load("insulating_fluid"), "weibull", alt.Power())
BULBS = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())


def test_ranking_by_aic_with_each_answer():
    table = alt.compare_models(FLUID.data)
    assert len(table) == 10 and table["aic"].is_monotonic_increasing and table["delta_aic"][0] == 0
    row = table.set_index(["distribution", "relation"]).loc["lognormal", "inverse power"]
    expected = [-303.602068, 4330.82, 681.34, 27528]
    assert row[["llf", "value", "lower", "upper"]].tolist() == pytest.approx(expected, rel=1e-4)
    assert set(alt.compare_models(alt.datasets.load("device_a"))["relation"]) == {
        "Arrhenius",
        "Eyring",
        "linear",
    }


def test_a_model_with_no_fit_or_no_answer_stays_in_the_table_with_its_reason():
    table = alt.compare_models(
        BULBS.data, alt.MeanLife(2), ["frechet", "weibull"], [alt.Quadratic(), alt.Power()]
    )
    assert table["value"].isna().tolist() == [True, False, True, True]
    assert "does not exist" in table["note"][0] and "three levels" in table["note"][3]
    with pytest.raises(alt.AltError, match="No model gives an answer.*three levels"):
        alt.compare_models(BULBS.data, relations=alt.Quadratic())


def test_common_shape_is_bartletts_ratio_for_complete_lognormal_data():
    data = FLUID.data
    groups = [np.log(data.time[data.stress == level]) for level in np.unique(data.stress)]
    sizes, variances = np.array([(len(group), group.var()) for group in groups]).T
    statistic = sizes @ np.log(sizes @ variances / sizes.sum() / variances)
    test = alt.common_shape_test(alt.fit(data, "lognormal", alt.Power()))
    assert (test.statistic, test.df) == (pytest.approx(statistic), 6)

    # The correction is the statistic's mean over its degrees of freedom, if the sigmas are equal.
    squares = np.random.default_rng(1).chisquare(sizes - 1, (200_000, len(sizes)))
    draws = np.log(squares.mean(axis=1, keepdims=True) / sizes.mean() / (squares / sizes)) @ sizes
    assert test.correction == pytest.approx(draws.mean() / 6, rel=0.005)
    assert test.pvalue == pytest.approx(stats.chi2.sf(statistic / test.correction, 6))


def test_common_shape_leaves_out_a_group_with_no_failures():
    test = alt.common_shape_test(
        alt.fit(alt.datasets.load("device_a"), "lognormal", alt.Arrhenius())
    )
    assert test.df == 2 and "3 of 4 groups" in test.hypothesis


@pytest.mark.filterwarnings("ignore:The fitted life grows")
def test_common_shape_under_one_history_of_steps_is_a_trend():
    flat, trend = (
        alt.fit(BULBS.data, "weibull", alt.Power(), sigma, stress_effect="khamis-higgins")
        for sigma in (None, "log-linear")
    )
    assert alt.common_shape_test(flat).statistic == pytest.approx(2 * (trend.llf - flat.llf))
    with pytest.raises(alt.AltError, match="each history has one sigma"):
        alt.common_shape_test(BULBS)


def test_curvature_is_the_gain_of_least_squares_for_complete_lognormal_data():
    x, y = np.log(FLUID.data.stress), np.log(FLUID.data.time)
    straight, bent = (np.polyfit(x, y, degree, full=True)[1][0] for degree in (1, 2))
    for relation in alt.Power(), alt.Quadratic(alt.Power()):
        test = alt.curvature_test(alt.fit(FLUID.data, "lognormal", relation))
        assert test.statistic == pytest.approx(76 * np.log(straight / bent), abs=1e-7)


def test_the_tests_hold_their_level_and_find_a_real_fault():
    truth = alt.LifeModel("weibull", alt.Power(), intercept=18, slope=-4, sigma=0.5)
    plan = alt.Plan([(alt.Ramp(10, rate), 1 / 3) for rate in (0.03, 0.3, 3)], 500)
    fits = [alt.fit(plan.sample(truth, 150, seed), "weibull", alt.Power()) for seed in range(25)]
    for test in alt.common_shape_test, alt.curvature_test:
        assert stats.kstest([test(fit).pvalue for fit in fits], "uniform").pvalue > 0.01
    plan = alt.Plan([(level, 1 / 3) for level in (20, 30, 40)])
    data = plan.sample(truth.replace(sigma=lambda s: s / 50), 150, 1)
    assert alt.common_shape_test(alt.fit(data, "weibull", alt.Power())).pvalue < 0.001


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
@pytest.mark.parametrize(
    "test, levels", [(alt.common_shape_test, 5), (alt.curvature_test, 3)], ids=["shape", "bend"]
)
def test_the_tests_hold_their_level_with_four_units_at_each_stress(test, levels):
    truth = alt.LifeModel("weibull", alt.Power(), intercept=18, slope=-4, sigma=0.5)
    plan = alt.Plan([(level, 1 / levels) for level in np.linspace(20, 40, levels)])
    samples = (plan.sample(truth, 4 * levels, seed) for seed in range(1000))
    results = [test(alt.fit(data, "weibull", alt.Power())) for data in samples]
    uncorrected = np.mean([stats.chi2.sf(each.statistic, each.df) < 0.05 for each in results])
    assert 0.025 < np.mean([each.pvalue < 0.05 for each in results]) <= 0.075 < uncorrected


def test_curvature_is_nearly_the_exact_f_test_for_lognormal_data():
    x, y = np.log(FLUID.data.stress[::8]), np.log(FLUID.data.time[::8])
    straight, bent = (np.polyfit(x, y, degree, full=True)[1][0] for degree in (1, 2))
    with pytest.warns(alt.AltWarning, match="only 10 failures"):
        fit = alt.fit(alt.LifeData(np.exp(y), stress=np.exp(x)), "lognormal", alt.Power())
    exact = stats.f.sf(7 * (straight / bent - 1), 1, 7)
    assert alt.curvature_test(fit).pvalue == pytest.approx(exact, rel=0.01)


def heated(unit):
    data = alt.datasets.load("device_a")
    return alt.LifeData(data.time, data.failed, data.stress, data.count, stress_unit=unit)


@pytest.mark.parametrize("unit", ["℃", "Celsius", "ºC", "deg C", "degrees Celsius", "c", "degC"])
def test_any_spelling_of_a_temperature_brings_arrhenius(unit):
    table = alt.compare_models(heated(unit), alt.Quantile(0.1, 10), "lognormal")
    assert table.set_index("relation").loc["Arrhenius", "llf"] == pytest.approx(-321.7, abs=0.01)


@pytest.mark.parametrize("unit, why", [("", "has no unit"), ("Grad", "'Grad'.*is unknown")])
def test_an_unknown_unit_says_what_was_not_tried(unit, why):
    with pytest.warns(alt.AltWarning, match=f"Arrhenius and Eyring were not tried.*{why}"):
        table = alt.compare_models(heated(unit), alt.Quantile(0.1, 10), "lognormal")
    assert set(table["relation"]) == {"inverse power", "linear"}
    assert (
        len(alt.compare_models(heated(unit), alt.Quantile(0.1, 10), "lognormal", alt.Power())) == 1
    )


def test_residuals_keep_their_censoring():
    residuals, data = BULBS.residuals(), BULBS.data
    np.testing.assert_allclose(
        stats.gumbel_l.cdf(residuals["lower"]), BULBS.model.cdf(data.time, data.stress)
    )
    assert np.isinf(residuals["upper"]).tolist() == (~data.failed).tolist()
    z, heights = line(alt.plots.residuals(BULBS), "failures")
    assert (z[-1], heights[-1]) == pytest.approx(
        (residuals["upper"][data.failed].max(), stats.gumbel_l.ppf(52.5 / 64))
    )
    circuit = alt.fit(alt.datasets.load("ic_device"), "lognormal", alt.Arrhenius())
    assert len(line(alt.plots.residuals(circuit, kind="groups"), "still running")[0]) == 5
    assert len(line(alt.plots.residuals(circuit), "from 300")[0]) == 3


def test_checks_say_what_was_tested_and_how_far_the_answer_reaches():
    text = " ".join(str(FLUID.checks()).split())
    gap = np.log(26 / 20) / np.log(38 / 26)
    assert "26 to 38 kV" in text and f"below that, by {gap:.2g} times its width" in text
    assert f"{6879.07 / 2323.7:.2g} times the longest" in text
    assert "within that range" in str(FLUID.checks(30))
    assert "Curvature: not tested" in str(BULBS.checks(alt.Ramp(2, 0.001)))
    glass = alt.fit(
        alt.datasets.load("glass_capacitors"),
        "weibull",
        {"temp": alt.Arrhenius(), "volts": alt.Power()},
    )
    text = str(glass.checks({"temp": 100, "volts": 250}))
    assert "No curvature in volts" in text and "Curvature in temp: not tested" in text


def test_few_failures_warn_against_a_wald_interval():
    data = alt.LifeData(FLUID.data.time[::7], stress=FLUID.data.stress[::7])
    with pytest.warns(alt.AltWarning, match="only 11 failures"):
        fit = alt.fit(data, "weibull", alt.Power())
    with pytest.warns(alt.AltWarning, match="Wald"):
        wald = fit.quantile(0.1, 20)
    assert fit.quantile(0.1, 20, method="likelihood").value == wald.value


def test_the_lessons_explorer_draws_the_residuals_of_the_chosen_fit():
    _, explorer = explorers("2_4_checking_a_model.ipynb")
    explorer.controls["distribution"].value = "lognormal"
    z = line(explorer.axes[1], "failed")[1]
    assert (z.mean(), z.std()) == pytest.approx((0, 1), abs=1e-6)
