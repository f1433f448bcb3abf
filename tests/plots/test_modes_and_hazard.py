"""The plot by mode, and the plot of the hazard."""

import numpy as np
import pytest
from course import line
from made_up import LIFE, MODES, SHOCK, VOLTS, band_at, made, words
from scipy import stats

import altkit as alt
from altkit import plots


@pytest.mark.parametrize("kind", MODES)
def test_every_kind_of_modes_has_an_overview(kind):
    left, right = made(kind).plot().axes
    assert "mode wear" in words(left) and "mode shock" in words(right)
    total = line(right, "mode wear")[1] + line(right, "mode shock")[1]
    assert line(right, "all modes")[1] == pytest.approx(total)


def test_each_mode_is_carried_by_its_own_model():
    modes, worn = made("modes"), LIFE < SHOCK
    ax, time = plots.by_mode(modes), np.minimum(LIFE, SHOCK)
    assert line(ax, "mode shock")[0] == pytest.approx(np.sort(time[~worn]))
    carried = time * (8 / VOLTS) ** modes.params["wear: slope"]
    times, z = line(ax, "mode wear")
    assert times == pytest.approx(np.sort(carried[worn]))
    estimate = stats.ecdf(stats.CensoredData.right_censored(carried, ~worn)).cdf.evaluate
    halfway = (estimate(times * (1 - 1e-9)) + estimate(times * (1 + 1e-9))) / 2
    assert stats.logistic.cdf(z) == pytest.approx(halfway)


def test_the_lines_of_unlike_modes_share_one_paper():
    modes = made("modes")
    ax, (shock, wear) = plots.by_mode(modes), (fit.model for fit in modes.fits.values())
    for times, z, running in (
        (*ax.lines[0].get_xydata().T, shock.reliability),
        (*ax.lines[2].get_xydata().T, lambda t: wear.reliability(t, 8)),
        (*line(ax, "all modes"), lambda t: shock.reliability(t) * wear.reliability(t, 8)),
    ):
        assert stats.logistic.sf(z) == pytest.approx(running(times))


def test_a_mode_that_is_designed_out_leaves_the_band_of_the_other():
    modes = made("modes")
    ax = plots.by_mode(modes.without("shock"))
    z = line(ax, "all modes but shock")[1][30]
    alone = modes.fits["wear"].quantile(stats.gumbel_l.cdf(z))
    assert band_at(ax, y=z) == pytest.approx([alone.lower, alone.upper], rel=1e-4)


@pytest.mark.parametrize(
    "kind, stress, error",
    [
        ("no stress", None, 1e-6),
        ("custom", alt.Steps([5, 20], [200]), 1e-6),
        ("modes", 6, 1e-6),
        ("posterior", 5, 0.05),
    ],
)
def test_the_hazard_and_its_band_are_the_answers(kind, stress, error):
    ax = plots.hazard(made(kind), stress, alpha=0.1, unit="FIT")
    ages, rates = line(ax, "all modes" if kind == "modes" else "hazard")
    answer = made(kind).hazard(ages[150], stress, alpha=0.1, unit="FIT")
    assert rates[150] == pytest.approx(answer.value, rel=error)
    assert band_at(ax, ages[150]) == pytest.approx([answer.lower, answer.upper], rel=error)
    assert ax.get_ylabel() == "Hazard (FIT)"


def test_the_ages_span_the_life_unless_given():
    fit = made("no stress")
    life = stats.weibull_min(1 / fit.params["sigma"], scale=np.exp(fit.params["intercept"]))
    ages, rates = line(plots.hazard(fit), "hazard")
    assert life.cdf(ages[[0, -1]]) == pytest.approx([0.001, 0.9])
    assert rates == pytest.approx(life.pdf(ages) / life.sf(ages))
    ax = plots.hazard(fit, ages=(0, 50))
    assert ax.get_xlim() == (0, 50) and ax.get_xscale() == "linear"
    assert plots.hazard(made("custom"), alt.Logged([0, 3], [5, 6])).get_xlim()[1] == 3


def test_a_quick_cycle_is_averaged():
    fit = made("late")
    ax = plots.hazard(fit, alt.Cycle(alt.Steps([0, 10], [0.01]), 0.02))
    ages, rates = line(ax, "hazard")  # half the time at rest: half the age, at half the rate
    assert rates == pytest.approx(fit.model.hazard(ages / 2, 10) / 2, rel=1e-3)
    assert "averaged" in words(ax)


def test_a_rest_is_a_gap():
    ages, rates = line(plots.hazard(made("late"), alt.Steps([10, 0, 10], [200, 400])), "hazard")
    assert np.array_equal(np.isnan(rates), (ages > 200) & (ages <= 400))


@pytest.mark.parametrize(
    "draw, message",
    [
        (lambda: plots.hazard(made("late"), ages=(5, 1)), "first and the last age"),
        (lambda: plots.hazard(made("late"), ages=100), "first and the last age"),
        (lambda: plots.hazard(made("posterior"), alpha=5), "alpha"),
        (lambda: plots.hazard(made("inspected modes"), unit="FIT"), "need a time_unit"),
        (lambda: plots.hazard(made("late"), alt.Steps([1, 0], [1])), "Hardly any unit"),
        (lambda: plots.hazard(made("late").data), "needs the result of alt.fit"),
        (lambda: plots.by_mode(made("late")), "needs the result of alt.fit_modes"),
    ],
)
def test_bad_input_is_refused(draw, message):
    with pytest.raises(alt.AltError, match=message):
        draw()
