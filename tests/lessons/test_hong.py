"""Hong, Ma and Meeker: their optima, comparisons and figures, and lesson 4.2's own code."""

import ast
from functools import cache

import numpy as np
import pytest
from course import ROOT, cells, explorer_cells, explorers, line
from scipy import optimize

import altkit as alt

LESSON = ROOT / "notebooks" / "4_2_any_history.ipynb"
B10 = alt.Quantile(0.1, 20)
SIGMAS = (0.5, 1, 1.5)
FIGURES = {  # the least scaled variance for p = 0.1, at each sigma
    ("weibull", 2): (1986.4, 579.6, 364.75),
    ("weibull", 10): (2708.9, 757.55, 455.45),
    ("lognormal", 2): (710.0, 163.3, 96.4),
    ("lognormal", 10): (1193.5, 272.35, 149.3),
}


def planning(distribution, probabilities, sigma=0.5):
    return alt.LifeModel.from_probabilities(
        distribution, alt.Power(), sigma=sigma, time=2400, probabilities=probabilities
    )


def from_gammas(distribution, gamma0, gamma1):
    intercept = gamma0 + gamma1 * np.log(40)
    return alt.LifeModel(distribution, alt.Power(), intercept=intercept, slope=-gamma1, sigma=0.5)


WEIBULL = from_gammas("weibull", 6, 9)
MODELS = {"weibull": WEIBULL, "lognormal": planning("lognormal", {20: 0.000135, 40: 0.9999})}


@cache
def best(model, start=None, limit=40, p=0.1):
    return alt.optimize_ramp(model, alt.Quantile(p, 20), 2400, limit, start)


def least_in_the_valley_of(ramp, model):
    """The scaled variance at which a local search from `ramp` stops."""

    def cost(x):
        plan = alt.Plan(alt.Ramp(*np.exp(x), ramp.limit), 2400)
        return np.log(plan.variance(model, B10) / model.sigma**2)

    x = np.log([ramp.start, ramp.rate])
    bounds = [(x[0] - 2, np.log(0.98 * ramp.limit)), (x[1] - 1, x[1] + 1)]
    found = optimize.minimize(cost, x, method="SLSQP", bounds=bounds, tol=1e-8)
    assert found.success
    return np.exp(found.fun)


@pytest.fixture(scope="module")
def lesson():
    """The functions that the lesson defines, and the models that they need."""
    names = {}
    exec(explorer_cells(LESSON)[0], names)
    for cell in cells(LESSON, "code"):
        functions = [each for each in ast.parse(cell.source).body if type(each) is ast.FunctionDef]
        exec(compile(ast.Module(functions, []), LESSON.name, "exec"), names)
    return names


@pytest.mark.parametrize(
    "row, start, rate, variance",
    [
        (0, 0, 24.05, 1634.70),
        (1, 13.887, 18.849, 1493.50),
        (2, 0, 26.45, 509.57),
        (3, 10.720, 23.898, 475.47),
    ],
)
def test_the_four_optima(row, start, rate, variance):
    printed = alt.datasets.printed("hong_optima").iloc[row]
    found = best(MODELS[printed["distribution"]], 0 if printed["search"] == "rate" else None)
    ramp = found.plan.profiles[0]
    ours = [ramp.start, 1000 * ramp.rate, 4 * found.variance]
    assert ours == pytest.approx([start, rate, variance], abs=0.006)
    assert ours[:2] == pytest.approx([printed["start_kV"], printed["rate_V_per_s"]], abs=0.06)
    assert ours[2] == pytest.approx(printed["variance"], rel=3e-4)


def test_nearly_all_units_fail_on_the_best_ramp():
    assert best(WEIBULL).plan.failure_probability(WEIBULL) == pytest.approx(0.9999, abs=1e-5)


def test_the_rounded_lognormal_gives_other_optima():
    found = [4 * best(from_gammas("lognormal", 5.9, 5.3), start).variance for start in (0, None)]
    assert found == pytest.approx([499.3, 470.9], abs=0.05)


def test_the_false_minimum(lesson):
    found = lesson["walk_downhill"](30, 4)
    assert found.x[0] == pytest.approx(31.2, abs=0.05)
    assert found.x[1] == pytest.approx(3.63, abs=0.005)
    assert found.fun == pytest.approx(4766.5, abs=0.05)


