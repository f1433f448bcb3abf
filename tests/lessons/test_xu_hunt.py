"""Xu and Hunt (2012): their table, their robust plans, and the two lessons' explorers."""

import numpy as np
import pytest
from course import explorers, line
from scipy import optimize

import altkit as alt

KH, CE = "khamis-higgins", "cumulative-exposure"
ENDS = {"complete": np.inf, "censored": 1000}
TABLE = alt.datasets.printed("xu_hunt_optima").set_index("gamma")
CORRECTED = {
    (0, "complete_change"): 830.9,
    (2, "complete_variance"): 0.005102,
    (0, "censored_variance"): 0.000889,
    (0.5, "censored_change"): 606.5,
    (2, "censored_variance"): 0.007347,
}
PARABOLA = {"intercept": 10.39264742, "slope": -0.253190592, "curvature": 0.004}
TRUTH = alt.LifeModel("weibull", alt.Quadratic(), **PARABOLA, sigma=1 / 2.2, stress_effect=KH)
RELIABILITY = alt.Reliability(2000, stress=20)
FITTED = {
    "distribution": "weibull",
    "relation": alt.Linear(),
    "target": alt.Reliability(2000, stress=20, scale="cloglog"),
    "known": ["sigma"],
}


def cable(gamma):
    slope = np.log(600 / 750) / 6
    return alt.LifeModel(
        "weibull",
        alt.Linear(),
        intercept=np.log(750) - 24 * slope,
        slope=slope,
        sigma=lambda stress: np.sqrt(1 / 2.2**2 + gamma * (stress - 20) / 10),
        stress_effect=KH,
    )


def steps(levels, changes, end=1000):
    return alt.Plan(alt.Steps(levels, changes), end)


def test_all_13_rows_but_for_five_misprints():
    differing = {}
    for data, end in ENDS.items():
        for gamma in TABLE.index:
            best = optimize.minimize_scalar(
                lambda change, model, end: steps([24, 30], [change], end).variance(
                    model, RELIABILITY
                ),
                bounds=(10, 990),
                args=(cable(gamma), end),
                options={"xatol": 1e-3},
            )
            if gamma in (0, 30):  # the general search is slower, so it is tried at the two ends
                found = alt.optimize_steps(cable(gamma), RELIABILITY, end, [24, 30])
                assert found.plan.profiles[0].change_times[0] == pytest.approx(best.x, abs=0.05)
            for what, value in ("variance", round(best.fun, 6)), ("change", round(best.x, 1)):
                if value != pytest.approx(TABLE.loc[gamma, f"{data}_{what}"], rel=1e-9):
                    differing[gamma, f"{data}_{what}"] = value
    assert len(TABLE) == 13 and differing == CORRECTED


def test_the_variance_with_a_changing_shape_against_simulation():
    target, plan = FITTED["target"], steps([24, 30], [529.2])
    runs = alt.simulate(plan, cable(1), target, n=300, runs=1000, rng=1, progress=False)
    assert runs.variance == pytest.approx(
        plan.variance(cable(1), target, 300), rel=3 * np.sqrt(2 / 1000)
    )


@pytest.mark.parametrize(
    "data, change, least, at_printed",
    [("complete", 830.9, 0.178348, 0.180396), ("censored", 755.5, 0.183652, 0.190029)],
)
def test_two_fixed_levels_have_their_least_amse_at_the_least_variance(
    data, change, least, at_printed
):
    best = alt.optimize_robust(TRUTH, n=100, end=ENDS[data], levels=[24, 30], **FITTED)
    assert best.plan.profiles[0].change_times[0] == pytest.approx(change, abs=0.05)
    printed = alt.datasets.printed("xu_hunt_robust").set_index("data").loc[data, "least_amse"]
    theirs = alt.misspecification(steps([24, 30], [printed], ENDS[data]), TRUTH, n=100, **FITTED)
    assert (best.amse, theirs.amse) == pytest.approx((least, at_printed), abs=5e-7)
    assert (best.cases[0].bias, theirs.bias) == pytest.approx((0.352, 0.352), abs=1e-8)


@pytest.mark.parametrize(
    "levels, changes, effect, figures",
    [
        ([24, 30], [755.5], KH, (7.512647, -0.0371906, 0.352000, 5.97484, 0.183652)),
        ([24, 27, 30], [500, 750], KH, (7.523758, -0.0381330, 0.369022, 9.48988, 0.231076)),
        ([24, 30], [755.5], CE, (7.512647, -0.0371906, 0.352000, 14.20397, 0.265943)),
        ([24, 27, 30], [500, 750], CE, (7.556261, -0.0392517, 0.346738, 17.0547, 0.290774)),
    ],
)
def test_a_line_fitted_to_their_parabola(levels, changes, effect, figures):
    truth = TRUTH.replace(stress_effect=effect)
    wrong = alt.misspecification(steps(levels, changes), truth, n=100, **FITTED)
    found = wrong.model.intercept, wrong.model.slope, wrong.bias, 100 * wrong.variance, wrong.amse
    assert found == pytest.approx(figures, rel=4e-6)


