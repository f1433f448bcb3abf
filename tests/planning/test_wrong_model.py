"""A wrong model's limit, sandwich and robust plans, against identities, simulation and grids."""

import itertools

import numpy as np
import pytest
from scipy import special

import altkit as alt

KH = {"stress_effect": "khamis-higgins"}
CE = {"stress_effect": "cumulative-exposure"}
B10 = alt.Quantile(0.1, stress=1.5)
GROUPS = alt.Plan([(2, 0.4), (4, 0.3), (6, 0.3)], end=9)
STEPS = alt.Plan(alt.Steps([2, 4, 6], [5, 7]), end=9)
PLANS = {
    "constant": GROUPS,
    "uncensored": alt.Plan([(2, 0.6), (6, 0.4), (3, 0)]),
    "steps": STEPS,
    "inspected": alt.Plan(STEPS.profiles[0], 9, inspections=[2, 4, 5, 6, 7, 8]),
    "ramps": alt.Plan([(alt.Ramp(0, 1, 6), 0.5), (alt.Ramp(1, 0.3), 0.5)], end=9),
    "logged": alt.Plan(alt.Logged([0, 4, 5, 9], [2, 2.5, 7, 4]), end=9),
    "cycle": alt.Plan(alt.Cycle(alt.Steps([2, 6], [2]), 3), end=9),
}


def power(distribution="weibull", **given):
    return alt.LifeModel(distribution, alt.Power(), intercept=3, slope=-1, **given)


def bent(curvature, **effect):
    """Parabolas that agree at the stresses 2 and 6."""
    values = {"intercept": 3.2 + 12 * curvature, "slope": -0.4 - 8 * curvature}
    return alt.LifeModel(
        "weibull", alt.Quadratic(), **values, curvature=curvature, sigma=0.5, **effect
    )


WEIBULL, EXPONENTIAL = power(sigma=0.6), power("exponential")
FUNCTION = power(sigma=lambda s: 0.3 + 0.1 * s, **KH)
LOG_LINEAR = power(sigma_intercept=-1, sigma_slope=0.4, **KH)
BY_EXPOSURE = [WEIBULL, EXPONENTIAL, power("lognormal", sigma=0.6), power("frechet", sigma=0.4)]
BY_HAZARD = [WEIBULL.replace(**KH), FUNCTION, LOG_LINEAR]


def wrong(plan=GROUPS, truth=WEIBULL, distribution="weibull", relation=None, target=B10, **how):
    relation = truth.relation if relation is None else relation
    return alt.misspecification(plan, truth, distribution, relation, target, **how)


def assert_right(plan, truth, target=B10, known=(), **how):
    how = {"distribution": truth.distribution, "target": target, "n": 7, "known": known, **how}
    result, information = wrong(plan, truth, **how), plan.information(truth, known)
    assert result.bias == pytest.approx(0, abs=1e-6)
    assert result.variance == pytest.approx(plan.variance(truth, target, 7, known), rel=1e-5)
    names = list(information)
    np.testing.assert_allclose(result.params[names], truth.params[names], rtol=1e-6)
    assert sorted(result.sandwich) == sorted(names)
    for found, expected in (
        (-result.A, information),
        (result.B, information),
        (result.sandwich, np.linalg.inv(information)),
    ):
        size = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
        np.testing.assert_allclose(found.loc[names, names] / size, expected / size, atol=1e-5)


@pytest.mark.parametrize("name", PLANS)
def test_the_right_model_has_no_bias_and_the_inverse_information(name):
    for truth in BY_EXPOSURE + BY_HAZARD * (name not in ("ramps", "logged", "cycle")):
        assert_right(PLANS[name], truth)


@pytest.mark.parametrize(
    "target",
    [
        alt.MeanLife(alt.Steps([1, 2], [5])),
        alt.AccelerationFactor(4, 1),
        *(alt.Reliability(6, 1.5, scale) for scale in ("probability", "logit", "cloglog")),
    ],
)
def test_the_right_model_for_any_target(target):
    assert_right(STEPS, WEIBULL, target)


