"""Demonstration tests against published figures, closed forms and simulation."""

import itertools
import math
import pickle
import re

import numpy as np
import pytest
from scipy import integrate, stats

import altkit as alt
from altkit.base.plain import plain

PYTHON = re.compile(r"\w=|alt\.|LifeData|[][{}]|\w_\w|\w\(|\binf\b")
HEAT = alt.LifeModel("weibull", alt.Arrhenius("C"), intercept=-12, slope=0.7, sigma=0.5)
VOLTS = alt.LifeModel("weibull", alt.Power(), intercept=14, slope=-3, sigma=0.5)
TEN_YEARS, AT_5 = alt.Reliability(87600, stress=55), alt.Reliability(3000, stress=5)
BOTH = alt.LifeModel(
    "lognormal",
    {"temp": alt.Arrhenius("C"), "volts": alt.Power()},
    intercept=-9,
    slope_temp=0.7,
    slope_volts=-3,
    sigma=0.8,
)
SIGMA_LINE = alt.LifeModel(
    "weibull", alt.Power(), intercept=14, slope=-3, sigma_intercept=-1.2, sigma_slope=0.3
)
VENDORS = alt.LifeModel(
    "weibull",
    {"volts": alt.Power(), "vendor": alt.Factor(levels=["A", "B"])},
    **{"intercept": 14, "slope_volts": -3, "slope_vendor[B]": -0.4, "sigma": 0.5},
)
STEPS, DAY = alt.Steps([8, 12], [200]), alt.Cycle(alt.Steps([7, 3], [8]), 24)
LOG = alt.Logged([0, 100, 250, 2000], [8, 13, 9, 12])
OFF_AT_FIRST = alt.Steps([0, 10], [5000])


def with_distribution(name):
    sigma = 1 if name == "exponential" else 0.5
    return alt.LifeModel(name, alt.Power(), intercept=14, slope=-3, sigma=sigma)


def no_stress(distribution="weibull", sigma=1.0):
    return alt.LifeModel(distribution, intercept=0, sigma=sigma)


def arrhenius(test, use):
    return math.exp(0.7 / 8.617333262e-5 * (1 / (use + 273.15) - 1 / (test + 273.15)))


def finished(test, failures=None):
    """The data of a test that was run as planned, with failures spread over its length."""
    failures = test.failures if failures is None else failures
    times = test.end * np.linspace(1, 0.3, failures + 1)
    failed, count = [False] + [True] * failures, [test.n - failures] + [1] * failures
    return alt.LifeData(times, failed, test.stress, count)


# A model, its target, what is required of that, and the stress on test.
CASES = {
    "lognormal": (with_distribution("lognormal"), AT_5, 0.95, 10),
    "loglogistic": (with_distribution("loglogistic"), AT_5, 0.95, STEPS),
    "frechet": (with_distribution("frechet"), AT_5, 0.9, 10),
    "ramp": (VOLTS, AT_5, 0.95, alt.Ramp(0, 0.03)),
    "log": (VOLTS, alt.Reliability(3000, DAY), 0.9, LOG),
    "cycle": (VOLTS, alt.Quantile(0.1, DAY), 3003, alt.Cycle(STEPS, 250)),
    "mean": (VOLTS, alt.MeanLife(5), 8000, 10),
    "mean under a cycle": (VOLTS, alt.MeanLife(DAY), 8000, STEPS),
    "no stress": (no_stress(sigma=0.4), alt.Quantile(0.05), 400, None),
    "two stresses": (
        BOTH,
        alt.Reliability(20000, {"temp": 55, "volts": DAY}),
        0.95,
        {"volts": STEPS, "temp": alt.Ramp(60, 0.1, 90)},
    ),
    "factor": (
        VENDORS,
        alt.Reliability(3000, {"volts": 5, "vendor": "B"}),
        0.9,
        {"volts": 10, "vendor": "B"},
    ),
    "changing sigma": (SIGMA_LINE, AT_5, 0.95, 10),
    "sigma function": (VOLTS.replace(sigma=lambda volts: volts / 15), AT_5, 0.95, 10),
    "khamis-higgins": (SIGMA_LINE.replace(stress_effect="khamis-higgins"), AT_5, 0.95, STEPS),
}
each_case = pytest.mark.parametrize("model, target, required, stress", CASES.values(), ids=CASES)


