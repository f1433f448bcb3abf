"""The verdict on fitted paths, and the errors for bad input."""

import re

import numpy as np
import pytest
from plain_paths import Case
from statsmodels.api import OLS

import altkit as alt
from altkit.base.plain import plain
from altkit.degradation import PathModel, PathPlan, Readings, fit_paths

HEAT = alt.Arrhenius("C")
CASE = Case(n=24, b=-1e-3, seed=2)
DATA, FIT = CASE.readings, CASE.fit()
TIME, VALUE, TEMP, WHO = DATA.time, DATA.value, DATA.stress["temp"], DATA.specimen
quiet = pytest.mark.filterwarnings("ignore::altkit.AltWarning")


def found(verdict):
    for doubt in verdict:
        assert not re.search(r"\w=|alt\.|\w_\w|\w\(", doubt.plain), doubt.plain
    return [doubt.check or doubt.kind for doubt in verdict]


def test_a_true_model_near_its_test_raises_no_doubt():
    assert found(FIT.verdict(70, 4)) == []
    assert "Converged" in str(FIT.summary(stress=70, threshold=4))
    record = " ".join(str(FIT.checks(70, 4)).split())
    assert record.count("The data allow it") == 4 and "Specimens were aged at 80" in record


@quiet
@pytest.mark.parametrize("repeated", [True, False])
@pytest.mark.parametrize("time_scale", ["linear", "sqrt", "power"])
def test_paths_that_level_off_are_seen_on_any_scale(time_scale, repeated):
    case = Case("no stress", time_scale=time_scale, repeated=repeated)
    case.y = 4 + np.exp(-case.time / 200) + np.random.default_rng(1).normal(0, 0.02, len(case.y))
    assert "levels off" in found(case.fit().verdict(threshold=3.5))


@quiet
def test_a_wrong_time_scale_is_seen_and_the_right_one_ranks_first():
    data = Case(time_scale="power", power=1.6, b=1000**-1.6, sd_b=3e-6, n=24).readings
    fit = fit_paths(data, HEAT)
    assert {"speeds up", "scales"} <= set(found(fit.verdict(60, 7)))
    table = fit.compare_scales(0.1, 60, 7)
    assert table.loc[0, ["value_scale", "time_scale", "delta_aic"]].tolist() == [
        "linear",
        "power",
        0,
    ]
    best = fit_paths(data, HEAT, time_scale="power")
    life = best.quantile(0.1, 60, 7)
    expected = [best.aic, life.value, life.lower, life.upper]
    assert table.loc[0, ["aic", "value", "lower", "upper"]].tolist() == pytest.approx(expected)
    assert table.time_scale[6:].tolist() == ["log"] * 2 and table.value[6:].isna().all()
    assert "time of zero" in table.note[7]


def test_scales_that_fit_alike_but_answer_otherwise_are_a_doubt():
    truth = PathModel(a=100, b=-0.002, sigma=0.2)
    fit = fit_paths(PathPlan([0, 500, 1000]).sample(truth, 60, rng=1))
    (doubt,) = [each for each in fit.verdict(threshold=10) if each.check == "scales"]
    assert "log value" in doubt and "fits about as well" in doubt
    assert "scales" not in found(fit.verdict(threshold=98))


@quiet
def test_a_relation_that_bends_is_seen():
    labelled = np.where(TEMP == 100, 85, TEMP)
    fit = fit_paths(Readings(TIME, VALUE, labelled, specimen=WHO), HEAT)
    assert "curvature" in found(fit.verdict())


def test_the_test_of_a_bend_is_the_likelihood_ratio_of_a_parabola():
    case = Case("no stress", repeated=False)
    line, parabola = (OLS(case.y, (case.time[:, None] / 1e3) ** range(k)).fit() for k in (2, 3))
    pvalue = re.search(r"time: .*? p = ([\d.]+\d)", " ".join(str(case.fit().checks()).split()))[1]
    assert float(pvalue) == pytest.approx(parabola.compare_f_test(line)[1], abs=0.01)


