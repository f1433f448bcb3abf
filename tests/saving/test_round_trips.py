"""What is saved comes back the same: for every data set, and for random objects."""

import warnings

import numpy as np
import pandas as pd
import problems
import pytest
import saved_things as things
from saved_things import MODEL, assert_same, made, members_of, workbench
from scipy import stats

import altkit as alt
from altkit.base.files import SourceFile
from altkit.saving import from_bytes, to_bytes

WORDS = ["", "a", "$type", 'q"[{\\', "\\", "\x00\n", "é°試😀", "\ud83d\ude00", "\udc80", "inf", "1"]


def again(thing):
    """The thing after saving and loading, which must be the same and give no warning."""
    loaded = from_bytes(to_bytes(thing), "test")
    assert_same(loaded, thing)
    return loaded


def pick(rng, options):
    return options[rng.integers(len(options))]


def any_text(rng):
    return pick(rng, WORDS) + chr(rng.integers(0x110000)) * rng.integers(2) + pick(rng, WORDS)


def any_float(rng):
    return pick(rng, [np.frombuffer(rng.bytes(8))[0].item(), -0.0, 3.0, np.inf, -np.inf, np.nan])


def any_history(rng):
    levels, times = rng.uniform(1, 9, 3), rng.uniform(1, 400, 2).cumsum()
    log = alt.Logged([0, times[0], 1000], levels)
    ramps = [alt.Ramp(*levels[:2]), alt.Ramp(10, -levels[0], levels[1])]
    steps = alt.Steps(levels, times)
    return pick(rng, [alt.Constant(levels[0]), steps, *ramps, log, alt.Cycle(steps, 900)])


def any_value(rng, depth=0):
    size = range(rng.integers(5))
    makers = [
        lambda: pick(rng, [None, True, False, 0, -7, 10**40]),
        lambda: any_float(rng),
        lambda: any_text(rng),
        lambda: any_history(rng),
        lambda: SourceFile(rng.bytes(rng.integers(3)), any_text(rng)),
        lambda: [any_value(rng, depth + 1) for _ in size],
        lambda: tuple(any_value(rng, depth + 1) for _ in size),
        lambda: {any_text(rng): any_value(rng, depth + 1) for _ in size},
        lambda: {pick(rng, [1, 0.5, 2.0, False, "1"]): any_value(rng, depth + 1) for _ in size},
    ]
    return pick(rng, makers if depth < 4 else makers[:5])()


def any_data(rng):
    rows = rng.integers(1, 12)
    time = rng.uniform(1, 400, rows)
    ends = [pick(rng, [(t, t), (t, 2 * t), (0, t), (t, np.inf)]) for t in time]
    shared = [any_history(rng), any_history(rng), 4.5]
    levels = pd.Index(["b" + any_text(rng) + ".", "2", "A", "unused"], dtype=object)
    columns = [
        rng.uniform(1, 9, rows),
        shared[0],
        [pick(rng, shared) for _ in time],
        [pick(rng, ["B", "A", "10"]) for _ in time],
        pd.Categorical.from_codes(rng.integers(3, size=rows), levels),
        pd.Categorical(rng.integers(3, size=rows), categories=[2, 0, 1]),
        pick(rng, ["A", " padded ", "7"]),
    ]
    named = {any_text(rng): pick(rng, columns) for _ in range(3)}
    modes = pick(rng, [[1, 2, None], ["1", "2"], [1.5, "seal", None], [any_text(rng), "b"]])
    data = alt.LifeData.from_intervals(
        *zip(*ends, strict=True),
        stress=pick(rng, [None, pick(rng, columns), named, named]),
        count=pick(rng, [None, rng.uniform(0, 3, rows)]),
        entry=pick(rng, [None, time * rng.random(rows)]),
        mode=pick(rng, [None, [pick(rng, modes) for _ in time]]),
        use_stress=pick(rng, [None, 5, "A", shared[1], dict.fromkeys(named, 3)]),
        stress_unit=pick(rng, ["V", dict.fromkeys(named, "°C")]),
        **{label: any_text(rng) for label in ("time_unit", "name", "credit", "caveat")},
    )
    return pick(rng, [data, data.subset(time >= np.median(time))])


@pytest.mark.parametrize("seed", range(10))
def test_random_states(seed):
    rng = np.random.default_rng(seed)
    for _ in range(30):
        again(workbench({"state": any_value(rng), any_text(rng): any_value(rng)}))


@pytest.mark.parametrize("seed", range(10))
def test_random_data_and_plans(seed):
    rng = np.random.default_rng(seed)
    for _ in range(20):
        again(made(lambda: any_data(rng)))
        shares = rng.dirichlet(np.ones(rng.integers(1, 6)))
        stresses = [{"volts": any_history(rng), "lot": any_text(rng)} for _ in shares]
        looks = pick(rng, [None, rng.uniform(1, 100, 3).cumsum()])
        again(alt.Plan(list(zip(stresses, shares, strict=True)), rng.uniform(300, 900), looks))
        again(alt.degradation.Plan([0, 5, 9], [150, 200, 250], rng.dirichlet(np.ones(3))))


def test_random_fits():
    fitted = 0
    for seed in range(50):
        data, distribution, relation, *_ = made(lambda seed=seed: problems.draw(seed))
        try:
            with warnings.catch_warnings(action="ignore"):
                fit = alt.fit(data, distribution, relation)
        except alt.AltError:
            continue
        again([fit, fit.model])
        fitted += 1
    assert fitted >= 25


@pytest.mark.parametrize("name", alt.datasets.names())
def test_every_data_set(name):
    data = alt.datasets.load(name)
    if isinstance(data, alt.LifeData | alt.degradation.Readings):
        again(data)
    else:
        with pytest.raises(alt.AltError, match="Cannot save a DataFrame"):
            to_bytes(data)


