"""Bai, Chun and Cha: their closed forms, examples and tables, and lesson 4.1's explorer."""

from functools import cache

import numpy as np
import pytest
from course import explorers, line
from scipy import integrate

import altkit as alt

EXAMPLES = alt.datasets.printed("bai_examples").set_index(["example", "quantity"])["printed"]
UPPER = np.triu_indices(2)


def exponential(alpha, beta):
    return alt.LifeModel("exponential", alt.Power(), intercept=alpha, slope=-beta)


@cache
def best(delta, a, b):
    return alt.optimize_ramp(exponential(-a, -b / np.log(delta)), alt.MeanLife(delta), 1, 1)


def equation_7(alpha, beta, k, s_h, eta):
    """In our signs, with A1 + A4 for the copy's A1 + A2, and z2 for the z1 that multiplies."""
    tau, ln_h = min(s_h / k, eta), np.log(s_h)
    z1 = k**beta * tau ** (beta + 1) / (beta + 1) * np.exp(-alpha)
    z2 = alpha + np.log((beta + 1) * k) - (beta + 1) * ln_h
    z3 = s_h**beta * (eta - tau) * np.exp(-alpha)
    phi1, phi2, phi3 = (
        integrate.quad(lambda y, j: y**j * np.exp(y - np.exp(y)), -60, np.log(z1), (j,))[0]
        for j in range(3)
    )
    a2 = (z2 * phi1 + phi2) / (beta + 1)
    a3 = (z2**2 * phi1 + 2 * z2 * phi2 + phi3) / (beta + 1) ** 2
    p = phi1 + (1 - phi1) * -np.expm1(-z3)
    return np.array([[p, a2 + p * ln_h], [a2 + p * ln_h, a3 + 2 * a2 * ln_h + p * ln_h**2]])


@pytest.fixture(scope="module")
def fit():
    return alt.fit(alt.datasets.load("bai_ramp"), "exponential", alt.Power())


@pytest.mark.parametrize(
    "case",
    [
        (126.7111, 11.4136, 20, 40_000, 2400),
        (25, 8, 2, 40, 10),
        (25, 8, 5, 22, np.inf),
        (2, 0.87, 0.2, 1, 1),
        (-2, 5, 3, 1, 1),
    ],
)
def test_information_equals_equation_7(case):
    alpha, beta, rate, limit, end = case
    found = alt.Plan(alt.Ramp(0, rate, limit), end).information(exponential(alpha, beta))
    np.testing.assert_allclose(found, equation_7(*case), rtol=1e-6)


@pytest.mark.parametrize("alpha, beta, use", [(25, 8, 20), (117.5, 10.5, 20_000), (1, 1.5, 0.3)])
def test_best_rate_equals_equation_18(alpha, beta, use):
    found = alt.optimize_ramp(exponential(alpha, beta), alt.MeanLife(use))
    rate = use ** (beta + 1) * np.exp(np.euler_gamma - alpha) / (beta + 1)
    assert found.plan.profiles[0].rate == pytest.approx(rate, rel=2e-5)
    assert found.variance == pytest.approx(1)


def test_example_1(fit):
    alpha, beta = np.round([fit.model.intercept, -fit.model.slope], 4)
    from_rounded = round(alpha - beta * np.log(20_000), 4)  # as the paper's ln mean life is
    assert [alpha, beta, from_rounded] == pytest.approx(EXAMPLES[1].iloc[:3].tolist(), abs=1e-9)
    assert np.log(fit.model.mean_life(20_000)) == pytest.approx(13.6765, abs=5e-5)
    plan, x = alt.Plan(alt.Ramp(0, 20, 40_000), 2400), np.array([1, np.log(20_000)])
    information = plan.information(fit).to_numpy()
    assert information[UPPER] == pytest.approx([0.827781, 8.735617, 92.192038], rel=1e-6)
    assert information[0, 0] == pytest.approx(plan.failure_probability(fit))
    covariance = np.linalg.inv(50 * information)
    assert covariance[UPPER] == pytest.approx([484.44, -45.903, 4.3497], rel=2e-5)
    variances = [plan.variance(fit, alt.MeanLife(20_000), 50), x @ fit.cov_params() @ x]
    assert np.sqrt(variances) == pytest.approx([1.3636, 1.3604], abs=5e-5)