def test_minitabs_example():
    scale = alt.Quantile(1 - math.exp(-1))
    test = alt.plan_demonstration(no_stress(sigma=1 / 1.3), scale, 1000, n=3)
    assert round(test.end, 3) == 998.906
    truth = alt.LifeModel("weibull", intercept=math.log(4000), sigma=1 / 1.3)
    for product in truth, test.product(4000), test.product(life_ratio=4):
        assert round(test.pass_probability(product), 3) == 0.610


@pytest.mark.parametrize("lifetimes, n", [(1, 2995), (3, 999)])
def test_the_example_of_the_reliability_package(lifetimes, n):
    assert alt.plan_demonstration(no_stress(), alt.Reliability(1), 0.999, end=lifetimes).n == n


def test_with_no_failure_a_weibull_has_a_closed_form():
    lifetimes = 1000 * arrhenius(125, 55) / 87600
    exact = math.log(0.1) / (lifetimes**2 * math.log(0.95))
    test = alt.plan_demonstration(HEAT, TEN_YEARS, 0.95, stress=125, end=1000, alpha=0.1)
    assert test.n == math.ceil(exact)
    test = alt.plan_demonstration(HEAT, TEN_YEARS, 0.95, stress=125, n=20, alpha=0.1)
    assert test.end == pytest.approx(1000 * math.sqrt(exact / 20), rel=1e-8)


def test_a_lognormal_under_a_ramp_and_a_cycle_by_hand():
    ramp = alt.Ramp(2, 0.03, 12)
    in_use = 3000 * (8 * 7**3 + 16 * 3**3) / 24
    on_test = integrate.quad(lambda t: min(2 + 0.03 * t, 12) ** 3, 0, 400, points=[1000 / 3])[0]
    p = stats.norm.cdf(stats.norm.ppf(0.05) + math.log(on_test / in_use) / 0.5)
    n = next(n for n in itertools.count(3) if stats.binom.cdf(2, n, p) <= 0.05)
    model, target = with_distribution("lognormal"), alt.Reliability(3000, DAY)
    assert alt.plan_demonstration(model, target, 0.95, stress=ramp, end=400, failures=2).n == n


def test_khamis_higgins_by_hand():
    in_use = (3000 * 5**3) ** 2
    on_test = (200 * 8**3) ** 2 + (300 * 12**3) ** 2 - (200 * 12**3) ** 2
    model = VOLTS.replace(stress_effect="khamis-higgins")
    test = alt.plan_demonstration(model, AT_5, 0.99, stress=STEPS, end=300)
    assert test.n == math.ceil(math.log(0.05) / math.log(0.99) * in_use / on_test)


def test_a_sigma_that_changes_by_hand():
    model = VOLTS.replace(sigma=lambda volts: volts / 15)
    scale_on_test = 3000 / (-math.log(0.99)) ** (5 / 15) / 2**3
    test = alt.plan_demonstration(model, AT_5, 0.99, stress=10, end=100)
    assert test.n == math.ceil(-math.log(0.05) / (100 / scale_on_test) ** (15 / 10))


def test_an_exponential_mean_needs_three_times_itself_in_unit_hours():
    test = alt.plan_demonstration(no_stress("exponential"), alt.MeanLife(), 5000, n=7)
    assert 7 * test.end == pytest.approx(5000 * stats.chi2.ppf(0.95, 2) / 2, rel=1e-10)


