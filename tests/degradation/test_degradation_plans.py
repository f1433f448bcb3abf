"""Degradation plans: Lee's figures, the optima and the variances."""

import dataclasses

import numpy as np
import pytest
from course import explorers, line
from scipy import optimize, stats

import altkit as alt
from altkit import degradation

PRINTED = alt.datasets.printed("lee_example").set_index("quantity").printed
LEE = degradation.Model(*PRINTED[["alpha", "beta", "gamma", "sigma"]])
LEES_PLAN = degradation.Plan([0, 64, 64], [150, 243, 275], PRINTED[["pi_0", "pi_1", "pi_2"]])
EXAMPLE = {"q": 0.1, "p_f": 4e-5, "p_d": 5e-5, "p_h": 0.1}
GOAL = 0.1, 150, 2


def lees_terms(q, p_f, p_d, p_h):
    z_q, z_f, z_d, z_h = stats.norm.ppf([q, p_f, p_d, p_h])
    beta0, room = z_h - z_f, z_q - z_f
    return beta0, np.log(beta0 / (z_d - z_f)), np.array([1, -room / beta0, room, z_q])


def lees_rows(tau, eta, beta0, gamma0):
    b = tau * np.exp(-eta * gamma0)
    return np.array([np.ones_like(b), -b, beta0 * eta * b])


def chances(model, p=0.1):
    p_f, p_d, p_h = model.failure_probability([0, 64, 64], [150, 150, 275], 2)
    return {"q": p, "p_f": p_f, "p_d": p_d, "p_h": p_h}


def test_all_81_plans_of_table_1():
    table, misprints = alt.datasets.printed("lee_table1"), []
    assert len(table) == 81
    for row in table.itertuples():
        best = degradation.optimize_standard_plan(row.q_percent / 100, row.p_f, row.p_d, row.p_h)
        found = *best.fractions[:2], best.eta
        assert found == pytest.approx((row.pi_0, row.pi_1, row.eta), abs=0.001)
        if abs(best.scaled_variance - row.variance) > 0.0005 * row.variance + 0.05:
            misprints.append((row.variance, round(best.scaled_variance, 1)))
    assert misprints == [(81.6, 82.6)]


def test_the_example_as_printed():
    with pytest.raises(alt.AltError, match="impossible order: p_d = 5e-06 must exceed p_f"):
        degradation.optimize_standard_plan(0.1, *PRINTED[["p_f", "p_d", "p_h"]])
    best = degradation.optimize_standard_plan(**EXAMPLE)
    assert best.fractions == pytest.approx(LEES_PLAN.fractions, abs=0.001)
    assert best.scaled_variance == pytest.approx(PRINTED.variance, abs=0.05)
    assert round(275 - best.eta * 125) == PRINTED.low_C

    z_f, z_d, z_h = stats.norm.ppf([4e-5, 5e-5, 0.1])
    gamma = np.log((z_h - z_f) / (z_d - z_f)) / (1 / 423.15 - 1 / 548.15)
    model = degradation.Model(np.log(2) - z_f, (z_h - z_f) * np.exp(gamma / 548.15) / 64, gamma, 1)
    real = degradation.optimize_plan(model, *GOAL, end=64, highest=275, n=1000)
    assert round(real.plan.temperatures[1]) == 236


def test_the_example_from_its_pre_estimates():
    given = chances(LEE)
    assert [given["p_f"], given["p_d"]] == pytest.approx([3.966e-5, 3.971e-5], abs=5e-9)
    assert given["p_h"] == pytest.approx(0.104, abs=5e-4)
    standard = degradation.optimize_standard_plan(**given)
    assert standard.fractions == pytest.approx((0.323, 0.511, 0.167), abs=5e-4)
    best = degradation.optimize_plan(LEE, *GOAL, end=64, highest=275, n=1000)
    assert best.plan.temperatures == pytest.approx([150, 257.5, 275], abs=0.05)
    assert LEES_PLAN.variance(LEE, *GOAL, n=1000) / best.variance == pytest.approx(1.79, abs=0.005)


