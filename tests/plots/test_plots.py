"""What the plots and the summary show."""

import numpy as np
import pytest
from course import line
from matplotlib import pyplot
from scipy import stats

import altkit as alt
from altkit.fitting.nonparametric import empirical_cdf

BULBS = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
PLOTS = [alt.plots.history, alt.plots.cdf, alt.plots.probability, alt.plots.life_stress]


@pytest.mark.parametrize("plot", PLOTS)
def test_a_plot_takes_and_returns_axes(plot):
    ax = pyplot.subplots()[1]
    assert plot(BULBS, ax=ax) is ax and plot(BULBS) is not ax
    assert "(h)" in ax.get_xlabel() + ax.get_ylabel()


def test_history_puts_each_failure_on_its_step():
    time, level = line(alt.plots.history(BULBS.data), "failed (53)")
    np.testing.assert_array_equal(level, np.where(time <= 96, 2.25, 2.44))


def test_cdf_draws_the_model_and_the_data():
    fitted, steps = (each.get_xydata().T for each in alt.plots.cdf(BULBS).lines)
    np.testing.assert_allclose(fitted[1], BULBS.model.cdf(fitted[0], BULBS.data.stress))
    assert steps[:, -1] == pytest.approx([140, 53 / 64])


def test_probability_plot_carries_the_data_to_use_stress():
    ax = alt.plots.probability(BULBS, stress=2.0)
    (time, z), slope = line(ax, "failures"), BULBS.params["slope"]
    last = 96 * (2 / 2.25) ** slope + (136.31 - 96) * (2 / 2.44) ** slope
    assert (time[-1], z[-1]) == pytest.approx((last, stats.gumbel_l.ppf(52.5 / 64)))
    time, z = line(ax, "fit")
    np.testing.assert_allclose(BULBS.model.cdf(time, 2.0), stats.gumbel_l.cdf(z))
    corners, wald = (
        ax.collections[0].get_paths()[0].vertices,
        BULBS.quantile(stats.gumbel_l.cdf(z[9])),
    )
    assert np.unique(corners[corners[:, 1] == z[9], 0]) == pytest.approx([wald.lower, wald.upper])


def test_the_band_of_life_against_stress_is_the_wald_interval():
    corners, b10 = (
        alt.plots.life_stress(BULBS).collections[0].get_paths()[0].vertices,
        BULBS.quantile(0.1),
    )
    assert np.unique(corners[corners[:, 0] == 2, 1]) == pytest.approx([b10.lower, b10.upper])


def test_kaplan_meier_and_turnbull_by_hand():
    lower, upper = np.array([1.0, 2, 3, 4]), np.array([1, np.inf, 3, np.inf])
    times, cdf = empirical_cdf(lower, upper, np.array([1.0, 1, 2, 1]))
    assert times.tolist() == [1, 3] and cdf == pytest.approx([1 / 5, 1 - 4 / 5 / 3])
    # The three units in (0, 2] are shared two to one, as are those whose half is known.
    lower, upper = np.array([0.0, 1, 0, 2]), np.array([1, 2, 2, np.inf])
    times, cdf = empirical_cdf(lower, upper, np.array([2.0, 1, 3, 4]))
    assert times.tolist() == [1, 2] and cdf == pytest.approx([0.4, 0.6])


@pytest.mark.parametrize(
    "history",
    [
        lambda k: alt.Ramp(20, 0.01 * (1 + k)),
        lambda k: alt.Cycle(alt.Steps([30 + k % 2 * 10, 20], [1e-4]), 3e-4),
        lambda k: alt.Logged([0, 100, 1e6], [20, 30 + k % 3 * 5, 45]),
        lambda k: 20 + k / 2,
    ],
)
def test_every_kind_of_history_plots(history):
    truth = alt.LifeModel("weibull", alt.Power(), intercept=18, slope=-4, sigma=0.3)
    stress, rng = [history(k) for k in range(40)], np.random.default_rng(1)
    life = [truth.quantile(rng.random(), each) for each in stress]
    fit = alt.fit(alt.LifeData(life, stress=stress), "weibull", alt.Power())
    for use in None, alt.Steps([10, 15], [100]):
        panels = fit.plot(use).axes
        assert all(np.isfinite(each.get_xydata()).all() for ax in panels for each in ax.lines)
        assert len(line(panels[3], "failed")[0]) == 40


def test_summary_gives_health_first_and_the_weibull_shape():
    for text in str(BULBS.summary()), BULBS.summary()._repr_html_():
        order = [text.index(word) for word in ("Converged", "2.25", "intercept", "1.3947", "Zhu")]
        assert order == sorted(order)
    assert BULBS.levels.to_numpy().tolist() == [[64, 34], [30, 19]]


def test_very_many_levels_are_summarised_in_ranges():
    levels, rng = np.linspace(1, 2, 1000), np.random.default_rng(1)
    fit = alt.fit(
        alt.LifeData(rng.weibull(2, 1000) / levels**3, stress=levels), "weibull", alt.Power()
    )
    assert fit.levels["units"].tolist() == [100] * 10 and "Converged" in str(fit.summary())


def test_the_users_text_stays_text():
    glass, name = alt.datasets.load("glass_capacitors"), r"<i>$\frac$"
    stress = {name: glass.stress["volts"], "_t": glass.stress["temp"]}
    labels = dict.fromkeys(["name", "credit", "time_unit"], name)
    data = alt.LifeData(glass.time, glass.failed, stress, stress_unit={name: name}, **labels)
    fit = alt.fit(data, "weibull", {"_t": alt.Linear(), name: alt.Power()})
    assert "<i>" not in fit.summary().as_html() and "&lt;i&gt;" in fit.summary().as_html()
    figure = fit.plot()
    figure.canvas.draw()  # broken mathematics would raise here
    assert len(figure.axes[1].get_legend().get_texts()) == 8


def test_an_estimate_shows_enough_digits_to_tell_its_numbers_apart():
    assert repr(BULBS.quantile(0.1)) == "B10 life at 2 V: 50.5 h (95% Wald interval 19.6 to 130)"
    assert ": 0.99999" in repr(BULBS.reliability(0.01))


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
@pytest.mark.parametrize(
    "units, heading", [({"b": "V", "a": "Hz"}, "stress (Hz, V)"), ({"a": "", "b": ""}, "stress")]
)
def test_a_summary_gives_units_in_the_order_of_the_stresses(units, heading):
    stress = {"a": [1, 1, 2, 2] * 2, "b": [1, 2, 1, 2] * 2}
    data = alt.LifeData([90, 50, 40, 9, 70, 30, 60, 20], stress=stress, stress_unit=units)
    fit = alt.fit(data, "weibull", {"a": alt.Linear(), "b": alt.Linear()})
    assert fit.summary().sections[0][1][-1].index.name == heading
