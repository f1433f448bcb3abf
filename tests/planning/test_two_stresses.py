"""Plans for several stresses: against a plain information on a dense grid, and by simulation."""

import itertools
import re

import numpy as np
import pytest
from plain import STANDARD
from scipy import integrate, special
from test_optima import least_variance

import altkit as alt
from altkit.planning.balance import CHANGING
from altkit.planning.batch import variances_of

pytestmark = pytest.mark.filterwarnings("ignore:One level of this plan", "ignore:In this plan the")
RELATIONS = {"temp": alt.Arrhenius("K"), "volts": alt.Power()}
PAIR = [("temp", "volts")]


def at(temp, volts):
    return {"temp": temp, "volts": volts}


def model_of(fractions, distribution="weibull", sigma=1 / 3):
    """From the fractions that fail by 600 at the corners. With a fourth there is an interaction."""
    corners = at(300, 4), at(360, 4), at(300, 10), at(360, 10)
    return alt.LifeModel.from_probabilities(
        distribution,
        RELATIONS,
        sigma=sigma,
        time=600,
        probabilities=list(zip(corners, fractions, strict=False)),
        interactions=PAIR if len(fractions) == 4 else (),
    )


MODEL = model_of([0.02, 0.9, 0.6])  # the planning values of an example of ReliaSoft's
BOX, B10 = at((300, 360), (4, 10)), alt.Quantile(0.1, at(300, 4))


def random_problem(seed):
    """Odd seeds have an interaction. In some, the use stress lies outside the box."""
    rng = np.random.default_rng(seed)
    logits = rng.uniform(-11, -3) + np.array([0, rng.uniform(3, 9), rng.uniform(2, 7)])
    if seed % 2:
        logits = np.append(logits, logits[1:].max() + rng.uniform(1, 5))
    distribution = rng.choice(["weibull", "lognormal", "loglogistic"])
    model = model_of(special.expit(logits), distribution, rng.uniform(0.3, 1.5))
    use = at(300, 4) if rng.random() < 0.5 else at(rng.uniform(280, 300), rng.uniform(3, 4))
    return model, alt.Quantile(rng.choice([0.01, 0.1, 0.5]), use)


def plain_features(model, temp, volts):
    a, b = 10 * (300 / np.asarray(temp, float) - 1), np.log(np.asarray(volts) / 4)
    return np.array([np.ones_like(a), a, b, *([a * b] if model.interactions else [])]).T


def plain_information(model, temps, volts):
    """Of a unit at each level, in (the slopes of `plain_features`, sigma), times sigma squared."""
    standard, z = STANDARD[model.distribution], np.linspace(-40, 12, 26001)
    with np.errstate(all="ignore"):
        slope = np.gradient(standard.logpdf(z), z)
        hazard = np.nan_to_num(np.exp(standard.logpdf(z) - standard.logsf(z)), posinf=0)
    failing, running = np.array([-slope, -1 - z * slope]), np.array([hazard, z * hazard])
    by_failures = failing * failing[:, None] * standard.pdf(z)
    table = integrate.cumulative_trapezoid(by_failures, z, initial=0)
    table += running * running[:, None] * standard.sf(z)

    matrices = []
    for temp, volt in zip(temps, volts, strict=True):
        end = np.log(model.exposure(600, at(temp, volt))) / model.sigma
        (mm, ms), (_, ss) = [[np.interp(end, z, each) for each in row] for row in table]
        x = plain_features(model, temp, volt)
        matrices.append(np.block([[mm * np.outer(x, x), ms * x[:, None]], [ms * x, ss]]))
    return np.array(matrices)


def least_on_a_grid(model, target, size=21):
    """The variance of the best shares over a grid, by the multiplicative algorithm."""
    grid = itertools.product(np.linspace(300, 360, size), np.linspace(4, 10, size))
    matrices = plain_information(model, *zip(*grid, strict=True))
    z_p = STANDARD[model.distribution].ppf(target.p)
    gradient = model.sigma * np.append(plain_features(model, **target.stress), z_p)
    shares = np.full(len(matrices), 1 / len(matrices))
    for _ in range(1500):
        direction = np.linalg.solve(np.tensordot(shares, matrices, axes=1), gradient)
        shares = shares * np.sqrt(direction @ matrices @ direction) + 1e-12
        shares /= shares.sum()
    return direction @ gradient


