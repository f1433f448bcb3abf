"""Plans within a laboratory's limits, against every plan that those limits allow."""

import contextlib
import itertools
import warnings

import numpy as np
import pytest
import test_two_stresses as two
from test_doubt import B10, TRUTHS, guess
from test_optima import least_variance, random_problem

import altkit as alt
from altkit.planning.goal import TooFewFailures

pytestmark = pytest.mark.filterwarnings("ignore:This test is too small")
MODEL = guess(0.8)
OVENS = {"end": 4000, "bounds": (50, 122), "resolution": 5, "time_unit": "h"}
WEEKLY = np.arange(168, 4000, 168)


def every_plan_beats_it_by(seed, kind):
    model, target, use, high, end = random_problem(seed)
    rng = np.random.default_rng(seed)
    step, n = float(f"{(high - use) / rng.uniform(4, 12):.1g}"), int(rng.integers(20, 60))
    readouts = end * np.arange(1, 6) / 6 if seed % 2 else None
    limits = {"end": end, "bounds": (use, high), "resolution": step, "inspections": readouts}
    levels = step * np.arange(np.ceil(use / step), np.floor(high / step) + 1)
    pairs = list(itertools.combinations(levels, 2))
    if kind == "constant":
        test = alt.plan_test(model, target, n=n, chambers=2, **limits)
        groups = [[(a, k / n), (b, 1 - k / n)] for a, b in pairs for k in range(1, n)]
        assert np.allclose(np.multiply(test.plan.fractions, n), test.plan.units(n))
    else:
        test = alt.plan_test(model, target, n=n, chambers=1, time_resolution=end / 24, **limits)
        groups = [alt.Steps(pair, [end * k / 24]) for pair in pairs for k in range(1, 24)]
    least = least_variance([alt.Plan(each, end, readouts) for each in groups], model, target)
    return test.variance / least


@pytest.mark.parametrize("kind", ["constant", "steps"])
@pytest.mark.parametrize("seed", range(4))
def test_it_is_the_best_of_all_the_plans_allowed(seed, kind):
    assert every_plan_beats_it_by(seed, kind) == pytest.approx(1, abs=1e-4)


def test_meeker_and_escobars_plan():
    """Statistical Methods for Reliability Data (1998), chapter 20."""
    model = guess(0.726, sigma=1 / 1.667, time=183, probabilities={50: 0.001})
    test = alt.plan_test(model, B10, n=300, end=183, bounds=(50, 120), resolution=5)
    assert test.ideal.plan.units(300) == (212, 88)
    assert [each.level for each in test.plan.profiles] == [95, 120]
    published = alt.Plan([(95, 212 / 300), (120, 88 / 300)], 183).variance(model, B10, 300)
    assert np.sqrt([published, test.variance / 300]) == pytest.approx(0.37979, abs=5e-6)
    assert test.variance / 300 <= published  # at 95 °C, one more unit at the top is a shade better


def test_what_to_expect_and_what_rounding_cost():
    test = alt.plan_test(MODEL, B10, n=60, chambers=2, inspections=WEEKLY, **OVENS)
    ideal = alt.optimize_constant(MODEL, B10, 4000, [None, 122], inspections=WEEKLY)
    variance = test.plan.variance(MODEL, B10, 60)
    assert test.precision == pytest.approx(np.exp(1.959964 * np.sqrt(variance)))
    assert test.rounding_cost == pytest.approx(60 * variance / ideal.variance - 1, abs=1e-5)
    assert test.rounding_cost > 0.05  # mostly for 120 in place of 122
    (low, high), (many, few) = test.plan.profiles, test.plan.units(60)
    assert test.instructions == (
        f"Put {many} units at {low.level:g} °C and {few} units at {high.level:g} °C. "
        "Inspect every 168 h, and at the end. Stop at 4,000 h."
    )
    assert test.failures == pytest.approx(test.schedule()["Expected failures"].tolist())
    assert f"a factor of {test.precision:.3g}, at 95%" in " ".join(repr(test).split())


