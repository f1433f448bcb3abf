"""The adjusted bound, where the exact one is known and by simulation. `make coverage` has more."""

import numpy as np
import pytest
from scipy import stats

import altkit as alt
from altkit.inference.adjustment import Adjustment

pytestmark = pytest.mark.filterwarnings("ignore:With only")

VOLTS = np.repeat([28.0, 34, 40], 4)
LOG_LIFE = 30 - 7 * np.log(VOLTS) + np.random.default_rng(1).normal(0, 0.5, 12)
TRUTH = alt.LifeModel.from_probabilities(
    "weibull", alt.Power(), sigma=0.5, time=1000, probabilities={20: 0.01, 40: 0.999}
)
STEEP = alt.LifeModel("weibull", alt.Power(), intercept=23.7, slope=-5, sigma=0.5)
STEPS = alt.Plan(alt.Steps([28, 34, 40], [700, 900]), end=1000)


def complete_fit():
    return alt.fit(alt.LifeData(np.exp(LOG_LIFE), stress=VOLTS), "lognormal", alt.Power())


def exact_bounds():
    """Of the slope, ln sigma and ln B10 at 20 V, from the theory of least squares."""
    x, tails = np.log(VOLTS), np.array([0.025, 0.975])
    line = stats.linregress(x, LOG_LIFE)
    squares = np.sum((LOG_LIFE - line.intercept - line.slope * x) ** 2)
    lever = np.sqrt(1 / 12 + (np.log(20) - x.mean()) ** 2 / (12 * x.var()))
    noncentral = stats.nct.ppf(tails, 10, stats.norm.ppf(0.1) / lever)
    return [
        line.slope + line.stderr * stats.t.ppf(tails, 10),
        np.log(squares / stats.chi2.isf(tails, 10)) / 2,
        line.intercept + line.slope * np.log(20) + np.sqrt(squares / 10) * lever * noncentral,
    ]


def test_it_is_nearly_exact_for_twelve_lognormal_lives_and_errs_wide():
    def excess_width(method):
        """How far each bound lies outside the exact one, as a part of the exact width."""
        table, b10 = fit.conf_int(method=method), fit.quantile(0.1, 20, method=method)
        found = table.loc["slope"], np.log(table.loc["sigma"]), np.log([b10.lower, b10.upper])
        return (np.array(found) - exact) * [-1, 1] / np.diff(exact)

    fit, exact = complete_fit(), np.array(exact_bounds())
    assert np.all(excess_width("likelihood").min(axis=1) < -0.05)
    assert -0.02 < excess_width("adjusted").min() < excess_width("adjusted").max() < 0.08


def test_it_is_nearly_exact_for_a_ratio_of_exponential_means():
    times = np.random.default_rng(2).exponential(np.repeat([100, 10], [4, 6]))
    fit = alt.fit(alt.LifeData(times, stress=np.repeat([1, 2], [4, 6])), "exponential", alt.Power())
    factor = fit.acceleration_factor(2, 1, method="adjusted")
    exact = times[:4].mean() / times[4:].mean() / stats.f.ppf([0.975, 0.025], 8, 12)
    assert exact[0] * 0.9 < factor.lower < exact[0] * 1.01
    assert exact[1] * 0.99 < factor.upper < exact[1] * 1.1


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
@pytest.mark.parametrize("seed", [1, 4, 8, 51, 54, 63, 78])  # most have a region in two arms
def test_it_does_not_depend_on_how_the_question_is_put(seed):
    plan = alt.Plan(alt.Steps([28, 34, 40], [400, 600]), end=750)
    fit = alt.fit(plan.sample(STEEP, 20, seed), "weibull", alt.Power())
    options = {"alpha": 0.025, "method": "adjusted", "side": "lower"}
    life = fit.quantile(0.1, 20, **options).lower
    assert fit.reliability(life, 20, **options).lower == pytest.approx(0.9, abs=0.002)


@pytest.mark.filterwarnings("ignore:(The maximum is weak|The fitted life grows)")
@pytest.mark.parametrize("seed", range(6))
def test_it_widens_with_the_confidence_and_stays_closed_with_eight_units(seed):
    plan = alt.Plan([(28, 0.4), (34, 0.3), (40, 0.3)], end=800)
    fit = alt.fit(plan.sample(STEEP, 8, seed), "weibull", alt.Power())
    answers = [fit.quantile(0.1, 20, alpha, "adjusted") for alpha in (0.4, 0.05, 0.001)]
    ends = [each.lower for each in answers[::-1]] + [each.upper for each in answers]
    assert np.all(np.diff([0, *ends, np.inf]) > 0)


@pytest.mark.parametrize("inspections", [None, [300, 700, 800, 900, 950, 1000]])
def test_it_nears_the_likelihood_ratio_in_a_large_test(inspections):
    plan = alt.Plan(STEPS.profiles[0], 1000, inspections)
    fit = alt.fit(plan.sample(TRUTH, 20_000, rng=1), "weibull", alt.Power())
    plain, adjusted = (fit.quantile(0.1, 20, method=each) for each in ("likelihood", "adjusted"))
    assert (adjusted.lower, adjusted.upper) == pytest.approx((plain.lower, plain.upper), rel=0.005)
    assert adjusted.lower != plain.lower


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
def test_its_upper_bound_holds_in_a_small_step_test_where_walds_fails():
    b10, misses = TRUTH.quantile(0.1, 20), {"wald": 0, "adjusted": 0}
    for seed in range(400):
        fit = alt.fit(STEPS.sample(TRUTH, 20, seed), "weibull", alt.Power())
        for method in misses if fit.model.quantile(0.1, 20) < b10 else []:
            misses[method] += fit.quantile(0.1, 20, 0.025, method, side="upper").upper < b10
    assert misses["adjusted"] <= 0.04 * 400 and misses["wald"] > 0.08 * 400


def test_where_there_is_no_adjustment_it_falls_back_and_says_so(monkeypatch):
    monkeypatch.setattr(Adjustment, "root", lambda *_: None)
    fit = complete_fit()
    with pytest.warns(alt.AltWarning, match="does not exist for the lower bound.*likelihood-ratio"):
        bound = fit.quantile(0.1, 20, method="adjusted", side="lower")
    assert bound.lower == fit.quantile(0.1, 20, method="likelihood", side="lower").lower


def test_too_many_draws_are_refused_at_once():
    with pytest.raises(alt.AltError, match="draws can be at most 1,000,000"):
        complete_fit().quantile(0.1, 20, method="bootstrap", draws=10**9)
