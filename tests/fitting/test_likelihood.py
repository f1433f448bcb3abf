"""The likelihood at fixed parameters, apart from the optimiser, and the identities it must obey."""

from math import exp, log

import numpy as np
import pytest
from plain import STANDARD, Plain, gradient

import altkit as alt
from altkit.fitting.likelihood import LifeLikelihood
from altkit.fitting.rows import Rows, rows_of

STEPS = alt.Steps([2, 4, 3], [3, 6])
LOG = alt.Logged([0, 2, 3, 7, 12], [2, 2, 5, 1, 4])
CASES = {
    "constant": (alt.Power(), [2, 3, 4, 2, 3, 4, 5, 2]),
    "steps": (alt.Linear(), STEPS),
    "ramp from zero": (alt.Power(), alt.Ramp(0, 0.8, 5)),
    "falling ramp": (alt.Power(), alt.Ramp(6, -0.5, 2)),
    "linear ramp": (alt.Linear(), alt.Ramp(-1, 0.5)),
    "temperature ramp": (alt.Eyring("F"), alt.Ramp(70, 25, 250)),
    "quadratic ramp from zero": (alt.Quadratic(alt.Power()), alt.Ramp(0, 0.8, 5)),
    "logged": (alt.Power(), LOG),
    "quadratic logged": (alt.Quadratic(), LOG),
    "cycle": (alt.Linear(), alt.Cycle(LOG, 3.3)),
    "cycle with rests": (alt.Power(), [alt.Cycle(alt.Steps([v, 0], [1.7]), 2) for v in [2, 4] * 4]),
    "own histories": (
        alt.Power(),
        [STEPS, 3, LOG, alt.Ramp(1, 1), STEPS, 2, alt.Cycle(STEPS, 4), 5],
    ),
    "two stresses": (
        {"v": alt.Power(), "t": alt.Linear()},
        {"v": alt.Ramp(0, 0.8, 5), "t": alt.Cycle(alt.Steps([1, 3], [1]), 2.2)},
    ),
    "two ramps at once": (
        {"v": alt.Power(), "t": alt.Arrhenius("C")},
        {"t": alt.Ramp(20, 10), "v": [LOG, 3] * 4},
    ),
}


def likelihood_of(data, model):
    likelihood = LifeLikelihood(model.spec, rows_of(data, model.spec.predictor))
    return likelihood, likelihood.theta_of(model.batch)


def llf(data, model):
    likelihood, theta = likelihood_of(data, model)
    return likelihood(theta)[0][0]


def awkward(case, distribution):
    """Eight rows of every kind, and a model under which none is too unlikely."""
    relation, stress = CASES[case]
    lower, upper = [1.5, 3, 8.5, 0, 2.5, 4.5, 10, 0], [1.5, 3, 8.5, 2.6, 7, np.inf, np.inf, np.inf]
    data = alt.LifeData.from_intervals(lower, upper, stress, [1, 2, 1, 3, 0.5, 1, 4, 1])
    relations = relation if isinstance(relation, dict) else {"": relation}
    params = {"sigma": 1 if distribution == "exponential" else 0.7}
    for name, each in relations.items():
        params[f"slope_{name}".strip("_")] = 0.2 if isinstance(each, alt.Arrhenius) else -0.6
    if isinstance(relation, alt.Quadratic):
        params["curvature"] = 0.05
    unit = data.to_frame().iloc[2]
    stress = unit[list(relation)].to_dict() if isinstance(relation, dict) else unit["stress"]
    exposure = alt.LifeModel(distribution, relation, intercept=0, **params).exposure(6, stress)
    return data, alt.LifeModel(distribution, relation, intercept=log(exposure), **params)