def levels_of(plan):
    return np.array([[each[name].level for name in BOX] for each in plan.profiles])


@pytest.mark.parametrize("seed", range(8))
def test_the_best_plan_in_a_box_matches_a_dense_grid_and_the_theorem(seed):
    model, target = random_problem(seed)
    best = alt.optimize_constant(model, target, 600, bounds=BOX)
    assert 0.98 < best.variance / least_on_a_grid(model, target) < 1.001
    assert alt.equivalence(best, model, target).peak < 1.002
    features = plain_features(model, *levels_of(best.plan).T)
    assert np.linalg.matrix_rank(features, tol=1e-3) == len(model.params) - 1


def steep_problem(seed, stresses, sigma=None):
    """Units fail only in a corner of the box. It gives the model, the use stress and the top."""
    rng = np.random.default_rng(seed)
    use, top = at(313, 4), at(rng.uniform(400, 530), 10)
    slopes = at(rng.uniform(0.6, 1.4), -rng.choice([2, 6, 18]))
    use, top = ({name: each[name] for name in stresses} for each in (use, top))
    model = alt.LifeModel.from_probabilities(
        rng.choice(["weibull", "lognormal"]),
        {name: RELATIONS[name] for name in stresses},
        sigma=sigma or rng.uniform(0.15, 0.8),
        time=600,
        probabilities=[(top, rng.choice([0.3, 0.6, 0.9]))],
        fixed={f"slope_{name}": slopes[name] for name in stresses},
    )
    return model, use, top


@pytest.mark.parametrize("stresses", [["temp"], ["temp", "volts"]])
@pytest.mark.parametrize("seed", range(8))
def test_a_steep_box_has_the_variance_of_the_best_plan_from_use_to_the_top(seed, stresses):
    model, use, top = steep_problem(seed, stresses)
    target, bounds = alt.Quantile(0.1, use), {name: (use[name], top[name]) for name in use}
    best = alt.optimize_constant(model, target, 600, bounds=bounds)
    first, last = (np.log(model.exposure(1, each)) for each in (use, top))
    line = alt.LifeModel(
        model.distribution, alt.Linear(), intercept=-first, slope=first - last, sigma=model.sigma
    )
    along = alt.optimize_constant(line, alt.Quantile(0.1, 0), 600, [None, 1])
    assert best.variance == pytest.approx(along.variance, rel=1e-3)
    assert len(best.plan.profiles) == len(stresses) + 1


def test_the_theorem_sees_into_the_corner_of_a_steep_box():
    model, use, top = steep_problem(3, ["temp", "volts"], sigma=0.03)
    target, bounds = alt.Quantile(0.1, use), {name: (use[name], top[name]) for name in use}
    best = alt.optimize_constant(model, target, 600, bounds=bounds)
    highest = np.array(list(top.values()))
    levels = highest - 1.5 * (highest - levels_of(best.plan))
    poor = alt.Plan([(at(*a), b) for a, b in zip(levels, best.plan.fractions, strict=True)], 600)
    corner = at(*zip(levels.min(axis=0), highest, strict=True))
    whole, close = (alt.equivalence(poor, model, target, each).peak for each in (bounds, corner))
    assert whole == pytest.approx(close, rel=0.03) and close > 1.5


def test_the_plan_for_reliasofts_planning_values():
    best = alt.optimize_constant(MODEL, B10, 600, bounds=BOX)
    expected = np.array([[300, 8.52], [337.37, 4], [360, 10]])
    assert levels_of(best.plan) == pytest.approx(expected, abs=0.02)
    assert np.multiply(best.plan.fractions, 30) == pytest.approx([10.8, 13.4, 5.8], abs=0.05)
    assert np.sqrt(best.variance / 30) == pytest.approx(0.1983, abs=5e-5)