@pytest.mark.parametrize(
    "truth, known",
    [
        (WEIBULL, "sigma"),
        (WEIBULL, ["slope"]),
        (WEIBULL, ["slope", "sigma"]),
        (EXPONENTIAL, ["slope"]),
        (EXPONENTIAL, ["sigma"]),
        (bent(0.05), ["curvature"]),
        (FUNCTION, ["sigma"]),
        (LOG_LINEAR, ["sigma_slope"]),
        (LOG_LINEAR, ["sigma"]),
    ],
)
def test_the_right_model_with_known_parameters(truth, known):
    assert_right(STEPS, truth, known=known)


def test_named_stresses_in_another_order_and_real_units():
    relations = {"temp": alt.Arrhenius("C"), "volts": alt.Power()}
    values = {"intercept": 10, "slope_temp": 0.7, "slope_volts": -2, "sigma": 0.5}
    truth, target = alt.LifeModel("weibull", relations, **values), {"temp": 40, "volts": 100}
    cells = [(120, 300), (120, 900), (160, 300), (160, 900)]
    plan = alt.Plan([({"temp": t, "volts": v}, 0.25) for t, v in cells], end=1e8)
    turned = dict(reversed(relations.items()))
    assert_right(plan, truth, alt.Quantile(0.1, target), ["slope_temp"], relation=turned)


def test_an_exponential_truth_does_not_make_sigma_known_to_a_weibull():
    as_weibull = power(sigma=1)
    for known in (), ["sigma"]:
        result = wrong(truth=EXPONENTIAL, known=known)
        assert result.variance == pytest.approx(GROUPS.variance(as_weibull, B10, known=known))


@pytest.mark.parametrize("truth", [WEIBULL, FUNCTION, LOG_LINEAR])
def test_an_exponential_fit_by_hand(truth):
    # Each level's estimate is the mean of its lives, and the line through two levels is exact.
    levels, shares, weights = np.array([2, 4]), np.array([0.7, 0.3]), np.array([2, -1])
    plan = alt.Plan(list(zip(levels, shares, strict=True)))
    result = wrong(plan, truth, "exponential", target=alt.MeanLife(1), n=10)
    low, high = (np.log([truth.quantile(p, s) for s in levels]) for p in -np.expm1([-1, -np.e]))
    sigma = high - low
    mean = special.gamma(1 + sigma)
    spread = special.gamma(1 + 2 * sigma) / mean**2 - 1
    limit = weights @ (low + np.log(mean))
    assert result.bias + np.log(truth.mean_life(1)) == pytest.approx(limit, rel=1e-8)
    assert result.variance == pytest.approx(np.sum(weights**2 * spread / shares) / 10, rel=1e-5)


def test_fixed_group_sizes_add_no_variance_by_hand():
    # A lognormal fit to complete data is least squares, whose variance is that of the true errors
    # however badly the line fits. The plain outer product of the scores would add the lack of fit.
    truth = alt.LifeModel("lognormal", alt.Quadratic(), **bent(0.2).params)
    plan, x = alt.Plan(list(zip(GROUPS.profiles, GROUPS.fractions, strict=True))), [2, 4, 6]
    result = wrong(plan, truth, "lognormal", alt.Linear(), known=["sigma"])
    design = np.column_stack([np.ones(3), x])
    moments = design.T * plan.fractions @ design
    np.testing.assert_allclose(result.sandwich, 0.5**2 * np.linalg.inv(moments), rtol=1e-6)
    mu = np.log([truth.quantile(0.5, s) for s in x])
    np.testing.assert_allclose(
        result.params[:2], np.linalg.solve(moments, design.T * plan.fractions @ mu)
    )