def test_any_plan_has_lees_variance_in_both_forms():
    rng, given = np.random.default_rng(1), chances(LEE)
    tau, eta, shares = rng.random(6), rng.random(6), rng.dirichlet(np.ones(6))
    beta0, gamma0, h = lees_terms(**given)
    rows = lees_rows(tau, eta, beta0, gamma0)
    expected = h[:3] @ np.linalg.solve(rows * shares @ rows.T, h[:3]) + h[3] ** 2 / 2
    assert degradation.standard_variance(tau, eta, shares, **given) == pytest.approx(expected)
    plan = degradation.Plan(64 * tau, 1 / (eta / 423.15 + (1 - eta) / 548.15) - 273.15, shares)
    scale = 64 * np.exp(gamma0) / beta0 / LEE.quantile(*GOAL)
    assert plan.variance(LEE, *GOAL, n=50) == pytest.approx(expected * scale**2 / 50)


@pytest.mark.parametrize(
    ("given", "idle"),
    [
        ((0.1, 4e-5, 5e-5, 0.1), None),
        ((0.1, 1e-5, 5e-5, 0.9), None),  # p_h > q, which Lee's proof that tau = 1 leaves out
        ((2e-4, 1e-4, 1.1e-4, 0.99), "new specimens"),
        ((0.5, 1e-5, 0.01, 0.1), "highest temperature"),
        ((0.001, 1e-5, 0.01, 0.9999), "highest temperature"),
    ],
)
def test_no_plan_of_any_size_beats_the_optimum(given, idle):
    # The least variance over all plans on a grid is a linear programme.
    beta0, gamma0, h = lees_terms(*given)
    tau, eta = (each.ravel() for each in np.meshgrid([0, 0.3, 0.7, 1], np.linspace(0, 1, 501)))
    rows = lees_rows(tau, eta, beta0, gamma0)
    least = optimize.linprog(np.ones(2 * len(tau)), A_eq=np.hstack([rows, -rows]), b_eq=h[:3]).fun
    if idle:
        with pytest.warns(alt.AltWarning, match=idle):
            best = degradation.optimize_standard_plan(*given)
    else:
        best = degradation.optimize_standard_plan(*given)
    assert 1 - 1e-4 < best.scaled_variance / (least**2 + h[3] ** 2 / 2) < 1 + 1e-7
    shares = (np.array(best.fractions) + 1e-9) / (1 + 3e-9)
    named = dict(zip(EXAMPLE, given, strict=True))
    attained = degradation.standard_variance([0, 1, 1], [1, best.eta, 0], shares, **named)
    assert attained == pytest.approx(best.scaled_variance)


def guess(gamma, speed, sigma=LEE.sigma):
    """A model that degrades `speed` times as fast as Lee's at 275 °C."""
    beta = speed * LEE.beta * np.exp((gamma - LEE.gamma) / 548.15)
    return dataclasses.replace(LEE, beta=beta, gamma=gamma, sigma=sigma)