def test_of_the_plans_that_tie_the_one_on_the_edges_is_chosen():
    best = alt.optimize_constant(MODEL, B10, 600, bounds=BOX)
    cool, hot, top = levels_of(best.plan)
    assert [cool[0], hot[1], *top] == [300, 4, 360, 10]
    assert MODEL.cdf(600, at(*cool)) == pytest.approx(MODEL.cdf(600, at(*hot)), rel=0.01)

    # Two groups on the line from use to the top have the same variance, but cannot be fitted.
    shares = np.array(best.plan.fractions[:2])
    a, b = shares @ np.array([1 / levels_of(best.plan)[:2, 0], np.log([cool[1], hot[1]])]).T
    joined = at(shares.sum() / a, np.exp(b / shares.sum()))
    nearly = alt.optimize_constant(MODEL, B10, 600, [joined, at(360, 10), at(360, 4)])
    assert nearly.variance == pytest.approx(best.variance, rel=1e-3)
    assert nearly.plan.fractions[2] < 0.002


@pytest.mark.parametrize("kind", ["constant", "interaction", "steps"])
def test_the_variance_is_that_of_simulated_tests(kind):
    model = model_of([0.02, 0.9, 0.6, 0.9999]) if kind == "interaction" else MODEL
    if kind == "steps":
        best = alt.optimize_steps(model, B10, 600, [None, None, at(360, 10)])
    else:
        best = alt.optimize_constant(model, B10, 600, bounds=BOX, min_share=0.05)
    runs = alt.simulate(best, model, B10, n=600, runs=2000, rng=1, progress=False)
    assert runs.no_fit == 0
    assert runs.variance == pytest.approx(best.variance / 600, rel=0.1)  # three standard errors


def test_a_poor_plan_fails_the_theorem_by_at_least_what_it_loses():
    corners = alt.Plan([(at(t, v), 0.25) for t in (330, 360) for v in (7, 10)], 600)
    check = alt.equivalence(corners, MODEL, B10, BOX)
    best = alt.optimize_constant(MODEL, B10, 600, bounds=BOX)
    assert 1.5 < corners.variance(MODEL, B10) / best.variance < check.peak
    assert check.curve[list(check.levels)].mean() == pytest.approx(1)
    ax = check.plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("temp (K)", "volts")
    assert ax.lines[0].get_xydata().tolist() == levels_of(corners).tolist()


def test_three_stresses():
    relations = RELATIONS | {"damp": alt.Linear()}
    model = alt.LifeModel("weibull", relations, **MODEL.params, slope_damp=-0.01)
    target = alt.Quantile(0.1, at(300, 4) | {"damp": 0})
    best = alt.optimize_constant(model, target, 600, bounds=BOX | {"damp": (0, 50)})
    assert alt.equivalence(best, model, target).peak < 1.002
    assert best.variance < alt.optimize_constant(MODEL, B10, 600, bounds=BOX).variance


def test_a_held_stress_or_a_factor_leaves_the_plan_for_the_other():
    alone = alt.LifeModel.from_probabilities(
        "weibull", alt.Arrhenius("K"), sigma=1 / 3, time=600, probabilities={300: 0.02, 360: 0.9}
    )
    expected = alt.optimize_constant(alone, alt.Quantile(0.1, 300), 600, [None, 360]).variance
    held = alt.optimize_constant(MODEL, B10, 600, bounds=at((300, 360), 4))
    assert held.variance == pytest.approx(expected) and set(levels_of(held.plan)[:, 1]) == {4}

    relations = {"lot": alt.Factor(levels=["A", "B"]), "temp": alt.Arrhenius("K")}
    slopes = {"slope_temp": alone.slope, "slope_lot[B]": 1}
    lots = alt.LifeModel("weibull", relations, intercept=alone.intercept - 1, sigma=1 / 3, **slopes)
    target = alt.Quantile(0.1, {"lot": "B", "temp": 300})
    best = alt.optimize_constant(lots, target, 600, bounds={"temp": (300, 360)})
    assert best.variance == pytest.approx(expected)
    assert alt.equivalence(best, lots, target).peak < 1.002
    with pytest.raises(alt.AltError, match="lot is a factor"):
        alt.optimize_constant(lots, target, 600, bounds={"temp": (300, 360), "lot": ("A", "B")})

    for plan, model, asked in (held, MODEL, B10), (best, lots, target):
        runs = alt.simulate(plan, model, asked, n=600, runs=1000, rng=1, progress=False)
        assert runs.no_fit == 0 and runs.variance == pytest.approx(expected / 600, rel=0.15)


