"""Posteriors, against closed forms and against a grid over the plain likelihood."""

import numpy as np
import pytest
from course import ROOT
from plain import Plain
from scipy import optimize, special, stats

import altkit as alt

LEVELS = np.array([0.025, 0.5, 0.975])
POWER = alt.Power()
TRUTH = alt.LifeModel("weibull", POWER, intercept=14, slope=-3, sigma=0.5)
STEPS = alt.Plan(alt.Steps([10, 15, 20], [500, 700]), end=800)
ONE_LEVEL = alt.Plan(20, end=300).sample(TRUTH, 30, rng=1)
KNOWN = {"slope": stats.norm(-3, 0.5)}


def ends(estimate):
    return np.array([estimate.lower, estimate.value, estimate.upper])


def by_grid(data, relation, use, slopes, prior=None):
    """A Weibull posterior's marginal for the slope, and its quantiles of B10.

    In the intercept b the log-likelihood is c - r b / sigma - E, where E falls as exp(-b / sigma).
    So E is gamma distributed, and two values of the plain likelihood give the integral over b.
    """
    plain, r = Plain(data, "weibull", relation, rough=True), data.n_failures
    log_mass, log_b10, sigmas = [], [], np.geomspace(0.02, 12, 70)
    for slope in slopes:
        b = max(unit(np.array([0, slope]))[0].max() for _, unit in plain.units)
        for sigma in sigmas:
            here = plain([b, slope, sigma])
            exposure = 2 * (plain([b + sigma * np.log(2), slope, sigma]) - here + r * np.log(2))
            log_prior = prior.logpdf(slope) if prior else 0
            log_mass.append(here + exposure - r * np.log(exposure) + np.log(sigma) + log_prior)
            log_b10.append(b + slope * relation.x(use) + sigma * np.log(-np.log(0.9) * exposure))
    mass = special.softmax(np.nan_to_num(log_mass, nan=-np.inf))
    log_b10, sigma = np.nan_to_num(log_b10), np.tile(sigmas, len(slopes))

    def excess(log_time, level):
        return (
            mass @ special.gammaincc(r, np.exp(((log_b10 - log_time) / sigma).clip(max=50))) - level
        )

    b10 = [optimize.brentq(excess, -30, 60, (level,)) for level in LEVELS]
    return mass.reshape(len(slopes), -1).sum(axis=1), np.exp(b10)


@pytest.mark.parametrize("n", [4, 40])
def test_a_complete_lognormal_sample_has_students_posterior(n):
    logs = np.random.default_rng(n).normal(5, 0.4, n)
    belief = alt.posterior(alt.LifeData(np.exp(logs)), "lognormal", rng=1)
    s = logs.std(ddof=1)
    median = np.exp(stats.t(n - 1, logs.mean(), s / np.sqrt(n)).ppf(LEVELS))
    np.testing.assert_allclose(ends(belief.quantile(0.5)), median, rtol=0.01)
    sigma = s * np.sqrt((n - 1) / stats.chi2(n - 1).isf(LEVELS[[0, 2]]))
    np.testing.assert_allclose(belief.conf_int().loc["sigma"], sigma, rtol=0.01)


def test_priors_on_everything_need_no_failure():
    # With exp(-intercept) gamma distributed, survivors add their total time to its rate.
    prior = stats.loggamma(3, loc=-np.log(2000))
    mirrored = stats.rv_histogram(
        (np.diff(prior.sf(-np.linspace(3, 14, 2001))), np.linspace(3, 14, 2001)), density=False
    )
    data = alt.LifeData([100], False, count=30)
    belief = alt.posterior(data, "exponential", priors={"intercept": mirrored}, rng=1)
    exact = stats.invgamma(3, scale=2000 + 3000).ppf(LEVELS)
    np.testing.assert_allclose(ends(belief.mean_life()), exact, rtol=0.01)


def test_the_verdict_says_if_the_answer_is_all_prior():
    priors = KNOWN | {"intercept": stats.norm(14, 1), "sigma": stats.gamma(9, scale=0.05)}
    belief = alt.posterior(
        alt.LifeData([100], False, 20, 30), "weibull", POWER, priors=priors, rng=1
    )
    assert belief.verdict(stress=5)[0].startswith("No unit failed")


def late(data):
    return alt.LifeData(
        data.time, data.failed, data.stress, data.count, entry=np.minimum(data.time / 2, 300)
    )