def test_a_risk_of_exactly_alpha_will_do():
    assert alt.plan_demonstration(no_stress(), alt.Reliability(1), 0.5, end=1, alpha=0.125).n == 3


def test_a_b_life_is_a_reliability():
    options = {"stress": STEPS, "n": 9, "failures": 1}
    life = alt.plan_demonstration(VOLTS, alt.Quantile(0.1, DAY), 3010, **options)
    reliability = alt.plan_demonstration(VOLTS, alt.Reliability(3010, DAY), 0.9, **options)
    assert life.end == pytest.approx(reliability.end, rel=1e-10)


@each_case
@pytest.mark.parametrize("failures", [0, 3])
def test_n_is_the_least_that_will_do(model, target, required, stress, failures):
    test = alt.plan_demonstration(
        model, target, required, stress=stress, end=400, failures=failures, alpha=0.1
    )
    just_enough = test.product(life_ratio=1)
    assert just_enough.evaluate(target) == pytest.approx(required, rel=1e-9)
    assert just_enough.values[1:] == model.values[1:]
    p = just_enough.cdf(400, stress)
    enough, one_fewer = stats.binom.cdf(failures, [test.n, test.n - 1], p)
    assert enough <= 0.1 < one_fewer
    assert test.pass_probability(just_enough) == pytest.approx(enough, rel=1e-10)


@each_case
@pytest.mark.parametrize("failures", [0, 3])
def test_the_three_questions_are_inverses(model, target, required, stress, failures):
    options = {"stress": stress, "failures": failures, "alpha": 0.1}
    test = alt.plan_demonstration(model, target, required, n=25, **options)
    assert alt.plan_demonstration(model, target, required, end=test.end, **options).n == 25
    shown = alt.demonstrated(finished(test), model, target, alpha=0.1)
    assert (shown.n, shown.failures, shown.method) == (25, failures, "binomial")
    assert shown.lower == pytest.approx(required, rel=1e-9)
    assert alt.demonstrated(finished(test, failures + 1), model, target, 0.1).lower < required
    assert not PYTHON.search(f"{test} {shown}")


@each_case
def test_the_intercept_plays_no_part(model, target, required, stress):
    models = model, model.replace(intercept=-500)
    first, second = (
        alt.plan_demonstration(each, target, required, stress=stress, n=9) for each in models
    )
    assert first.end == second.end
    assert len({alt.demonstrated(finished(first), each, target).lower for each in models}) == 1


@pytest.mark.parametrize("life_ratio", [1, 2])
def test_simulated_tests_pass_as_often_as_is_said(life_ratio):
    runs, rng = 20_000, np.random.default_rng(1)
    test = alt.plan_demonstration(VOLTS, AT_5, 0.9, stress=STEPS, n=30, failures=2, alpha=0.1)
    # A unit fails once the integral of volts³ reaches its own Weibull amount.
    scale = life_ratio * 3000 * 5**3 / math.sqrt(-math.log(0.9))
    received = 200 * 8**3 + (test.end - 200) * 12**3
    failures = (scale * rng.weibull(2, (runs, 30)) <= received).sum(axis=1)
    chance = test.pass_probability(test.product(life_ratio=life_ratio))
    assert abs((failures <= 2).mean() - chance) < 3 * math.sqrt(chance * (1 - chance) / runs)


def test_the_plan_is_the_test():
    test = alt.plan_demonstration(VOLTS, AT_5, 0.9, stress=STEPS, n=30)
    assert test.plan == alt.Plan(STEPS, test.end)
    assert alt.plan_demonstration(no_stress(), alt.MeanLife(), 5, end=7).plan.end == 7
    assert pickle.loads(pickle.dumps(test)) == test


def test_the_schedule_does_not_rest_on_the_intercept_that_the_plan_ignores():
    test = alt.plan_demonstration(HEAT, TEN_YEARS, 0.95, stress=125, end=1000, alpha=0.1)
    (expected,) = test.schedule()["Expected failures"]
    assert (1 - expected / test.n) ** test.n == pytest.approx(0.1, abs=0.005)  # none fails
    good = test.product(0.99)
    (expected,) = test.schedule(good)["Expected failures"]
    assert expected == pytest.approx(test.n * good.cdf(1000, 125))