def test_weibull_steps_worked_by_hand():
    # Life is 100 / s²: 25 at stress 2 and 6.25 at stress 4. The shape is 2, so R = exp(-w²).
    model = alt.LifeModel("weibull", alt.Power(), intercept=log(100), slope=-2, sigma=0.5)
    data = alt.LifeData.from_intervals(
        [10, 15, 20, 0, 5], [10, 15, np.nan, 5, 15], alt.Steps([2, 4], [10]), [1, 1, 2, 1, 1]
    )
    by_hand = (
        (log(2 * 0.4 / 25) - 0.4**2)  # at the change time, so under the earlier stress
        + (log(2 * 1.2 / 6.25) - 1.2**2)
        - 2 * 2.0**2
        + log(1 - exp(-(0.2**2)))
        + log(exp(-(0.2**2)) - exp(-(1.2**2)))
    )
    assert llf(data, model) == pytest.approx(by_hand, abs=1e-12)


def test_exponential_ramp_worked_by_hand():
    # The hazard is s² / 900, with s = t up to 10. So w is t³ / 2700, and then grows by 1/9.
    model = alt.LifeModel("exponential", alt.Power(), intercept=log(900), slope=-2)
    data = alt.LifeData([6, 13], [True, False], alt.Ramp(0, 1, 10))
    assert llf(data, model) == pytest.approx(log(36 / 900) - 216 / 2700 - 1000 / 2700 - 3 / 9)