@pytest.mark.parametrize(
    "history", [alt.Ramp(30, 0.004, 40), alt.Ramp(40, -0.01, 30), alt.Steps([32, 40], [2000])]
)
def test_the_lessons_sum_over_seconds_equals_the_integral(history, lesson):
    expected = 4 * alt.Plan(history, 2400).variance(WEIBULL, B10)
    assert lesson["scaled_by_hand"](history) == pytest.approx(expected, rel=1e-3)


def test_two_constant_levels():
    printed = alt.datasets.printed("hong_constant")
    model = planning("weibull", {20: 0.001, 40: 0.9})
    found = [
        4 * alt.optimize_constant(model, alt.Quantile(p, 20), 2400, [None, 40]).variance
        for p in printed["p"]
    ]
    assert found == pytest.approx([95.19, 119.95, 149.41], abs=0.005)
    assert np.round(found).tolist() == printed["variance"].tolist()


def test_steps_and_constant_stress_beat_the_ramp():
    steps = alt.optimize_steps(WEIBULL, B10, 2400, [None, 40])
    constant = alt.optimize_constant(WEIBULL, B10, 2400, [None, 40])
    assert [4 * steps.variance, 4 * constant.variance] == pytest.approx([115.40, 44.26], abs=0.005)
    levels = [steps.plan.profiles[0].levels[0], constant.plan.profiles[0].level]
    assert levels == pytest.approx([31.64, 31.90], abs=0.005)
    assert steps.plan.profiles[0].change_times[0] == pytest.approx(2184, abs=0.5)
    assert constant.plan.fractions[0] == pytest.approx(0.686, abs=5e-4)
    assert round(best(WEIBULL).variance / constant.variance) == 34


@pytest.mark.parametrize("name", MODELS)
def test_figure_2_nears_the_large_sample_variance(name):
    runs = alt.simulate(best(MODELS[name]), MODELS[name], B10, 800, 1000, 1, progress=False)
    assert runs.no_fit == 0 and (runs.params["slope"] < 0).all()
    assert runs.variance == pytest.approx(runs.large_sample_variance, rel=3 * np.sqrt(2 / 1000))


@pytest.mark.parametrize("name, alpha", FIGURES)
def test_figures_3_and_4_here_and_in_the_lesson(name, alpha, lesson):
    models = [planning(name, {20: 0.001, 20 * alpha: 0.9}, sigma) for sigma in SIGMAS]
    full = np.array(
        [
            [best(model, None, 20 * alpha, p).variance / model.sigma**2 for p in (0.01, 0.1, 0.5)]
            for model in models
        ]
    )
    assert full[:, 1] == pytest.approx(FIGURES[name, alpha], abs=0.05)
    assert (np.diff(full, axis=0) < 0).all() and (np.diff(full, axis=1) > 0).all()
    np.testing.assert_allclose(lesson["least_variances"](name, 20 * alpha), full, rtol=1e-6)


@pytest.mark.parametrize("name, alpha", FIGURES)
def test_figures_3_and_4_have_false_minima(name, alpha):
    high = 20 * alpha
    for sigma, least in zip(SIGMAS, FIGURES[name, alpha], strict=True):
        model = planning(name, {20: 0.001, high: 0.9}, sigma)
        start = 20 * alpha**0.5
        ramp = alt.Ramp(start, 0.7 * (high - start) / 2400, high)
        assert 2 < least_in_the_valley_of(ramp, model) / least < 7


def test_explorer_draws_both_valleys():
    (explorer,) = explorers(LESSON.name)
    assert line(explorer.axes[0], "this ramp").ravel() == pytest.approx([19, 1493.5], rel=1e-3)
    explorer.controls["start"].value = 31
    rates, curve = line(explorer.axes[0], "any rate")
    valleys = np.flatnonzero((curve[1:-1] < curve[:-2]) & (curve[1:-1] < curve[2:])) + 1
    assert rates[valleys] == pytest.approx([3.7, 19.6], rel=0.07)
    assert curve[valleys[0]] == pytest.approx(4766.5, rel=0.01)
    explorer.controls["start"].value = 0  # with no corner, a ramp from zero has no estimate
    rates, curve = line(explorer.axes[0], "any rate")
    assert np.array_equal(np.isnan(curve), rates < 40_000 / 2400)
    explorer.controls["rate"].value = 10
    assert explorer.text.startswith("This ramp cannot estimate the B10 life")
