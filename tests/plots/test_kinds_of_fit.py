"""The life plots for fits with no relation, factors, late entry, a posterior and so on."""

import numpy as np
import pytest
from course import line
from made_up import FITS, LIFE, VENDOR, VOLTS, band_at, made, words
from scipy import stats
from shipped import fitted

import altkit as alt
from altkit import plots

LIFE_PLOTS = [plots.cdf, plots.probability, plots.by_level, plots.life_stress, plots.residuals]


def names(axis):
    return dict(
        zip(axis.get_ticklocs(), (t.get_text() for t in axis.get_ticklabels()), strict=True)
    )


def ends(estimate, **tolerance):
    return pytest.approx([estimate.lower, estimate.upper], **tolerance)


@pytest.mark.parametrize("kind", FITS)
def test_every_kind_of_fit_has_an_overview(kind):
    figure = plots.overview(made(kind))
    assert len(figure.axes) == (4 if made(kind).takes_stress else 3)
    assert all(np.isfinite(each.get_xydata()).all() for ax in figure.axes for each in ax.lines)
    assert "median" in words(plots.residuals(made(kind), kind="groups"))


@pytest.mark.parametrize("plot", [plots.probability, plots.by_level])
@pytest.mark.parametrize("kind, where", [("no stress", ""), ("one level", " at 30 V")])
def test_with_no_relation_the_times_are_not_carried(plot, kind, where):
    fit = made(kind)
    ax = plot(fit)
    times, z = line(ax, "failures")
    assert times == pytest.approx(np.sort(fit.data.time))
    assert stats.gumbel_l.cdf(z) == pytest.approx((np.arange(90) + 0.5) / 90)
    assert ax.get_xlabel() == "Time (h)" and ax.get_title("left").endswith(f"life{where}")


def test_a_plot_that_makes_no_sense_is_refused():
    with pytest.raises(alt.AltError, match="no relation, so it says nothing of life against"):
        plots.life_stress(made("one level"))
    with pytest.raises(alt.AltError, match="no stress, so there is no history"):
        plots.history(made("no stress"))
    with pytest.raises(alt.AltError, match="cannot answer at the stress 5"):
        made("one level").plot(5)


@pytest.mark.parametrize("plot", LIFE_PLOTS)
def test_a_plot_of_one_model_refuses_several_modes(plot):
    with pytest.raises(alt.AltError, match=r"by_mode, or pick a mode, as in modes.fits\['shock'\]"):
        plot(made("modes"))


def test_a_held_slope_is_drawn_around_its_one_level():
    ax = plots.life_stress(made("held slope"))
    temp, life = line(ax, "B10")
    slopes = np.diff(np.log(life)) / np.diff(11604.518 / (temp + 273.15))
    assert temp[0] < 120 < temp[-1] and slopes == pytest.approx(0.7, rel=1e-4)
    assert "assumes activation energy = 0.7 eV" in words(ax)


def test_along_a_factor_the_levels_are_named():
    fit = made("factor and volts")
    ax = plots.life_stress(fit, {"vendor": "Acme", "volts": 5}, which="vendor")
    ax.figure.canvas.draw()  # a name that was read as mathematics would raise here
    assert set(names(ax.xaxis).values()) == set(VENDOR)
    for (place, low), (_, high) in ax.collections[0].get_segments():
        assert [low, high] == ends(
            fit.quantile(0.1, {"vendor": names(ax.xaxis)[place], "volts": 5})
        )
    assert names(ax.xaxis)[line(ax, "use stress: vendor Acme")[0][0]] == "Acme"


def test_along_a_number_each_level_of_a_factor_has_a_line():
    fit = made("factor and volts")
    ax = plots.life_stress(fit)
    for vendor in set(VENDOR):
        volts, life = line(ax, f"vendor {vendor}")
        assert life[-1] == pytest.approx(fit.model.quantile(0.1, {"vendor": vendor, "volts": 30}))
        colour = next(each for each in ax.lines if vendor in each.get_label()).get_color()
        (own,) = [e for e in ax.lines if e.get_color() == colour and e.get_marker() == "x"]
        assert own.get_ydata() == pytest.approx(fit.data.time[vendor == VENDOR])
    assert volts[[0, -1]] == pytest.approx([10, 30])


def test_text_stresses_are_named_in_the_history_and_the_residuals():
    ax = plots.history(made("factor"))
    assert [names(ax.yaxis)[y] for y in line(ax, "failed")[1]] == list(VENDOR)
    ax = plots.residuals(made("factor"), kind="groups")
    assert [names(ax.xaxis)[x] for x in line(ax, "failed")[0]] == list(VENDOR)


def test_a_factor_of_numbers_shows_them_and_not_its_codes():
    fit = alt.fit(alt.LifeData(LIFE, stress=VOLTS), "weibull", alt.Factor(reference=30))
    assert list(names(plots.life_stress(fit).xaxis).values()) == ["30", "10", "20"]
    assert "longest-lived level: 10" in words(plots.by_level(fit))