def test_a_precision_takes_the_fewest_units_that_reach_it():
    test = alt.plan_test(MODEL, B10, precision=3, alpha=0.1, **OVENS)
    fewer = alt.plan_test(MODEL, B10, n=test.n - 1, alpha=0.1, **OVENS)
    assert test.precision <= 3 < fewer.precision


def hot(energy=0.7, fraction=0.8, distribution="weibull", sigma=0.5):
    values = {"time": 1500, "probabilities": {150: fraction}, "fixed": {"slope": energy}}
    return alt.LifeModel.from_probabilities(distribution, alt.Arrhenius("C"), sigma=sigma, **values)


HOT = {"target": alt.Quantile(0.1, 55), "end": 1500, "bounds": (55, 150)}


@pytest.mark.parametrize(
    "model, precision, limits, fewest",
    [
        (hot(0.4, 0.99), 3, {"resolution": 5, "min_failures": 20}, 56),
        (hot(), 8, {"resolution": 25, "min_failures": 20}, 174),
        (hot(), 20, {"resolution": 5, "min_failures": 15, "kind": "three-level"}, 98),
    ],
)
def test_the_fewest_units_that_also_give_enough_failures(model, precision, limits, fewest):
    test = alt.plan_test(model, precision=precision, **HOT, **limits)
    assert test.n == fewest and test.precision <= precision
    assert min(test.failures) >= limits["min_failures"]
    with contextlib.suppress(TooFewFailures):
        assert alt.plan_test(model, n=fewest - 1, **HOT, **limits).precision > precision


def test_three_levels_are_not_refused_if_a_larger_middle_gives_the_failures():
    test = alt.plan_test(hot(), n=80, resolution=5, kind="three-level", min_failures=15, **HOT)
    assert test.plan.units(80) == (32, 24, 24) and min(test.failures) >= 15


def test_a_group_is_split_between_two_coarse_levels_if_there_is_a_chamber_for_it():
    model, limits = hot(0.58, 0.999, "lognormal", 0.78), {"resolution": 25, "inspections": [750]}
    free, held = (alt.plan_test(model, n=77, chambers=k, **HOT, **limits) for k in (None, 2))
    assert [each.level for each in free.plan.profiles] == [75, 100, 125]
    assert len(held.plan.profiles) == 2 and free.variance < 0.9 * held.variance


def test_two_units_are_not_split_into_three_groups():
    model = hot(0.58, 0.999, "lognormal", 0.78)
    test = alt.plan_test(model, precision=1000, resolution=25, inspections=[750], **HOT)
    assert test.plan.units(2) == (1, 1) and test.rounding_cost > 0.1


def test_chosen_readouts_may_take_most_of_the_times_that_can_be_set():
    test = alt.plan_test(hot(), n=800, n_inspections=7, time_resolution=168, **HOT)
    plan = test.plan
    groups = list(zip(plan.profiles, plan.fractions, strict=True))
    others = [alt.Plan(groups, 1500, each) for each in itertools.combinations(WEEKLY[:8], 7)]
    assert test.variance == pytest.approx(least_variance(others, hot(), HOT["target"]))


@pytest.mark.parametrize("last, words", [(1176, " until 1,176"), (1344, "")])
def test_regular_readouts_that_stop_early_say_so(last, words):
    test = alt.plan_test(hot(), n=800, inspections=WEEKLY[last >= WEEKLY], **HOT)
    assert f"Inspect every 168{words}, and at the end." in test.instructions


def test_a_reliability_has_a_difference_for_its_precision():
    target = alt.Reliability(50_000, 50)
    test = alt.plan_test(MODEL, target, n=200, **OVENS)
    assert test.precision == pytest.approx(
        1.959964 * np.sqrt(test.plan.variance(MODEL, target, 200))
    )
    assert "within ±" in " ".join(repr(test).split())


def test_whole_units_keep_the_least_failures():
    free, held = (alt.plan_test(MODEL, B10, n=60, min_failures=k, **OVENS) for k in (0, 14))
    assert min(free.failures) < 14 <= min(held.failures) and held.variance > free.variance