def test_a_finished_test_is_not_relabelled_in_another_unit():
    data = alt.LifeData([1200], False, 125, count=47, time_unit="h")
    with pytest.raises(alt.AltError, match="time in h, but the unit given is days"):
        alt.demonstrated(data, HEAT, TEN_YEARS, time_unit="days")


def test_a_unit_that_cannot_be_compared_with_the_data_is_questioned():
    data = alt.LifeData([400], False, 10, count=47, time_unit="khr", stress_unit="W")
    with pytest.warns(alt.AltWarning, match="the stress is written as kW and W"):
        alt.demonstrated(data, VOLTS, AT_5, stress_unit="kW")
    with pytest.warns(alt.AltWarning, match="time is written as h and khr"):
        alt.demonstrated(data, VOLTS, AT_5, time_unit="h")
    assert alt.demonstrated(data, VOLTS, AT_5, time_unit="khr").time_unit == "khr"


def test_the_chance_to_pass_is_refused_for_a_product_in_another_unit():
    fit = alt.fit(alt.datasets.load("insulating_fluid"), "weibull", alt.Power())  # min and kV
    test = planned(end=400, time_unit="minutes")
    assert test.pass_probability(fit) == test.pass_probability(fit.model)
    with pytest.raises(alt.AltError, match="time in min, but the unit given is h"):
        planned(end=400, time_unit="h").pass_probability(fit)
    with pytest.raises(alt.AltError, match="stress in kV, but the unit given is V"):
        planned(end=400, stress_unit="V").pass_probability(fit)


def test_a_test_that_is_judged_at_another_confidence_than_planned_is_questioned():
    test = planned(end=400, alpha=0.1)
    data = alt.LifeData([test.end], False, test.stress, count=test.n)
    with pytest.warns(alt.AltWarning, match="planned for 90% confidence.* give alpha=0.1"):
        assert alt.demonstrated(data, test, AT_5).lower < test.required
    assert alt.demonstrated(data, test, AT_5, alpha=0.1).lower >= test.required


def test_a_fit_in_another_unit_lends_its_slope_only_if_the_stress_is_in_the_same():
    fit = alt.fit(alt.datasets.load("insulating_fluid"), "weibull", alt.Power())  # min and kV
    in_hours = alt.LifeData([10], False, 30, count=20, time_unit="h", stress_unit="kV")
    assert alt.demonstrated(in_hours, fit, alt.Quantile(0.1, 20)).time_unit == "h"
    in_volts = alt.LifeData([10], False, 30_000, count=20, stress_unit="V")
    with pytest.raises(alt.AltError, match="in V, and some in kV"):
        alt.demonstrated(in_volts, fit, alt.Quantile(0.1, 20))


def test_a_fit_gives_the_assumptions_and_the_units():
    fit = alt.fit(alt.datasets.load("device_a"), "lognormal", alt.Arrhenius("C"))
    test = alt.plan_demonstration(fit, alt.Quantile(0.1, 10), 30_000, stress=80, end=200)
    assert test.sentences[0] == f"Test {test.n} units for 200 h at 80 °C."
    survival = fit.model.reliability(200, 80)
    assert test.pass_probability(fit) == pytest.approx(survival**test.n, rel=1e-10)


