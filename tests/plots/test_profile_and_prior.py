"""The plot of a profile likelihood, and that of a prior against its posterior."""

import re

import numpy as np
import pytest
from course import line
from made_up import LIFE, VOLTS, belief, made, words
from scipy import stats

import altkit as alt
from altkit import plots


def shaded(ax):
    (span,) = ax.patches
    return [span.get_x(), span.get_x() + span.get_width()]


@pytest.mark.parametrize("of", ["intercept", alt.MeanLife()])
def test_the_profile_of_an_exponential_is_its_likelihood(of):
    ax = plots.profile(alt.fit(alt.LifeData(LIFE), "exponential"), of, alpha=0.1)

    def fall(values):
        ratio = LIFE.mean() / (np.exp(values) if of == "intercept" else np.array(values))
        return len(LIFE) * (np.log(ratio) - ratio + 1)

    values, heights = line(ax, "profile")
    cut_off = -stats.chi2.ppf(0.9, 1) / 2
    assert heights == pytest.approx(fall(values), abs=1e-3)
    assert line(ax, "cut-off")[1] == pytest.approx(cut_off)
    assert fall(shaded(ax)) == pytest.approx(cut_off, abs=1e-3)
    assert "edge" not in words(ax) and "open" not in words(ax)


def test_a_profile_stops_at_the_edge_of_its_bounds():
    fit = made("edge")
    ax = plots.profile(fit, "slope")
    low, high = shaded(ax)
    held = alt.fit(fit.data, "weibull", alt.Power(), fixed={"slope": high})
    assert [low, line(ax, "profile")[0][0], line(ax, "edge")[0][0]] == pytest.approx([-1.8] * 3)
    assert held.llf - fit.llf == pytest.approx(-1.9207, abs=1e-3) and "open" not in words(ax)


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
def test_an_open_interval_runs_off_the_plot():
    fit = alt.fit(alt.LifeData([10, 30, 60, 200, 500]), "loglogistic")
    ax = plots.profile(fit, alt.MeanLife())
    assert "to inf, open above" in words(ax) and shaded(ax)[1] == pytest.approx(ax.get_xlim()[1])


def test_a_mode_has_the_same_profile_alone_and_among_the_others():
    modes = made("plain modes")
    among, alone = plots.profile(modes, "wear: sigma"), plots.profile(modes.fits["wear"], "sigma")
    assert shaded(among) == pytest.approx(shaded(alone), rel=1e-4)


def test_a_reliability_near_one_keeps_its_digits():
    fit = alt.fit(alt.LifeData(LIFE), "weibull")
    ax = plots.profile(fit, alt.Reliability(0.1))
    (numbers,) = re.findall(r"estimate, (\S+) .* interval, (\S+) to (\S+)", words(ax))
    value, lower, upper = map(float, numbers)
    assert 0.99 < lower < value < upper < 1


def test_the_prior_and_the_posterior_are_densities():
    (ax,) = made("posterior").plot().axes
    values, density = line(ax, "prior")
    assert density == pytest.approx(stats.norm.pdf(values, -2.2, 0.2))
    heights, edges, _ = ax.patches[0].get_data()
    median = np.interp(0.5, np.cumsum(heights * np.diff(edges)), edges[1:])
    assert median == pytest.approx(made("posterior").params["slope"], abs=0.005)


def test_a_vague_prior_is_magnified_and_the_view_stays_near_the_posterior():
    ax = plots.prior(belief(slope=stats.cauchy(0, 100)))
    values, density = line(ax, "prior")
    assert np.ptp(ax.get_xlim()) < 5 and "drawn 1,000 times as high" in words(ax)
    assert density == pytest.approx(1000 * stats.cauchy.pdf(values, 0, 100))


def test_a_vague_prior_with_a_spike_near_zero_is_magnified():
    ax = plots.prior(belief(sigma=stats.invgamma(0.001, scale=0.001)))
    values, density = line(ax, "prior")
    assert "times as high" in words(ax)
    assert np.interp(0.5, values, density) > 0.02 * ax.get_ylim()[1]


def test_the_part_said_to_lie_further_out_is_outside_the_axes():
    data = alt.LifeData(LIFE[VOLTS == 10], stress=10)
    priors = {"slope": stats.cauchy(-2, 0.1)}
    heavy = alt.posterior(data, "weibull", alt.Power(), priors=priors, rng=1)
    for name in ("slope", "intercept"):
        ax = plots.prior(heavy, name)
        outside = 1 - heavy.draws[name].between(*ax.get_xlim()).mean()
        said = re.search(r"(\d+)% of the posterior", words(ax))
        assert (int(said[1]) / 100 if said else 0) == pytest.approx(outside, abs=0.01)
        assert np.ptp(ax.get_xlim()) < 0.1 * np.ptp(heavy.draws[name])


@pytest.mark.filterwarnings("ignore:The data conflict")
def test_the_view_holds_both_humps_of_a_posterior_in_conflict():
    torn = belief(slope=stats.t(3, -1.6, 0.01))
    draws, ax = torn.draws["slope"], plots.prior(torn)
    with_the_data = draws[draws < -1.75]
    assert 0.03 < len(with_the_data) / len(draws) < 0.2
    assert with_the_data.between(*ax.get_xlim()).mean() > 0.95


def test_a_flat_prior_is_said():
    assert "flat in ln sigma" in words(plots.prior(made("posterior"), "sigma"))
    assert words(plots.prior(made("posterior"), "intercept")) == "the prior is flat | posterior"


@pytest.mark.parametrize(
    "draw, message",
    [
        (lambda: plots.profile(made("posterior"), "slope"), "use alt.plots.prior"),
        (lambda: plots.profile(made("held slope"), "slope"), "has no profile"),
        (lambda: plots.profile(made("late"), "shape"), "The parameter"),
        (lambda: plots.prior(made("late")), "needs the result of alt.posterior"),
        (lambda: plots.prior(made("posterior"), "shape"), "name"),
    ],
)
def test_bad_input_is_refused(draw, message):
    with pytest.raises(alt.AltError, match=message):
        draw()
