"""Degradation readings, worked by clicks, give what the library's own calls give."""

import warnings
from pathlib import Path

import ipywidgets
import numpy as np
import pytest
from clicks import PYTHON, User, csv, words
from matplotlib import pyplot
from wearing import HEAT, TIMES, drift, readings, strength

import altkit as alt
from altkit.degradation import fit_paths
from altkit.reporting import figures
from altkit.reporting.parts import number
from altkit.saving import Tool, to_bytes
from altkit.widgets import Workbench

pytestmark = [
    pytest.mark.usefixtures("in_empty_folder"),
    pytest.mark.filterwarnings("ignore::altkit.AltWarning"),
]

KIND, LIFE, WEAR = (
    "The data are",
    "Life data: when units failed",
    "Degradation readings: how units wore",
)
PART = "A part of the initial value"
DRIFT, STRENGTH = drift(), strength()
ROOT, LOG = (
    {"Scale of time": "The square root of time"},
    {"Scale of the value": "Log: its logarithm"},
)
LIVES = csv("Hours,Status,Volts", [410, 520, 90, 130, 600], "FFFFS", [20, 20, 30, 30, 20])


@pytest.fixture
def undrawn(monkeypatch):
    """For speed, where no picture is looked at."""
    monkeypatch.setattr(figures, "picture", lambda *_: [])


def given(table, name="lot.csv"):
    return User().upload(name, table.to_csv(index=False))


def on_drift(table=DRIFT, model=ROOT):
    user = given(table).click("Next: Model").set(model).click("Next: Answer")
    return user.set({"Use stress (°C)": "55", "Threshold (ohm)": "110"})


def on_strength(table=STRENGTH, model=LOG):
    user = given(table).click("Next: Model").set(model).click("Next: Answer")
    return user.set({"Use stress (°C)": "25", "Threshold (N)": "40"})


def same(found, wanted):
    ends = [(each.value, each.lower, each.upper) for each in (found, wanted)]
    np.testing.assert_allclose(*ends, rtol=1e-7)
    assert found.method == wanted.method


def ran(code):
    scope = {}
    with warnings.catch_warnings(action="ignore", category=alt.AltWarning):
        exec(code, scope)
    pyplot.close(scope["figure"])
    return scope


def pictures(user):
    return sum(each.value.count("<img") for each in user.all(ipywidgets.HTML))


# The data.


def test_the_example_answers_at_its_own_use_stress_and_threshold():
    user = User().set({KIND: WEAR})
    assert "128 specimens were measured once each" in user.sees and pictures(user) == 1
    user.click("Next: Model").set(LOG).click("Next: Answer")
    table = alt.datasets.table("dielectric_strength")
    data = alt.degradation.Readings(table.time_weeks, table.strength_kV, table.temp_C)
    same(user.answer, fit_paths(data, HEAT, "log").quantile(0.1, 150, 2, method="adjusted"))
    assert "B10 life at 150 °C, where a unit fails below 2 kV" in user.sees
    assert user.bench._repr_mimebundle_()["image/png"].startswith(b"\x89PNG")
    assert "A unit fails below 2 kV" in user.bench.text
    assert "64 units were tested" in user.click("1. Data").set({KIND: LIFE}).sees


def test_a_file_is_taken_for_what_it_looks_like_and_the_user_can_overrule_that(undrawn):
    user = given(DRIFT)
    assert "lot.csv looks like degradation readings" in user.sees
    assert "18 specimens were measured repeatedly: 90 readings" in user.sees
    assert "looks like measurements of degradation" in user.set({KIND: LIFE}).sees
    assert user.click("Undo").data.n_specimens == 18
    assert "Miniature light bulbs" in user.click("Undo").sees  # the file and its kind were one step

    user = given(STRENGTH).upload("lives.csv", LIVES)
    assert "lives.csv looks like life data" in user.sees and user.data.n_failures == 4


def test_the_roles_of_columns_can_be_changed(undrawn):
    user = given(DRIFT.assign(**{"Noise (mV)": np.linspace(1, 2, 90).round(4)}))
    user.set({"Noise (mV)": "measured value"})
    assert (user.data.value[-1], user.data.value_unit) == (2, "mV")
    user.set({"Resistance (ohm)": "measured value"}).set({"Specimen": "not used"})
    assert user.data.value.tolist() == DRIFT["Resistance (ohm)"].tolist()
    assert not user.data.repeated
    assert user.set({"Specimen": "specimen"}).data.n_specimens == 18
    assert user.set({"Unit of the values": "kΩ"}).data.value_unit == "kΩ"