def variances_on_a_grid(model, n):
    """For 2,000 low temperatures, and every way to share n specimens."""
    beta0 = 64 * model.beta * np.exp(-model.gamma / 548.15) / model.sigma
    z = stats.norm.ppf(0.1)
    room = z + (model.alpha - np.log(2)) / model.sigma
    eta = np.linspace(0.001, 1, 2000)[:, None] * [0, 1, 0]
    rows = lees_rows(np.array([0, 1, 1]), eta, beta0, model.gamma * (1 / 423.15 - 1 / 548.15))
    weights = np.linalg.inv(rows.transpose(1, 0, 2)) @ [1, -room / beta0, room]
    counts = np.array([(i, j, n - i - j) for i in range(1, n) for j in range(1, n - i)])
    return (weights**2 @ (1 / counts.T) + z * z / 2 / n) / room**2


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
@pytest.mark.parametrize("n", [4, 7, 30])
@pytest.mark.parametrize(("gamma", "speed"), [(16652.6, 1), (16652.6, 4), (9000, 8), (1000, 0.5)])
def test_no_whole_numbers_beat_the_optimum(gamma, speed, n):
    model = guess(gamma, speed)
    best = degradation.optimize_plan(model, *GOAL, end=64, highest=275, n=n)
    assert sum(best.counts) == n
    assert 1 - 1e-3 < best.variance / variances_on_a_grid(model, n).min() < 1 + 1e-9


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
@pytest.mark.parametrize("seed", range(8))
def test_no_whole_numbers_have_a_lesser_mean_variance(seed):
    rng = np.random.default_rng(seed)
    models = [guess(*rng.uniform([3000, 0.5, 0.2], [20000, 20, 0.8])) for _ in range(3)]
    least = np.mean([variances_on_a_grid(model, 30) for model in models], axis=0).min()
    assert 1 - 1e-3 < best_plan(models, n=30).variance / least < 1 + 1e-9


def test_one_model_in_a_list_or_twice_in_a_dict_is_that_model():
    alone = best_plan(n=60)
    for given in [LEE], {"a": LEE, "b": LEE}:
        best = best_plan(given, n=60)
        assert (best.counts, best.variance) == (alone.counts, pytest.approx(alone.variance))


def test_a_point_that_no_model_needs_is_named():
    with pytest.warns(alt.AltWarning, match="no use for the highest temperature"):
        best_plan([guess(1000, 0.5), guess(3000, 8)])


@pytest.mark.filterwarnings("error")
def test_models_that_spare_new_specimens_at_different_temperatures_need_some_together():
    models = [guess(9000, 30), guess(9000, 60)]
    for model in models:
        with pytest.warns(alt.AltWarning, match="no use for new specimens"):
            assert best_plan(model, n=30).counts[0] == 1
    best = best_plan(models, n=30)
    least = np.mean([variances_on_a_grid(model, 30) for model in models], axis=0).min()
    assert best.counts[0] > 1
    assert 1 - 1e-3 < best.variance / least < 1 + 1e-9


def test_the_optimum_in_other_units():
    best = degradation.optimize_plan(LEE, *GOAL, end=64, highest=275, n=60)
    model = dataclasses.replace(LEE, beta=LEE.beta / 168, unit="F")
    other = degradation.optimize_plan(model, 0.1, 302, 2, end=64 * 168, highest=527, n=60)
    assert (other.counts, other.variance) == (best.counts, pytest.approx(best.variance))
    assert other.plan.temperatures == pytest.approx(1.8 * best.plan.temperatures + 32)


def test_the_optimum_against_nelsons_plan():
    data = alt.datasets.load("dielectric_strength")
    model = degradation.fit(data.time_weeks, data.temp_C, data.strength_kV).model
    best = degradation.optimize_plan(model, *GOAL, end=64, highest=275, n=128)
    nelsons = degradation.Plan(data.time_weeks, data.temp_C).variance(model, *GOAL, n=128)
    assert best.counts == (40, 66, 22)
    assert nelsons / best.variance == pytest.approx(5.6, abs=0.05)


@pytest.mark.parametrize("points", [3, 5])
def test_variances_hold_in_simulation(points):
    model, rng, runs, n = dataclasses.replace(LEE, sigma=0.3), np.random.default_rng(2), 600, 1500
    given = chances(model)
    beta0, gamma0, _ = lees_terms(**given)
    if points == 3:
        best = degradation.optimize_plan(model, *GOAL, end=64, highest=275, n=n)
        plan, scaled = best.plan, degradation.optimize_standard_plan(**given).scaled_variance
    else:
        plan = degradation.Plan([4, 64, 30, 20, 64], [200, 255, 260, 275, 275], [1, 2, 1, 1, 1])
        eta = (1 / (plan.temperatures + 273.15) - 1 / 548.15) / (1 / 423.15 - 1 / 548.15)
        scaled = degradation.standard_variance(plan.times / 64, eta, plan.fractions, **given)
    fits = (degradation.fit(**plan.sample(model, n, rng)) for _ in range(runs))
    seen = np.var([np.log(fit.model.quantile(*GOAL)) for fit in fits], ddof=1)
    scale = 64 * np.exp(gamma0) / beta0 / model.quantile(*GOAL)
    for promised in plan.variance(model, *GOAL, n=n), scaled * scale**2 / n:
        assert seen == pytest.approx(promised, rel=3 * np.sqrt(2 / runs))


