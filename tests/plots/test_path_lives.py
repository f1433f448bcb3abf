"""The plots of life from fitted paths agree with the fit's answers."""

import numpy as np
import pytest
from course import line
from made_up_paths import KINDS, fitted, heated
from scipy import stats
from test_path_readings import words

import altkit as alt

ORDINARY = [kind for kind in KINDS if kind not in ("no scatter", "on edge", "ramps", "limits")]
SHIFTS = alt.Cycle(alt.Steps([25, 95], [1500]), 2000)


def across(ax, along, place=0):
    """A band's places along one axis, and its lower and upper edge at each."""
    points = ax.collections[place].get_paths()[0].vertices
    places = np.unique(points[:, along])
    edges = [points[points[:, along] == each, 1 - along] for each in places]
    return places, np.array([[each.min(), each.max()] for each in edges])


@pytest.mark.parametrize("kind", [kind for kind in ORDINARY if kind not in ("no stress", "large")])
def test_life_at_use_is_the_fits_quantile(kind):
    fit, threshold = fitted(kind)
    ax = alt.plots.path_life(fit, p=0.2, alpha=0.1, **threshold)
    life = fit.quantile(0.2, alpha=0.1, **threshold)
    label, place = ("lot _B$", 1) if kind == "factor" else ("B20 life, 90% band", 0)
    assert line(ax, label)[:, 0] == pytest.approx([55, life.value])
    assert across(ax, 0, place)[1][0] == pytest.approx([life.lower, life.upper], rel=1e-5)
    assert line(ax, label)[0, -1] == 125 and line(ax, "longest time")[1, 0] == 1000
    if kind != "factor":
        assert line(ax, "median")[1, 0] == pytest.approx(fit.quantile(0.5, **threshold).value)


@pytest.mark.parametrize("kind", ["repeated", "of initial", "log against log"])
def test_each_specimen_stands_at_its_own_life(kind):
    fit, threshold = fitted(kind)
    stress, life = line(alt.plots.path_life(fit, **threshold), "each specimen")
    assert life == pytest.approx(fit.specimen_lives(**threshold)["value"])
    assert stress.tolist() == [85] * 6 + [105] * 6 + [125] * 6


def test_a_specimen_under_steps_is_carried_to_its_last_stress():
    fit, threshold = fitted("steps")
    stress, life = line(alt.plots.path_life(fit, **threshold), "each specimen")
    assert (stress[0], stress[-1]) == (125, 85)
    assert life[-1] == pytest.approx(fit.specimen_life(10, 85, **threshold).value)


@pytest.mark.parametrize(("kind", "changed"), [("steps", True), ("repeated", False)])
def test_the_legend_explains_the_circles_of_a_stress_that_changed(kind, changed):
    fit, threshold = fitted(kind)
    assert ("at its last stress" in words(alt.plots.path_life(fit, **threshold))) == changed


def test_life_along_a_second_stress_and_along_a_factor():
    fit, threshold = fitted("two stresses")
    volts, life = line(alt.plots.path_life(fit, which="volts", **threshold), "B10")[:, -1]
    assert volts == 12 and life == pytest.approx(
        fit.model.quantile(0.1, {"temp": 55, "volts": 12}, 80)
    )

    fit, threshold = fitted("factor")
    _, lives = line(alt.plots.path_life(fit, which="lot", **threshold), "B10")
    wanted = [fit.model.quantile(0.1, {"temp": 55, "lot": lot}, 80) for lot in ("$A_", "_B$")]
    assert lives == pytest.approx(wanted)


def test_with_no_use_stress_the_mildest_stands_in_and_is_named():
    fit, threshold = fitted("limits")
    assert line(alt.plots.path_life(fit, **threshold), "mildest stress")[0, 0] == 85
    ax = alt.plots.path_cdf(fit, **threshold)
    assert ax.get_title("left") == "Fraction failed at 85" and "mildest stress" in words(ax)