def test_example_1_prints_the_information_of_a_test_with_no_bound_and_no_end(fit):
    information = alt.Plan(alt.Ramp(0, 20)).information(fit).to_numpy() * [[1, -1], [-1, 1]]
    covariance = np.linalg.inv(50 * information)
    found = np.r_[information[UPPER], covariance[UPPER]]
    assert found == pytest.approx(EXAMPLES[1].iloc[3:9].to_numpy(), rel=5e-5)
    rows = np.array([[1, 0], [0, 1], [1, -np.log(20_000)]])  # alpha, beta and ln mean life
    values = rows @ [fit.model.intercept, -fit.model.slope]
    half = 1.96 * np.sqrt(np.diag(rows @ covariance @ rows.T))
    bounds = np.column_stack([values - half, values + half]).ravel()
    assert bounds == pytest.approx(EXAMPLES[1].iloc[9:].to_numpy(), rel=1e-3)


def test_example_2_in_its_own_units():
    chances = {20: -np.expm1(-np.exp(-4)), 40: -np.expm1(-np.exp(2))}
    model = alt.LifeModel.from_probabilities(
        "exponential", alt.Power(), time=10, probabilities=chances
    )
    found = alt.optimize_ramp(model, alt.MeanLife(20), 10, 40)
    rate = found.plan.profiles[0].rate
    assert [round(4 / rate, 4), round(rate, 3), round(found.variance, 1)] == list(EXAMPLES[2])[:3]
    assert found.plan.failure_probability(model) == pytest.approx(0.7445, abs=5e-5)


def test_example_3():
    options = [{"limit": 40}, {}, {"end": 10}]
    found = [alt.optimize_ramp(exponential(25, 8), alt.MeanLife(20), **each) for each in options]
    rates = [each.plan.profiles[0].rate for each in found]
    assert rates == pytest.approx([1.40717, 1.40717, 2.50993], abs=2e-5)
    assert np.round(rates, 3).tolist() == EXAMPLES[3].tolist()
    assert found[2].variance == pytest.approx(1.22076, abs=5e-6)


def test_table_2_but_for_two_misprints():
    table, misprints = alt.datasets.printed("bai_table2"), {}
    for delta, a, c, xi, failing, thousands in table.itertuples(index=False):
        found = best(delta, a, a + c)
        assert found.plan.failure_probability(found.model) == pytest.approx(failing, abs=6e-5)
        assert found.variance / 1000 == pytest.approx(thousands, abs=1.5e-4)
        if abs((ours := 1 / found.plan.profiles[0].rate) - xi) > 1e-4:
            misprints[delta, a, c] = ours
    assert len(table) == 60
    assert misprints == pytest.approx({(0.1, -2, 4): 5.1217, (0.3, -2, 12): 0.8836}, abs=1e-4)


def test_table_3_but_for_one_entry():
    table, misprints = alt.datasets.printed("bai_table3"), {}
    for row in table.itertuples():
        truth, both = best(0.5, row.a, row.b), (-row.error, row.error)
        guesses = {(da, db): best(0.5, row.a + da, row.b + db) for da in both for db in both}
        ratios = {
            corner: guess.plan.variance(truth.model, truth.target) / truth.variance
            for corner, guess in guesses.items()
        }
        most, least = max(ratios.values()), min(ratios.values())
        assert ratios[row.max_da, row.max_db] == pytest.approx(most, abs=1e-4)
        assert ratios[row.min_da, row.min_db] == pytest.approx(least, abs=1e-4)
        assert least == pytest.approx(row.min, abs=1e-3)
        if abs(most - row.max) > 1e-3:
            misprints[row.a, row.b, row.error] = most
    assert len(table) == 40
    assert misprints == pytest.approx({(-2, 6, 1): 1.0005}, abs=1e-4)


def test_explorer_draws_the_variance_of_equation_7():
    (explorer,) = explorers("4_1_exponential_ramps.ipynb")
    explorer.controls["life_at_limit"].label = "73.9 h"  # the paper's a = -2
    explorer.controls["factor"].label = "7.4"  # and b = 2
    rate, variance = line(explorer.axes[0], "best").ravel()
    assert [4 / rate, variance] == pytest.approx([1.3779, 87.2], rel=5e-4)
    x = np.array([1, np.log(0.5)])
    for rate, variance in line(explorer.axes[0], "any rate").T:
        information = equation_7(2, 2 / np.log(2), rate / 4, 1, 1)  # the limit and the end are 1
        assert variance == pytest.approx(x @ np.linalg.solve(information, x), rel=1e-4)