def test_the_sentences_say_what_is_assumed_and_never_round_in_the_products_favour():
    test = alt.plan_demonstration(HEAT, TEN_YEARS, 0.95, stress=125, n=1, time_unit="h")
    assert test.sentences == [
        f"Test 1 unit for {math.ceil(100 * test.end) / 100} h at 125 °C.",
        "If none fails, that shows with 95% confidence that the reliability at 87600 h and 55 °C "
        "is at least 0.95.",
        "This assumes, and does not check, that life is Weibull, the relation is Arrhenius, the "
        "activation energy is 0.7 eV and the Weibull shape is 2.",
    ]
    data = alt.LifeData([0.99999 * test.end], False, 125)
    assert alt.demonstrated(data, HEAT, TEN_YEARS).sentences[0].endswith("at least 0.94999.")
    certain = alt.demonstrated(data, HEAT, alt.Reliability(1e-9, 55))
    assert certain.lower == 1 and certain.sentences[0].endswith("at least 0.999999999.")


def test_survivors_under_any_stresses_add_their_cumulative_hazards():
    data = alt.LifeData(
        [400, 300, 900, 50, 70],
        failed=[False, False, False, False, True],
        stress=[10, STEPS, 7, 10, 10],
        count=[3, 5, 2, 1, 0],
        entry=[0, 100, 0, 50, 0],
        use_stress=5,
    )
    under_steps = (200 * 8**3 + 100 * 12**3) ** 2 - (100 * 8**3) ** 2
    total = 3 * (400 * 10**3) ** 2 + 5 * under_steps + 2 * (900 * 7**3) ** 2
    scale = math.sqrt(total / -math.log(0.05)) / 5**3
    for target, bound in [
        (alt.Reliability(3000), math.exp(-((3000 / scale) ** 2))),
        (alt.Quantile(0.1), scale * math.sqrt(-math.log(0.9))),
        (alt.MeanLife(5), scale * math.gamma(1.5)),
    ]:
        shown = alt.demonstrated(data, VOLTS, target)
        assert shown.lower == pytest.approx(bound, rel=1e-9)
        assert (shown.n, shown.failures, shown.method) == (10, 0, "poisson-binomial")


def test_one_test_gives_the_clopper_pearson_bound_whenever_its_units_failed():
    bound = stats.binomtest(37, 40, alternative="greater").proportion_ci(0.95).low
    for data in [
        alt.LifeData([5, 60, 100], [True, True, False], count=[2, 1, 37]),
        alt.LifeData.from_intervals([0, 50, 100], [50, 100, np.inf], count=[1, 2, 37]),
    ]:
        shown = alt.demonstrated(data, no_stress("lognormal"), alt.Reliability(100))
        assert shown.lower == pytest.approx(bound, rel=1e-10)


def test_unequal_tests_against_scipys_poisson_binomial():
    lower, upper = [400, 900, 100, 250], [np.inf, np.inf, 300, 250]
    volts, count, entry = [10, 7, 10, 12], [12, 20, 2, 1], [0, 200, 50, 0]
    data = alt.LifeData.from_intervals(lower, upper, volts, count, entry=entry)
    shown = alt.demonstrated(data, with_distribution("lognormal"), alt.Quantile(0.5, 5), 0.1)
    life = stats.lognorm(0.5, scale=shown.lower * (5 / np.array(volts)) ** 3)
    chances = 1 - life.sf([400, 900, 300, 250]) / life.sf(entry)
    assert stats.poisson_binom.cdf(3, np.repeat(chances, count)) == pytest.approx(0.1, rel=1e-9)


def fixed_ends(lives, ends):
    return np.minimum(lives, ends), lives <= ends


