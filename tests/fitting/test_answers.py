"""The answers that people ask for, against scipy's distributions and against integrals."""

import numpy as np
import pandas as pd
import pytest
from plain import STANDARD, Plain, gradient
from scipy import integrate, optimize, stats

import altkit as alt

DEVICE = alt.datasets.load("device_a")
FIT = alt.fit(DEVICE, "weibull", alt.Arrhenius("C"))
HISTORIES = [
    12,
    alt.Steps([10, 20, 15], [300, 500]),
    alt.Ramp(0, 0.03, 18),
    alt.Cycle(alt.Steps([20, 9], [30]), 70),
]


def life(params, celsius=10):
    intercept, slope, sigma = params
    scale = np.exp(intercept + slope / (8.617333262e-5 * (celsius + 273.15)))
    return stats.weibull_min(1 / sigma, scale=scale)


@pytest.mark.parametrize("stress", HISTORIES, ids=lambda each: type(each).__name__)
@pytest.mark.parametrize("distribution", [name for name in STANDARD if name != "exponential"])
def test_the_density_is_the_plain_likelihood_of_a_failure(distribution, stress):
    model = alt.LifeModel(distribution, alt.Power(), intercept=14, slope=-3, sigma=0.6)
    times = np.array([120.0, 300, 455, 910])
    density = np.exp(
        Plain(alt.LifeData(times, stress=stress), distribution, alt.Power()).rows(
            model.params.to_numpy()
        )
    )
    np.testing.assert_allclose(model.pdf(times, stress), density, rtol=1e-7)
    hazard = density / model.reliability(times, stress)
    np.testing.assert_allclose(model.hazard(times, stress), hazard, rtol=1e-7)


def test_the_density_is_the_slope_of_the_cdf_when_hazards_add():
    model = alt.LifeModel(
        "weibull",
        alt.Power(),
        intercept=14,
        slope=-3,
        sigma=lambda s: 8 / s,
        stress_effect="khamis-higgins",
    )
    times = np.array([120.0, 455, 910])
    rise = model.cdf(times + 0.01, HISTORIES[1]) - model.cdf(times - 0.01, HISTORIES[1])
    np.testing.assert_allclose(model.pdf(times, HISTORIES[1]), rise / 0.02, rtol=1e-6)


@pytest.mark.parametrize("sigma, hazard", [(0.5, 0), (1, np.exp(-2)), (2, np.inf)])
def test_the_hazard_at_time_zero_is_its_limit(sigma, hazard):
    assert alt.LifeModel("weibull", intercept=2, sigma=sigma).hazard(0) == pytest.approx(hazard)


def test_a_unit_at_rest_has_no_hazard():
    fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
    rate = fit.hazard(15, alt.Steps([2, 0, 2], [10, 20]))
    assert (rate.value, rate.lower, rate.upper) == (0, 0, 0)