def test_a_stress_is_held_away_from_use_only_if_its_effect_is_known():
    with pytest.raises(alt.AltError, match=r"holds volts at 8.*known=\['slope_volts'\]"):
        alt.optimize_constant(MODEL, B10, 600, bounds=at((300, 360), 8))
    best = alt.optimize_constant(MODEL, B10, 600, bounds=at((300, 360), 8), known="slope_volts")
    assert best.variance == pytest.approx(best.plan.variance(MODEL, B10, known="slope_volts"))


def test_groups_share_the_chambers():
    limits = {"bounds": BOX, "min_share": 0.1}
    best = alt.optimize_constant(MODEL, B10, 600, chambers={"temp": 2}, **limits)
    assert len(set(levels_of(best.plan)[:, 0])) == 2 and min(best.plan.fractions) > 0.1 - 1e-9
    temps, volts = np.linspace(300, 360, 5), np.linspace(4, 10, 5)
    shares = [(0.1, 0.2, 0.7), (0.1, 0.7, 0.2), (0.7, 0.1, 0.2), (0.4, 0.4, 0.2), (0.2, 0.1, 0.7)]
    plans = [
        alt.Plan(list(zip([at(a, u), at(a, v), at(b, w)], each, strict=True)), 600)
        for (a, b), (u, v), w, each in itertools.product(
            itertools.permutations(temps, 2), itertools.combinations(volts, 2), volts, shares
        )
    ]
    assert best.variance <= least_variance(plans, MODEL, B10)


def test_a_level_that_is_there_in_name_only_is_questioned():
    with pytest.warns(alt.AltWarning, match="next to no use.*min_share"):
        alt.optimize_constant(model_of([1e-4, 0.99, 2e-4, 0.991]), B10, 600, bounds=BOX)


def balanced(plans, model, target):
    """What the searches for steps and ramps in several stresses make least."""
    cost = variances_of(model, target, (), balance=CHANGING)
    return min(cost(plans[i : i + 150]).min() for i in range(0, len(plans), 150))


def grid_beats_optimiser_by(seed, kind):
    model, target = random_problem(2 * seed)
    temps, volts = np.linspace(300, 360, 6), np.linspace(4, 10, 6)
    if kind == "steps":  # the voltage rises, and then the temperature
        levels = [at(300, None), at(None, 10), at(360, 10)]
        best = alt.optimize_steps(model, target, 600, levels, direction="up")
        changes = itertools.combinations(600 * special.expit(np.linspace(-3, 5, 9)), 2)
        stresses = [
            at(alt.Steps([300, t, 360], times), alt.Steps([v, 10, 10], times))
            for times, t, v in itertools.product(changes, temps, volts)
        ]
    else:
        best = alt.optimize_ramp(model, target, 600, bounds=BOX)
        times = [100, 300, 600, 1200, 5000]
        stresses = [
            at(alt.Ramp(t, (360 - t) / a, 360), alt.Ramp(v, (10 - v) / b, 10))
            for t, v, a, b in itertools.product(temps[:-1], volts[:-1], times, times)
        ]
    plans = [alt.Plan(each, 600) for each in stresses]
    return balanced([best.plan], model, target) / balanced(plans, model, target)


