"""Fitting the degradation model, and its answers."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from course import line
from scipy import optimize, stats
from statsmodels.formula.api import ols
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import altkit as alt
from altkit import degradation
from altkit.inference import bounds

DATA = alt.datasets.load("dielectric_strength")
TIME, CELSIUS, VALUE = (DATA[name].to_numpy(float) for name in DATA)
FIT = degradation.fit(TIME, CELSIUS, VALUE, time_unit="weeks")


def mean_log(theta, time, celsius):
    """theta is alpha, the log rate at 540 K, gamma / 10,000 and ln sigma."""
    return theta[0] - time * np.exp(theta[1] - 1e4 * theta[2] * (1 / (celsius + 273.15) - 1 / 540))


def llf(theta):
    return stats.lognorm.logpdf(
        VALUE, np.exp(theta[3]), scale=np.exp(mean_log(theta, TIME, CELSIUS))
    ).sum()


def natural(theta):
    gamma = 1e4 * theta[2]
    return np.array([theta[0], np.exp(theta[1] + gamma / 540), gamma, np.exp(theta[3])])


def log_b10(theta):
    room = theta[0] + np.exp(theta[3]) * stats.norm.ppf(0.1) - np.log(2)
    return np.log(room / (theta[0] - mean_log(theta, 1, 150)))


M = FIT.model
THETA = np.array([M.alpha, np.log(M.beta) - M.gamma / 540, M.gamma / 1e4, np.log(M.sigma)])


def test_nelsons_data_in_lees_form():
    assert list(FIT.params.index) == ["alpha", "beta", "gamma", "sigma"]
    shown = [float(f"{x:.{n}g}") for x, n in zip(FIT.params, (7, 5, 6, 6), strict=True)]
    assert shown == [2.588544, 4.6886e11, 16447.1, 0.172597]
    assert FIT.llf == pytest.approx(llf(THETA), abs=1e-9)


def test_nists_certified_values():
    # NIST's rate is exponential in °C. It is Arrhenius in a made-up temperature.
    alpha, beta, gamma, sigma = degradation.fit(TIME, 25e4 / (700 - CELSIUS), VALUE, "K").params
    found = [alpha, beta * np.exp(-gamma * 700 / 25e4), -gamma / 25e4, 128 * sigma**2]
    certified = [2.5906836021, 5.6177717026e-9, -5.7701013174e-2, 3.7976833176]
    np.testing.assert_allclose(found, certified, rtol=1e-10)


def test_errors_are_those_of_the_observed_information():
    cov = np.linalg.inv(-approx_hess(THETA, llf))
    jacobian = approx_fprime(THETA, natural, centered=True)
    expected = jacobian @ cov @ jacobian.T
    errors = np.sqrt(expected.diagonal())
    np.testing.assert_allclose(FIT.bse, errors, rtol=1e-4)
    scale = np.outer(errors, errors)
    np.testing.assert_allclose(FIT.cov_params() / scale, expected / scale, atol=1e-4)
    shifts = np.outer(errors, stats.norm.ppf([0.05, 0.95]))
    params, bounds = natural(THETA)[:, None], FIT.conf_int(0.1).to_numpy()
    np.testing.assert_allclose(bounds[::2], (params + shifts)[::2], rtol=1e-4)
    np.testing.assert_allclose(bounds[1::2], (params * np.exp(shifts / params))[1::2], rtol=1e-3)

    gradient = approx_fprime(THETA, log_b10, 1e-4, centered=True)
    half = stats.norm.ppf(0.975) * np.sqrt(gradient @ cov @ gradient)
    b10 = FIT.quantile(0.1, 150, 2)
    expected = log_b10(THETA) + np.array([-half, 0, half])
    np.testing.assert_allclose(np.log([b10.lower, b10.value, b10.upper]), expected, atol=1e-4)


@pytest.mark.parametrize(
    ("unit", "convert", "clock", "scale"),
    [("K", lambda c: c + 273.15, 604800, 1e3), ("F", lambda c: 1.8 * c + 32, 1e-9, 1e-12)],
)
def test_units_change_nothing(unit, convert, clock, scale):
    other = degradation.fit(TIME * clock, convert(CELSIUS), VALUE * scale, unit)
    expected = [M.alpha + np.log(scale), M.beta / clock, M.gamma, M.sigma]
    np.testing.assert_allclose(other.params, expected, rtol=1e-9)
    for method in "wald", "likelihood", "adjusted":
        lower = other.quantile(0.1, convert(150), 2 * scale, method=method, side="lower").lower
        assert lower / clock == pytest.approx(FIT.quantile(0.1, 150, 2, 0.1, method).lower)


def test_columns_are_copied_and_paired_by_position():
    frame = DATA.sample(frac=1, random_state=1).set_axis(["x"] * 128)
    value = frame.strength_kV.to_numpy(copy=True)
    fit = degradation.fit(frame.time_weeks, list(frame.temp_C), value)
    value[:] = 1
    np.testing.assert_allclose(fit.params, FIT.params, rtol=1e-9)
    np.testing.assert_array_equal(fit.value, frame.strength_kV)
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.llf = 0
    with pytest.warns(alt.AltWarning, match="different orders"):
        degradation.fit(DATA.time_weeks, DATA.temp_C, pd.Series(VALUE, DATA.index[::-1]))


def least_rss(time, celsius, y):
    """The best straight line over a fine grid of gammas: its RSS, slope and place in the grid."""
    x = 1 / (celsius + 273.15)
    powers = -np.sinh(np.linspace(-7, 7, 20001))[:, None] * (x - x.mean()) / np.ptp(x)
    u = time * np.exp(powers - powers[:, time > 0].max(axis=1, keepdims=True).clip(-100))
    u -= u.mean(axis=1, keepdims=True)
    slope = u @ y / np.maximum((u * u).sum(axis=1), 1e-300)
    rss = ((y - y.mean() - slope[:, None] * u) ** 2).sum(axis=1)
    return rss.min(), slope[rss.argmin()], min(rss[0], rss[-1])


def awkward(seed):
    """A few noisy specimens. For odd seeds the ages nearly cancel the effect of temperature."""
    rng = np.random.default_rng(seed)
    celsius = rng.choice(np.arange(60.0, 200, 20), 9)
    rate = np.exp(-8000 * (1 / (celsius + 273.15) - 1 / 400))
    time = rng.lognormal(0, 0.003, 9) / rate if seed % 2 else rng.lognormal(0, 2, 9)
    drop = time * rate / np.std(time * rate)
    return time, celsius, drop.mean() - drop + rng.normal(0, rng.choice([0.1, 1, 3]), 9)


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
def test_the_maximum_is_global_or_rightly_refused():
    refused = 0
    for time, celsius, y in map(awkward, range(80)):
        rss, slope, at_ends = least_rss(time, celsius, y)
        try:
            fit = degradation.fit(time, celsius, np.exp(y))
        except alt.AltError:
            assert slope > 0 or at_ends < rss * (1 + 1e-8)
            refused += 1
        else:
            assert 9 * fit.model.sigma**2 <= rss * (1 + 1e-9)
            assert np.mean(fit.residuals**2) == pytest.approx(1)
    assert 0 < refused < 40


def profile(time, celsius, z):
    """The most likely model in which ln 2 has the score z at this age and temperature."""

    def loss(rest):
        drop = -mean_log([0, *rest], time, celsius)
        return -llf([np.log(2) + drop - z * np.exp(rest[2]), *rest])

    return -optimize.minimize(loss, THETA[1:], method="Nelder-Mead", tol=1e-7).fun


@pytest.mark.filterwarnings("ignore:The maximum is weak")
def test_the_adjusted_bound_on_the_noise_is_nearly_that_of_chi_square():
    found = alt.degradation.fit(
        DATA.time_weeks[::9], DATA.temp_C[::9], DATA.strength_kV[::9]
    ).maximum
    noise, n = bounds.parameter(found, "sigma"), len(DATA[::9])
    exact = found.params[-1] * np.sqrt(n / stats.chi2.isf([0.025, 0.975], n - 3))
    adjusted, plain = (bounds.estimate(found, noise, method=m) for m in ("adjusted", "likelihood"))
    assert [adjusted.lower, adjusted.upper] == pytest.approx(exact, rel=0.03)
    assert plain.upper < 0.9 * exact[1]


def test_likelihood_bounds_lie_on_the_profile():
    b10 = FIT.quantile(0.1, 250, 2, method="likelihood")
    risk = FIT.failure_probability(32, 275, 2, method="likelihood")
    new = FIT.failure_probability(0, 150, 2, method="likelihood")
    cases = [(t, 250, 0.1) for t in (b10.lower, b10.upper)]
    cases += [(32, 275, risk.lower), (32, 275, risk.upper), (0, 150, new.upper)]
    for time, celsius, p in cases:
        ratio = 2 * (FIT.llf - profile(time, celsius, stats.norm.ppf(p)))
        assert ratio == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-5)


def test_probability_and_quantile_agree():
    b10 = FIT.quantile(0.1, 150, 2, method="likelihood")
    assert FIT.failure_probability(b10.value, 150, 2).value == pytest.approx(0.1)
    upper = FIT.failure_probability(b10.lower, 150, 2, method="likelihood").upper
    assert upper == pytest.approx(0.1)


def test_wald_bounds_of_a_probability_combine_those_of_its_parts():
    def parts(theta):
        drop = theta[0] - mean_log(theta, 1e5, 150)
        return np.array([(np.log(2) - theta[0]) / np.exp(theta[3]), np.log(drop) - theta[3]])

    jacobian = approx_fprime(THETA, parts, centered=True)
    cov = jacobian @ np.linalg.inv(-approx_hess(THETA, llf)) @ jacobian.T
    errors, (new, log_drop) = np.sqrt(cov.diagonal()), parts(THETA)
    risk = FIT.failure_probability(1e5, 150, 2)
    for z, bound in zip(stats.norm.ppf([0.025, 0.975]), (risk.lower, risk.upper), strict=True):
        a, b = z * errors[0], np.exp(log_drop) * np.expm1(z * errors[1])
        away = np.sign(z) * np.sqrt(a * a + b * b + 2 * a * b * cov[0, 1] / errors.prod())
        assert stats.norm.ppf(bound) == pytest.approx(new + np.exp(log_drop) + away, abs=1e-3)


def test_one_sided_bounds():
    both = FIT.quantile(0.1, 150, 2, alpha=0.1)
    lower = FIT.quantile(0.1, 150, 2, side="lower")
    assert (lower.lower, lower.upper) == (pytest.approx(both.lower), np.inf)
    both = FIT.failure_probability(50, 275, 2, alpha=0.1)
    upper = FIT.failure_probability(50, 275, 2, side="upper")
    assert (upper.lower, upper.upper) == (0, pytest.approx(both.upper))


def test_errors_and_bounds_hold_in_simulation():
    plan, rng = degradation.Plan(TIME, CELSIUS), np.random.default_rng(1)
    fits = [degradation.fit(**plan.sample(M, 256, rng)) for _ in range(500)]
    spread = pd.DataFrame([fit.params for fit in fits]).std() / sum(fit.bse for fit in fits) * 500
    np.testing.assert_allclose(spread.drop("beta"), 1, atol=3 / np.sqrt(2 * 500))
    life = M.quantile(0.1, 150, 2)
    for truth, answers in (
        (life, [fit.quantile(0.1, 150, 2, alpha=0.2) for fit in fits]),
        (0.1, [fit.failure_probability(life, 150, 2, alpha=0.2) for fit in fits]),
    ):
        misses = np.mean([(truth < each.lower, truth > each.upper) for each in answers], axis=0)
        np.testing.assert_allclose(misses, 0.1, atol=3 * np.sqrt(0.1 * 0.9 / 500))


THREE = [0, 0, 9, 9, 9, 9], [20, 20, 100, 100, 150, 150]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ((*THREE, [9, 8, 7, 0, 3, 2]), "value is not positive in row 3"),
        ((*THREE, [9, 8, None, 6, 3, 2]), "value is missing or infinite in row 2"),
        ((*THREE, [9, 8, 7]), "value has length 3, but time has 6"),
        (([], [], []), "no rows"),
        (([0, -1], [20, 30], [1, 2]), "time is negative in row 1"),
        (([0, 1], [20, -300], [1, 2]), "row 1.*absolute zero"),
        (([0, 1, 2, 3], [20, 99, 99, 99], [9, 8, 7, 5]), "one temperature only"),
        (([0, 0], [20, 99], [9, 8]), "no temperature"),
        (([5, 5, 5, 5], [80, 80, 99, 99], [9, 8, 7, 5]), "Two conditions"),
        ((*THREE, [0.3] * 6), "All values are equal"),
        ((*THREE, [2, 3, 5, 6, 8, 9]), "do not fall with age"),
        ((*THREE, [9, 8, 9, 10, 3, 2]), "no finite maximum.*hottest"),
        ((*THREE, [9, 8, 8, 9, 3, 2]), "no finite maximum.*hottest"),
        ((*THREE, [9, 8, 3, 2, 9, 10]), "no finite maximum.*coldest"),
        ((*THREE, [9, 9, 7, 7, 3, 3]), "sigma would be 0"),
        (([0, 9, 9], [20, 100, 150], [9, 7, 3]), "sigma would be 0"),
        ((THREE[0], [20, 20, 99, 99, 99.01, 99.01], [9, 8, 7, 6, 3, 2]), "too close together"),
        ((*THREE, [9, 8, 7, 6, 3, 2], "kelvin"), "temperature unit"),
    ],
)
def test_bad_data(columns, message):
    with pytest.raises(alt.AltError, match=message):
        degradation.fit(*columns)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FIT.quantile(0.1, 150, 20), "below the threshold 20 when new"),
        (lambda: FIT.quantile(10, 150, 2), "p must be a probability"),
        (lambda: FIT.quantile(0.1, 150, 0), "threshold must be positive"),
        (lambda: FIT.quantile(0.1, [150, 160], 2), "temperature must be one number"),
        (lambda: FIT.quantile(0.1, 150, 2, alpha=0.95), "chance of a miss"),
        (lambda: FIT.quantile(0.1, 150, 2, method="bootstrap"), "method must be one of"),
        (lambda: FIT.failure_probability(-1, 150, 2), "time is negative"),
        (lambda: FIT.failure_probability(1, 150, 2, side="left"), "side must be one of"),
        (lambda: FIT.plot(150), "give threshold="),
        (lambda: M.median([1, 2, 3], [150, 160]), "3 times, but 2 temperatures"),
        (lambda: degradation.Model(1, -1, 1, 1), "beta must be positive"),
    ],
)
def test_bad_questions(call, message):
    with pytest.raises(alt.AltError, match=message):
        call()


def test_two_equal_maxima_are_refused():
    time, celsius = np.array([10, 2, 1]), np.array([50, 100, 150])
    means = np.log([8 * 9, 7 * 8, 2 * 3]) / 2
    u = time * np.exp(-np.linspace(-2e4, 2e4, 999)[:, None] / (celsius + 273.15))
    miss = (u[:, 1] - u[:, 0]) * (means[2] - means[0]) - (u[:, 2] - u[:, 0]) * (means[1] - means[0])
    through_all_three_means = np.diff(np.sign(miss)) != 0
    assert np.sum(through_all_three_means & (u[1:, 2] > u[1:, 0])) == 2
    with pytest.raises(alt.AltError, match="no single maximum"):
        degradation.fit(time.repeat(2), celsius.repeat(2), [8, 9, 7, 8, 2, 3])


def test_doubtful_results_warn():
    with pytest.warns(alt.AltWarning, match="slower when hotter"):
        degradation.fit(TIME, 400 - CELSIUS, VALUE)
    with pytest.warns(alt.AltWarning, match='degrees Celsius.*unit="C"'):
        degradation.fit(TIME, CELSIUS, VALUE, unit="K")
    with pytest.warns(alt.AltWarning, match='kelvin.*unit="K"'):
        FIT.quantile(0.1, 423.15, 2)
    with pytest.warns(alt.AltWarning, match="maximum is weak"):
        weak = degradation.fit(*THREE, [9, 8, 8.8, 7.9, 3, 2])
    assert "Warning: The maximum is weak" in weak.summary().as_text()
    with pytest.warns(alt.AltWarning, match="do not close the upper bound"):
        life = weak.quantile(0.1, 50, 2, method="likelihood")
    assert 0 < life.lower < life.value < life.upper == np.inf


def test_a_rising_line_at_a_far_gamma_makes_the_maximum_weak():
    time, celsius, y = awkward(89)
    with pytest.warns(alt.AltWarning) as caught:
        degradation.fit(time, celsius, np.exp(y))
    assert any("a far gamma fits nearly as well" in str(each.message) for each in caught)


def test_summary_tests_the_lack_of_fit():
    frame = pd.DataFrame({"y": np.log(VALUE), "cell": TIME + 1000 * CELSIUS})
    pure = ols("y ~ C(cell)", frame).fit()
    ratio = (128 * M.sigma**2 - pure.ssr) / 29 / pure.mse_resid
    text = " ".join(FIT.summary().as_text().split())
    assert f"F = {ratio:.2f} on 29 and 96 degrees of freedom" in text
    assert f"p = {stats.f.sf(ratio, 29, 96):.2g}. The conditions stray" in text
    assert "activation energy (eV) 1.4173" in text


def test_plots_show_the_fit():
    fit = dataclasses.replace(FIT, value_unit="$\\bad$")
    figure = fit.plot(150, threshold=2)
    figure.canvas.draw()
    paths, _, normal, life = figure.axes
    assert paths.get_ylabel() == "Value ($\\bad$)"
    np.testing.assert_array_equal(line(paths, "275 °C")[1], VALUE[CELSIUS == 275])
    age, median = paths.lines[-2].get_xydata().T
    np.testing.assert_allclose(np.log(median), mean_log(THETA, age, 275))
    residuals = (np.log(VALUE) - mean_log(THETA, TIME, CELSIUS)) / M.sigma
    np.testing.assert_allclose(normal.lines[0].get_ydata(), np.sort(residuals), atol=1e-9)
    b10 = FIT.quantile(0.1, 150, 2)
    assert line(life, "B10")[:, 0] == pytest.approx([150, b10.value])
    band = life.collections[0].get_paths()[0].vertices
    assert np.unique(band[band[:, 0] == 150, 1]) == pytest.approx([b10.lower, b10.upper])


def test_plot_gathers_many_temperatures_into_bands():
    plan = degradation.Plan(np.arange(60), np.linspace(220, 270, 60))
    figure = degradation.fit(**plan.sample(M, 120, rng=1)).plot()
    dots = [each for each in figure.axes[0].lines if not each.get_label().startswith("_")]
    assert (len(figure.axes), len(dots)) == (3, 8)
    assert sum(len(each.get_xdata()) for each in dots) == 120