def test_a_three_level_plan_keeps_its_middle():
    test = alt.plan_test(MODEL, B10, n=60, kind="three-level", **OVENS)
    low, middle, high = (profile.level for profile in test.plan.profiles)
    halfway = 2 / (1 / (low + 273.15) + 1 / (high + 273.15)) - 273.15
    assert abs(middle - halfway) <= 2.5 and middle % 5 == 0 and test.plan.units(60)[1] == 12


def test_the_middle_level_may_take_more_units_to_reach_its_failures():
    model = alt.LifeModel.from_probabilities(
        "lognormal", alt.Arrhenius("K"), sigma=0.8, time=90, probabilities={318: 5e-4, 423: 0.85}
    )
    target, limits = alt.Quantile(0.05, 318), {"end": 90, "bounds": (318, 423), "resolution": 10}
    test = alt.plan_test(model, target, n=50, kind="three-level", min_failures=5, **limits)
    plans = []
    for low, middle, high in (350, 380, 420), (360, 390, 420), (370, 390, 420), (380, 400, 420):
        for second, third in itertools.product(range(10, 25), range(1, 20)):
            units = np.array([50 - second - third, second, third])
            failures = units * [model.cdf(90, level) for level in (low, middle, high)]
            if failures.min() >= 5 and units[0] >= second:
                plans.append(alt.Plan(list(zip([low, middle, high], units / 50, strict=True)), 90))
    assert test.variance == pytest.approx(least_variance(plans, model, target))


def test_chosen_readouts_and_a_ramp_can_be_set():
    test = alt.plan_test(MODEL, B10, n=500, n_inspections=3, time_resolution=24, **OVENS)
    assert [time % 24 for time in test.plan.inspections] == [0, 0, 0]
    (ramp,) = alt.plan_test(MODEL, B10, n=5000, kind="ramp", **OVENS).plan.profiles
    assert (ramp.start % 5, ramp.limit) == (0, 120) and ramp.rate == float(f"{ramp.rate:.3g}")


def test_steps_may_go_down():
    (steps,) = alt.plan_test(
        MODEL, B10, n=200, kind="steps", direction="down", **OVENS
    ).plan.profiles
    assert steps.levels[0] == 120 > steps.levels[1]


def test_under_doubt_both_plans_in_the_losses_are_the_laboratorys():
    test = alt.plan_test(TRUTHS, B10, n=100, **OVENS)
    central = alt.plan_test(TRUTHS["middle"], B10, n=100, **OVENS).plan
    table = test.losses()
    for column, plan in ("variance", test.plan), ("central variance", central):
        expected = [plan.variance(truth, B10) for truth in TRUTHS.values()]
        assert table[column].tolist() == pytest.approx(expected)
    assert test.variance == pytest.approx(table["variance"].mean()) and central != test.plan


TWO = {"end": 600, "bounds": two.BOX, "resolution": {"temp": 5, "volts": 0.5}}


def test_two_ovens_with_a_voltage_for_each_board():
    test = alt.plan_test(two.MODEL, two.B10, n=60, chambers={"temp": 2}, min_failures=5, **TWO)
    temps, volts = two.levels_of(test.plan).T
    assert len(set(temps)) == 2 and not (temps % 5).any() and not (volts % 0.5).any()
    assert min(test.failures) >= 5 and test.risks.no_fit < 0.01


def best_in_two_ovens(model, target, temps, volts, n, sure_signs):
    """The least variance of any three groups, of which two share an oven.

    With `sure_signs`, only plans count in which each slope lies 2.33 standard errors from 0.
    """
    levels = list(itertools.product(temps, volts))
    matrices = two.plain_information(model, *zip(*levels, strict=True))
    z_p = two.STANDARD[model.distribution].ppf(target.p)
    gradient = model.sigma * np.append(two.plain_features(model, **target.stress), z_p)
    shares = np.array([(a, b, n - a - b) for a in range(1, n) for b in range(1, n - a)]) / n
    log_lives = [np.log(model.quantile(0.5, two.at(*level))) for level in levels]
    features = [two.plain_features(model, *level) for level in levels]
    least, slopes = np.inf, np.abs(np.linalg.lstsq(features, log_lives)[0][1:])
    for groups in map(list, itertools.combinations(range(len(levels)), 3)):
        if len({levels[i][0] for i in groups}) == 2:
            totals = np.tensordot(shares, matrices[groups], axes=1)
            if np.linalg.cond(totals[0]) < 1e12:
                inverses = np.linalg.inv(totals)
                errors = model.sigma * np.sqrt(inverses[:, [1, 2], [1, 2]] / n)
                allowed = (slopes >= 2.33 * errors).all(axis=1) | (not sure_signs)
                least = (inverses[allowed] @ gradient @ gradient).min(initial=least)
    assert least < np.inf
    return least


