"""The optimisers against dense grids, their limits, and the equivalence theorem."""

import itertools

import numpy as np
import pytest
from course import line
from plain import STANDARD
from scipy import special
from test_plans import MODEL, RELATIONS, TARGET

import altkit as alt
from altkit.planning.batch import variances_of

KINDS = ["rate", "rate and start", "steps", "constant"]


def random_problem(seed):
    rng = np.random.default_rng(seed)
    distribution, use, end = (
        rng.choice(list(STANDARD)),
        rng.uniform(10, 60),
        10 ** rng.uniform(-1, 5),
    )
    high = use * rng.uniform(1.3, 5)
    model = alt.LifeModel.from_probabilities(
        distribution,
        RELATIONS[rng.integers(5)],
        sigma=None if distribution == "exponential" else rng.uniform(0.2, 2),
        time=end,
        probabilities={use: 10 ** rng.uniform(-6, -1.3), high: special.expit(rng.uniform(-1, 9))},
    )
    return model, alt.Quantile(rng.choice([0.01, 0.1, 0.5]), use), use, high, end


def least_variance(plans, models, target):
    """The least among the plans of the mean variance over the models."""
    cost = variances_of(models, target, ())
    return min(cost(plans[i : i + 150]).mean(axis=1).min() for i in range(0, len(plans), 150))


def grid_beats_optimiser_by(seed, kind, size=30):
    """The optimiser's variance over the least on a grid."""
    model, target, use, high, end = random_problem(seed)
    parts = special.expit(np.linspace(-5, 5, size))
    levels = np.linspace(use, high, size + 1)[:-1]
    if kind == "constant":
        best = alt.optimize_constant(model, target, end, [None, high])
        groups = [[(level, p), (high, 1 - p)] for level, p in itertools.product(levels, parts)]
    elif kind == "steps":
        best = alt.optimize_steps(model, target, end, [None, high])
        groups = [
            alt.Steps([level, high], [p * end]) for level, p in itertools.product(levels, parts)
        ]
    else:
        best = alt.optimize_ramp(model, target, end, high, 0 if kind == "rate" else None)
        starts = [0] if kind == "rate" else np.linspace(0, 0.98 * high, size // 2)
        times = end * np.r_[parts, np.geomspace(0.01, 30, size * (10 if kind == "rate" else 1))]
        groups = [alt.Ramp(s, (high - s) / t, high) for s, t in itertools.product(starts, times)]
    return best.variance / least_variance([alt.Plan(each, end) for each in groups], model, target)


@pytest.mark.filterwarnings("ignore:The variance falls as the ramp")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [0, 1, 2, 4])
def test_no_grid_beats_the_optimiser(seed, kind):
    assert grid_beats_optimiser_by(seed, kind) <= 1 + 1e-6


def test_a_batch_of_plans_equals_the_plans_one_by_one():
    plans = [alt.Plan(each, 100) for each in (alt.Ramp(5, 1, 40), [(25, 0.5), (40, 0.5)], 30)]
    singly = [plan.variance(MODEL, TARGET) for plan in plans[:2]]
    assert variances_of(MODEL, TARGET, ())(plans)[:, 0] == pytest.approx([*singly, np.inf])


def test_exponential_steps_with_no_end_in_closed_form():
    # Each step's information is its chance of failure, which is best shared as the two
    # extrapolation weights are: 2 to 1 from levels 30 and 40 down to 20.
    model = alt.LifeModel("exponential", alt.Linear(), intercept=12, slope=-0.2)
    best = alt.optimize_steps(model, alt.MeanLife(20), levels=[30, 40])
    assert best.plan.profiles[0].change_times == pytest.approx([np.exp(6) * np.log(3)], rel=1e-4)
    assert best.variance == pytest.approx(9)


def test_limits_are_kept_and_cost_something():
    model = alt.LifeModel.from_probabilities(
        "weibull", alt.Power(), sigma=0.5, time=100, probabilities={20: 0.001, 40: 0.9}
    )
    for optimize in alt.optimize_constant, alt.optimize_steps:
        free = optimize(model, TARGET, 100, [None, 40])
        enough = optimize(model, TARGET, 100, [None, 40], min_failures=20, n=100)
        assert enough.plan.expected_failures(model, 100)["failures"].min() == pytest.approx(
            20, abs=1e-3
        )
        bounded = optimize(model, TARGET, 100, [None, 40], bounds=(34, 38), min_share=0.45)
        table = bounded.plan.expected_failures(model)
        assert float(table["stress"].iloc[0]) == 34
        assert (table["units"] * (table["end"] - table["start"])).min() == pytest.approx(45)
        assert min(enough.variance, bounded.variance) > 1.01 * free.variance
        with pytest.raises(alt.AltError, match="min_failures at every level"):
            optimize(model, TARGET, 100, [None, 40], min_failures=60, n=100)
    ramp = alt.optimize_ramp(model, TARGET, 100, 40, None, bounds=(30, 35)).plan.profiles[0]
    assert 30 <= ramp.start <= 35


