"""The plots of readings and of their residuals show the fit's own numbers."""

import numpy as np
import pytest
from course import line
from made_up_paths import HEAT, KINDS, fitted
from scipy import stats
from test_legends import assert_legends_are_clear

import altkit as alt
from altkit.degradation import Readings, fit_paths

SCALES = [kind for kind in KINDS if " against " in kind]


def words(ax):
    """All that a legend says."""
    box = ax.get_legend()
    return " ".join(" ".join(each.get_text() for each in [box.get_title(), *box.texts]).split())


def curves(ax):
    """The points of each line that is drawn as one, but for those across the axes."""
    drawn = [each for each in ax.lines if each.get_linestyle() != "None"]
    return [each.get_xydata().T for each in drawn if len(each.get_xdata()) > 2]


def dots(ax, marker=None):
    """All the points that have a marker, in order."""
    own = [each for each in ax.lines if each.get_linestyle() == "None"]
    own = [each for each in own if marker in (None, each.get_marker())]
    return sorted(map(tuple, np.vstack([each.get_xydata() for each in own])))


def thin_lines(ax):
    return [each.T for collection in ax.collections for each in collection.get_segments()]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in SCALES[:4]])
def test_the_overview_of_each_kind_is_drawn_and_its_legends_cover_nothing(kind):
    fit, threshold = fitted(kind)
    figure = fit.plot(**threshold)
    assert_legends_are_clear(figure)
    last = "Fraction failed" if fit.model.relation is None else "Life against stress"
    assert len(figure.axes) == 4 and figure.axes[3].get_title("left") == last


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "large"])
def test_every_reading_and_every_residual_is_drawn(kind):
    fit, _ = fitted(kind)
    data, residual = fit.data, fit.residuals()["residual"]
    for ax, y in [
        (alt.plots.paths(fit), data.value),
        (alt.plots.paths(data), data.value),
        (alt.plots.path_residuals(fit), residual),
    ]:
        assert dots(ax) == sorted(zip(data.time, y, strict=True))


@pytest.mark.parametrize("kind", ["destructive", "steps", "ramps", "cycles", *SCALES])
def test_each_condition_has_its_median(kind):
    fit, _ = fitted(kind)
    ax, stresses = alt.plots.paths(fit), list(dict.fromkeys(fit.data.stress))
    for (time, median), stress in zip(curves(ax), stresses, strict=True):
        assert median == pytest.approx(fit.model.median(time, stress)) and time[-1] == 1000
    assert (ax.get_xscale() == "log") == (fit.model.time_scale == "log")
    assert ax.get_yscale() == fit.model.value_scale


def test_a_median_bends_just_where_the_stress_changes():
    (rising, _), (falling, _) = curves(alt.plots.paths(fitted("steps")[0]))
    assert {400, 700} <= set(rising) and {300, 600} <= set(falling)


def test_named_stresses_reach_the_model_in_its_own_order():
    fit, _ = fitted("two stresses")
    ax = alt.plots.paths(fit)
    time, median = curves(ax)[2]
    assert words(ax).index("5 V, 105 °C") < words(ax).index("5 V, 125 °C")
    assert median == pytest.approx(fit.model.median(time, {"temp": 125, "volts": 5}))


@pytest.mark.parametrize("kind", ["no stress", "steps", "factor", "many levels", "log against log"])
def test_each_specimen_has_its_own_fitted_path(kind):
    fit, _ = fitted(kind)
    ends = [value[-1] for _, value in thin_lines(alt.plots.paths(fit))]
    last = fit.residuals()["fitted"][fit.data.time == fit.data.time.max()]
    assert sorted(ends) == pytest.approx(sorted(last))


def test_bare_readings_are_joined_in_the_order_of_time():
    time, value = [20, 0, 10, 0, 10, 0], [7, 9, 8, 11, 6, 30]
    ax = alt.plots.paths(Readings(time, value, 85, specimen=list("AAABBC")), of_initial=0.5)
    assert [each.tolist() for each in thin_lines(ax)] == [
        [[0, 10, 20], [9, 8, 7]],
        [[0, 10], [11, 6]],
    ]
    assert line(ax, "new").tolist() == [[0], [30]] and line(ax, "threshold")[1, 0] == 5.5


@pytest.mark.parametrize("kind", ["repeated", "log against sqrt"])
def test_a_threshold_may_be_a_part_of_the_initial_value(kind):
    fit, _ = fitted(kind)
    part = 0.8 if fit.params["b"] < 0 else 1.5
    ax = alt.plots.paths(fit, of_initial=part)
    assert line(ax, "threshold")[1, 0] == pytest.approx(part * fit.model.median(0, 85))


