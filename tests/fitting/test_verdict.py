"""The reasons to doubt an answer, and the causes that a refusal names."""

import pickle
import re
import warnings

import numpy as np
import pytest

import altkit as alt

INTERVALS = alt.LifeData.from_intervals
HOT = alt.LifeModel("lognormal", alt.Arrhenius("C"), intercept=-16, slope=0.72, sigma=0.6)
OVENS = alt.Plan([(level, 1 / 3) for level in (85, 105, 125)], end=3000)
POWER = alt.LifeModel.from_probabilities(
    "weibull", alt.Power(), sigma=0.5, time=1000, probabilities={20: 0.01, 40: 0.999}
)


def quiet_fit(*arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = alt.fit(*arguments, **options)
    assert [str(each.message) for each in caught] == list(fit.warnings)
    assert set(fit.warnings) <= set(fit.verdict())
    return fit


def kinds(fit, stress=None):
    return [doubt.kind for doubt in fit.verdict(stress)]


def bent(n=150):
    """Simulated lives that fall short of Arrhenius at the lowest temperature."""
    data = OVENS.sample(HOT, n, rng=1)
    return alt.LifeData(
        data.time * np.where(data.stress == 85, 0.4, 1), data.failed, data.stress, data.count
    )


def test_a_sound_fit_has_an_empty_verdict():
    fit = quiet_fit(alt.datasets.load("insulating_fluid"), "weibull", alt.Power())
    assert fit.verdict() == () and repr(fit.verdict()) == "No reason for doubt was found."
    assert "No warnings." in str(fit.summary())


def test_a_failed_check_comes_first_and_reaches_the_summary():
    fit = quiet_fit(bent(), "lognormal", alt.Arrhenius())
    first, second = fit.verdict(0)
    assert (first.kind, second.kind) == ("failed check", "extrapolation")
    assert f"p = {alt.curvature_test(fit).pvalue:.2g}" in first.reason
    assert first == f"{first.reason} {first.remedy}" and "another relation" in first.remedy
    summary = " ".join(str(fit.summary(stress=0)).split())
    assert summary.index(first) < summary.index(second) and "No warnings" not in summary


def test_a_model_is_not_doubted_for_what_it_allows_for():
    assert "failed check" not in kinds(quiet_fit(bent(), "lognormal", alt.Quadratic()))
    data = OVENS.sample(HOT.replace(sigma=lambda s: (s / 120) ** 3), 300, rng=1)
    assert "sigma" in quiet_fit(data, "lognormal", alt.Arrhenius()).verdict()[0]
    changing = quiet_fit(data, "lognormal", alt.Arrhenius(), sigma="log-linear")
    assert not any("sigma" in doubt for doubt in changing.verdict())


def test_a_long_extrapolation_depends_on_the_use_stress():
    fit = quiet_fit(alt.datasets.load("insulating_fluid"), "weibull", alt.Power())
    (doubt,) = fit.verdict(10)
    assert f"by {np.log(26 / 10) / np.log(38 / 26):.2g} times its width" in doubt
    assert "times the longest time" in fit.verdict(15)[0] and kinds(fit, 30) == []
    assert kinds(fit, alt.Cycle(alt.Steps([25, 0], [8]), 24)) == []
    for history in alt.Steps([30, 10], [1]), alt.Steps([10, 30], [1e12]), alt.Ramp(30, 1e12):
        assert kinds(fit, history) == ["extrapolation"]


@pytest.mark.parametrize("distribution, sigma", [("exponential", None), ("weibull", 0.25)])
def test_a_held_sigma_is_checked(distribution, sigma):
    data = alt.Plan([(28, 0.5), (40, 0.5)], 5000).sample(POWER, 100, rng=1)
    held, free = (
        quiet_fit(data, distribution, alt.Power(), sigma),
        alt.fit(data, "weibull", alt.Power()),
    )
    assert "holds fixed" in held.verdict()[0]
    shown = re.search(r"Sigma is \S+: corrected chi-square (\S+)", str(held.checks()))[1]
    assert float(shown) == pytest.approx(2 * (free.llf - held.llf), rel=0.06)
    assert kinds(quiet_fit(data, "weibull", alt.Power(), 0.5)) == []


@pytest.mark.parametrize("unit, doubted", [("°F", True), ("V", True), ("℃", False), ("?", False)])
def test_a_unit_that_contradicts_the_relation(unit, doubted):
    data = OVENS.sample(HOT, 90, rng=1)
    data = alt.LifeData(data.time, data.failed, data.stress, data.count, stress_unit=unit)
    assert ("unit" in kinds(quiet_fit(data, "lognormal", alt.Arrhenius("C")))) == doubted


@pytest.mark.parametrize(
    "relation",
    [alt.Power(), alt.Linear(), alt.Arrhenius(), alt.Eyring(), alt.Quadratic()],
    ids=repr,
)
def test_life_that_grows_with_stress_is_said_under_every_relation(relation):
    data = OVENS.sample(HOT, 90, rng=1)
    assert "life grows" not in kinds(quiet_fit(data, "lognormal", relation))
    swapped = alt.LifeData(data.time, data.failed, 210 - data.stress, data.count)
    assert (
        "grows with stress from 85 to 125" in quiet_fit(swapped, "lognormal", relation).warnings[0]
    )


def test_a_quadratic_that_turns_over_on_the_way_to_use_stress():
    fit = quiet_fit(bent(), "lognormal", alt.Quadratic())
    turn = -fit.params["slope"] / (2 * fit.params["curvature"])
    low, high = re.search(r"from (\S+) to (\S+),", fit.verdict(20)[0]).groups()
    assert not fit.warnings and float(low) == 20 and float(high) == pytest.approx(turn, abs=2)


@pytest.mark.parametrize("expand", [False, True])
def test_readouts_that_are_given_as_exact_times(expand):
    inspected = alt.Plan([(85, 0.5), (125, 0.5)], 2000, [168, 500, 1000, 2000]).sample(HOT, 80, 1)
    assert kinds(quiet_fit(inspected, "lognormal", alt.Arrhenius())) == []
    columns = [inspected.time, inspected.failed, inspected.stress, inspected.count]
    if expand:
        columns = [np.repeat(each, inspected.count.astype(int)) for each in columns[:3]]
    (doubt,) = quiet_fit(alt.LifeData(*columns), "lognormal", alt.Arrhenius()).warnings
    assert doubt.kind == "readouts" and "(168, 500, 1000, …)" in doubt and "from_intervals" in doubt


def test_times_that_are_merely_rounded_are_no_readouts():
    data = OVENS.sample(HOT, 6000, rng=1)
    rounded = alt.LifeData(np.ceil(data.time), data.failed, data.stress, data.count)
    assert not quiet_fit(rounded, "lognormal", alt.Arrhenius()).warnings


def test_small_step_tests_are_sent_to_one_method_only():
    plan, advice = alt.Plan(alt.Steps([28, 34, 40], [700, 900]), end=1000), []
    for seed in range(30):
        fit = quiet_fit(plan.sample(POWER, 20, seed), "weibull", alt.Power())
        with warnings.catch_warnings(record=True, action="always") as caught:
            fit.quantile(0.1, 20)
        verdict = fit.verdict(20)
        assert {str(each.message) for each in caught} <= set(verdict)
        assert all(doubt.remedy for doubt in verdict)
        advice.append(re.findall(r'method="(\w+)"', " ".join(verdict)))
    assert ["adjusted"] in advice and all(each in ([], ["adjusted"]) for each in advice)


def test_a_use_stress_in_another_unit_is_the_worst_doubt():
    fit = quiet_fit(bent(), "lognormal", alt.Arrhenius("C"))
    assert kinds(fit, 298)[0] == "unit" and "kelvin" in fit.verdict(298)[0]


def test_a_summary_does_not_need_a_use_stress_that_the_relation_can_take():
    data = bent()
    data = alt.LifeData(data.time, data.failed, data.stress, data.count, use_stress=0)
    fit = quiet_fit(data, "lognormal", alt.Power())
    assert "check of the model fails" in str(fit.summary())
    with pytest.raises(alt.AltError, match="outside the relation's range"):
        fit.verdict(0)


def test_a_verdict_keeps_text_as_text_and_survives_pickling():
    data = bent()
    named = alt.LifeData(data.time, data.failed, {"<b>oven": data.stress}, data.count)
    verdict = quiet_fit(named, "lognormal", {"<b>oven": alt.Arrhenius()}).verdict()
    assert "&lt;b&gt;oven" in verdict._repr_html_() and "<b>" not in verdict._repr_html_()
    copy = pickle.loads(pickle.dumps(verdict))
    assert copy == verdict and copy[0].remedy == verdict[0].remedy


def test_a_refusal_names_the_ramp_on_which_no_unit_failed():
    slow, fast = alt.Ramp(0, 0.04), alt.Ramp(0, 0.4)
    times = [82, 95, 101, 108, 117, 124, 131, 140, 1000]
    data = alt.LifeData(times, [1] * 8 + [0], [fast] * 8 + [slow], [1] * 8 + [12])
    with pytest.raises(alt.AltError, match=r"^No unit failed under Ramp\(.*rate=0.04,") as caught:
        alt.fit(data, "weibull", alt.Power())
    assert "sigma runs" not in str(caught.value)


@pytest.mark.parametrize(
    "data, cause",
    [
        (alt.LifeData([3, 4, 5, 8], [1, 1, 1, 0], [9, 9, 9, 5]), "All failures were at one stress"),
        (alt.LifeData([8, 8, 2, 2], stress=[5, 5, 9, 9]), "The model can pass through every"),
        (
            INTERVALS([0, 0, 100, 200], [100, 100, 200, None], [2, 1, 1, 1], [9, 2, 3, 4]),
            "At the stress 2, every unit",
        ),
        (
            INTERVALS([0, 200], [200, None], alt.Steps([1, 2], [100]), [5, 5]),
            "All units were inspected at one",
        ),
        (
            INTERVALS([0, 9, 0, 9], [9, None, 9, None], [1, 1, 2, 2], [2, 8, 7, 3]),
            "All units were inspected at one",
        ),
    ],
)
def test_a_refusal_opens_with_its_cause_in_the_data(data, cause):
    with pytest.raises(alt.AltError, match=f"^{cause}"):
        alt.fit(data, "weibull", alt.Power())


def test_a_refusal_names_tangled_stresses_and_a_sigma_with_too_few_failures():
    stress = {"a": [1, 1, 1, 2, 2, 2, 1], "b": [3, 3, 3, 5, 5, 5, 5]}
    data = alt.LifeData([9, 8, 7, 3, 2, 4, 20], [1] * 6 + [0], stress)
    with pytest.raises(alt.AltError, match="^Among the units that failed, the stresses move in"):
        alt.fit(data, "weibull", dict.fromkeys(stress, alt.Power()))
    with pytest.raises(alt.AltError, match="^There are too few failures to give each stress"):
        alt.fit(
            alt.LifeData([9, 8, 7, 5, 3], stress=[1] * 4 + [2]),
            "weibull",
            alt.Power(),
            "log-linear",
        )