def simulated(design, model, rng):
    """The data of 30 units, of which a few are expected to fail."""
    volts = (
        np.repeat([8.0, 10, 12], 10) if design in ("stresses", "readouts") else np.full(30, 10.0)
    )
    lives = model.quantile(rng.random(30), 10) * (10 / volts) ** 3
    end = model.quantile(0.15, 10)
    if design == "staggered":
        return alt.LifeData(*fixed_ends(lives, end * np.linspace(0.2, 1.5, 30)), volts)
    if design == "third failure":
        return alt.LifeData(*fixed_ends(lives, np.sort(lives)[2]), volts)
    if design == "readouts":
        edges = end * np.array([0, 0.5, 1, np.inf])
        after = np.searchsorted(edges, lives)
        return alt.LifeData.from_intervals(edges[after - 1], edges[after], volts)
    if design == "late entry":
        entry = end * np.linspace(0, 0.8, 30)
        kept = lives > entry
        return alt.LifeData(*fixed_ends(lives[kept], 1.2 * end), 10, entry=entry[kept])
    if design == "replacement":  # each of 10 sockets is refilled until the end
        used = np.cumsum(lives.reshape(3, 10), axis=0) - lives.reshape(3, 10)
        left = 1.5 * end - used.ravel()
        return alt.LifeData(*fixed_ends(lives[left > 0], left[left > 0]), 10)
    return alt.LifeData(*fixed_ends(lives, end), volts)


DESIGNS = {
    "one test": "weibull",
    "stresses": "lognormal",
    "staggered": "weibull",
    "readouts": "lognormal",
    "late entry": "weibull",
    "third failure": "lognormal",
    "replacement": "exponential",
}


def coverage(design, distribution, runs):
    """The share of simulated tests whose 90% bound on the B10 life holds."""
    model, rng = with_distribution(distribution), np.random.default_rng(7)
    target = alt.Quantile(0.1, 5)
    bounds = [
        alt.demonstrated(simulated(design, model, rng), model, target, 0.1).lower
        for _ in range(runs)
    ]
    return np.mean(np.array(bounds) <= model.evaluate(target))


@pytest.mark.parametrize("design, distribution", DESIGNS.items())
def test_the_bound_covers_and_is_not_idle(design, distribution):
    runs = 300
    assert 0.9 - 2 * math.sqrt(0.9 * 0.1 / runs) < coverage(design, distribution, runs) < 0.995


def shown_message(raised):
    assert not PYTHON.search(plain(raised.value)), plain(raised.value)
    return plain(raised.value)


def planned(model=VOLTS, target=AT_5, required=0.95, **options):
    return alt.plan_demonstration(model, target, required, **{"stress": 10} | options)


def judged(time=(400,), failed=False, stress=10, model=VOLTS, target=AT_5, **columns):
    return alt.demonstrated(alt.LifeData(time, failed, stress, **columns), model, target)