@quiet
def test_errors_in_runs_and_groups_that_stray_are_seen():
    rng = np.random.default_rng(1)
    time, who = np.tile(np.arange(30), 10), np.arange(10).repeat(30)
    walks = rng.normal(1, 0.5, (10, 30)).cumsum(axis=1).ravel()
    assert "runs" in found(fit_paths(Readings(time, walks, specimen=who)).verdict())
    ovens = time + rng.normal(0, 1, 30)[time] + rng.normal(0, 0.5, 300)
    assert "groups" in found(fit_paths(Readings(time, ovens)).verdict())


def test_a_held_value_that_the_data_contradict_is_seen():
    assert "held" in found(CASE.fit(fixed={"slope_temp": 1.0}).verdict())
    assert "held" not in found(CASE.fit(fixed={"slope_temp": 0.7}).verdict())


def test_extrapolation_is_judged_in_time_as_well_as_in_stress():
    (in_stress,) = [each for each in FIT.verdict(0, 4) if each.kind == "extrapolation"]
    assert "Specimens were aged at 80 to 120" in in_stress
    (in_time,) = [each for each in FIT.verdict(120, 1) if each.kind == "extrapolation"]
    ratio = FIT.quantile(0.1, 120, 1).value / 1000
    assert f"takes {ratio:.2g} times as much ageing as any specimen had" in in_time


@pytest.mark.parametrize(
    ("readings", "relation", "message"),
    [
        (Readings(TIME, VALUE, 200 - TEMP, specimen=WHO), HEAT, "life grows with stress"),
        (DATA, alt.Arrhenius("K"), "degrees Celsius"),
        (Readings(TIME, VALUE, TEMP, stress_unit="V"), HEAT, "The stress is in V"),
        (Readings(TIME, np.where(TIME, VALUE, 5), TEMP), HEAT, "at time 0 are exactly 5"),
        (
            Readings([0, 1, 2] * 4, [5, 4, 5, 4, 5, 4, 6, 3, 5, 3, 6, 4.1]),
            None,
            "rise or fall at all",
        ),
        (Readings([0, 1, 2, 3], [9, 8.1, 7, 5.9]), None, "4 specimens must carry 3"),
    ],
)
def test_doubtful_fits_warn(readings, relation, message):
    with pytest.warns(alt.AltWarning) as caught:
        fit = fit_paths(readings, relation)
    assert any(message in str(each.message) for each in caught)
    assert any(message in doubt for doubt in fit.verdict())


