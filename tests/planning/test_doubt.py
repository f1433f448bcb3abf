"""Plans for planning values that are in doubt."""

import itertools

import numpy as np
import pytest
from scipy import stats
from test_optima import least_variance, random_problem
from test_two_stresses import B10 as B10_OF_TWO
from test_two_stresses import BOX, model_of

import altkit as alt

B10 = alt.Quantile(0.1, 50)


def guess(energy, **changes):
    values = {"time": 4000, "probabilities": {120: 0.9}, "sigma": 0.6, "fixed": {"slope": energy}}
    return alt.LifeModel.from_probabilities("weibull", alt.Arrhenius("C"), **values | changes)


TRUTHS = {"low": guess(0.5), "middle": guess(0.8), "high": guess(1.1)}


def random_truths(seed, count):
    """Models that scatter about a random one, in their life at both ends and in sigma."""
    model, target, use, high, end = random_problem(seed)
    rng, x = np.random.default_rng(seed), model.relation.x([use, high])
    truths = []
    for at_use, at_high, log_factor in rng.normal(0, [1, 0.4, 0.15], (count, 3)):
        slope = (at_high - at_use) / (x[1] - x[0])
        changes = {
            "slope": model.slope + slope,
            "intercept": model.intercept + at_use - slope * x[0],
        }
        if model.distribution != "exponential":
            changes["sigma"] = model.sigma * np.exp(log_factor)
        truths.append(model.replace(**changes))
    return truths, target, use, high, end


def grid_beats_optimiser_by(seed, kind, count, size=16):
    truths, target, use, high, end = random_truths(seed, count)
    levels, parts = np.linspace(use, high, size + 1)[:-1], np.linspace(0.05, 0.98, size)
    pairs = list(itertools.product(levels, parts))
    if kind == "constant":
        best = alt.optimize_constant(truths, target, end, [None, high])
        groups = [[(level, p), (high, 1 - p)] for level, p in pairs]
    elif kind == "steps":
        best = alt.optimize_steps(truths, target, end, [None, high])
        groups = [alt.Steps([level, high], [p * end]) for level, p in pairs]
    else:
        best = alt.optimize_ramp(truths, target, end, high, use)
        groups = [alt.Ramp(use, (high - use) / t, high) for t in end * np.geomspace(0.02, 9, 90)]
    mean = np.mean([best.plan.variance(truth, target) for truth in truths])
    assert best.variance == pytest.approx(mean)
    return best.variance / least_variance([alt.Plan(each, end) for each in groups], truths, target)


@pytest.mark.parametrize("kind", ["constant", "steps", "ramp"])
@pytest.mark.parametrize("seed, count", [(0, 3), (1, 12), (2, 20)])
def test_no_grid_beats_the_least_mean_variance(seed, kind, count):
    assert grid_beats_optimiser_by(seed, kind, count) <= 1 + 1e-6


def test_the_theorem_holds_for_the_mean_variance():
    truths = [model_of([p, 0.9, 0.6]) for p in (0.0005, 0.005, 0.05)]
    best = alt.optimize_constant(truths, B10_OF_TWO, 600, bounds=BOX)
    assert alt.equivalence(best, truths, B10_OF_TWO).peak < 1.002
    for_one = alt.optimize_constant(truths[2], B10_OF_TWO, 600, bounds=BOX)
    assert alt.equivalence(for_one, truths, B10_OF_TWO).peak > 1.2


def test_a_list_of_one_is_that_model():
    alone = alt.optimize_constant(guess(0.8), B10, 4000, [None, 120])
    assert alt.optimize_constant([guess(0.8)], B10, 4000, [None, 120]) == alone