ANSWERS = {
    "hazard": (lambda **o: FIT.hazard(2e4, **o), lambda of: of.pdf(2e4) / of.sf(2e4)),
    "given": (lambda **o: FIT.reliability(9e4, given=5e4, **o), lambda of: of.sf(9e4) / of.sf(5e4)),
    "remaining B10": (
        lambda **o: FIT.remaining_life(5e4, p=0.1, **o),
        lambda of: of.isf(0.9 * of.sf(5e4)) - 5e4,
    ),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_an_answer_and_its_likelihood_bounds_are_those_of_the_plain_likelihood(name):
    (ask, exact), plain = ANSWERS[name], Plain(DEVICE, "weibull", alt.Arrhenius("C"))
    answer, top = ask(method="likelihood"), FIT.params.to_numpy()
    assert answer.value == pytest.approx(exact(life(top)), rel=1e-9)

    root = np.linalg.cholesky(FIT.cov_params())
    inside = {"type": "eq", "fun": lambda u: plain(top + root @ u) - FIT.llf + 1.920729}

    def log_answer(u):
        return np.log(exact(life(top + root @ u)))

    uphill = gradient(log_answer, np.zeros(3), np.full(3, 1e-4))
    for side, bound in (-1, answer.lower), (1, answer.upper):
        start = 1.9 * side * uphill / np.linalg.norm(uphill)
        best = optimize.minimize(
            lambda u, s=side: -s * log_answer(u), start, constraints=inside, tol=1e-10
        )
        assert bound == pytest.approx(np.exp(log_answer(best.x)), rel=1e-4)


@pytest.mark.parametrize("stress", [10, alt.Steps([10, 30], [7e4]), alt.Ramp(10, 1e-4, 25)])
def test_the_mean_remaining_life_is_the_area_under_the_rest_of_the_reliability(stress):
    kinks = [7e4, 1.5e5]
    area, _ = integrate.quad(FIT.model.reliability, 5e4, 1e7, (stress,), points=kinks, limit=200)
    expected = area / FIT.model.reliability(5e4, stress)
    assert FIT.remaining_life(5e4, stress).value == pytest.approx(expected, rel=1e-7)


def test_a_new_unit_has_all_its_life_before_it():
    seasons = alt.Cycle(alt.Steps([25, 5], [4380]), 8760)
    left, whole = (
        FIT.remaining_life(0, seasons, method="likelihood", p=0.1),
        FIT.quantile(0.1, seasons, method="likelihood"),
    )
    assert (left.lower, left.upper) == pytest.approx((whole.lower, whole.upper), rel=1e-4)


def test_an_exponential_life_has_no_memory():
    fit = alt.fit(DEVICE, "exponential", alt.Arrhenius("C"))
    left, whole = fit.remaining_life(1e6), fit.mean_life()
    assert (left.value, left.lower) == pytest.approx((whole.value, whole.lower), rel=1e-6)


@pytest.mark.parametrize("unit, hours", [("h", 1), ("Days", 24), ("100 h", 100), ("min", 1 / 60)])
def test_fit_are_failures_in_a_billion_hours_whatever_the_unit_of_time(unit, hours):
    data = alt.LifeData(
        DEVICE.time / hours, DEVICE.failed, DEVICE.stress, DEVICE.count, time_unit=unit
    )
    rate = alt.fit(data, "weibull", alt.Arrhenius("C")).hazard(2e4 / hours, 10, unit="FIT")
    per_hour = FIT.hazard(2e4)
    assert (rate.value, rate.upper) == pytest.approx((1e9 * per_hour.value, 1e9 * per_hour.upper))
    assert " FIT (" in repr(rate)


def test_a_table_holds_the_single_answers():
    options = {"stress": 20, "alpha": 0.1, "method": "likelihood", "side": "lower"}
    lives, running = (
        FIT.quantiles([0.01, 0.5], **options),
        FIT.reliabilities([3e4], given=1e4, **options),
    )
    assert (lives.index.name, running.index.name) == ("p", "time")
    for row, one in (
        (lives.loc[0.5], FIT.quantile(0.5, **options)),
        (running.loc[3e4], FIT.reliability(3e4, given=1e4, **options)),
    ):
        assert row.to_dict() == {"value": one.value, "lower": one.lower, "upper": one.upper}


@pytest.mark.parametrize("name", FIT.params.index)
def test_a_pvalue_is_the_alpha_at_which_the_interval_reaches_the_null(name):
    if name == "sigma":
        assert FIT.conf_int(alpha=FIT.pvalues[name]).loc[name, "upper"] == pytest.approx(1)
    else:
        z = FIT.params[name] / FIT.bse[name]
        assert FIT.pvalues[name] == pytest.approx(stats.chi2.sf(z**2, 1), rel=1e-9)


def test_a_profile_is_the_fit_with_that_value_held():
    bulbs = alt.datasets.load("light_bulbs")
    profile = alt.fit(bulbs, "weibull", alt.Power()).profile("slope")
    for slope, llf in profile[profile["value"] < 0].to_numpy()[::6]:
        assert llf == pytest.approx(
            alt.fit(bulbs, "weibull", alt.Power(), fixed={"slope": slope}).llf, abs=1e-4
        )


def test_the_profile_of_a_life_under_a_cycle_crosses_at_its_bounds():
    seasons = alt.Cycle(alt.Steps([25, 5], [4380]), 8760)
    b10 = FIT.quantile(0.1, seasons, method="likelihood")
    value, llf = FIT.profile(alt.Quantile(0.1, seasons)).to_numpy().T
    inside = (b10.lower < value) & (value < b10.upper)
    assert 5 < inside.sum() < len(value) - 5
    np.testing.assert_array_equal(llf > FIT.llf - 1.920729, inside)


def test_an_answer_states_what_was_assumed_and_a_summary_speaks_the_fields_words():
    fit = alt.fit(
        DEVICE, "weibull", alt.Arrhenius("C"), fixed={"slope": 0.7}, bounds={"sigma": (0, 1)}
    )
    assert repr(fit.quantile(0.1)).endswith("assuming slope = 0.7 eV and sigma from 0 to 1")
    assert np.isnan(fit.pvalues["slope"]) and FIT.quantile(0.1).assumed == ""
    words = " ".join(str(fit.summary()).split())
    assert "activation energy: 0.7 eV" in words and "shape (1/sigma)" in words
    scale = float(f"{life(fit.params).kwds['scale']:.3g}")
    assert f"Characteristic life (63.2% failed) at 10 °C: {scale:,.0f} h" in words


def test_data_that_speak_against_a_held_slope_fail_a_check():
    kinds = [
        [
            doubt.kind
            for doubt in alt.fit(
                DEVICE, "weibull", alt.Arrhenius("C"), fixed={"slope": slope}
            ).verdict(30)
        ]
        for slope in (0.7, 1.1)
    ]
    assert kinds == [[], ["failed check"]]


def test_a_plain_fit_says_that_it_is_not_for_the_use_stress():
    warm = DEVICE.subset(DEVICE.stress == 80)
    warm = alt.LifeData(warm.time, warm.failed, 80, 2 * warm.count, use_stress=10)
    with pytest.warns(alt.AltWarning, match="for the stress on test, and not for 10"):
        fit = alt.fit(warm, "weibull")
    assert fit.quantile(0.1, stress=80).label == "B10 life under the test's 80"


def test_a_subset_keeps_every_column_and_label():
    steps = alt.Steps([1, 2], [3])
    data = alt.LifeData(
        [5, 6, 7],
        [1, 0, 1],
        {"v": [steps, 4, 5], "lot": list("ABC")},
        [1, 2, 3],
        entry=[1, 2, 0],
        mode=["seal", "seal", "leak"],
        time_unit="h",
        use_stress={"v": 1, "lot": "A"},
    )
    for mask in [True, False, True], [False, True, True]:
        some = data.subset(mask)
        expected = data.to_frame()[mask].reset_index(drop=True)
        expected["v"] = [getattr(each, "level", each) for each in expected["v"]]
        found = some.to_frame().assign(
            v=lambda frame: [getattr(each, "level", each) for each in frame["v"]]
        )
        pd.testing.assert_frame_equal(found, expected, check_dtype=False)
        assert (some.time_unit, some.use_stress) == ("h", data.use_stress)
    assert data.mode.tolist() == ["seal", None, "leak"] and data.entry.tolist() == [1, 2, 0]


def test_an_ordinary_fit_says_that_it_pools_the_modes():
    solar = alt.datasets.load("solar_lighting")
    (doubt,) = alt.fit(solar, "weibull", alt.Arrhenius("K")).verdict()
    assert doubt.kind == "failure modes" and "13 in mode 1 and 18 in mode 2" in doubt


def test_the_verdict_points_to_what_is_known_if_an_open_slope_matters():
    heat = alt.Arrhenius("C")
    truth = alt.LifeModel("weibull", heat, intercept=-15.5, slope=0.7, sigma=0.5)
    data = alt.Plan(alt.Steps([105, 125], [300]), end=500).sample(truth, n=18, rng=2)
    fit, ranged = (
        alt.fit(data, "weibull", heat, bounds=each) for each in (None, {"slope": (0, 1)})
    )
    assert fit.pvalues["slope"] > 0.05
    assert "cannot settle slope" in fit.verdict(55)[0] and "fixed=" in fit.verdict(55)[0].remedy
    assert fit.verdict(100) == () and "cannot settle" not in repr(ranged.verdict(55))


def test_a_wald_interval_says_if_it_reaches_beyond_a_range():
    narrow, wide = (
        alt.fit(DEVICE, "weibull", alt.Arrhenius("C"), bounds={"slope": ends})
        for ends in ((0.62, 0.65), (0, 2))
    )
    assert "reaches beyond" in repr(narrow.quantile(0.1))
    assert "reaches" not in repr([wide.quantile(0.1), narrow.quantile(0.1, method="likelihood")])


def test_a_target_without_a_stress_is_at_the_use_stress():
    assert FIT.estimate(alt.Quantile(0.1)) == FIT.quantile(0.1, stress=10)


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
def test_a_stress_that_a_mode_leaves_out_is_checked():
    solar, heat = alt.datasets.load("solar_lighting"), alt.Arrhenius("K")
    time, failed, count, mode = (
        np.tile(each, 2) for each in (solar.time, solar.failed, solar.count, solar.mode)
    )
    twin_lots = {"temp": solar.stress, "lot": np.repeat(["A", "B"], len(solar))}
    named = alt.LifeData(time, failed, twin_lots, count, mode=mode)
    for data, relation in (solar, heat), (named, {"temp": heat}):
        doubts = [
            [
                doubt
                for doubt in alt.fit_modes(data, "weibull", each).verdict()
                if "given no relation" in doubt
            ]
            for each in (relation, {1: None, 2: relation})
        ]
        assert doubts[0] == [] and [doubt[:7] for doubt in doubts[1]] == ["Mode 1:"]


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
def test_a_mode_that_is_designed_out_still_counts_as_fitted():
    solar = alt.datasets.load("solar_lighting")
    modes = alt.fit_modes(solar, "weibull", alt.Arrhenius("K"), fixed={"1: slope": 0.7})
    assert modes.without(2).aic == modes.aic == pytest.approx(2 * 5 - 2 * modes.llf)