@pytest.mark.parametrize(
    "call, words",
    [
        (planned, "the length of the test or the number of units, and not both"),
        (lambda: planned(n=5, end=100), "and not both"),
        (lambda: planned(required=95, n=5), "required reliability must be a probability"),
        (lambda: planned(target=alt.MeanLife(5), required=0, n=5), "life must be positive"),
        (lambda: planned(n=2.5), "The number of units must be a whole number"),
        (lambda: planned(end=-1), "The length of the test must be positive"),
        (lambda: planned(n=5, failures=-1), "failures allowed must be a whole number"),
        (lambda: planned(n=5, alpha=0.9), "The confidence must be 50% or more"),
        (lambda: planned(n=2, failures=2), "Test at least 3 units, or allow fewer failures"),
        (lambda: planned(end=0.01), "Run for longer, use a harsher test stress, or lower the req"),
        (lambda: planned(end=400, failures=10**8), "allow fewer failures"),
        (lambda: planned(stress=OFF_AT_FIRST, end=400), "gives no exposure by time 400"),
        (lambda: planned(stress=alt.Steps([10, 0], [5]), n=5), "no length of test"),
        (lambda: planned(stress=LOG, end=3000), "last reading at 2000. Give a longer log"),
        (lambda: planned(stress=LOG, n=1, required=0.999), "ends at 2000, too soon for 1 unit"),
        (lambda: planned(target=alt.Reliability(3000, LOG), n=5), "Give a longer log"),
        (lambda: planned(target=alt.Reliability(9, OFF_AT_FIRST), n=5), "use stress gives no"),
        (lambda: planned(target=alt.Reliability(0, 5), n=5), "running at time 0"),
        (lambda: planned(target=alt.Hazard(9, 5), n=5), "a reliability, a B life or a mean"),
        (lambda: planned(stress=None, n=5), "The stress is missing"),
        (lambda: planned(no_stress(), alt.Reliability(1), n=5), "takes no stress"),
        (
            lambda: planned(no_stress("frechet", 2), alt.MeanLife(), 9, stress=None, n=5),
            "its mean is infinite",
        ),
        (
            lambda: planned(VOLTS.replace(slope=3), stress=alt.Ramp(0, 1), n=5),
            "exposure of a ramp from zero stress is infinite",
        ),
        (lambda: planned(n=5).product(), "Give either"),
        (lambda: planned(n=5).product(4), "true reliability must be a probability"),
        (lambda: planned(n=5).product(life_ratio=0), "ratio of lives must be positive"),
        (lambda: judged(failed=True), "Every unit failed"),
        (lambda: judged(count=2.5), "not a whole number"),
        (lambda: judged(time=[0]), "No unit spent any time on test"),
        (lambda: judged(stress=OFF_AT_FIRST), "too little exposure"),
        (lambda: judged(entry=390, model=with_distribution("loglogistic")), "too little exposure"),
        (lambda: judged(target=alt.Quantile(0.1)), "The stress is missing"),
        (lambda: judged(target=alt.Quantile(0.9, alt.Logged([0, 1], [5, 5]))), "a longer log"),
        (lambda: judged([1, 2], stress=[5, 9], model=no_stress()), "2 different stresses"),
    ],
)
def test_a_refusal_names_the_limit_in_plain_words(call, words):
    with pytest.raises(alt.AltError) as raised:
        call()
    assert words in shown_message(raised)


def test_a_model_that_a_history_does_not_define_is_refused():
    with pytest.raises(alt.AltError, match="defines no model under changing stress"):
        planned(SIGMA_LINE, stress=STEPS, n=5)
    with pytest.raises(alt.AltError, match="defined for constant stress and alt.Steps only"):
        judged(stress=LOG, model=VOLTS.replace(stress_effect="khamis-higgins"))


def test_doubtful_assumptions_are_questioned():
    with pytest.warns(alt.AltWarning, match="life grows with stress"):
        planned(VOLTS.replace(slope=3), n=5)
    with pytest.warns(alt.AltWarning, match="life grows with stress"):
        judged(model=VOLTS.replace(slope=3))
    with pytest.warns(alt.AltWarning, match="kelvin"):
        planned(HEAT, TEN_YEARS, stress=398, n=5)
    with pytest.raises(alt.AltError, match="temperatures are in °C"):
        judged(stress=398, model=HEAT, target=TEN_YEARS, stress_unit="K")


def test_a_shape_from_the_same_data_is_questioned_unless_it_was_held():
    data, heat = alt.datasets.load("device_a"), alt.Arrhenius("C")
    with pytest.warns(alt.AltWarning, match="from these same data"):
        alt.demonstrated(data, alt.fit(data, "weibull", heat), alt.Quantile(0.1))
    held = alt.fit(data, "weibull", heat, sigma=0.7, fixed={"slope": 0.6})
    assert alt.demonstrated(data, held, alt.Quantile(0.1)).time_unit == "h"


@pytest.mark.parametrize("analyse", [alt.fit, alt.fit_modes, alt.posterior])
def test_data_with_no_failures_are_pointed_here(analyse):
    data = alt.LifeData([100, 100], False, [5, 10], mode=[None, None])
    with pytest.raises(alt.AltError, match=r"no failures.*alt\.demonstrated") as raised:
        analyse(data, "weibull", alt.Power())
    assert "in the planner, under Demonstration" in shown_message(raised)


if __name__ == "__main__":  # the figures in the manual
    for design, distribution in DESIGNS.items():
        print(f"{design}, {distribution}: {coverage(design, distribution, runs=4000):.1%}")