@pytest.mark.parametrize("kind", ["steps", "ramps"])
@pytest.mark.parametrize("seed", [0, 1])
def test_no_grid_beats_steps_or_ramps_in_two_stresses(seed, kind):
    assert grid_beats_optimiser_by(seed, kind) <= 1 + 1e-6


@pytest.mark.parametrize("seed, times", [(31, (449, 445)), (33, (606, 600))])
def test_ramps_that_rise_nearly_together_from_the_bottom_are_found(seed, times):
    model, target = random_problem(seed)
    best = alt.optimize_ramp(model, target, 1000, bounds=BOX)
    near = [
        alt.Plan(at(alt.Ramp(300, 60 / a, 360), alt.Ramp(4, 6 / b, 10)), 1000)
        for a, b in np.array(times) + list(itertools.product(range(-20, 21, 4), repeat=2))
    ]
    assert balanced([best.plan], model, target) <= balanced(near, model, target)


def test_steps_that_leave_a_slope_in_doubt_say_how_many_units_they_take():
    asked = MODEL, B10, 600, [at(320, 5.5), at(320, None), at(360, 10)]
    with pytest.warns(alt.AltWarning, match="hard to tell apart") as caught:
        best = alt.optimize_steps(*asked, n=20)
    (units,) = re.findall(r"about ([\d,]+) units", " ".join(str(each.message) for each in caught))
    errors = np.sqrt(np.diag(np.linalg.inv(best.plan.information(MODEL))))
    needed = ((2.33 * errors / MODEL.params) ** 2)[["slope_temp", "slope_volts"]].max()
    assert float(units.replace(",", "")) == pytest.approx(needed, rel=0.05)


def test_steps_keep_their_direction():
    best = alt.optimize_steps(MODEL, B10, 600, [at(360, 10), None, None], direction="down")
    for steps in best.plan.profiles[0].values():
        assert list(steps.levels) == sorted(steps.levels, reverse=True)


def test_a_ramp_in_one_stress_while_the_other_is_held():
    best = alt.optimize_ramp(MODEL, B10, 600, bounds=at(300, (4, 10)))
    alone = alt.LifeModel.from_probabilities(
        "weibull", alt.Power(), sigma=1 / 3, time=600, probabilities={4: 0.02, 10: 0.6}
    )
    same = alt.optimize_ramp(alone, alt.Quantile(0.1, 4), 600, 10, None, bounds=(4, 10))
    assert best.plan.profiles[0]["temp"] == alt.Constant(300)
    assert best.variance == pytest.approx(same.variance, rel=1e-4)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"bounds": (300, 360)}, r"a dict by the names \['temp', 'volts'\]"),
        ({"bounds": BOX | {"heat": (1, 2)}}, "a dict by the names"),
        ({"bounds": {"temp": (300, 360)}}, "lowest and the highest level of volts"),
        ({"bounds": at((360, 300), (4, 10))}, "bounds of temp must be"),
        ({"bounds": at((300, 360), (-4, 10))}, "outside the relation's range"),
        ({"bounds": at(300, 4)}, "holds every stress"),
        ({"bounds": BOX, "end": 1}, "next to no unit fails.*later end.*harsher stress"),
        ({"bounds": BOX, "chambers": 2}, "needs 3 chambers.*limit is 2"),
        ({"bounds": BOX, "chambers": {"temp": 1}}, "needs 2 chambers for temp"),
        ({"bounds": BOX, "min_failures": 15, "n": 30}, "min_failures at every level"),
        ({"bounds": BOX, "min_share": 0.4}, "min_share must lie from 0 to 1/3"),
        ({"bounds": BOX, "levels": [None, None]}, "No plan of this kind"),
        ({"levels": [None, at(360, 10)], "rule": "compromise"}, "for one stress"),
    ],
)
def test_the_error_says_why(arguments, message):
    with pytest.raises(alt.AltError, match=message):
        alt.optimize_constant(MODEL, B10, **{"end": 600} | arguments)