@pytest.mark.parametrize("kind", ORDINARY)
def test_the_cdf_is_the_models_and_its_band_is_that_of_the_quantiles(kind):
    fit, threshold = fitted(kind)
    ax = alt.plots.path_cdf(fit, alpha=0.1, **threshold)
    time, fraction = line(ax, "fit")
    use = fit.data.use_stress
    assert fraction == pytest.approx(fit.model.failure_probability(time, use, **threshold))
    assert fraction[0] < 0.01 and fraction[-1] > 0.98

    heights, edges = across(ax, 1)
    k = np.abs(heights - 0.2).argmin()
    life = fit.quantile(heights[k], alpha=0.1, **threshold)
    assert edges[k] == pytest.approx([life.lower, life.upper], rel=1e-5)
    assert np.all(np.diff(edges, axis=0) >= 0)


def test_with_no_stress_the_specimens_own_lives_are_counted():
    fit, threshold = fitted("no stress")
    time, fraction = line(alt.plots.path_cdf(fit, **threshold), "specimens")
    assert time[1:-1] == pytest.approx(np.sort(fit.specimen_lives(**threshold)["value"]))
    assert fraction[:-1] == pytest.approx(np.arange(16) / 15)


def test_with_no_scatter_all_fail_at_once():
    fit, threshold = fitted("no scatter")
    ax, life = alt.plots.path_cdf(fit, **threshold), fit.quantile(0.5, **threshold)
    time, fraction = line(ax, "fit")
    assert set(fraction) == {0, 1} and time[fraction.argmax()] == pytest.approx(life.value)
    assert across(ax, 1)[1][0] == pytest.approx([life.lower, life.upper])


def test_a_use_stress_that_varies_gives_the_cdf():
    fit, threshold = fitted("repeated")
    ax = fit.plot(SHIFTS, **threshold).axes[3]
    time, fraction = line(ax, "fit")
    assert ax.get_title("left") == "Fraction failed under cycle, 25 to 95 °C" and 9500 in time
    assert fraction == pytest.approx(fit.model.failure_probability(time, SHIFTS, **threshold))


@pytest.mark.parametrize("end", [10, 3000])
def test_the_cdf_ends_with_a_log(end):
    fit, threshold = fitted("repeated")
    ax = alt.plots.path_cdf(fit, alt.Logged([0, end], [80, 100]), **threshold)
    assert line(ax, "fit")[0, -1] == end and "ends with the log" in words(ax)


def test_the_cdf_may_start_above_0_and_the_overview_then_shows_it():
    fit, _ = fitted("repeated")
    threshold = fit.params["a"] - fit.params["sd_a"]
    ax = fit.plot(threshold=threshold).axes[3]
    assert line(ax, "fit")[:, 0] == pytest.approx([0, stats.norm.cdf(-1)])
    assert "the band is drawn only from" in words(ax)


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
def test_the_cdf_levels_off_where_paths_lead_away():
    fit = heated(sd_a=2, sd_b=0.025)
    most = stats.norm.cdf(-fit.params["b"] / fit.params["sd_b"])
    assert line(alt.plots.path_cdf(fit, threshold=80), "fit")[1, -1] == pytest.approx(
        most, abs=0.01
    )
    never = np.isinf(fit.specimen_lives(threshold=80)["value"]).sum()
    assert f"never reach it: {never}" in words(alt.plots.path_life(fit, threshold=80, p=0.3))


def test_on_the_edge_the_band_is_called_rough():
    fit, threshold = fitted("on edge")
    for plot in alt.plots.path_life, alt.plots.path_cdf:
        ax = plot(fit, **threshold)
        assert "rough: an estimate is on an edge" in words(ax)
        assert np.isfinite(ax.collections[0].get_paths()[0].vertices).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: alt.plots.path_life(fit), "Say when a specimen has failed"),
        (lambda fit: alt.plots.path_life(fit, SHIFTS, 80), "needs a constant use stress"),
        (lambda fit: alt.plots.path_life(fit, 55, 80, p=10), "p must be a probability"),
        (lambda fit: alt.plots.path_life(fit, 55, 99.5), "B10 life is 0"),
        (lambda fit: alt.plots.path_cdf(fit, 55, 80, alpha=0.95), "chance of a miss"),
        (lambda _: alt.plots.path_life(fitted("no stress")[0], threshold=10), "no relation"),
        (lambda _: alt.plots.path_cdf(fitted("no stress")[0], 10, 10), "no relation"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(alt.AltError, match=message):
        call(fitted("repeated")[0])