def test_a_third_step_does_no_worse_than_two():
    two, three = (alt.optimize_steps(MODEL, TARGET, 100, [None] * k + [40]) for k in (1, 2))
    assert three.variance <= two.variance * (1 + 1e-6) and len(three.plan.profiles[0].levels) == 3


@pytest.mark.parametrize(
    "rule, shares", [("compromise", {1: 0.2}), ("4:2:1", {0: 4 / 7, 1: 2 / 7, 2: 1 / 7})]
)
def test_three_level_rules(rule, shares):
    best = alt.optimize_constant(MODEL, TARGET, 100, [None, 40], rule=rule)
    low, middle, high = (profile.level for profile in best.plan.profiles)
    assert middle == pytest.approx(np.sqrt(low * high))
    assert {j: best.plan.fractions[j] for j in shares} == pytest.approx(shares)
    reverse = alt.optimize_constant(MODEL, TARGET, 100, [40, None], rule=rule)
    assert reverse.variance == pytest.approx(best.variance)
    for other in low - 0.2, low + 0.2:
        assert (
            alt.optimize_constant(MODEL, TARGET, 100, [other, 40], rule=rule).variance
            > best.variance
        )


def test_equivalence_theorem_tells_the_optimum_from_the_rest():
    best = alt.optimize_constant(MODEL, TARGET, 100, [None, 40], inspections=[30, 60])
    check = alt.equivalence(best, MODEL, TARGET)
    assert check.peak == pytest.approx(1, abs=1e-3)
    assert line(check.plot(), "the plan's levels")[1] == pytest.approx([1, 1], abs=1e-3)
    poor = alt.Plan([(35, 0.5), (40, 0.5)], 100, [30, 60])
    assert (
        1 < poor.variance(MODEL, TARGET) / best.variance < alt.equivalence(poor, MODEL, TARGET).peak
    )


def test_sensitivity_compares_with_the_best_plan_for_each_truth():
    best, steeper = (
        alt.optimize_steps(MODEL, TARGET, 100, [None, 40]),
        MODEL.replace(intercept=MODEL.intercept + 1),
    )
    table = best.sensitivity({"as planned": MODEL, "longer life": steeper})
    other = alt.optimize_steps(steeper, TARGET, 100, [None, 40])
    expected = best.plan.variance(steeper, TARGET) / other.variance
    assert table["ratio"].tolist() == pytest.approx([1, expected]) and expected > 1.05


def test_the_plan_plot_marks_the_expected_failures():
    ax = alt.plots.plan(alt.Plan([(30, 0.5), (40, 0.5)], 100), MODEL)
    assert MODEL.cdf(ax.lines[3].get_xdata()[:2], 40) == pytest.approx([0.02, 0.06])


@pytest.mark.parametrize(
    "attempt, message",
    [
        (lambda: alt.optimize_steps(MODEL, TARGET, 100, [40]), "two or more"),
        (lambda: alt.optimize_steps(MODEL, TARGET, 100, [None, None]), "bounds="),
        (lambda: alt.optimize_steps(MODEL, TARGET, 100, [None, 10]), "not above the use stress"),
        (lambda: alt.optimize_steps(MODEL, TARGET, 100, [40, 40]), "No plan of this kind"),
        (lambda: alt.optimize_steps(MODEL, TARGET, levels=[30, 40], min_share=0.1), "needs an end"),
        (
            lambda: alt.optimize_constant(MODEL, TARGET, 100, [None, 40], bounds=(9, 5)),
            "lowest, highest",
        ),
        (lambda: alt.optimize_constant(MODEL, TARGET, 100, [None, 40], bounds=(-5, 9)), "range"),
        (lambda: alt.optimize_constant(MODEL, TARGET, 100, [None, 40], min_share=0.6), "1/2"),
        (lambda: alt.optimize_constant(MODEL, TARGET, 100, [None, 40], min_failures=5), "give n="),
        (
            lambda: alt.optimize_constant(MODEL, TARGET, 100, [None, 40], shares=[0.5, 0.6]),
            "come to 1",
        ),
        (lambda: alt.optimize_ramp(MODEL, TARGET, 100), "No plan of this kind.*cannot separate"),
        (lambda: alt.optimize_ramp(MODEL, TARGET, 100, 40, 50), "below the limit"),
        (lambda: alt.equivalence(alt.Plan(alt.Ramp(0, 1)), MODEL, TARGET), "constant stress"),
    ],
)
def test_the_error_says_why(attempt, message):
    with pytest.raises(alt.AltError, match=message):
        attempt()