@pytest.mark.parametrize(
    "plan, truth, how",
    [
        (GROUPS, bent(0.2), {"relation": alt.Linear()}),
        (STEPS, bent(0.1, **KH), {"relation": alt.Linear(), "known": ["sigma"]}),
        (PLANS["inspected"], bent(0.1), {"relation": alt.Linear()}),
        (PLANS["ramps"], WEIBULL, {"relation": alt.Linear()}),
        (GROUPS, power("lognormal", sigma=0.6), {"distribution": "weibull"}),
        (PLANS["inspected"], WEIBULL, {"distribution": "lognormal"}),
        (STEPS, WEIBULL, {"distribution": "exponential"}),
        (STEPS, WEIBULL, {"sigma": 0.8, **KH}),
        (GROUPS, FUNCTION, {"sigma": "constant"}),
    ],
)
def test_a_wrong_model_against_simulation(plan, truth, how):
    n, runs = (100_000, 300) if plan.inspections else (400, 800 if plan is GROUPS else 200)
    theory = wrong(plan, truth, n=n, **how)
    result = alt.simulate(plan, truth, B10, n, runs, rng=1, progress=False, **how)
    error = np.sqrt(theory.variance / runs)
    assert abs(theory.bias) > 10 * error
    assert result.bias == pytest.approx(theory.bias, abs=3.5 * error)
    assert result.variance == pytest.approx(theory.variance, rel=3 * np.sqrt(2 / runs))


def worst(plan, truths, **how):
    return max(wrong(plan, truth, relation=alt.Linear(), n=200, **how).amse for truth in truths)


@pytest.mark.parametrize(
    "truths, levels, options, grid",
    [
        ([power("lognormal", sigma=0.6)], [2, 6], {}, [np.linspace(0.5, 8.9, 22)]),
        ([bent(0.1, **KH)], [2, 4, 6], {"min_share": 0.1}, [[2, 4, 6, 7.1], [3, 5, 7, 8.1]]),
        ([bent(0.15)], [2, None], {"bounds": (2, 6)}, [[2.5, 3, 4, 5, 6], [4, 6, 7, 8, 8.6]]),
        (
            [bent(-0.1, **KH), bent(0.15, **KH)],
            [2, None],
            {"bounds": (2, 6)},
            [[2.5, 3, 4, 5, 6], [4, 6, 7, 8, 8.6]],
        ),
        (
            [bent(0.1, **KH)],
            [2, None, 6],
            {"bounds": (3, 5), "min_share": 0.1},
            [[3, 4, 5], [4, 6, 7.1], [5, 7, 8.1]],
        ),
    ],
)
def test_no_plan_on_a_grid_or_close_by_beats_the_robust_optimum(truths, levels, options, grid):
    how, free = {"known": ["sigma"]}, levels.count(None)
    best = alt.optimize_robust(
        truths, "weibull", alt.Linear(), B10, 200, 9, levels, **options, **how
    )
    history, (low, high) = best.plan.profiles[0], options.get("bounds", (0, np.inf))
    here = np.r_[history.levels[1 : 1 + free], history.change_times]
    moves = 0.02 * np.vstack([np.eye(len(here)), -np.eye(len(here))])

    def plan_at(point):
        lengths = np.diff([0, *point[free:], 9])
        inside = all(low <= level <= high for level in point[:free])
        if inside and lengths.min() > 9 * options.get("min_share", 0) - 1e-6:
            chosen = [point[0] if level is None else level for level in levels]
            return alt.Plan(alt.Steps(chosen, point[free:]), 9)

    assert plan_at(here) == best.plan
    assert best.amse == pytest.approx(worst(best.plan, truths, **how))
    assert best.amse == max(case.amse for case in best.cases) and len(best.cases) == len(truths)
    rivals = filter(None, map(plan_at, [*itertools.product(*grid), *(here + moves)]))
    assert best.amse <= min(worst(plan, truths, **how) for plan in rivals) * (1 + 1e-6)