HOT = alt.LifeModel("weibull", alt.Arrhenius("C"), intercept=-16, slope=0.7, sigma=0.5)
CASES = {
    "steps": (STEPS.sample(TRUTH, 100, rng=1), POWER, 5, np.linspace(-6, 0, 40), KNOWN["slope"]),
    "late entry": (
        late(STEPS.sample(TRUTH, 100, rng=2)),
        POWER,
        5,
        np.linspace(-6, 0, 40),
        KNOWN["slope"],
    ),
    "flat": (STEPS.sample(TRUTH, 100, rng=1), POWER, 5, np.linspace(-10, 0, 60), None),
    "one level": (ONE_LEVEL, POWER, 5, np.linspace(-3.99, -2.01, 100), stats.uniform(-4, 2)),
    "Arrhenius ramp": (
        alt.Plan(alt.Ramp(40, 0.1, 130), 1200).sample(HOT, 100, rng=1),
        alt.Arrhenius("C"),
        40,
        np.linspace(0.2, 1.2, 40),
        stats.norm(0.7, 0.1),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_intervals_ends_are_within_two_percent_of_the_grids(name):
    data, relation, use, slopes, prior = CASES[name]
    belief = alt.posterior(
        data, "weibull", relation, priors={"slope": prior} if prior else {}, rng=1
    )
    _, b10 = by_grid(data, relation, use, slopes, prior)
    np.testing.assert_allclose(ends(belief.quantile(0.1, use)), b10, rtol=0.02)
    assert 10_000 < belief.ess < len(belief.draws)


def test_a_long_tail_is_followed():
    data, slopes = STEPS.sample(TRUTH, 12, rng=2), np.arange(-40, 4, 0.25)
    marginal, b10 = by_grid(data, POWER, 10, slopes)
    belief = alt.posterior(data, "weibull", POWER, rng=1)
    far = marginal[slopes < -10.1].sum()
    assert 0.005 < far == pytest.approx((belief.draws["slope"] < -10.125).mean(), rel=0.05)
    np.testing.assert_allclose(ends(belief.quantile(0.1, 10)), b10, rtol=0.02)


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
def test_two_peaks_of_the_likelihood_get_their_shares():
    plan = alt.Plan([(alt.Steps([4, 20], [300]), 0.5), (alt.Steps([8, 20], [500]), 0.5)], 1200)
    data, slopes = plan.sample(TRUTH, 30, rng=24), np.arange(-6.975, 2, 0.05)
    prior = stats.uniform(-7, 9)
    marginal, _ = by_grid(data, POWER, 10, slopes, prior)
    valley = (
        np.flatnonzero((marginal[1:-1] < marginal[:-2]) & (marginal[1:-1] < marginal[2:]))[0] + 1
    )
    assert marginal[valley] < min(marginal[:valley].max(), marginal[valley:].max()) / 2
    belief = alt.posterior(data, "weibull", POWER, priors={"slope": prior}, rng=1)
    below = (belief.draws["slope"] < slopes[valley] + 0.025).mean()
    assert 0.02 < 1 - below == pytest.approx(marginal[valley + 1 :].sum(), rel=0.05)


def test_data_that_say_nothing_of_the_slope_leave_a_prior_with_two_peaks_as_it_was():
    prior = stats.rv_histogram(([3, 0, 1], [-8, -7, -2, -1]), density=False)
    slopes = alt.posterior(ONE_LEVEL, "weibull", POWER, priors={"slope": prior}, rng=1).draws[
        "slope"
    ]
    assert stats.kstest(slopes, prior.cdf).statistic < 0.01


def test_a_tight_prior_is_a_held_value_and_a_seed_repeats():
    held = alt.posterior(ONE_LEVEL, "weibull", POWER, fixed={"slope": -3}, rng=1)
    tight = {"slope": stats.norm(-3, 1e-6)}
    first, again = (alt.posterior(ONE_LEVEL, "weibull", POWER, priors=tight, rng=1) for _ in "12")
    np.testing.assert_allclose(ends(first.quantile(0.1, 5)), ends(held.quantile(0.1, 5)), rtol=0.01)
    assert first.draws.equals(again.draws) and (held.params["slope"], held.bse["slope"]) == (-3, 0)


def test_vague_priors_on_the_intercept_and_sigma_are_the_flat_ones():
    data = STEPS.sample(TRUTH, 40, rng=3)
    vague = KNOWN | {"intercept": stats.norm(0, 300), "sigma": stats.loguniform(0.01, 100)}
    flat, given = (
        alt.posterior(data, "weibull", POWER, priors=each, rng=1) for each in (KNOWN, vague)
    )
    np.testing.assert_allclose(ends(given.quantile(0.1, 5)), ends(flat.quantile(0.1, 5)), rtol=0.02)


def test_every_answer_is_a_quantile_of_the_draws():
    data = STEPS.sample(TRUTH, 40, rng=3)  # many draws, since making their weights equal adds noise
    belief = alt.posterior(data, "weibull", POWER, priors=KNOWN, draws=2**18, rng=1)
    intercept, slope, sigma = belief.draws.to_numpy().T
    life = stats.weibull_min(1 / sigma, scale=np.exp(intercept + slope * np.log(8)))
    for answer, values in (
        (belief.reliability(2000, 8, given=1000), life.sf(2000) / life.sf(1000)),
        (belief.hazard(1000, 8), life.pdf(1000) / life.sf(1000)),
        (belief.acceleration_factor(20, 8), 0.4**slope),
        (belief.mean_life(8), life.mean()),
    ):
        np.testing.assert_allclose(ends(answer), np.quantile(values, LEVELS), rtol=0.01)
    lower = belief.quantile(0.1, 8, alpha=0.025, side="lower")
    assert (lower.lower, lower.upper) == (belief.quantile(0.1, 8).lower, np.inf)
    assert "credible lower bound" in repr(lower) and "a prior for slope" in repr(lower)


IMPROPER = {
    "say nothing of slope": (ONE_LEVEL, POWER, {}),
    "no failures": (alt.LifeData([100], False, 20, 30), POWER, KNOWN),
    "no lower limit on slope": (
        alt.Plan([(3, 0.5), (20, 0.5)], 200).sample(TRUTH, 30, rng=1),
        POWER,
        {},
    ),
    "Give a prior to slope or sigma": (
        alt.Plan(alt.Ramp(0, 0.03), 900).sample(TRUTH, 99, rng=1),
        POWER,
        {},
    ),
    "no upper limit on sigma": (alt.LifeData([50, 100], [True, False], count=[1, 5]), None, {}),
    "limit on sigma": (alt.LifeData([50, 700], stress=[20, 10]), POWER, {}),
    "level 'B'": (alt.LifeData([5, 7, 9, 9], [1, 1, 1, 0], list("AAAB")), alt.Factor(), {}),
}


@pytest.mark.parametrize("message", IMPROPER)
def test_an_improper_posterior_is_refused(message):
    data, relation, priors = IMPROPER[message]
    with pytest.raises(alt.AltError, match=f"improper.*{message}"):
        alt.posterior(data, "weibull", relation, priors=priors, rng=1)


def test_few_effective_draws_are_warned_of():
    with pytest.warns(alt.AltWarning, match="effective sample size is low"):
        belief = alt.posterior(ONE_LEVEL, "weibull", POWER, priors=KNOWN, draws=500, rng=1)
    assert belief.ess < 500 and belief.verdict()[0].kind == "few draws"


@pytest.mark.parametrize(
    "prior", [stats.norm(-5, 0.3), stats.uniform(-6, 1.5), stats.t(4, -6, 0.2)]
)
def test_a_prior_that_the_data_speak_against_is_named(prior):
    data = alt.Plan([(10, 0.5), (20, 0.5)], 1000).sample(TRUTH, 100, rng=1)
    alone = alt.fit(data, "weibull", POWER).params["slope"]
    with pytest.warns(alt.AltWarning, match=f"conflict with the prior.*slope.*{alone:.3g}"):
        alt.posterior(
            data, "weibull", POWER, priors={"sigma": stats.gamma(2), "slope": prior}, rng=1
        )


def test_a_mixture_is_a_prior_and_a_cauchy_has_no_standard_deviation():
    two = stats.Mixture(
        [stats.Normal(mu=-7, sigma=0.3), stats.Normal(mu=-2, sigma=0.3)], weights=[0.7, 0.3]
    )
    belief = alt.posterior(ONE_LEVEL, "weibull", POWER, priors={"slope": two}, rng=1)
    assert (belief.draws["slope"] < -4.5).mean() == pytest.approx(0.7, abs=0.01)
    assert belief.bse["slope"] == pytest.approx(two.standard_deviation(), rel=0.01)
    heavy = alt.posterior(
        ONE_LEVEL, "weibull", POWER, priors={"slope": stats.cauchy(-3, 0.1)}, rng=1
    )
    assert heavy.bse["slope"] == np.inf > heavy.bse["sigma"]


def test_priors_that_the_data_all_but_rule_out_are_refused():
    data = alt.read_life_data(ROOT / "notebooks" / "templates" / "readouts.csv")
    priors = {"slope": stats.norm(0.85, 0.076532018), "sigma": stats.uniform(0, 0.010526316)}
    with pytest.raises(alt.AltError, match="probability zero wherever the priors allow"):
        alt.posterior(data, "weibull", alt.Arrhenius("C"), priors=priors, rng=1)


def test_a_seed_gives_the_same_draws_whichever_signs_the_eigenvectors_have(monkeypatch):
    def drawn():
        return alt.posterior(ONE_LEVEL, "weibull", POWER, priors=KNOWN, rng=1).draws

    def other_signs(matrices):  # as another processor may give them
        values, vectors = eigh(matrices)
        return values, -vectors

    first, eigh = drawn(), np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", other_signs)
    np.testing.assert_allclose(drawn(), first)