@pytest.mark.parametrize("maker", [things.data, things.models, things.fits, things.plans])
def test_one_of_each_kind(maker):
    again(made(maker))


def factors_and_products():
    rng = np.random.default_rng(1)
    stress = {
        "temp": rng.choice([60.0, 90], 80),
        "volts": rng.choice([5.0, 9], 80),
        "lot": pd.Categorical(rng.choice(["A", "B", "C"], 80), categories=["C", "A", "B"]),
    }
    time = 1e5 * rng.weibull(2, 80) / stress["temp"] / stress["volts"]
    return alt.LifeData(time, stress=stress, entry=time / 9, mode=rng.choice([1, 2], 80))


RELATIONS = {"lot": alt.Factor("B"), "temp": alt.Arrhenius("C"), "volts": alt.Power()}
USE = {"temp": 40, "volts": 3, "lot": "A"}


def test_a_fit_with_every_option_gives_the_same_summary():
    options = {
        "interactions": [("temp", "volts")],
        "bounds": {"sigma": (None, 0.3)},
        "fixed": {"slope_temp": 0.2},
    }
    fit = made(lambda: alt.fit(factors_and_products(), "weibull", RELATIONS, **options))
    assert str(again(fit).summary(stress=USE)) == str(fit.summary(stress=USE))


def test_a_khamis_higgins_fit():
    bulbs = alt.datasets.load("light_bulbs")
    fit = made(lambda: alt.fit(bulbs, "weibull", alt.Power(), stress_effect="khamis-higgins"))
    assert again(fit).model.stress_effect == "khamis-higgins"


@pytest.mark.parametrize("inspected", [False, True])
def test_modes_with_models_of_their_own(inspected):
    data = factors_and_products()
    if inspected:
        looks = np.floor(data.time / 50) * 50
        data = alt.LifeData.from_intervals(looks, looks + 50, data.stress, mode=data.mode)
    distributions, relations = {1: "weibull", 2: "lognormal"}, {1: RELATIONS, 2: None}
    modes = made(lambda: alt.fit_modes(data, distributions, relations, sigma={2: 0.9}))
    for fit in modes, modes.without(1), modes.without(2):
        assert again(fit).quantile(0.1, USE) == fit.quantile(0.1, USE)


@pytest.mark.parametrize(
    ("distribution", "options"),
    [
        ("lognormal", {"priors": {"slope": stats.norm(0.3, scale=0.01)}}),  # the data conflict
        ("weibull", {"priors": {"sigma": stats.gamma(9, scale=0.05)}, "fixed": {"slope": 0.8}}),
        ("exponential", {"priors": {"intercept": stats.truncnorm(-1, np.inf, -10, 2)}}),
    ],
)
def test_a_posterior_with_no_seed_keeps_its_draws_and_its_verdict(distribution, options):
    data = alt.datasets.load("ic_device")
    belief = made(lambda: alt.posterior(data, distribution, alt.Arrhenius(), draws=500, **options))
    loaded = again(belief)
    assert loaded.quantile(0.1) == belief.quantile(0.1)
    assert str(loaded.summary()) == str(belief.summary())
    assert len(loaded.plot().axes) == len(belief.plot().axes)


def test_a_posterior_of_data_with_no_failure():
    priors = {"intercept": stats.norm(8, 1), "sigma": stats.uniform(0.3, 0.5)}
    data = alt.LifeData([1000], False, count=20)
    belief = made(lambda: alt.posterior(data, "weibull", priors=priors, draws=200))
    assert str(again(belief).summary()) == str(belief.summary())


@pytest.mark.parametrize(
    ("optimise", "options"),
    [
        (alt.optimize_ramp, {"limit": 40, "start": None, "bounds": (25, 30), "known": "sigma"}),
        (alt.optimize_steps, {"levels": np.array([30, 40]), "min_failures": 5, "n": 100}),
        (alt.optimize_constant, {"levels": (None, 40), "rule": "4:2:1", "inspections": [900]}),
    ],
)
def test_an_optimum_searches_again_within_the_same_limits(optimise, options):
    best, other = optimise(MODEL, things.B10, 2400, **options), MODEL.replace(intercept=38.5)
    table = again(best).sensitivity({"other": other})
    wanted = optimise(other, things.B10, 2400, **options).variance
    assert table.loc["other", "best variance"] == wanted


def test_a_tls_fit_keeps_the_resolution_of_its_ties():
    record = [20, 20, 54, 57, 90, 99], [0.5, 0.5, 1], [2, 2, 2]
    fit = made(lambda: alt.tls.fit(*record, degree=1, resolution=0.25, use_stress=0.1))
    assert "step of 0.25" in again(fit).warnings[0]


def test_a_log_and_a_source_file_are_stored_once():
    logs = [alt.Logged([0, 500], [20, level]) for level in (80, 90)]
    files = [SourceFile(things.CSV, name) for name in ("a.csv", "a.csv", "b.csv")]
    thing = [alt.LifeData(np.arange(1, 101), stress=logs * 50), files]
    members = members_of(to_bytes(again(thing)))
    assert members.pop("altkit.json").count(b'"$type":"log"') == 2
    assert list(members.values()) == [things.CSV]


def test_a_report_that_holds_a_table_is_left_out_with_a_warning():
    schedule = pd.DataFrame({"Start time (h)": [0, 100], "Voltage (V)": [2, 3]})
    data = alt.read_life_data(b"Hours\n50\n150\n", schedule=schedule)
    with pytest.warns(alt.AltWarning, match="without the report .* a DataFrame"):
        content = to_bytes(data)
    assert from_bytes(content, "test").stress == alt.Steps([2, 3], [100])