@pytest.mark.parametrize("plot", [plots.by_level, plots.life_stress])
def test_only_a_number_is_called_the_mildest_stress(plot):
    of_vendors = words(plot(made("factor")))
    assert "longest-lived level" in of_vendors and "mildest" not in of_vendors
    assert "mildest stress" in words(plot(made("custom")))


@pytest.mark.parametrize(
    "plot", [plots.cdf, plots.probability, plots.by_level, plots.life_stress, plots.hazard]
)
def test_a_tested_level_is_never_called_the_use_stress(plot):
    fit = alt.fit(alt.LifeData(LIFE, stress=VOLTS), "weibull", alt.Power())
    ax = plot(fit)
    assert "use stress" not in f"{words(ax)} {ax.get_xlabel()} {ax.get_title('left')}"


def test_the_probability_plot_says_to_which_stress_it_carries_the_times():
    fit = alt.fit(alt.LifeData(LIFE, stress=VOLTS), "weibull", alt.Power())
    assert plots.probability(fit).get_xlabel() == "Equivalent time at mildest stress"
    assert plots.probability(fit, 5).get_xlabel() == "Equivalent time at use stress"


def test_under_a_changing_use_stress_the_overview_marks_the_mildest_level_as_such():
    fit = alt.fit(alt.LifeData(LIFE, stress=VOLTS), "weibull", alt.Power())
    ax = fit.plot(alt.Steps([4, 6], [100])).axes[3]
    assert line(ax, "mildest stress")[0][0] == 10 and "use stress" not in words(ax)


def test_a_plot_of_one_mode_does_not_call_other_failures_running():
    fit = made("joint mode")
    ax = plots.life_stress(fit)
    for each in (ax, plots.history(fit), plots.residuals(fit, kind="groups")):
        assert "still running or failed in another mode" in words(each)
    assert ax.get_title("left") == "Life against stress: Mode wear"
    assert "another mode" not in words(plots.life_stress(fitted("device_a")))


def test_survivors_do_not_hide_failures():
    ax = plots.life_stress(made("joint mode"))
    below, above = (each for each in ax.lines if each.get_marker() in ("^", "x"))
    assert below.get_fillstyle() == "none" and above.get_label() == "failed"


@pytest.mark.parametrize(
    "kind, stress", [("custom", lambda s: s), ("interaction", lambda s: {"volts": s, "temp": 40})]
)
def test_the_band_follows_the_relation(kind, stress):
    ax = plots.life_stress(made(kind), stress(5))
    volts = line(ax, "B10")[0][20]
    assert band_at(ax, volts) == ends(made(kind).quantile(0.1, stress(volts)))


@pytest.mark.parametrize("kind, error", [("posterior", 0.03), ("joint mode", 1e-5)])
def test_a_band_is_the_results_own_interval(kind, error):
    ax = plots.probability(made(kind))
    z = line(ax, "fit")[1][5]
    assert band_at(ax, y=z) == ends(made(kind).quantile(stats.gumbel_l.cdf(z)), rel=error)
    assert ("95% credible band" in words(ax)) == (kind == "posterior")


def test_a_wald_band_on_an_edge_is_called_rough():
    assert "rough: an estimate is on an edge" in words(plots.probability(made("edge")))


def test_a_posterior_with_no_failures_is_drawn():
    data = alt.LifeData([100, 100], False, [10, 20], count=5)
    priors = {"intercept": stats.norm(12, 1), "slope": stats.norm(-2, 0.1)}
    belief = alt.posterior(data, "exponential", alt.Power(), priors=priors, rng=1)
    assert line(plots.overview(belief).axes[3], "still running")[1] == pytest.approx([100, 100])


def test_late_entry_starts_from_the_model():
    fit = made("late")
    own = fit.data.subset(fit.data.stress == 10)
    times, start = np.sort(own.time), fit.model.reliability(own.entry.min(), 10)
    at_risk = np.array([np.sum((own.entry < t) & (t <= own.time)) for t in times])
    steps = 1 - start * np.cumprod(np.append(1, 1 - 1 / at_risk))
    heights = stats.gumbel_l.ppf((steps[:-1] + steps[1:]) / 2)

    for plot, label in (
        (plots.by_level, "10"),
        (plots.probability, "from 10"),
        (plots.residuals, "from 10"),
    ):
        ax = plot(fit)
        assert line(ax, label)[1] == pytest.approx(heights) and "late entry" in words(ax)
    ax = plots.cdf(fit)
    assert ax.lines[1].get_xydata()[:-1] == pytest.approx(np.c_[[own.entry.min(), *times], steps])
    assert "late entry" in words(ax) and "late entry" in words(plots.life_stress(fit))
    assert line(plots.history(fit), "entered late")[0] == pytest.approx(fit.data.entry)


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
def test_an_estimate_that_ends_before_others_enter_says_so():
    data = alt.LifeData([2, *(10 + LIFE / 100)], entry=[1] + [10] * len(LIFE))
    assert "ends early" in words(plots.probability(alt.fit(data, "weibull")))
    assert "ends early" not in words(plots.probability(made("late")))