def test_a_sample_follows_the_plan_and_the_seed():
    sample = LEES_PLAN.sample(LEE, 1000, rng=1)
    assert sample.groupby("temperature").size().tolist() == [332, 525, 143]
    assert sample.equals(LEES_PLAN.sample(LEE, 1000, rng=1))


def best_plan(model=LEE, **changes):
    return degradation.optimize_plan(model, *GOAL, **{"end": 64, "highest": 275, "n": 9} | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: degradation.optimize_standard_plan(0.1, 1e-5, 0.2, 0.1), "p_h = 0.1 must exceed"),
        (lambda: degradation.optimize_standard_plan(0.1, 1e-5, 1e-5, 0.1), "p_d = 1e-05 must"),
        (lambda: degradation.optimize_standard_plan(0.01, 0.02, 0.03, 0.1), "q = 0.01 must"),
        (lambda: degradation.optimize_standard_plan(10, 1e-5, 5e-5, 0.1), "q must be a prob"),
        (lambda: degradation.Plan([0, 9, 20], [20, 99, 99]), "one temperature only"),
        (lambda: degradation.Plan([0, 9, 9], [20, 80, 99], [0, 1, 1]), "Two conditions"),
        (lambda: degradation.Plan([0, 9, 9], [20, 80, 99], [0.3] * 3), "add up to 1, not 0.9"),
        (lambda: degradation.Plan([0, 9, 9], [20, 80, 99], [-1, 1, 1]), "negative in row 0"),
        (lambda: degradation.Plan([0, 9, 9], [20, 80]), "temperatures has length 2"),
        (lambda: degradation.Plan([0, 9, 9], [20, -270, 275]).variance(LEE, *GOAL), "separate"),
        (lambda: LEES_PLAN.variance(LEE.params, *GOAL), "such as fit.model"),
        (lambda: LEES_PLAN.sample(LEE, 2), "no specimen in row 2"),
        (lambda: best_plan(highest=150), "must exceed the use temperature"),
        (lambda: best_plan(n=3), "n must be a whole number of at least 4"),
        (lambda: best_plan(end=0), "end must be positive"),
        (lambda: best_plan(dataclasses.replace(LEE, gamma=-5)), "gamma must be positive"),
        (lambda: best_plan(dataclasses.replace(LEE, gamma=1e6)), "nothing degrades"),
        (lambda: best_plan([LEE, dataclasses.replace(LEE, gamma=1e6)]), "gamma=1000000.*nothing"),
        (lambda: best_plan([LEE, dataclasses.replace(LEE, unit="K")]), "one temperature scale"),
        (lambda: best_plan([LEE, LEE.params]), "such as fit.model"),
        (lambda: best_plan([]), "No planning values"),
    ],
)
def test_bad_plans(call, message):
    with pytest.raises(alt.AltError, match=message):
        call()


def test_the_explorer_bottoms_out_at_the_optimum():
    (explorer,) = explorers("4_6_degradation.ipynb")
    explorer.controls["new_share"].value, explorer.controls["hot_share"].value = 32, 17
    low, variance = line(explorer.axes[1], "your shares")
    ratio = variance / (1000 * best_plan(n=1000).variance)
    assert low[ratio.argmin()] == pytest.approx(257.4, abs=1.5)
    assert 1 <= ratio.min() < 1.01
    assert 6 < ratio[low == 225] / ratio[low == 250] < 7  # the answer to the prediction