def every_plan_in_two_ovens_beats_it_by(seed):
    model, target = two.random_problem(2 * seed)
    limits = TWO | {"resolution": two.at(10, 1), "chambers": {"temp": 2}}
    test = alt.plan_test(model, target, n=40, **limits)
    errors = np.sqrt(np.diag(np.linalg.inv(40 * test.plan.information(model))))
    sure_signs = (model.params.abs() >= 2.33 * errors)[["slope_temp", "slope_volts"]].all()
    grid = range(300, 361, 10), range(4, 11)
    return test.variance / best_in_two_ovens(model, target, *grid, 40, sure_signs)


@pytest.mark.parametrize("seed", range(3))
def test_two_stresses_against_every_plan_of_three_groups_in_two_ovens(seed):
    assert every_plan_in_two_ovens_beats_it_by(seed) < 1.01


def test_with_too_few_chambers_for_constant_stress_it_says_why_it_steps():
    with pytest.warns(alt.AltWarning) as caught:
        test = alt.plan_test(two.MODEL, two.B10, n=2000, chambers=2, **TWO)
    assert "uses steps" in str(caught[0].message) and "needs 3 chambers" in str(caught[0].message)
    for history in test.plan.profiles[0].values():
        assert list(history.levels) == sorted(history.levels)


def test_a_small_plan_gives_its_chances_of_going_wrong():
    model = guess(0.25, probabilities={120: 0.5})
    with pytest.warns(alt.AltWarning, match="too small to be trusted") as caught:
        test = alt.plan_test(model, B10, n=12, end=4000, bounds=(100, 120), resolution=5)
    risks, slopes = test.risks, []
    assert f"{risks.no_fit:.1%} gave no fit" in str(caught[0].message)
    assert f"{risks.wrong_sign:.1%} gave a slope" in str(caught[0].message)
    for seed in range(300):
        try:
            with warnings.catch_warnings(action="ignore"):
                data = test.plan.sample(model, 12, seed)
                slopes.append(alt.fit(data, "weibull", alt.Arrhenius("C")).model.slope)
        except alt.AltError:
            slopes.append(np.nan)
    assert min(risks.no_fit, risks.wrong_sign) > 0.1
    assert risks.no_fit == pytest.approx(np.isnan(slopes).mean(), abs=0.08)
    assert risks.wrong_sign == pytest.approx(np.less(slopes, 0).mean(), abs=0.08)


def test_a_plan_with_many_failures_is_doubted_if_its_levels_are_too_close():
    assert not alt.plan_test(MODEL, B10, n=200, **OVENS).doubt
    close = alt.plan_test(MODEL, B10, n=200, end=4000, bounds=(119, 120))
    assert min(close.failures) > 50 and "wrong sign" in close.doubt


def test_a_group_that_all_fails_before_the_first_readout_is_named_as_the_cause():
    limits = {"n": 30, "inspections": [2000], "end": 4000, "bounds": (80, 120), "resolution": 20}
    late = alt.plan_test(guess(0.8, time=400), B10, **limits)
    assert late.risks.no_fit > 0.5 and "Inspect earlier" in late.doubt
    assert "Add units" in alt.plan_test(guess(0.8, time=1000), B10, **limits).doubt