def test_a_wide_table_whose_headers_give_no_times_is_settled_by_clicks(undrawn):
    wide = DRIFT.pivot(index=["Specimen", "Temp (C)"], columns="Hours", values="Resistance (ohm)")
    wide.columns = names = ["alpha", "beta", "gamma", "delta", "omega"]
    user = User().set({KIND: WEAR}).upload("wide.csv", wide.to_csv())
    assert "one of several values" in user.click("a column of values for each time").sees
    user.set(dict.fromkeys(names, "one of several values"))
    user.set({"Their times, from left to right": " ".join(map(str, TIMES))})
    found = fit_paths(user.data, HEAT, time_scale="sqrt")
    assert found.llf == pytest.approx(fit_paths(readings(DRIFT), HEAT, time_scale="sqrt").llf)
    assert user.set({"Time of each column of values": "0 1 2 3 9"}).data.time.max() == 9


def test_the_stress_of_each_column_can_be_typed(undrawn):
    rows = ["0,9.9,10.1,10", "100,9.5,9.1,8.2", "200,9.2,8.3,6.1"]
    user = User().upload("wide.csv", "\n".join(["Hours,A1,A2,A3", *rows]))
    user.click("Each column is one specimen").set({"Stress of each column": "60 70 80"})
    assert set(zip(user.data.specimen, user.data.stress, strict=True)) == {
        ("A1", 60),
        ("A2", 70),
        ("A3", 80),
    }


def test_a_word_among_the_values_can_be_given_a_meaning(undrawn):
    table = STRENGTH.astype(object)
    table.iloc[2, 2] = "held"
    user = given(table).click("stands for a value or a limit").set({"It stands for": ">95"})
    assert (user.data.value[2], np.flatnonzero(user.data.at_least).tolist()) == (95, [2])


@pytest.mark.parametrize(
    ("typed", "history"),
    [
        (
            {
                "How the stress ran": "Steps, typed in here",
                "Level of each step": "85 125",
                "Time of each change, from the start": "500",
            },
            alt.Steps([85, 125], [500]),
        ),
        (
            {
                "How the stress ran": "A ramp, typed in here",
                "Starts from": "85",
                "Rise in each unit of time": "0.02",
            },
            alt.Ramp(85, 0.02),
        ),
    ],
)
def test_a_history_can_be_typed_and_is_drawn(typed, history):
    user = given(DRIFT.drop(columns="Temp (C)")).set(typed | {"Unit of the stress": "°C"})
    assert user.click("Use this history").data.stress == history and pictures(user) == 2
    assert User().click("Resume it").data.stress == history


# The model and the answer.


@pytest.mark.parametrize(
    ("settings", "ask"),
    [
        ({}, lambda fit: fit.quantile(0.1, 55, 110, method="adjusted")),
        (
            {"The threshold is": "A part of the initial value", "Of the initial value (%)": "108%"},
            lambda fit: fit.quantile(0.1, 55, of_initial=1.08, method="adjusted"),
        ),
        (
            {
                "Question": "Fraction failed by a time",
                "At time (h)": "60000",
                "Confidence (%)": "90",
                "Bounds": "Upper only",
                "Method of the bounds": "Likelihood ratio",
            },
            lambda fit: fit.failure_probability(6e4, 55, 110, 0.1, "likelihood", side="upper"),
        ),
        (
            {
                "Use stress is": "A cycle that repeats",
                "Use stress: levels (°C)": "70 25",
                "Time at each (h)": "8 16",
                "Method of the bounds": "Wald",
            },
            lambda fit: fit.quantile(0.1, alt.Cycle(alt.Steps([70, 25], [8]), 24), 110),
        ),
    ],
)
def test_each_question_is_the_librarys_and_its_whole_code_runs(undrawn, settings, ask):
    user = on_drift().set(settings)
    wanted = ask(fit_paths(readings(DRIFT), HEAT, time_scale="sqrt"))
    same(user.answer, wanted)
    scope = ran(user.bench.code)
    assert all(doubt.reason in user.bench.text for doubt in scope["verdict"])
    shown = user.bench.report().tables["Specimen lives on test"].set_index("Specimen")
    assert shown["Life (h)"].to_dict() == pytest.approx(scope["lives"]["value"].to_dict())


def test_the_fit_for_code_carries_the_readings_and_the_use_stress(undrawn):
    user = on_strength()
    fit = user.bench.fit
    assert fit.data.value.tolist() == STRENGTH["Strength (N)"].tolist()
    same(fit.quantile(0.1, threshold=40, method="adjusted"), user.answer)


