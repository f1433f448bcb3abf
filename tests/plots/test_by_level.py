"""The probability plot of every level."""

from itertools import product

import numpy as np
import pytest
from course import line
from made_up import words
from scipy import stats
from shipped import fitted

import altkit as alt

TRUTH = alt.LifeModel("weibull", alt.Power(), intercept=18, slope=-4, sigma=0.3)


def simulated(stress):
    rng = np.random.default_rng(1)
    life = [TRUTH.quantile(rng.random(), each) for each in stress]
    return alt.fit(alt.LifeData(life, stress=stress), "weibull", alt.Power())


def dots(ax):
    return np.concatenate([each.get_xdata() for each in ax.lines if each.get_linestyle() == "None"])


def curves(ax):
    return [each.get_xydata().T for each in ax.lines if each.get_linestyle() == "-"]


def entries(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_each_level_has_its_real_times_and_its_line():
    fit = fitted("device_a")
    ax, data = alt.plots.by_level(fit), fit.data
    time, z = line(ax, "80 °C")
    assert time.tolist() == sorted(data.time[data.failed & (data.stresses.levels[0] == 80)])
    assert stats.gumbel_l.cdf(z) == pytest.approx((np.arange(14) + 0.5) / 15)
    for level, (time, z) in zip([10, 40, 60, 80], curves(ax), strict=True):
        np.testing.assert_allclose(fit.model.cdf(time, level), stats.gumbel_l.cdf(z))
    assert entries(ax)[0] == "10 °C, no failures"


def test_the_use_line_has_the_wald_band():
    fit = fitted("device_a")
    ax = alt.plots.by_level(fit, 25, alpha=0.2)
    time, z = line(ax, "use stress: 25 °C")
    wald = fit.quantile(stats.gumbel_l.cdf(z[50]), 25, alpha=0.2)
    corners = ax.collections[0].get_paths()[0].vertices
    assert time[50] == pytest.approx(wald.value)
    assert np.unique(corners[corners[:, 1] == z[50], 0]) == pytest.approx([wald.lower, wald.upper])


def test_a_step_test_gets_the_curve_of_its_history():
    fit = fitted("light_bulbs")
    ((time, z),) = curves(alt.plots.by_level(fit))
    np.testing.assert_allclose(fit.model.cdf(time, fit.data.stress), stats.gumbel_l.cdf(z))
    assert time[0] < 96 < time[-1]


def crossed(stop=np.inf, **levels):
    """A fit to five units in each cell of a grid of stresses."""
    cells = np.repeat(list(product(*levels.values())), 5, axis=0)
    life = 1e4 / cells.prod(axis=1) * np.random.default_rng(1).weibull(4, len(cells))
    stress = dict(zip(levels, cells.T, strict=True))
    data = alt.LifeData(np.minimum(life, stop), life < stop, stress)
    return alt.fit(data, "weibull", {name: alt.Power() for name in levels})


def points(ax):
    return [each for each in ax.lines if each.get_linestyle() == "None" and len(each.get_xdata())]


def keys(ax):
    return dict(zip(entries(ax), ax.get_legend().legend_handles, strict=True))


def test_the_keys_of_a_grid_lead_to_each_cells_points_and_line():
    fit = crossed(volts=[1, 2, 3], amps=[4, 5, 6])
    ax, stress = alt.plots.by_level(fit), fit.data.stress
    assert len(entries(ax)) == 3 + 3 + 2 and "no failures" not in words(ax)
    for volts, amps in product([1, 2, 3], [4, 5, 6]):
        colour, shape = keys(ax)[f"volts {volts}"].get_color(), keys(ax)[f"amps {amps}"]
        alike = [each for each in points(ax) if each.get_color() == colour]
        (own,) = [each for each in alike if each.get_marker() == shape.get_marker()]
        rows = (stress["volts"] == volts) & (stress["amps"] == amps)
        assert own.get_xdata() == pytest.approx(np.sort(fit.data.time[rows]))
        curve = ax.lines[list(ax.lines).index(own) - 1]
        assert curve.get_color() == colour
        assert curve._unscaled_dash_pattern == shape._unscaled_dash_pattern


def test_a_grid_says_why_a_line_has_no_points():
    ax = alt.plots.by_level(crossed(stop=1000, volts=[1, 2, 3], amps=[4, 5, 6]))
    assert len(points(ax)) < 9 and "a line without points had no failures" in words(ax)


@pytest.mark.parametrize(
    "levels",
    [
        {"volts": range(1, 17)},
        {"volts": range(1, 5), "amps": range(1, 5)},
        {"volts": [1, 2], "amps": range(1, 9)},
        {"volts": [1, 2], "amps": [1, 2], "load": range(1, 5)},
    ],
)
def test_sixteen_conditions_each_have_their_own_look_in_the_overview(levels):
    ax = crossed(**levels).plot().axes[0]
    assert len({(each.get_color(), each.get_marker()) for each in points(ax)}) == 16
    explained = {each.get_marker() for each in ax.get_legend().legend_handles[:-1]}
    assert {each.get_marker() for each in points(ax)} <= explained
    assert "more" not in words(ax)


def test_the_legend_of_a_grid_leaves_the_overviews_panel_to_the_data():
    figure = crossed(temperature=[1, 2, 3], voltage=[4, 5, 6]).plot()
    figure.canvas.draw()
    ax = figure.axes[0]
    assert ax.get_position().height > 2 / 3 * ax.get_position(original=True).height


def test_levels_that_share_a_colour_have_the_marker_of_its_key():
    ax = alt.plots.by_level(crossed(volts=range(1, 21)))
    in_legend = {(each.get_color(), each.get_marker()) for each in list(keys(ax).values())[:6]}
    assert {(each.get_color(), each.get_marker()) for each in points(ax)} == in_legend


@pytest.mark.parametrize("levels", [8, 17, 30])
def test_up_to_thirty_levels_keep_their_times_and_lines(levels):
    fit = simulated(np.repeat(20.0 + np.arange(levels), 3))
    ax = alt.plots.by_level(fit)
    assert sorted(dots(ax)) == sorted(fit.data.time) and len(curves(ax)) == levels
    assert ax.get_xlabel() == "Time"


@pytest.mark.parametrize(
    "history",
    [
        lambda k: 20 + k / 4,
        lambda k: alt.Ramp(20, 0.01 * (1 + k)),
        lambda k: alt.Logged([0, 1e4], [20, 30 + k]),
    ],
)
def test_more_levels_are_carried_to_six_and_the_plot_says_so(history):
    ax = alt.plots.by_level(simulated([history(k) for k in range(120)]))
    assert len(dots(ax)) == 120 and len(curves(ax)) == 6
    assert ax.get_xlabel().startswith("Equivalent time")
    assert all(entry.startswith("20 levels carried to") for entry in entries(ax)[:6])


def test_carried_times_follow_the_power_law():
    stress = 20.0 + np.arange(42)
    fit = simulated(stress)
    expected = fit.data.time[:7] * (23 / stress[:7]) ** fit.params["slope"]
    assert line(alt.plots.by_level(fit), "7 levels carried to 23")[0] == pytest.approx(
        np.sort(expected)
    )


def test_a_level_that_had_all_failed_by_one_inspection_still_shows():
    lower, upper = [0, 10, 20, 0, 10, 20, 0], [10, 20, np.inf, 10, 20, np.inf, 10]
    data = alt.LifeData.from_intervals(
        lower, upper, stress=[1, 1, 1, 2, 2, 2, 4], count=[2, 3, 9, 6, 5, 2, 5]
    )
    ax = alt.plots.by_level(alt.fit(data, "weibull", alt.Power()))
    assert "100%, off the scale" in entries(ax)
    hollow = [each.get_xydata() for each in ax.lines if each.get_fillstyle() == "none"]
    ((time, height),) = np.concatenate(hollow)
    assert time == 10 and line(ax, "2")[1].max() < height < ax.get_ylim()[1]


@pytest.mark.parametrize(
    "name, title", [("device_a", "Probability plot by level"), ("light_bulbs", "Stress history")]
)
def test_the_overview_shows_constant_levels_in_place_of_their_history(name, title):
    panels = fitted(name).plot().axes
    assert len(panels) == 4 and panels[0].get_title("left").startswith(title)