def test_limits_are_arrows():
    fit, _ = fitted("limits")
    ax = alt.plots.paths(fit)
    assert [y for _, y in dots(ax, "$↑$")] == [101] * fit.data.at_least.sum()
    assert [y for _, y in dots(ax, "$↓$")] == [76] * fit.data.at_most.sum()
    assert f"at most this ({fit.data.at_most.sum()})" in words(ax)


def test_many_levels_share_colours():
    fit, _ = fitted("many levels")
    ax = alt.plots.paths(fit)
    assert len(curves(ax)) == 7 and len(line(ax, "121 °C to 125 °C")[0]) == 25
    time, median = curves(ax)[-1]
    assert median == pytest.approx(fit.model.median(time, 123))


def test_a_large_test_is_thinned_but_keeps_its_extremes():
    fit, _ = fitted("large")
    ax = alt.plots.paths(fit)
    assert len(thin_lines(ax)) == 90 and "90 of 10,000 specimens" in words(ax)
    means = fit.data.to_frame().groupby("specimen")["value"].mean()
    assert set(fit.data.value[fit.data.specimen == means.idxmax()]) <= {y for _, y in dots(ax)}

    ax, residual = alt.plots.path_residuals(fit), fit.residuals()["residual"]
    shown = [y for _, y in dots(ax)]
    assert (len(shown), min(shown), max(shown)) == (3000, residual.min(), residual.max())
    ((_, drawn),) = curves(ax)
    assert drawn == pytest.approx(residual.groupby(fit.data.time).mean())


def test_residuals_against_a_stress_leave_out_time_zero():
    fit, _ = fitted("two stresses")
    aged, residual = fit.data.time > 0, fit.residuals()["residual"]
    for against, name in ("temp", "temp"), ("stress", "volts"):
        wanted = zip(fit.data.stress[name][aged], residual[aged], strict=True)
        assert dots(alt.plots.path_residuals(fit, against)) == sorted(wanted)

    ax = alt.plots.path_residuals(fitted("ramps")[0], "stress")
    assert set(line(ax, "ramp at 0.02")[0]) == set(range(2, 21, 2))


def test_the_normal_line_of_repeated_readings_has_their_own_spread():
    fit, _ = fitted("repeated")
    ax, residual = alt.plots.path_residuals(fit, "normal"), fit.residuals()["residual"]
    scores, heights = line(ax, "readings")
    assert heights.tolist() == sorted(residual)
    assert stats.norm.cdf(scores) == pytest.approx((np.arange(90) + 0.5) / 90)
    assert ax.lines[1].get_slope() == pytest.approx(residual.std(ddof=0))


def test_limits_count_in_the_normal_scores():
    data = fitted("destructive")[0].data
    at_least = data.value > 99
    fit = fit_paths(
        Readings(data.time, data.value.clip(max=99), data.stress, at_least=at_least), HEAT
    )
    z = fit.residuals()["residual"].to_numpy()
    cdf = stats.ecdf(stats.CensoredData.right_censored(z, at_least)).cdf
    scores, heights = line(alt.plots.path_residuals(fit, "normal"), "readings")
    assert heights.tolist() == sorted(z[~at_least])
    halfway = (cdf.evaluate(heights) + cdf.evaluate(heights - 1e-9)) / 2
    assert stats.norm.cdf(scores) == pytest.approx(halfway)


def test_users_text_stays_text():
    fit, threshold = fitted("factor")
    ax = alt.plots.paths(fit, **threshold)
    ax.figure.canvas.draw()
    assert ax.get_ylabel() == "Value ($\\bad$)" and "lot _B$ " in words(ax)
    ax = alt.plots.path_residuals(fit, "lot")
    ax.figure.canvas.draw()
    assert [each.get_text() for each in ax.get_xticklabels()] == ["$A_", "_B$"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: alt.plots.paths(fit, 120), "paths move away"),
        (lambda fit: alt.plots.paths(fit, 80, of_initial=0.8), "give either"),
        (lambda fit: alt.plots.paths(fit.data, 80, of_initial=0.8), "not both"),
        (lambda fit: alt.plots.paths(fit.data, "low"), "threshold must be"),
        (
            lambda fit: alt.plots.paths(Readings([5], [1]), of_initial=0.8),
            "No reading is at time 0",
        ),
        (lambda fit: alt.plots.paths(fit.model), "needs the result of"),
        (lambda fit: alt.plots.path_residuals(fit.data), "needs the result of"),
        (lambda fit: alt.plots.path_residuals(fit, "volts"), "against must be one of"),
        (lambda _: alt.plots.path_residuals(fitted("no stress")[0], "stress"), "no stress"),
        (lambda fit: fit.plot(55), "give threshold="),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(alt.AltError, match=message):
        call(fitted("repeated")[0])
