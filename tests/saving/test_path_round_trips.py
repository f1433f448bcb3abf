"""Readings, and the models, fits and plans of degradation paths, come back the same."""

import itertools
from functools import partial

import numpy as np
import pandas as pd
import pytest
import saved_things as things
from saved_things import HEAT, made
from test_round_trips import again, any_history, any_text, pick

import altkit as alt
from altkit.degradation import PathModel, PathPlan, Readings, fit_paths
from altkit.saving import from_bytes, to_bytes

SCATTER = {"sd_a": 0.05, "sd_b": 2e-4, "correlation": 0.3}
MODEL = PathModel(HEAT, reference=125, a=3, b=-0.001, slope=0.5, sigma=0.02, **SCATTER)
PLAN = PathPlan([50, 200, 500, 1000], [85, 105, alt.Steps([105, 125], [300])])


def any_stress(rng, rows):
    shared = [any_history(rng), any_history(rng), 4.5]
    columns = [
        rng.uniform(1, 9, rows),
        shared[0],
        np.array([pick(rng, shared) for _ in range(rows)], object),
        rng.choice(["B", "A", "10"], rows),
        pd.Categorical(rng.integers(3, size=rows), categories=[2, 0, 1]),
        pick(rng, ["A", " padded ", "7"]),
    ]
    named = {any_text(rng): pick(rng, columns) for _ in range(3)}
    return pick(rng, [None, pick(rng, columns), named, named])


def of_rows(stress, owner):
    if isinstance(stress, dict):
        return {name: of_rows(each, owner) for name, each in stress.items()}
    return stress[owner] if isinstance(stress, np.ndarray | pd.Categorical) else stress


def any_readings(rng):
    owner = rng.integers(4, size=rng.integers(1, 12))
    time = rng.uniform(1, 400, len(owner)) * (rng.random(len(owner)) < 0.8)
    names = pick(
        rng, [[9, 2, 10**20, 0], ["9", "2", "007", "7"], [1.5, "b", -3, "c" + any_text(rng)]]
    )
    sign = rng.integers(3, size=len(owner))
    repeated = {"specimen": [names[each] for each in owner]}
    readings = Readings(
        time,
        rng.normal(size=len(owner)),
        of_rows(any_stress(rng, 4), owner),
        **pick(rng, [{}, repeated, {"at_least": sign == 1, "at_most": sign == 2}]),
        use_stress=pick(rng, [None, 5, "A", any_history(rng)]),
        **{label: any_text(rng) for label in ("time_unit", "value_unit", "stress_unit", "name")},
    )
    return pick(rng, [readings, readings.subset(time >= np.median(time))])


@pytest.mark.parametrize("seed", range(5))
def test_random_readings_and_plans(seed):
    rng = np.random.default_rng(seed)
    for _ in range(30):
        again(made(lambda: any_readings(rng)))
        shares = rng.dirichlet(np.ones(rng.integers(1, 6)))
        times = [rng.uniform(0, 900, rng.integers(1, 4)) for _ in shares]
        again(PathPlan(pick(rng, [times, times[0]]), any_stress(rng, len(shares)), shares))


def test_one_of_each_kind():
    again(made(things.paths))


@pytest.mark.parametrize("value_scale", ["linear", "log"])
@pytest.mark.parametrize(
    ("time_scale", "b"), [("linear", -0.001), ("sqrt", -0.03), ("log", -0.2), ("power", -0.008)]
)
def test_a_fit_on_each_pair_of_scales(value_scale, time_scale, b):
    params = MODEL.params.to_dict() | {"b": b, "sd_b": -b / 10}
    params |= {"power": 0.7} if time_scale == "power" else {}
    model = PathModel(HEAT, value_scale, time_scale, reference=125, **params)
    fit = made(lambda: fit_paths(PLAN.sample(model, 9, rng=1), HEAT, value_scale, time_scale))
    again([fit, fit.model])


def test_fits_on_each_edge():
    plan, model, edges = (
        PathPlan([0, 300, 1000]),
        PathModel(a=3, b=-0.001, sd_a=0, sigma=0.1),
        set(),
    )
    for seed, fixed in itertools.product(range(12), [{}, {"correlation": 0}]):
        fit = made(partial(fit_paths, plan.sample(model, 5, seed), fixed=fixed))
        loaded, _ = again([fit, fit.model])
        edges |= {(name, loaded.params[name]) for name in loaded.on_edge}
    assert edges >= {("sd_a", 0), ("sd_b", 0), ("correlation", 1), ("correlation", -1)}


@pytest.mark.parametrize(
    "fixed", [{"sd_a": 0}, {"slope": 0.5, "a": 3}, {"b": -1e-4, "correlation": -1}], ids=str
)
def test_held_values_and_the_reference(fixed):
    fit = made(lambda: fit_paths(PLAN.sample(MODEL, 9, rng=2), HEAT, fixed=fixed, reference=70))
    loaded = again(fit)
    assert loaded.model.reference == 70 and loaded.params[list(fixed)].to_dict() == fixed


@pytest.mark.parametrize("lots", [["A", "B"], [2, 1]])
def test_factors_and_interactions_give_the_same_summary(lots):
    rng = np.random.default_rng(1)
    stress = {"temp": rng.choice([60.0, 90], 60), "volts": rng.choice([5.0, 9], 60)}
    time, lot = rng.choice([0.0, 100, 200], 60), rng.choice(lots, 60)
    value = 50 - time * stress["temp"] * stress["volts"] / 1e4 + rng.normal(0, 0.3, 60)
    use = {"temp": 40, "volts": 3, "lot": lots[0]}
    readings = Readings(time, value, stress | {"lot": lot}, use_stress=use)
    relations = {"lot": alt.Factor(lots[1]), "temp": HEAT, "volts": alt.Power()}
    fit = made(lambda: fit_paths(readings, relations, interactions=[("temp", "volts")]))
    loaded, _ = again([fit, fit.model])
    assert str(loaded.summary(threshold=40)) == str(fit.summary(threshold=40))


def test_a_plan_gives_the_same_variance():
    plan, model = again([PLAN, MODEL])
    assert plan.variance(model, 0.1, 55, 2, n=30) == PLAN.variance(MODEL, 0.1, 55, 2, n=30)


def test_the_paths_of_lees_fit():
    again(made(things.fits)["degradation"].paths)


def test_a_part_of_what_was_read_keeps_its_report():
    readings = alt.read_degradation(things.WEAR_CSV)
    loaded = from_bytes(to_bytes(readings.subset(readings.time > 0)), "part")
    assert len(loaded) == 3 and str(loaded.report) == str(readings.report)


def test_a_custom_relation_is_refused_by_name():
    model = PathModel(alt.Custom(np.sqrt, "root"), reference=4, a=1, b=1, slope=-1, sigma=1)
    with pytest.raises(alt.AltError, match="the Custom relation 'root', at thing.relation"):
        to_bytes(model)