@pytest.mark.parametrize("distribution", STANDARD)
@pytest.mark.parametrize("case", CASES)
def test_value_score_and_hessian(case, distribution):
    data, model = awkward(case, distribution)
    likelihood, theta = likelihood_of(data, model)
    value, score, hessian = (part[0] for part in likelihood(theta))
    assert value == pytest.approx(Plain(data, distribution, model.relation)(model.params), abs=1e-8)
    step = np.full(len(score), 1e-6)
    for exact, part in (score, 0), (hessian, 1):
        numerical = gradient(lambda at, part=part: likelihood(at[None])[part][0], theta[0], step)
        np.testing.assert_allclose(exact, numerical, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("case", CASES)
def test_a_batch_equals_its_runs_one_by_one(case):
    data, model = awkward(case, "lognormal")
    rows, rng = rows_of(data, model.spec.predictor), np.random.default_rng(1)
    scale, count = np.array([[1], [0.99], [0.98]]), rng.integers(0, 3, (3, len(data))) * 1.0
    params = model.batch * rng.uniform(0.95, 1.05, (3, len(model.params)))
    batch = LifeLikelihood(
        model.spec, Rows(rows.lower * scale, rows.upper * scale, count, rows.stresses)
    )
    picked = np.array([2, 0, 1])
    values = batch(batch.theta_of(params), picked)[0]
    for value, own, run in zip(values, params, picked, strict=True):
        times = data.lower * scale[run], data.upper * scale[run]
        single = alt.LifeData.from_intervals(*times, data.stress, count[run])
        assert value == pytest.approx(Plain(single, "lognormal", model.relation)(own), abs=1e-8)


def test_a_very_narrow_interval_is_a_density_times_its_width():
    model = alt.LifeModel("weibull", alt.Power(), intercept=3, slope=-1, sigma=0.5)
    exact = llf(alt.LifeData([4, 8], stress=STEPS), model)
    for width in 2.0**-14, 2.0**-40:
        narrow = alt.LifeData.from_intervals([4 - width, 8], [4 + width, 8], STEPS)
        assert llf(narrow, model) == pytest.approx(exact + log(2 * width), abs=1e-8)


def assert_same_fit(one, other, rtol=1e-6):
    np.testing.assert_allclose(one.params, other.params, rtol)
    assert one.llf == pytest.approx(other.llf, rel=rtol)
    for kind in "observed", "sandwich":
        np.testing.assert_allclose(one.cov_params(kind), other.cov_params(kind), 100 * rtol)


@pytest.mark.parametrize(
    "steady",
    [
        lambda s: alt.Steps([s], []),
        lambda s: alt.Steps([s, s], [1000]),
        lambda s: alt.Logged([0, 300, 5000], [s, s, s]),
        lambda s: alt.Cycle(s, 7),
    ],
)
def test_one_step_is_a_constant(steady):
    data = alt.datasets.load("device_a")
    stepped = alt.LifeData(data.time, data.failed, [steady(s) for s in data.stress], data.count)
    assert_same_fit(*(alt.fit(each, "lognormal", alt.Arrhenius("C")) for each in (data, stepped)))


@pytest.mark.parametrize("case", ["ramp from zero", "temperature ramp"])
def test_many_small_steps_approach_a_ramp(case):
    (data, model), ramp, errors = awkward(case, "weibull"), CASES[case][1], []
    for steps in 200, 2000, 20000:
        edges = np.linspace(0, 10, steps + 1)
        stairs = alt.Steps(ramp((edges[1:] + edges[:-1]) / 2), edges[1:-1])
        stepped = alt.LifeData.from_intervals(data.lower, data.upper, stairs, data.count)
        errors.append(abs(llf(stepped, model) - llf(data, model)))
    assert errors[2] < errors[1] / 5 < errors[0] / 25 and errors[2] < 1e-3


@pytest.mark.parametrize("name", ["light_bulbs", "ic_device"])
def test_a_count_equals_repeated_rows(name):
    data = alt.datasets.load(name)
    table = data.to_frame().loc[np.repeat(np.arange(len(data)), data.count.astype(int))]
    repeated = alt.LifeData.from_intervals(table.lower, table.upper, table.stress)
    fits = [alt.fit(each, "weibull", alt.Power()) for each in (data, repeated)]
    assert_same_fit(*fits)
    assert fits[0].bic == pytest.approx(fits[1].bic)


@pytest.mark.parametrize("unit", [1e-9, 3600, 1e12])
@pytest.mark.parametrize(
    "name, history",
    [
        ("light_bulbs", lambda unit, _: alt.Steps([2.25, 2.44], [96 * unit])),
        ("insulating_oil", lambda unit, ramps: [alt.Ramp(0, r.rate / unit) for r in ramps]),
        ("insulating_fluid", lambda _, levels: levels),
    ],
)
def test_the_time_unit_moves_only_the_intercept(name, history, unit):
    data = alt.datasets.load(name)
    scaled = alt.LifeData(data.time * unit, data.failed, history(unit, data.stress), data.count)
    one, other = (alt.fit(each, "weibull", alt.Power()) for each in (data, scaled))
    np.testing.assert_allclose(other.params - one.params, [log(unit), 0, 0], atol=1e-6)
    np.testing.assert_allclose(other.bse, one.bse, 1e-5)
    assert other.llf == pytest.approx(one.llf - data.n_failures * log(unit))


@pytest.mark.parametrize("relation", [alt.Linear(), alt.Quadratic()])
@pytest.mark.parametrize("scale, shift", [(1e-9, 0), (1e9, 0), (1, 1e4)])
def test_the_stress_unit_leaves_the_answer_alone(relation, scale, shift):
    data = alt.datasets.load("insulating_fluid")
    moved = alt.LifeData(data.time, stress=data.stress * scale + shift)
    one = alt.fit(data, "weibull", relation).quantile(0.1, 24)
    other = alt.fit(moved, "weibull", relation).quantile(0.1, 24 * scale + shift)
    assert (other.value, other.lower) == pytest.approx((one.value, one.lower), rel=1e-4)


def test_a_large_fit_starts_from_a_sample_and_ends_at_the_same_place():
    data = alt.datasets.load("device_a")
    many = alt.LifeData(
        *(np.tile(c, 2000) for c in (data.time, data.failed, data.stress, data.count))
    )
    few = alt.LifeData(data.time, data.failed, data.stress, 2000 * data.count)
    assert_same_fit(*(alt.fit(each, "weibull", alt.Arrhenius("C")) for each in (many, few)))