@pytest.mark.parametrize(("start", "has_specimens"), [(on_drift, True), (on_strength, False)])
def test_every_tab_and_the_report_are_drawn_and_free_of_python(start, has_specimens):
    user = start()
    assert pictures(user) == 3
    assert ("Each specimen" in user.sees) == has_specimens and "Plan the next" not in user.sees
    tabs = {"Parameters": "Activation energy (eV)", "Percentiles": "0.1%", "Checks": "Residuals"}
    tabs |= {"Ranking of the scales": "the one chosen", "Python": "This repeats"}
    tabs |= {"Each specimen": "R18"} if has_specimens else {}
    for tab, text in tabs.items():
        assert text in user.click(tab).sees and "could not be drawn" not in user.sees
    user.click("4. Report", "Save report", "Save tables")
    page = Path("lot report.html").read_text(encoding="utf-8")
    assert "Degradation test report" in page and not PYTHON.search(words(page))
    assert Path("lot tables.xlsx").exists()


def test_a_tab_that_other_data_lack_gives_way_to_the_plots(undrawn):
    user = on_drift().click("Each specimen", "1. Data").set({"Specimen": "not used"})
    assert "B10 life at 55 °C" in user.click("3. Answer").sees and "R18" not in user.sees


def test_the_scales_are_ranked_and_a_click_adopts_one(undrawn):
    user = on_drift(model={}).click("See the ranking")
    ranking = fit_paths(readings(DRIFT), HEAT).compare_scales(0.1, 55, 110).dropna(subset="aic")
    assert all(number(value) in user.sees for value in ranking["value"])
    assert "No fit for “value against log time” and “log value against log time”" in user.sees
    user.click("Use value against the square root of time")
    row = ranking.query("value_scale == 'linear' and time_scale == 'sqrt'")
    assert user.answer.value == pytest.approx(row["value"].item())
    assert user.click("Undo").bench.fit.model.time_scale == "linear"


def test_the_ranking_answers_the_question_that_was_asked(undrawn):
    user = on_strength().set({"Question": "Fraction failed by a time", "At time (days)": "2000"})
    table = user.bench.report().tables["Ranking of the scales"].set_index("Scales")
    other = fit_paths(readings(STRENGTH), HEAT, "log", "power").failure_probability(2000, 25, 40)
    found = table.loc["Log value against a power of time", "Answer (%)"]
    assert found == pytest.approx(100 * other.value)


def test_held_values_reach_the_fit_and_only_a_slope_passes_to_other_scales(undrawn):
    held = {"Activation energy (eV)": "Hold it at a known value", "Known activation energy": "0.7"}
    held |= {"Sigma (ohm)": "Hold it at a known value", "Known sigma": "0.15"}
    user = on_drift(model=ROOT | held)
    fixed = {"slope": 0.7, "sigma": 0.15}
    fit = fit_paths(readings(DRIFT), HEAT, time_scale="sqrt", fixed=fixed)
    same(user.answer, fit.quantile(0.1, 55, 110, method="adjusted"))
    assert "Assumed: activation energy" in user.sees
    user.click("Ranking of the scales", "Use log value against the square root of time")
    assert "was dropped" in user.sees
    assert user.bench.fit.bse[["slope", "sigma"]].astype(bool).tolist() == [False, True]


def test_a_level_and_the_unaged_readings_can_be_left_out_and_the_report_says_so(undrawn):
    user = on_strength(model=LOG | {"80 °C": True})
    rest = STRENGTH[STRENGTH["Temp (C)"] != 80]
    same(
        user.answer, fit_paths(readings(rest), HEAT, "log").quantile(0.1, 25, 40, 0.05, "adjusted")
    )
    assert "at 80 °C were left out of the analysis: 16 of the 54" in user.bench.report().html

    user = on_drift(model={})
    user.click("2. Model").set({"Scale of time": "Log: its logarithm"})
    assert "leave out the unaged readings" in user.sees
    user.set({"The readings at time 0": True}).click("3. Answer")
    fit = fit_paths(readings(DRIFT[DRIFT.Hours > 0]), HEAT, time_scale="log")
    assert user.answer.value == pytest.approx(fit.quantile(0.1, 55, 110).value)
    user.click("2. Model").set(dict.fromkeys(["85 °C", "105 °C", "125 °C"], True))
    assert "Every aged specimen has been left out" in user.sees