def test_replicates_that_pass_for_specimens_are_doubted():
    data = Case("no stress", repeated=False, n=5, seed=3)
    numbered = Readings(data.time, data.y, specimen=data.owner // 7)
    with pytest.warns(alt.AltWarning) as caught:
        fit_paths(numbered)
    assert "no more alike" in str(caught[0].message)


@quiet
def test_a_held_sigma_stays_held_on_other_time_scales():
    fit = fit_paths(DATA.subset(ENDS), HEAT, fixed={"sigma": 0.03})
    table = fit.compare_scales().set_index(["value_scale", "time_scale"])
    assert table.delta_aic["linear", "sqrt"] == pytest.approx(0, abs=1e-6)
    assert any("the square root of time fits about as well" in each for each in fit.verdict(60, 3))


@quiet
def test_a_time_scale_that_nothing_can_rival_is_a_doubt():
    aged_once = Readings([9] * 6, [3.1, 2.9, 3.0, 3.2, 2.8, 3.1])
    fit = fit_paths(aged_once, time_scale="log", fixed={"b": -1})
    assert any("nothing confirms" in doubt for doubt in fit.verdict())


@quiet
@pytest.mark.parametrize(("repeated", "first"), [(True, 0), (True, 1), (False, 0)])
def test_lots_that_start_from_different_values_are_seen(repeated, first):
    case = Case("factor", repeated=repeated, n=24)
    relations = {"temp": HEAT, "lot": alt.Factor()}
    for gap in 0, 0.3:
        case.y = case.y + gap * np.isin(case.group, [1, 2])
        fit = fit_paths(case.readings.subset(case.time >= first), relations)
        assert ("initial values" in found(fit.verdict())) == bool(gap)


@pytest.mark.parametrize("specimen", [WHO, None])
@pytest.mark.parametrize("wrong", [0, 9999, VALUE[40] - 1.5])
def test_a_reading_that_is_far_out_is_named(wrong, specimen):
    readings = Readings(TIME, changed(VALUE, 40, wrong), TEMP, specimen=specimen)
    with pytest.warns(alt.AltWarning) as caught:
        fit_paths(readings, HEAT)
    whose = "" if specimen is None else " of specimen 5"
    assert any(f"The reading {wrong:g}{whose} at time 833" in str(each.message) for each in caught)


def test_a_specimen_that_is_far_out_is_named():
    fit = fit_paths(Readings(TIME, VALUE - (WHO == 2) * TIME / 400, TEMP, specimen=WHO), HEAT)
    assert "path of specimen 2 lies far" in fit.verdict()[0]


@quiet
def test_an_absurd_held_slope_fails_its_check():
    assert "held" in found(CASE.fit(fixed={"slope_temp": 67.5}).verdict())


def test_percentages_are_seen_through_their_rounding():
    percent = VALUE * (100 / VALUE[TIME == 0].repeat(7))
    assert np.ptp(percent[TIME == 0])
    with pytest.warns(alt.AltWarning) as caught:
        fit_paths(Readings(TIME, percent, TEMP, specimen=WHO), HEAT)
    assert any("are exactly 100" in str(each.message) for each in caught)


def test_doubtful_questions_warn():
    with pytest.warns(alt.AltWarning, match="kelvin"):
        FIT.quantile(0.1, 333.15, 4)
    hot = Readings(TIME, VALUE, TEMP, specimen=WHO, use_stress=50).subset(TEMP == 120)
    with pytest.warns(alt.AltWarning) as caught:
        fit_paths(hot).quantile(0.1, threshold=4)
    assert "not for the use stress, 50" in str(caught[-1].message)


def test_users_text_stays_text():
    data = Readings(TIME, VALUE, TEMP, specimen=WHO, name="<b>lot</b>", stress_unit="<i>")
    page = fit_paths(data, alt.Linear()).summary().as_html()
    assert "&lt;b&gt;lot" in page and "<i>" not in page


def fitting(time=TIME, value=VALUE, stress=TEMP, specimen=WHO, relation=HEAT, **options):
    return lambda: fit_paths(Readings(time, value, stress, specimen=specimen), relation, **options)


def changed(column, row, value):
    column = np.array(column, object)
    column[row] = value
    return column


ENDS = (TIME == 0) | (TIME == 1000)
AGED = DATA.subset(TIME > 0)
RISING = PathModel(a=1, b=1, sd_a=0.1, sd_b=0.1, sigma=0.1)
BAD = {
    "value is zero or negative in row 3.*value_scale=.linear": fitting(
        value=changed(VALUE, 3, 0), value_scale="log"
    ),
    "every path starts from 0, leave out time 0": fitting(value=VALUE * TIME, value_scale="log"),
    "time of zero in row 0.*sqrt.*subset": fitting(time_scale="log"),
    "before any stress was applied in row 0": fitting(
        TIME + 1, stress=alt.Steps([0, 5, 9], [10, 500]), relation=alt.Power(), time_scale="log"
    ),
    "too few readings to tell the scatter.*at least 3 times.*fixed=": lambda: fit_paths(
        DATA.subset(ENDS), HEAT
    ),
    "no specimen has more than 1.*leave specimen= out": fitting(specimen=range(len(TIME))),
    "too few specimens": lambda: fit_paths(DATA.subset(WHO < 2), HEAT),
    "sigma would be 0.*smoothed": fitting(
        value=WHO + TIME * (1 + WHO % 5), relation=None, stress=None
    ),
    "All values are equal": fitting(value=0 * VALUE),
    "too few stress levels to estimate slope.*fixed=": fitting(stress=100),
    "No relation was given.*3 different": fitting(relation=None),
    "No relation was given.*changes": fitting(stress=alt.Ramp(20, 0.1), relation=None),
    "only 2 distinct times": lambda: fit_paths(
        Readings([0, 0, 9, 9], [5, 6, 2, 3]), None, "log", "power"
    ),
    "Every reading is at time 0": fitting(0 * TIME),
    "power of time falls to 0": fitting(
        TIME + 1, 1 / (TIME + 1) + VALUE / 99, None, None, None, time_scale="power"
    ),
    "only the most stressed specimens degrade": fitting(
        value=np.where(TEMP == 120, VALUE, 5 + TIME / 1e4), specimen=None, relation=alt.Power()
    ),
    "outside the relation's range in row 1": fitting(stress=changed(TEMP, 1, -300), specimen=None),
    "Specimen 0 has another stress than before in row 2": fitting(stress=changed(TEMP, 2, 99)),
    "value is missing or infinite in row 2.*Leave out": fitting(value=changed(VALUE, 2, None)),
    "stress is missing or infinite in row 2": fitting(stress=changed(TEMP, 2, None)),
    "specimen is missing in row 5": fitting(specimen=changed(WHO, 5, None)),
    "specimen has length 2": fitting(specimen=[1, 2]),
    "specimen must be a column": fitting(specimen="unit"),
    "time is negative in row 1": fitting(changed(TIME, 1, -1)),
    "past the last reading of its log": fitting(stress=alt.Logged([0, 900], [80, 90])),
    "value_scale must be one of": fitting(value_scale="sqrt"),
    "time_scale must be one of": fitting(time_scale="root"),
    "fixed names 'power', which is no parameter": fitting(fixed={"power": 1}),
    "held sd_a is a standard deviation": fitting(fixed={"sd_a": -1}),
    "held correlation must lie from -1 to 1": fitting(fixed={"correlation": 2}),
    "Every parameter is held": lambda: CASE.fit(fixed=CASE.truth),
    "reference stress must be constant": fitting(reference=alt.Ramp(20, 1)),
    "must be an alt.degradation.Readings": lambda: fit_paths(DATA.to_frame()),
    "Limits are for destructive tests": lambda: Readings(TIME, VALUE, specimen=WHO, at_most=ENDS),
    "both as at least and as at most": lambda: Readings([1], [1], at_least=True, at_most=True),
    "at_least is neither true nor false": lambda: Readings([1, 2], [1, 1], at_least=[0, 50]),
    "Every value is only a limit": lambda: fit_paths(Readings(TIME, VALUE, at_least=True)),
    # Questions
    "no clear change with time": lambda: fit_paths(
        Readings([0, 1] * 4, [4, 6, 6, 5, 5, 4, 5, 5.1])
    ).quantile(0.1, None, 1),
    "move away from the threshold 6: new specimens have already crossed it.*below": lambda: (
        FIT.quantile(0.1, 60, 6)
    ),
    "paths move away from the threshold 0.5.*above 1": lambda: RISING.failure_probability(
        1, None, 0.5
    ),
    "120% of the initial value.*of_initial=0.8": lambda: FIT.quantile(0.1, 60, of_initial=1.2),
    "at the first reading, so paths move away": lambda: fit_paths(
        AGED, HEAT, "log", "log"
    ).quantile(0.1, 60, 9),
    "is below the threshold 4.95 when new, so the B10 life is 0": lambda: FIT.quantile(
        0.1, 60, 4.95
    ),
    "0.16 of the paths moves away.*B90 life does not exist": lambda: RISING.replace(
        sd_b=1
    ).quantile(0.9, threshold=5),
    "Say when a specimen has failed": lambda: FIT.quantile(0.1, 60),
    "give either threshold=": lambda: FIT.quantile(0.1, 60, 4, of_initial=0.5),
    "no initial value": lambda: fit_paths(AGED, HEAT, "log", "log").quantile(
        0.1, 60, of_initial=0.5
    ),
    "cannot be told from 0": lambda: fitting(value=VALUE - 5)().quantile(0.1, 60, of_initial=2),
    "log scale, the threshold must be positive": lambda: fitting(value_scale="log")().quantile(
        0.1, 60, 0
    ),
    "p must be a probability": lambda: FIT.quantile(10, 60, 4),
    "Give stress=": lambda: FIT.quantile(0.1, threshold=4),
    "no relation, so it cannot answer at the stress 4": lambda: (
        Case("no stress").fit().quantile(0.1, 4)
    ),
    "method must be one of": lambda: FIT.quantile(0.1, 60, 4, method="bootstrap"),
    "time is negative": lambda: FIT.failure_probability(-1, 60, 4),
    "held to have no scatter": lambda: CASE.fit(fixed={"sd_a": 0, "sd_b": 0}).failure_probability(
        9, 60, 4
    ),
    "acceleration depends on the threshold": lambda: FIT.acceleration_factor(alt.Ramp(20, 1), 50),
    "There is no specimen 99": lambda: FIT.specimen_life(99, threshold=4),
    "none has a path of its own": lambda: fitting(specimen=None)().specimen_lives(threshold=4),
    # Models and plans
    "Give reference=": lambda: PathModel(HEAT, a=1, b=1, slope=1, sigma=1),
    "needs a, b, power, sigma; got a, b, sigma": lambda: PathModel(
        None, "log", "power", a=1, b=1, sigma=1
    ),
    "b cannot be 0": lambda: RISING.replace(b=0),
    "same number of groups; got fractions for 3, stress for 2": lambda: PathPlan(
        [1], [5, 6], [1, 1, 1]
    ),
    "A readout is negative": lambda: PathPlan([-1, 1]),
    "plan could not be fitted.*too few readings.*known=": lambda: PathPlan([0, 1]).variance(
        RISING, 0.1, threshold=5
    ),
    "plan could not be fitted.*too few stress levels": lambda: PathPlan([0, 1, 2], 80).variance(
        FIT, 0.1, 60, 4
    ),
    "The stress is missing|stress is missing": lambda: PathPlan([0, 1, 2]).variance(
        FIT, 0.1, 60, 4
    ),
    "known names 'shape'": lambda: PathPlan([0, 1, 2]).variance(
        RISING, 0.1, None, 5, known=["shape"]
    ),
    "model must be a degradation.PathModel": lambda: PathPlan([0, 1]).sample(FIT.params, 5),
}


@quiet
@pytest.mark.parametrize("message", BAD)
def test_bad_input_is_named(message):
    with pytest.raises(alt.AltError, match=message):
        BAD[message]()


@quiet
@pytest.mark.parametrize("message", list(BAD)[:16])
def test_a_refused_fit_has_words_with_no_python(message):
    with pytest.raises(alt.AltError) as caught:
        BAD[message]()
    assert not re.search(r"\w=|alt\.|\w_\w|\w\(", plain(caught.value))


@quiet
def test_two_readings_each_will_do_if_the_error_is_known():
    fit = fit_paths(DATA.subset(ENDS), HEAT, fixed={"sigma": 0.03})
    assert fit.params.sd_b == pytest.approx(CASE.truth["sd_b"], abs=2 * fit.bse.sd_b)


@pytest.mark.filterwarnings("ignore::altkit.AltWarning")
@pytest.mark.parametrize("initial", [1, 100])
def test_an_initial_value_that_is_held_without_its_log(initial):
    data = Case(value_scale="log").readings
    data = data.with_values(data.value * initial / np.exp(5))
    for a, is_slip in (initial, True), (np.log(initial), False):
        fit = fit_paths(data, {"temp": alt.Arrhenius("C")}, "log", fixed={"a": a})
        assert any(f"hold it at ln {initial} =" in str(each) for each in fit.warnings) == is_slip
