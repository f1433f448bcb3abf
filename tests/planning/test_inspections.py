"""Plans with inspections against dense grids, and inspections that the search chooses."""

import itertools

import numpy as np
import pytest
from test_optima import least_variance, random_problem

import altkit as alt

MODEL = alt.LifeModel.from_probabilities(
    "weibull", alt.Power(), sigma=0.5, time=1000, probabilities={20: 0.01, 40: 0.999}
)
B10 = alt.Quantile(0.1, 20)
READOUTS = [250, 500, 750]


def random_readouts(seed, end):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 8)
    even = np.arange(1, count + 1) / (count + 1)
    return end * (even if seed % 2 else np.sort(rng.uniform(0.02, 0.95, count)))


def grid_beats_optimiser_by(seed, kind, size=9):
    model, target, use, high, end = random_problem(seed)
    readouts = random_readouts(seed, end)
    edges = np.r_[0, readouts, end]
    levels, fine = np.linspace(use, high, size), np.linspace(use, high, 4 * size)[:-1]
    asked = {"model": model, "target": target, "end": end, "inspections": readouts}
    if kind == "three steps":
        best = alt.optimize_steps(levels=[None, None, high], **asked)
        changes = itertools.combinations(np.union1d(readouts, (edges[1:] + edges[:-1]) / 2), 2)
        groups = [
            alt.Steps([a, b, high], times)
            for times, a, b in itertools.product(changes, levels, levels)
        ]
    elif kind == "two steps":
        best = alt.optimize_steps(levels=[None, high], **asked)
        times = np.interp(np.arange(1, 6 * len(edges) - 6) / 6, np.arange(len(edges)), edges)
        groups = [alt.Steps([a, high], [time]) for a, time in itertools.product(fine, times)]
    elif kind == "constant":
        best = alt.optimize_constant(levels=[None, high], **asked)
        shares = np.linspace(0.02, 0.98, 3 * size)
        groups = [[(a, p), (high, 1 - p)] for a, p in itertools.product(fine, shares)]
    else:
        best = alt.optimize_ramp(limit=high, start=None, bounds=(use, high), **asked)
        times = end * np.geomspace(0.02, 5, 5 * size)
        starts = np.linspace(use, high, 2 * size)[:-1]
        groups = [alt.Ramp(a, (high - a) / t, high) for a, t in itertools.product(starts, times)]
    plans = [alt.Plan(each, end, readouts) for each in groups]
    return best.variance / least_variance(plans, model, target)


def test_a_change_is_best_at_an_inspection():
    best = alt.optimize_steps(MODEL, B10, 1000, [None, None, 40], inspections=READOUTS)
    by_hand = alt.Plan(alt.Steps([34.8, 26, 40], [250, 750]), 1000, READOUTS).variance(MODEL, B10)
    assert by_hand == pytest.approx(15.36, abs=0.005) and best.variance <= by_hand
    assert best.plan.profiles[0].change_times == (250, 750)


@pytest.mark.filterwarnings("ignore:The variance falls as the ramp")
@pytest.mark.parametrize("kind", ["three steps", "two steps", "constant", "ramp"])
@pytest.mark.parametrize("seed", [1, 2])
def test_no_grid_beats_the_optimiser(seed, kind):
    assert grid_beats_optimiser_by(seed, kind) <= 1 + 1e-6


@pytest.mark.parametrize("seed, kind", [(7, "two steps"), (13, "ramp"), (28, "three steps")])
def test_no_vanishing_step_or_ripple_or_false_lead_misleads_the_search(seed, kind):
    assert grid_beats_optimiser_by(seed, kind) <= 1 + 1e-6


def test_limits_hold_for_changes_at_inspections():
    asked = MODEL, B10, 1000, [None, None, 40]
    (steps,) = alt.optimize_steps(*asked, inspections=READOUTS, min_share=0.3).plan.profiles
    assert np.diff([0, *steps.change_times, 1000]).min() >= 300 - 1e-4
    best = alt.optimize_steps(*asked, inspections=READOUTS, min_failures=15, n=100)
    assert best.plan.expected_failures(MODEL, 100)["failures"].min() >= 15


def test_a_robust_plan_also_changes_at_an_inspection():
    wrong = MODEL, "lognormal", alt.Power(), B10
    best = alt.optimize_robust(*wrong, 30, 1000, [28, 40], inspections=READOUTS)
    plans = [alt.Plan(alt.Steps([28, 40], [t]), 1000, READOUTS) for t in range(250, 1000, 50)]
    least = min(alt.misspecification(plan, *wrong, 30).amse for plan in plans)
    assert best.amse <= least * (1 + 1e-6)


def grid_beats_chosen_inspections_by(seed, kind, size=10):
    model, target, use, high, end = random_problem(seed)
    times = end * np.linspace(0, 1, size + 2)[1:-1] ** 1.5
    levels = np.linspace(use, high, size + 1)[:-1]
    if kind == "constant":
        best = alt.optimize_constant(model, target, end, [None, high], n_inspections=2)
        shares = np.linspace(0.5, 0.95, 6)
        groups = [[(a, p), (high, 1 - p)] for a, p in itertools.product(levels, shares)]
    else:
        best = alt.optimize_steps(model, target, end, [None, high], n_inspections=2)
        groups = [alt.Steps([a, high], [time]) for a, time in itertools.product(levels, times)]
    assert len(best.plan.inspections) == 2
    pairs = itertools.combinations(times, 2)
    plans = [alt.Plan(each, end, pair) for pair, each in itertools.product(pairs, groups)]
    return best.variance / least_variance(plans, model, target)


@pytest.mark.parametrize("kind", ["constant", "steps"])
@pytest.mark.parametrize("seed", [0, 11])
def test_no_grid_beats_the_chosen_inspections(seed, kind):
    assert grid_beats_chosen_inspections_by(seed, kind) <= 1 + 1e-6


def test_plans_with_their_own_inspections_are_weighed_as_one_by_one():
    plans = [alt.Plan([(30, 0.5), (40, 0.5)], 1000, times) for times in ([100, 900], [300, 400])]
    singly = [plan.variance(MODEL, B10) for plan in plans]
    assert singly[0] != pytest.approx(singly[1], rel=0.01)
    assert least_variance(plans, MODEL, B10) == pytest.approx(min(singly))
    assert least_variance(plans[::-1], MODEL, B10) == pytest.approx(min(singly))


def test_more_inspections_come_ever_nearer_to_a_continuous_watch():
    asked = MODEL, B10, 1000, 40, 20
    variances = [alt.optimize_ramp(*asked, n_inspections=k).variance for k in (2, 3, 6)]
    variances.append(alt.optimize_ramp(*asked).variance)
    assert variances == sorted(variances, reverse=True)


def test_a_wrong_guess_is_set_against_inspections_chosen_for_it():
    best = alt.optimize_constant(MODEL, B10, 1000, [None, 40], n_inspections=1)
    other = MODEL.replace(intercept=MODEL.intercept + 1)
    own = alt.optimize_constant(other, B10, 1000, [None, 40], n_inspections=1)
    assert best.sensitivity({"longer": other})["best variance"].item() == own.variance


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"end": 1000, "inspections": READOUTS, "n_inspections": 2}, "not both"),
        ({"n_inspections": 2}, "with an end"),
        ({"end": 1000, "n_inspections": 0}, "at least 1"),
        ({"end": 1000, "n_inspections": 40}, "give their times"),
    ],
)
def test_the_error_says_why(arguments, message):
    with pytest.raises(alt.AltError, match=message):
        alt.optimize_steps(MODEL, B10, levels=[None, 40], **arguments)