def test_a_stress_and_a_factor(undrawn):
    table = STRENGTH.assign(Lot=np.tile(["A", "B'"], 27))
    user = given(table).set({"Lot": "stress or factor"}).click("2. Model")
    user.set(LOG | {"temp 80 °C": True}).click("3. Answer")
    user.set({"Use temp (°C)": "25", "Use lot": "B'", "Threshold (N)": "40"})
    rest = table[table["Temp (C)"] != 80]
    stress = {"temp": rest["Temp (C)"], "lot": rest.Lot}
    data = alt.degradation.Readings(rest.Days, rest["Strength (N)"], stress)
    fit = fit_paths(data, {"temp": HEAT, "lot": alt.Factor()}, "log")
    same(user.answer, fit.quantile(0.1, {"temp": 25, "lot": "B'"}, 40, method="adjusted"))
    assert not PYTHON.search(words(user.bench.report().html))


def test_a_level_in_text_can_be_left_out(undrawn):
    table = DRIFT.assign(Lot=np.tile(np.repeat(["A", "B'", "C"], len(TIMES)), 6))
    user = given(table).set({"Lot": "stress or factor"}).click("2. Model")
    user.set(ROOT | {"lot B'": True}).click("3. Answer")
    user.set({"Use temp (°C)": "55", "Use lot": "C", "Threshold (ohm)": "110"})
    assert set(user.bench.fit.data.specimen) == set(table.Specimen[table.Lot != "B'"])
    assert user.answer.value == user.bench.fit.quantile(0.1, threshold=110).value


def test_a_test_with_no_stress_answers_as_tested(undrawn):
    table = DRIFT[DRIFT["Temp (C)"] == 125]
    user = given(table.drop(columns="Temp (C)")).click("2. Model").set(ROOT).click("3. Answer")
    user.set({"Threshold (ohm)": "110"})
    fit = fit_paths(readings(table), time_scale="sqrt")
    assert user.answer.value == pytest.approx(fit.quantile(0.1, threshold=110).value)
    assert "holds only under the test's conditions" in user.sees


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"Threshold (N)": ""}, "Threshold (N): type one number"),
        ({"Threshold (N)": "90"}, "paths move away from the threshold"),
        ({"Threshold (N)": "0"}, "On a log scale, the threshold"),
        ({"The threshold is": PART, "Of the initial value (%)": "0.8"}, "a number above 1"),
        ({"The threshold is": PART, "Of the initial value (%)": "120"}, "less than 100%"),
    ],
)
def test_a_bad_threshold_is_named_in_plain_words(undrawn, settings, message):
    user = on_strength().set(settings)
    assert message in user.sees and "No answer yet" in user.sees and not user.bench.code


@pytest.mark.parametrize(("limit", "outcome"), [("99", "Met"), ("0.001", "Not met")])
def test_a_requirement_on_the_fraction_failed_is_a_most(undrawn, limit, outcome):
    user = on_strength().set({"Question": "Fraction failed by a time", "At time (days)": "92"})
    user.set({"Use stress (°C)": "70", "Most that may fail (%)": limit})
    assert 0.00001 < user.answer.value < user.answer.upper < 0.99
    assert f"{outcome}. The requirement is at most {limit}%" in user.sees
    between = f"{50 * (user.answer.value + user.answer.upper):.6f}"
    assert "but the upper end of the" in user.set({"Most that may fail (%)": between}).sees
    assert "only an upper bound" in user.set({"Bounds": "Lower only"}).sees


# Coming back.


def test_saved_work_opens_and_resumes_as_degradation(undrawn):
    user = on_drift().click("Save…", "Save analysis")
    for bench in Workbench("lot.altkit"), alt.load("lot.altkit"), User().click("Resume it").bench:
        assert bench.text == user.bench.text and "above 110 ohm" in User(bench).sees
        assert "does not give the answer" not in User(bench).sees


def test_a_record_from_before_there_were_kinds_stays_life_data_whatever_it_looks_like(undrawn):
    state = given(DRIFT).bench.saved().state | {"settings": {}}
    Path("old.altkit").write_bytes(to_bytes(Tool("workbench", state)))
    assert User(Workbench("old.altkit")).control(KIND).label == LIFE


@pytest.mark.parametrize(
    "damage", [{"settings": {"data": "other"}}, {"reading": {"status": "Hours"}}]
)
def test_a_record_of_no_kind_or_with_the_other_readers_arguments_is_refused(undrawn, damage):
    state = given(DRIFT).bench.saved().state | damage
    with pytest.raises(alt.AltError, match="damaged"):
        Workbench.restored(state)