def test_the_losses_stand_beside_those_of_the_plan_for_the_central_guess():
    best = alt.optimize_constant(TRUTHS, B10, 4000, [None, 120])
    assert best.model.params.tolist() == pytest.approx(TRUTHS["middle"].params.tolist())
    table, central = best.losses(), alt.optimize_constant(TRUTHS["middle"], B10, 4000, [None, 120])
    for name, truth in TRUTHS.items():
        least = alt.optimize_constant(truth, B10, 4000, [None, 120]).variance
        ratios = [each.plan.variance(truth, B10) / least for each in (best, central)]
        assert table.loc[name, ["ratio", "central ratio"]].tolist() == pytest.approx(ratios, 1e-4)
    assert table["variance"].mean() < 0.99 * table["central variance"].mean()


def test_truths_may_differ_in_kind():
    other = alt.LifeModel.from_probabilities(
        "lognormal", alt.Linear(), time=4000, probabilities={50: 0.001, 120: 0.9}, sigma=1
    )
    best = alt.optimize_steps([other, guess(0.8)], B10, 4000, [None, 120])
    variances = [best.plan.variance(truth, B10) for truth in (other, guess(0.8))]
    assert best.model == other and best.variance == pytest.approx(np.mean(variances))


def test_fifty_draws_stand_for_a_posterior():
    data = alt.Plan([(100, 0.5), (120, 0.5)], 4000).sample(guess(0.8), 60, rng=1)
    priors = {"slope": stats.norm(0.8, 0.15)}
    belief = alt.posterior(data, "weibull", alt.Arrhenius("C"), priors=priors, rng=1)
    best = alt.optimize_constant(belief, B10, 4000, [None, 120])
    assert len(best.truths) == 50 and best.model == belief.model
    others = [belief.model.replace(**row) for _, row in belief.draws[:400].iterrows()]
    assert best.variance == pytest.approx(least_variance([best.plan], others, B10), rel=0.05)


def test_a_robust_plan_takes_a_dict_or_draws_that_span_a_posterior():
    data = alt.Plan([(100, 0.5), (120, 0.5)], 4000).sample(guess(0.8), 60, rng=1)
    priors = {"slope": stats.norm(0.8, 0.15)}
    belief = alt.posterior(data, "weibull", alt.Arrhenius("C"), priors=priors, rng=1)
    asked = "weibull", alt.Arrhenius("C"), B10, 100, 4000, [95, 120]
    lives = [case.model.evaluate(B10) for case in alt.optimize_robust(belief, *asked).cases]
    draws = [belief.model.replace(**row).evaluate(B10) for _, row in belief.draws[:400].iterrows()]
    assert len(lives) == 6 and lives[0] < np.quantile(draws, 0.05)
    assert lives[-1] > np.quantile(draws, 0.95)
    slopes = [case.model.slope for case in alt.optimize_robust(TRUTHS, *asked).cases]
    assert slopes == pytest.approx([0.5, 0.8, 1.1], rel=1e-4)


def test_the_least_failures_are_those_expected_over_all_the_truths():
    best = alt.optimize_constant(TRUTHS, B10, 4000, [None, 120], min_failures=15, n=60)
    tables = [best.plan.expected_failures(truth, 60)["failures"] for truth in TRUTHS.values()]
    assert np.mean(tables, axis=0).min() == pytest.approx(15, abs=1e-3)
    assert (best.losses()["ratio"] > 1).all()


KELVIN = alt.LifeModel("weibull", alt.Arrhenius("K"), **guess(0.8).params)


@pytest.mark.parametrize(
    "models, message",
    [
        ([], "No planning values"),
        ([guess(0.8), 0.7], "must be an alt.LifeModel"),
        ([guess(0.8), KELVIN], "one temperature scale"),
        ([guess(0.8), model_of([0.02, 0.9, 0.6])], "the same stresses"),
        ({"a": guess(0.8), "b": guess(0.8, time=1e12)}, "under the truth 'b'.*no unit fails"),
    ],
)
def test_the_error_says_why(models, message):
    with pytest.raises(alt.AltError, match=message):
        alt.optimize_constant(models, B10, 4000, [None, 120])