@pytest.mark.parametrize(
    "kind, remedy", [("steps", "in the other direction"), ("ramp", "groups at constant stress.")]
)
def test_the_remedy_suits_the_kind_of_plan(kind, remedy):
    assert remedy in alt.plan_test(MODEL, B10, n=8, kind=kind, **OVENS).doubt


def test_a_rate_is_for_one_day_and_a_summary_holds_no_code():
    cycle = alt.Cycle(alt.Steps([40, 60], [1]), period=2)
    limits = OVENS | {"time_unit": "days", "kind": "ramp"}
    words = " ".join(repr(alt.plan_test(MODEL, alt.Quantile(0.1, cycle), n=5000, **limits)).split())
    assert "°C per day to 120 °C" in words and "Steps(" not in words


def test_a_test_is_simulated_and_checked_with_what_it_was_told_is_known():
    test = alt.plan_test(MODEL, B10, n=200, known="slope", **OVENS | {"bounds": (50, 120)})
    runs = alt.simulate(test, MODEL, B10, 200, runs=1000, rng=1)
    assert runs.variance == pytest.approx(test.variance / 200, rel=0.15)
    assert alt.equivalence(test, MODEL, B10).peak == pytest.approx(1)


def test_a_ramp_may_start_from_no_stress():
    model = alt.LifeModel("weibull", alt.Power(), intercept=39.2, slope=-9, sigma=0.5)
    test = alt.plan_test(
        model, alt.Quantile(0.1, 20), n=5000, end=2400, bounds=(0, 40), kind="ramp"
    )
    assert test.plan.profiles[0].start < 20


def test_a_fit_gives_its_units():
    fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
    test = alt.plan_test(fit, alt.Quantile(0.1, 2), n=64, end=140, bounds=(2, 2.44), resolution=0.1)
    assert "at 2.4 V. Stop at 140 h." in test.instructions


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"n": None}, "number of units, n, or the precision"),
        ({"precision": 2}, "not both"),
        ({"n": 1}, "2 groups.*Add units"),
        ({"n": 2.5}, "whole number"),
        ({"end": 100}, "of the 60 units would fail.*run for longer"),
        ({"end": 1}, "next to no unit fails.*later end"),
        ({"end": np.inf}, "needs an end"),
        ({"bounds": (116, 122)}, "cannot be set to two levels.*finer resolution"),
        ({"bounds": (112, 122), "kind": "three-level"}, "cannot be set finely enough"),
        ({"resolution": -5}, "must be positive"),
        ({"chambers": 0}, "at least 1"),
        ({"chambers": 1, "kind": "constant"}, "needs 2 chambers"),
        ({"chambers": 2, "kind": "three-level"}, "needs three chambers"),
        ({"chambers": 1, "time_resolution": 4000}, "steps as long as the test"),
        ({"min_failures": 40}, "min_failures at every level"),
        ({"min_failures": 59.9, "kind": "ramp"}, "min_failures at every level"),
        ({"kind": "steps", "known": "slope"}, "one level is enough"),
        ({"direction": "down"}, "Only steps can go down"),
        ({"kind": "steps", "inspections": [2000]}, "at least 3 readouts"),
        ({"n_inspections": 4, "time_resolution": 1000}, "room for 3 of the 4 readouts"),
        ({"bounds": (None, 120)}, "a number for both"),
        ({"bounds": (-300, 120)}, "stress -300 is outside .*absolute zero"),
        ({"kind": "spiral"}, "kind must be one of"),
        ({"stress_unit": "K"}, "temperatures are in °C"),
    ],
)
def test_the_error_names_the_limit(changes, message):
    with pytest.raises(alt.AltError, match=message):
        alt.plan_test(MODEL, B10, **{"n": 60, **OVENS, **changes})


def linear(harsh):
    """Use is at 0. A model whose `harsh` end is -60 is the mirror image of one at 60."""
    model = alt.LifeModel.from_probabilities(
        "weibull", alt.Linear(), sigma=0.5, time=1000, probabilities={0: 0.001, harsh: 0.9}
    )
    return {"model": model, "target": alt.Quantile(0.1, 0), "bounds": tuple(sorted([0, harsh]))}