def test_with_the_right_model_the_robust_plan_is_the_optimum_within_the_same_limits():
    limits = {"end": 9, "levels": [2, 6], "min_failures": 40, "n": 100}
    robust = alt.optimize_robust(EXPONENTIAL, "exponential", alt.Power(), B10, **limits)
    usual = alt.optimize_steps(EXPONENTIAL, B10, **limits | {"min_failures": 0})
    limited = alt.optimize_steps(EXPONENTIAL, B10, **limits)
    assert 100 * robust.amse == pytest.approx(limited.variance, rel=1e-4)
    assert limited.variance > 1.05 * usual.variance


def robust(truth=WEIBULL, target=B10, n=100, levels=(2, 6), **options):
    return alt.optimize_robust(truth, "weibull", alt.Linear(), target, n, 9, levels, **options)


AT_REST = alt.Plan(alt.Steps([0, 4, 6], [3, 6]), end=9)


@pytest.mark.parametrize(
    "attempt, message",
    [
        (lambda: wrong(plan=alt.Steps([2, 4], [5])), "must be an alt.Plan"),
        (lambda: wrong(target=0.1), "target must be"),
        (lambda: wrong(target=alt.Reliability(0, 1)), "certain"),
        (lambda: wrong(n=0), "n must be positive"),
        (lambda: wrong(known=["shape"]), "known names 'shape'"),
        (lambda: wrong(known=["intercept"]), "cannot hold intercept"),
        (lambda: wrong(truth=bent(0.1), relation=alt.Linear(), known="curvature"), "hold curv"),
        (lambda: wrong(relation=alt.Linear(), known=["slope"]), "slope is in other units"),
        (lambda: wrong(truth=LOG_LINEAR, relation=alt.Linear(), known="sigma_slope"), "units"),
        (lambda: wrong(truth=LOG_LINEAR, sigma="constant", known="sigma_slope"), "hold sigma_sl"),
        (lambda: wrong(known=["sigma"], sigma="log-linear"), "both known and"),
        (lambda: wrong(known=["sigma"], distribution="exponential"), "exponential has sigma 1"),
        (lambda: wrong(sigma="Constant"), "'constant', 'log-linear'"),
        (lambda: wrong(sigma=np.array([1, 2])), "sigma must be"),
        (lambda: wrong(STEPS, FUNCTION, "lognormal"), "Weibull and the exponential only"),
        (lambda: wrong(STEPS, FUNCTION, **CE), "defines no model"),
        (lambda: wrong(PLANS["ramps"], **KH), "alt.Steps only"),
        (lambda: wrong(alt.Plan(alt.Steps([2, 4], [20]), 9)), "one stress level"),
        (lambda: wrong(PLANS["uncensored"], relation=alt.Quadratic()), "three levels"),
        (lambda: wrong(alt.Plan(alt.Ramp(0, 1), 9)), "no limit.*separate slope and sigma"),
        (lambda: wrong(alt.Plan([(2, 0.5), (4, 0.5)], 1e-6)), "next to no unit fails"),
        (lambda: wrong(PLANS["uncensored"], power("frechet", sigma=0.4)), "tail is so heavy"),
        (lambda: wrong(AT_REST, bent(0), relation=alt.Power()), "fail at a stress of 0"),
        (lambda: wrong(alt.Plan([(-1, 0.5), (4, 0.5)]), bent(0), relation=alt.Power()), "range"),
        (lambda: robust([]), "No planning values"),
        (lambda: robust(target=0.1), "target must be"),
        (lambda: robust(levels=[2]), "two or more"),
        (lambda: robust(levels=[2, 2]), "one stress level"),
        (lambda: robust(min_failures=60), "min_failures at every level"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(alt.AltError, match=message):
        attempt()


def test_a_rest_is_no_fault_when_the_truth_is_a_power_law_too():
    assert_right(AT_REST, WEIBULL)