@pytest.mark.parametrize(
    "true, fit, n, scale, known",
    [
        (KH, KH, 1, "cloglog", ["sigma"]),
        (KH, KH, 100, "probability", ["sigma"]),
        (KH, KH, 100, "cloglog", []),
        (CE, CE, 100, "cloglog", ["sigma"]),
        (CE, CE, 100, "cloglog", []),
        (CE, KH, 100, "cloglog", ["sigma"]),
        (CE, KH, 1, "cloglog", ["sigma"]),
        (KH, CE, 100, "cloglog", ["sigma"]),
        (KH, CE, 1, "cloglog", ["sigma"]),
    ],
)
def test_no_other_reading_gives_both_printed_robust_times(true, fit, n, scale, known):
    truth, target = TRUTH.replace(stress_effect=true), alt.Reliability(2000, 20, scale)

    def amse(change, end):
        case = steps([24, 30], [change], end), truth, "weibull", alt.Linear(), target, n, known
        return alt.misspecification(*case, stress_effect=fit).amse

    printed = alt.datasets.printed("xu_hunt_robust").set_index("data")["least_amse"]
    misses = []
    for data, end in ENDS.items():
        search = {"bounds": (300, min(end - 10, 1400)), "options": {"xatol": 0.05}}
        misses.append(abs(optimize.minimize_scalar(amse, args=(end,), **search).x - printed[data]))
    assert max(misses) > 25


def test_a_free_top_level_comes_down():
    best = alt.optimize_robust(TRUTH, n=100, end=1000, levels=[24, None], bounds=(24, 30), **FITTED)
    history = best.plan.profiles[0]
    assert (round(history.levels[1], 2), round(history.change_times[0], 1)) == (28.72, 731.0)
    assert best.amse == pytest.approx(0.174145, abs=5e-7)


def test_shape_explorer_draws_the_plans_variance_and_the_best_test():
    (explorer,) = explorers("4_3_changing_shape.ipynb")
    explorer.controls["gamma"].value = 5
    changes, variance = line(explorer.axes[0], "variance")
    exact = [steps([24, 30], [change]).variance(cable(5), RELIABILITY) for change in changes[::40]]
    np.testing.assert_allclose(variance[::40], exact, rtol=1e-6)
    best = changes[variance.argmin()]
    assert best == pytest.approx(TABLE.loc[5, "censored_change"], abs=2.5)
    marked = line(explorer.axes[0], "best")[0]
    assert marked == pytest.approx([TABLE.loc[5, "censored_change"]])
    time, cdf = line(explorer.axes[1], "with the step")
    np.testing.assert_allclose(cdf, cable(5).cdf(time, alt.Steps([24, 30], marked)))
    assert cdf[-1] < line(explorer.axes[1], "always")[1][-1]  # here the step lowers the hazard


def test_shape_explorer_bears_out_its_prediction():
    (explorer,) = explorers("4_3_changing_shape.ipynb")
    explorer.controls["gamma"].value = 1
    assert "at 529.2 min" in explorer.text and "35% more" in explorer.text
    explorer.controls["end"].value = np.inf
    assert " 0% more" in explorer.text


def test_wrong_model_explorer_keeps_the_best_plan_in_view():
    (explorer,) = explorers("4_4_wrong_models.ipynb")
    explorer.controls["curvature"].value, explorer.controls["n"].value = -8, 20
    right = explorer.axes[1]
    assert 0.6 < line(right, "AMSE")[1].min() < right.get_ylim()[1]


def test_wrong_model_explorer_draws_the_chord_and_its_bias():
    (explorer,) = explorers("4_4_wrong_models.ipynb")
    explorer.controls["curvature"].value, explorer.controls["n"].value = 6, 1000
    left, right = explorer.axes
    (tops, squared), amse = line(right, "squared bias"), line(right, "AMSE")[1]
    np.testing.assert_allclose(squared, (0.006 * 4 * (tops - 20) * 2.2) ** 2, rtol=1e-6)
    np.testing.assert_allclose(amse, squared + line(right, "variance")[1])
    (stress, true), fitted = line(left, "truth"), line(left, "limit")[1]
    gap = 0.006 * (stress - 24) * (stress - tops[amse.argmin()])
    np.testing.assert_allclose(np.log(true / fitted), gap, atol=1e-7)
    assert tops[amse.argmin()] < 27
