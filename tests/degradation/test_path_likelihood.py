"""The likelihood of paths, and its maximum, against a plain one and against statsmodels."""

import itertools

import numpy as np
import pandas as pd
import pytest
from plain_paths import DESIGNS, Case
from statsmodels.api import OLS, MixedLM
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import altkit as alt
from altkit.degradation import PathModel, PathPlan, Readings, fit_paths, maximum
from altkit.degradation.problem import search

pytestmark = pytest.mark.filterwarnings("ignore::altkit.AltWarning")
TIME_SCALES = ["linear", "sqrt", "log", "power"]
KINDS = [{"ragged": True}, {"repeated": False}, {"repeated": False, "limits": True}]
CASES = [
    {"design": design, "time_scale": scale, "value_scale": ["linear", "log"][j % 2], "seed": j}
    | KINDS[j % 3]
    for j, (design, scale) in enumerate(itertools.product(DESIGNS, TIME_SCALES))
]


def named(given):
    return "-".join(map(str, given.values()))


@pytest.mark.parametrize("given", CASES, ids=named)
def test_the_fit_is_the_maximum_of_a_plain_normal_likelihood(given):
    case = Case(n=8, **given)
    fit = case.fit()
    assert fit.llf == pytest.approx(case.llf(fit.params.to_dict()), abs=1e-7)
    assert fit.llf >= case.best(case.truth) - 1e-7

    likelihood = fit.maximum.problem.likelihood
    theta = likelihood.theta_of(np.array([list(case.truth.values())]))
    assert likelihood.values(theta) == pytest.approx(case.llf(case.truth), abs=1e-7)
    slopes = approx_fprime(theta[0], lambda at: likelihood.values(at[None])[0], centered=True)
    np.testing.assert_allclose(likelihood(theta).score[0], slopes, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("given", [{"time_scale": "power"}, {"repeated": False, "limits": True}])
def test_errors_are_those_of_the_observed_information(given):
    case = Case("steps", **given)
    fit = case.fit()
    names, top, errors = fit.params.index, fit.params.to_numpy(), fit.bse.to_numpy()

    def llf(shift):
        return case.llf(dict(zip(names, top + shift * errors, strict=True)))

    cov = np.linalg.inv(-approx_hess(0 * top, llf, 1e-4))
    np.testing.assert_allclose(fit.cov_params() / np.outer(errors, errors), cov, atol=2e-3)


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ConvergenceWarning")
@pytest.mark.parametrize("scales", [("linear", "linear"), ("log", "sqrt"), ("linear", "log")])
def test_a_linear_model_is_that_of_mixedlm(scales):
    case = Case("no stress", *scales, n=25, ragged=True)
    fit = case.fit()
    h = case.h(case.truth, case.log_w(case.truth))
    design = np.column_stack([np.ones(len(h)), h / h.max()])
    peer = MixedLM(case.y, design, case.owner, design).fit(reml=False, method="bfgs", gtol=1e-9)
    sds = np.sqrt(peer.cov_re.diagonal())
    expected = [*peer.fe_params, *sds, peer.cov_re[0, 1] / sds.prod(), np.sqrt(peer.scale)]
    np.testing.assert_allclose(fit.params * [1, h.max(), 1, h.max(), 1, 1], expected, rtol=1e-4)
    jacobian = case.y.sum() if scales[0] == "log" else 0
    assert fit.llf == pytest.approx(peer.llf - jacobian, abs=1e-6)
    np.testing.assert_allclose(fit.bse[["a", "b"]] * [1, h.max()], peer.bse_fe, rtol=1e-3)
    np.testing.assert_allclose(fit.residuals().residual * fit.params.sigma, peer.resid, atol=1e-5)


def test_a_destructive_line_is_that_of_least_squares():
    case = Case("no stress", time_scale="sqrt", repeated=False)
    fit, peer = case.fit(), OLS(case.y, np.sqrt(case.time)[:, None] ** [0, 1]).fit()
    np.testing.assert_allclose([*fit.params[:2], fit.llf], [*peer.params, peer.llf], rtol=1e-9)


@pytest.mark.parametrize("repeated", [True, False])
def test_step_stress_paths_give_back_their_truth(repeated):
    case = Case("steps", "log", "power", repeated, n=1500, ragged=True)
    fit, truth = case.fit(), pd.Series(case.truth)
    assert (np.abs(fit.params - truth) < 3 * fit.bse).all()
    assert fit.bse.slope_temp < 0.02 and fit.bse.power < 0.02


HELD = [
    ["slope_temp"],
    ["a"],
    ["b"],
    ["power"],
    ["sd_a"],
    ["sd_b"],
    ["correlation"],
    ["sigma"],
    ["a", "b", "sd_a", "sd_b"],
]


@pytest.mark.parametrize("names", HELD, ids="+".join)
def test_any_parameter_can_be_held(names):
    case = Case("constant", time_scale="power" if "power" in names else "log", n=9)
    fixed = {name: case.truth[name] for name in names}
    fit = case.fit(fixed=fixed)
    assert fit.params[names].to_dict() == fixed and not fit.bse[names].any()
    assert fit.llf == pytest.approx(case.llf(fit.params.to_dict()), abs=1e-7)
    assert fit.llf == pytest.approx(case.best(case.truth, fixed), abs=1e-5)
    assert fit.aic == pytest.approx(2 * (len(case.truth) - len(names)) - 2 * fit.llf)
    assert fit.conf_int().loc[names[0]].tolist() == [fixed[names[0]]] * 2


def test_a_held_slope_reaches_use_from_one_level():
    case = Case("no stress")
    plain, data = case.fit(), case.readings
    hot = Readings(data.time, data.value, 120, specimen=data.specimen)
    fit = fit_paths(hot, alt.Arrhenius("C"), fixed={"slope": 0.7})
    factor = np.exp(0.7 / 8.617333262e-5 * (1 / 323.15 - 1 / 393.15))
    life, on_test = fit.quantile(0.1, 50, of_initial=0.8), plain.quantile(0.1, of_initial=0.8)
    assert [life.value, life.lower] == pytest.approx(
        factor * np.array([on_test.value, on_test.lower])
    )
    assert "assuming slope = 0.7 eV" in str(life)
    assert fit.acceleration_factor(120, 50).value == pytest.approx(factor)


# The edge.


def fit_warning(case, words, **options):
    with pytest.warns(alt.AltWarning, match=f"maximum is on the edge: {words}"):
        fit = case.fit(**options)
    assert fit.llf == pytest.approx(case.llf(fit.params.to_dict()), abs=1e-7)
    start = case.truth | {"sd_a": 0.05, "sd_b": 1e-4} | options.get("fixed", {})
    assert fit.llf >= case.best(start, options.get("fixed", ())) - 1e-9
    assert "edge" in [doubt.kind for doubt in fit.verdict()]
    assert fit.bse.isna().to_dict() == {name: name in fit.on_edge for name in fit.params.index}
    assert fit.conf_int().dropna().index.tolist() == fit.bse.dropna().index.tolist()
    return fit


def lines(levels, rates):
    """Readings whose errors no line can take up, about lines that are exactly as given."""
    case = Case("no stress", n=len(levels))
    errors = np.tile([5, 0, -3, -4, -3, 0, 5], len(levels)) * (-1) ** case.owner / 100
    case.y = np.array(levels)[case.owner] + np.array(rates)[case.owner] * case.time / 1000 + errors
    return case


@pytest.mark.parametrize("sign", [1, -1])
def test_a_correlation_of_one_is_reached_and_named(sign):
    spread = np.linspace(-0.2, 0.2, 8)
    case = lines(5 + spread, -1 + sign * spread)
    fit = fit_warning(case, rf"the correlation is estimated as \{sign:+}")
    assert (fit.on_edge, fit.params.correlation) == (["correlation"], sign)
    assert fit.quantile(0.1, threshold=3).method == "likelihood"
    polar = fit_warning(case, "the correlation", fixed={"sd_b": 1e-4})
    assert polar.params.correlation == sign


def test_variances_of_zero_are_reached_and_named():
    case = lines([5] * 8, [-1] * 8)
    fit = fit_warning(case, "sd_a and sd_b are estimated as 0")
    assert fit.params[["sd_a", "sd_b"]].tolist() == [0, 0]
    life = fit.quantile(0.1, threshold=3)
    assert life.lower < life.value == pytest.approx(2000) and life.value < life.upper < 2200
    risk = fit.failure_probability(life.lower, threshold=3)
    assert (risk.value, risk.upper) == (0, pytest.approx(0.1, abs=1e-4))


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_one_variance_of_zero_is_reached_under_a_held_correlation(correlation):
    spread = np.linspace(-0.2, 0.2, 8)
    case = lines(5 + spread, -1 - spread / 100)
    fit = fit_warning(case, "sd_b is estimated as 0", fixed={"correlation": correlation})
    assert (fit.on_edge, fit.params.sd_b) == (["sd_b"], 0)


def test_a_scatter_held_at_zero_is_no_edge():
    fit = Case(sd_a=0).fit(fixed={"sd_a": 0})
    assert (fit.on_edge, fit.assumed, fit.params.correlation) == ([], ["sd_a = 0"], 0)
    assert fit.aic == pytest.approx(2 * 5 - 2 * fit.llf)


@pytest.mark.parametrize("seed", [10, 11, 12])
@pytest.mark.parametrize("time_scale", ["linear", "log"])
@pytest.mark.parametrize("scatter", [{"sd_a": 0}, {"correlation": -1}])
def test_a_precise_meter_beside_the_edge_keeps_the_curvature(scatter, time_scale, seed):
    """Each line is then as good as known, so b is the mean of 12 rates."""
    case = Case(
        "no stress", "linear", time_scale, n=12, seed=seed, ragged=seed % 2, sigma=3e-5, **scatter
    )
    fit = case.fit()
    assert fit.llf > case.llf(case.truth)
    assert fit.params.b == pytest.approx(case.own[:, 1].mean(), rel=1e-3)
    assert fit.bse.b == pytest.approx(case.own[:, 1].std() / np.sqrt(12), rel=1e-2)


# What must not matter.


@pytest.mark.parametrize("time_scale", TIME_SCALES)
def test_units_order_and_reference_change_no_answer(time_scale):
    case = Case("constant", time_scale=time_scale, ragged=True)
    data, fit = case.readings, case.fit()
    order = np.random.default_rng(1).permutation(len(data))
    other = Readings(
        3600 * data.time[order],
        1e-9 * (40 - data.value[order]),
        data.stress["temp"][order] + 273.15,
        specimen=[f"S{each}" for each in data.specimen[order]],
    )
    again = fit_paths(other, alt.Arrhenius("K"), time_scale=time_scale)
    threshold = 5 + 2 * np.sign(case.truth["b"])
    for method in "wald", "likelihood":
        life = fit.quantile(0.1, 60, threshold, method=method)
        same = again.quantile(0.1, 333.15, 1e-9 * (40 - threshold), method=method)
        assert [same.lower, same.upper] == pytest.approx(
            [3600 * life.lower, 3600 * life.upper], 1e-5
        )
    cool = case.fit(reference=20)
    assert cool.llf == pytest.approx(fit.llf) and cool.model.reference == {"temp": 20}
    assert cool.quantile(0.1, 60, threshold).lower == pytest.approx(
        fit.quantile(0.1, 60, threshold).lower
    )


@pytest.mark.parametrize("unaged", [np.nan, None, 0, 25])
def test_the_stress_at_time_zero_plays_no_part(unaged):
    data = Case("constant").readings
    stress = [s if t else unaged for s, t in zip(data.stress["temp"], data.time, strict=True)]
    fits = [
        fit_paths(Readings(data.time, data.value, each, specimen=data.specimen), alt.Power())
        for each in (stress, data.stress["temp"])
    ]
    assert fits[0].params.tolist() == pytest.approx(fits[1].params.tolist())


def test_lees_fit_is_the_case_of_log_value_and_linear_time():
    data = alt.datasets.load("dielectric_strength")
    lee = alt.degradation.fit(data.time_weeks, data.temp_C, data.strength_kV)
    fit = fit_paths(
        Readings(data.time_weeks, data.strength_kV, data.temp_C), alt.Arrhenius(), "log"
    )
    assert fit.params.slope == pytest.approx(16447.1 * 8.617333262e-5, rel=1e-5)
    assert fit.params.b == pytest.approx(-lee.model.beta * np.exp(-lee.model.gamma / 548.15))
    assert fit.quantile(0.1, 150, 2).lower == pytest.approx(lee.quantile(0.1, 150, 2).lower)


def test_a_large_test_that_starts_from_a_sample_finds_the_same_maximum():
    truth = PathModel(alt.Power(), reference=9, a=0, b=1, slope=-3, sd_a=0.1, sd_b=0.2, sigma=0.1)
    fit = fit_paths(PathPlan([0, 1, 2, 3], [5, 7, 9]).sample(truth, 300, rng=1), alt.Power())
    full = search(maximum.problem_of(fit.model.spec, fit.data, {}))
    assert fit.maximum.scan is None and full.scan is not None
    np.testing.assert_allclose(fit.params, full.params, rtol=1e-6)


def test_a_long_log_gives_the_fit_of_the_steps_that_it_records():
    case = Case("steps")
    data, times = case.readings, np.union1d(np.linspace(0, 1000, 3001), [500 + 1e-6, 800 + 1e-6])
    log = alt.Logged(times, 80 + 20 * (times > 500) + 20 * (times > 800))
    fit = fit_paths(Readings(data.time, data.value, log, specimen=data.specimen), alt.Arrhenius())
    np.testing.assert_allclose(fit.params, case.fit().params, rtol=1e-5)