@pytest.mark.filterwarnings("ignore:These probabilities fall")
@pytest.mark.parametrize(
    "limits",
    [
        {"kind": "constant", "precision": 2},
        {"kind": "three-level", "precision": 2, "min_failures": 5},
        {"kind": "three-level", "n": 100, "min_failures": 12},
        {"kind": "steps", "n": 100, "min_failures": 5},
        {"kind": "steps", "precision": 3, "inspections": [250, 500, 750]},
    ],
)
def test_a_stress_that_is_harsh_when_low_gives_the_mirror_image(limits):
    down = {"direction": "down"} if limits["kind"] == "steps" else {}
    warm = alt.plan_test(**linear(60), end=1000, resolution=1, **limits)
    cold = alt.plan_test(**linear(-60), end=1000, resolution=1, **limits, **down)
    assert cold.n == warm.n
    assert cold.ideal.variance == pytest.approx(warm.ideal.variance, rel=1e-4)
    assert cold.variance == pytest.approx(warm.variance, rel=1e-6)


def test_three_levels_stay_below_one_that_fails_every_unit_before_the_first_readout():
    model, readouts = hot(0.9, 0.5).replace(sigma=0.3), [500, 1000]
    limits = HOT | {"bounds": (55, 220), "inspections": readouts, "kind": "three-level"}
    test = alt.plan_test(model, n=500, **limits)
    lower = alt.plan_test(model, n=500, **limits | {"bounds": (55, 180)})
    assert test.ideal.variance == pytest.approx(lower.ideal.variance, rel=1e-4)
    assert test.variance == pytest.approx(lower.variance, rel=1e-3)


def test_two_ovens_do_not_get_near_twins_if_a_plan_with_sure_slopes_exists():
    at = two.at
    fractions = [(at(303, 45), 0.0005), (at(378, 45), 0.4), (at(303, 92), 0.08)]
    model = alt.LifeModel.from_probabilities(
        "lognormal", two.RELATIONS, sigma=0.6, time=2000, probabilities=fractions
    )
    target, box = alt.Quantile(0.02, at(303, 45)), at((303, 378), (45, 92))
    limits = {"chambers": {"temp": 2}, "resolution": at(5, 5), "min_failures": 5}
    test = alt.plan_test(model, target, n=120, end=2000, bounds=box, **limits)
    units = [(at(325, 65), 83), (at(375, 45), 14), (at(375, 90), 23)]
    sound = alt.Plan([(level, count / 120) for level, count in units], 2000)
    assert test.risks.wrong_sign < 0.01 and not test.doubt
    assert test.variance < 1.01 * sound.variance(model, target)


def fluid():
    return alt.fit(alt.datasets.load("insulating_fluid"), "weibull", alt.Power())


FLUID = {"target": alt.Quantile(0.1, 20), "n": 60, "end": 100, "bounds": (20, 38)}


@pytest.mark.parametrize(
    "unit, message",
    [({"time_unit": "h"}, "time in min, but .* is h"), ({"stress_unit": "V"}, "in kV, but .* V")],
)
def test_a_unit_cannot_contradict_the_data_of_a_fit(unit, message):
    for values in fluid(), [fluid(), fluid().model], {"lot 7": fluid()}:
        with pytest.raises(alt.AltError, match=message):
            alt.plan_test(values, **FLUID, **unit)
    with pytest.raises(alt.AltError, match=message):
        alt.Plan(30, 100).schedule(fluid(), 10, **unit)


def test_a_list_of_fits_gives_its_units_which_may_be_spelt_another_way():
    assert alt.plan_test([fluid(), fluid()], **FLUID).units == ("min", "kV")
    assert alt.plan_test(fluid(), **FLUID, time_unit="minutes").units == ("minutes", "kV")


def test_fits_in_different_units_are_no_list_of_truths():
    data = fluid().data
    hours = alt.LifeData(data.time / 60, stress=data.stress, count=data.count, time_unit="h")
    with pytest.raises(alt.AltError, match="time in min, and some in h"):
        alt.plan_test([fluid(), alt.fit(hours, "weibull", alt.Power())], **FLUID)
