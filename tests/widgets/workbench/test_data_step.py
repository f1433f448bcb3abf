"""The first step of the workbench: files reach the right data by clicks alone."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from clicks import User, csv
from course import ROOT
from workbook import messy_workbook

import altkit as alt
from altkit.widgets import Workbench

pytestmark = pytest.mark.usefixtures("in_empty_folder")

LAB = ROOT / "tests" / "reading" / "lab-files"
EXPECTED = pd.read_csv(LAB / "expected.csv").fillna(np.inf)
EXPECTED.index = [Path(name).stem for name in EXPECTED.pop("file")]
LAB_FILES = [path for path in sorted(LAB.iterdir()) if path.stem in EXPECTED.index]

TIMES = [31, 52, 66, 90, 104, 111, 118, 127, 133, 140]
FAILED = [True] * 9 + [False]
LEVELS = [30, 20, 30, 30, 20, 30, 20, 20, 30, 20]
STATES = ["F" if each else "S" for each in FAILED]
DAYS = [f"0{1 + t // 24}/03/2024 {t % 24:02}:00" for t in TIMES]
LIVES = csv("Hours,Status", TIMES, STATES)
CONSTANT = csv("Hours,Status,Volts", TIMES, STATES, LEVELS)
STEPS = alt.Steps([20, 30], [100])


def follow(user, actions):
    """Press each button that is named, and fill in each dict of fields."""
    for action in actions:
        user.click(action) if isinstance(action, str) else user.set(action)
    return user


def has_the_rows(user):
    data = user.data
    assert data is not None, user.sees
    assert (list(data.time), list(data.failed), list(data.stress)) == (TIMES, FAILED, LEVELS)


ANSWERS = {
    "date_and_clock": [{"When the test began": "2026-03-13 08:00"}],
    "t_is_temperature": [{"MTTF": "time"}, "It does not matter"],
}


@pytest.mark.parametrize("path", LAB_FILES, ids=lambda path: path.name)
def test_each_laboratory_file_gives_its_rows(path):
    user = follow(User().upload(path.name, path.read_bytes()), ANSWERS.get(path.stem, []))
    data = user.data
    assert data is not None and not user.choices, user.sees
    found = [data.lower, data.upper, data.count, data.stresses.at(data.time)[0], data.entry]
    np.testing.assert_allclose(np.transpose(found), EXPECTED.loc[path.stem], rtol=1e-12)


def test_a_messy_workbook_is_asked_about_one_doubt_at_a_time():
    clean = messy_workbook("lot.xlsx")
    user = User().upload("lot.xlsx")
    for action in [
        "no unit of the test",
        "is a unit still running",
        {"When the test began": "2025-03-03 08:00"},
        "how long each step",
    ]:
        assert user.sees.count("A question about your file") == 1 and user.bench.fit is None
        follow(user, [action])
    user.click("Next: Model", "Next: Answer").set({"Use stress (V)": "24"})
    wanted = alt.fit(clean, "weibull", alt.Power()).quantile(0.1, 24, method="adjusted")
    assert user.answer.upper == pytest.approx(wanted.upper, rel=1e-8)
    assert repr(wanted) in user.bench.text


# A file that the reader cannot settle by itself, and the clicks that settle it.
DOUBTS = {
    "time": (csv("Hours,Life,Status,Volts", LEVELS, TIMES, STATES, LEVELS), [{"Life": "time"}]),
    "stress": (
        csv("Hours,Status,Load,Volts", TIMES, STATES, TIMES, LEVELS),
        [{"Volts": "stress or factor"}],
    ),
    "count": (
        csv("Hours,Status,Volts,Weight", TIMES, STATES, LEVELS, LEVELS),
        ["It does not matter"],
    ),
    "status": (CONSTANT.replace("Status", "Seen"), [{"Seen": "status: failed or not"}]),
    "codes": (CONSTANT.replace(",S,", ",lent,"), [{"“lent” means": "Still running"}]),
    "skip": (CONSTANT.replace("\n66", "\nlost,F,20\n66"), [{"Rows to skip": "4"}]),
    "decimal": (
        csv("Hours;Status;Volts", [f"{t},000" for t in TIMES], STATES, LEVELS, sep=";"),
        [{"Decimal mark": "Comma"}],
    ),
    "dayfirst": (
        csv("Failed at,Status,Volts", DAYS, STATES, LEVELS),
        [{"The date 01/02 is": "1 February", "Start of the test": "01/03/2024 00:00"}],
    ),
    "header": (
        CONSTANT.partition("\n")[2],
        [
            {"Header row (0 for none)": "0"},
            {"column A": "time", "column B": "status: failed or not"},
            {"column C": "stress or factor"},
        ],
    ),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_each_doubt_is_asked_and_a_control_settles_it(doubt):
    text, actions = DOUBTS[doubt]
    user = User().upload("test.csv", text)
    assert user.data is None and "A question about your file" in user.sees
    has_the_rows(follow(user, actions))
    user.click("2. Model").set({"How life depends on the stress": "Inverse power"})
    user.click("3. Answer").set({"Use stress" if doubt == "header" else "Use stress (V)": "15"})
    assert user.answer.value > 0


def test_a_role_can_be_changed_and_changed_back():
    user = User().upload("test.csv", csv("Hours,Status,Volts,Serial", TIMES, STATES, LEVELS, TIMES))
    assert user.control("Volts").label == "stress or factor"
    assert user.set({"Volts": "not used"}).data.stress is None
    assert user.set({"Volts": "number of units"}).data.n_units == sum(LEVELS)
    has_the_rows(user.set({"Volts": "stress or factor"}))
    assert user.data.n_units == len(TIMES)
    assert user.click("Undo").data.n_units == sum(LEVELS)


RAMP = {"How the stress ran": "A ramp, typed in here", "Rise in each unit of time": "0.5"}
TYPED = {
    "steps": (
        {
            "How the stress ran": "Steps, typed in here",
            "Level of each step": "20, 30",
            "Time of each change, from the start": "100",
        },
        STEPS,
    ),
    "ramp": (RAMP | {"Starts from": "5"}, alt.Ramp(5, 0.5)),
    "ramp that holds": (RAMP | {"Holds at": "50"}, alt.Ramp(0, 0.5, 50)),
}


def runs_under(user, history):
    times = np.linspace(0, 140, 15)
    np.testing.assert_allclose(user.data.stress(times), history(times))
    user.click("2. Model").set({"How life depends on the stress": "Inverse power"})
    user.set({"Weibull shape": "Hold it at a known value", "Known Weibull shape": "2"})
    assert user.click("3. Answer").set({"Use stress (V)": "15"}).answer.value > 0


@pytest.mark.parametrize("kind", TYPED)
def test_a_history_is_typed_in(kind):
    fields, history = TYPED[kind]
    user = User().upload("test.csv", LIVES).set(fields | {"Unit of the stress": "V"})
    assert user.data.stress is None  # nothing changes before the button is pressed
    runs_under(user.click("Use this history"), history)


@pytest.mark.parametrize(
    "kind, history",
    [
        ("A schedule of steps, in a table", STEPS),
        ("A log of readings, in a table", alt.Logged([0, 150], [20, 30])),
    ],
)
def test_a_history_comes_from_a_second_file(kind, history):
    user = User().upload("test.csv", LIVES).set({"How the stress ran": kind})
    second = f"Hours,Volts\n0,20\n{100 if history is STEPS else 150},30"
    user.upload("it's.csv", second, "Upload a schedule or log").click("Use this history")
    runs_under(user, history)
    assert list(user.bench.report().tables["Source files"]["Source file"]) == [
        "test.csv",
        "it's.csv",
    ]


def test_each_group_gets_a_schedule_of_its_own():
    user = User().upload("test.csv", csv("Hours,Status,Oven", TIMES, STATES, "AB" * 5))
    user.set({"How the stress ran": "A schedule for each group", "Column of the groups": "Oven"})
    user.set({"The schedule of A": "Typed in here", "The schedule of B": "Typed in here"})
    for place, (levels, change) in enumerate([("20 30", "100"), ("25 35", "60")]):
        fields = {"Level of each step": levels, "Time of each change, from the start": change}
        user.set(fields, place)
    user.set({"Unit of the stress": "V"}, -1).click("Use this history")
    assert list(user.data.stress) == [STEPS, alt.Steps([25, 35], [60])] * 5
    assert user.click("3. Answer").set({"Use stress (V)": "15"}).answer.value > 0


def test_the_schedules_of_all_groups_may_stand_in_one_file():
    user = User().upload("test.csv", csv("Hours,Status,Oven", TIMES, STATES, "AB" * 5))
    user.set({"How the stress ran": "A schedule for each group", "Column of the groups": "Oven"})
    steps = csv("Oven,Start (h),Volts", "AABB", [0, 100, 0, 60], [20, 30, 25, 35])
    assert "can now be chosen" in user.upload("steps.csv", steps, "Upload a schedule or log").sees
    user.set({"The schedule of A": "File steps.csv", "The schedule of B": "File steps.csv"})
    assert (
        list(user.click("Use this history").data.stress) == [STEPS, alt.Steps([25, 35], [60])] * 5
    )


def test_all_groups_may_have_the_same_schedule():
    user = User().upload("test.csv", csv("Hours,Status,Oven", TIMES, STATES, "AB" * 5))
    user.set({"How the stress ran": "A schedule for each group", "Column of the groups": "Oven"})
    user.upload("steps.csv", "Start (h),Volts\n0,20\n100,30", "Upload a schedule or log")
    user.set({"The schedule of A": "File steps.csv", "The schedule of B": "File steps.csv"})
    assert user.click("Use this history").data.stress == STEPS


def test_rows_that_were_pasted_twice_are_asked_about():
    text = csv("Serial,Hours,Status,Volts", [f"SN{t}" for t in range(10)], TIMES, STATES, LEVELS)
    user = User().upload("test.csv", "\n".join([text, *text.splitlines()[2:4]]))
    assert "Rows 12 and 13 were read as units, but each repeats an earlier row" in user.sees
    has_the_rows(user.click("They are copies"))
    assert len(user.click("Undo", "They are units").data) == 12 and not user.choices


def test_a_ramp_with_no_rate_cannot_be_applied():
    user = User().upload("test.csv", CONSTANT).set({"How the stress ran": "A ramp, typed in here"})
    assert "Use this history" not in user.sees
    has_the_rows(user)


def test_a_file_is_picked_from_the_folder_or_given_by_its_path():
    Path("lots").mkdir()
    for name in "lots/test.csv", "~$open.xlsx", "notes.md":
        Path(name).write_text(CONSTANT)
    user = User()
    listed = user.control("Or pick one in this folder").options
    assert [text for text, _ in listed] == ["Choose…", "lots/test.csv"]
    has_the_rows(user.set({"Or pick one in this folder": "lots/test.csv"}))
    has_the_rows(User().set({"Or type a file's path": '"lots/test.csv"'}))
    has_the_rows(User(Workbench("lots/test.csv")))

    has_the_rows(user.set({"Or type a file's path": "gone.csv"}))
    assert "Cannot read gone.csv" in user.sees


def test_one_files_answers_are_not_used_for_another():
    user = User().upload("first.csv", CONSTANT).set({"Rows to skip": "2"})
    assert len(user.data) == 9
    has_the_rows(user.upload("second.csv", CONSTANT))
    assert len(user.click("Undo").data) == 9


def test_a_mended_file_keeps_its_settings_but_for_row_numbers():
    user = User().upload("test.csv", CONSTANT.replace("\n66", "\nlost,F,20\n66"))
    user.set({"Rows to skip": "4"}).click("3. Answer").set({"Use stress (V)": "15"})
    before = user.answer
    user.click("1. Data").upload("test.csv", CONSTANT)
    assert "What you said of its rows by number was dropped" in user.sees
    assert user.answer == before


def test_another_lot_of_the_same_name_is_not_taken_for_the_last_in_silence():
    user = User().upload("data.csv", CONSTANT).click("4. Report").set({"Title": "Lot 7"})
    user.click("1. Data").upload("data.csv", CONSTANT.replace("\n66", "\n67"))
    assert "keeps the settings and the report's text" in user.sees
    assert user.click("start afresh", "4. Report").control("Title").value == ""
    copies = [User(Workbench(path)) for path in Path(".altkit-recent").iterdir()]
    (first,) = [each for each in copies if 66 in each.data.time]
    assert first.click("4. Report").control("Title").value == "Lot 7"


def test_a_second_stress_is_named_in_words_and_the_user_is_told_to_look_again():
    text = csv("Hours,Status,Volts,Oven temp (C)", TIMES, STATES, LEVELS, [85, 125] * 5)
    user = User().upload("test.csv", text).set({"Oven temp (C)": "not used"})
    user.click("3. Answer").set({"Use stress (V)": "15"})
    user.click("1. Data").set({"Oven temp (C)": "stress or factor"})
    assert "The stresses are no longer the same" in user.sees
    assert user.click("3. Answer").control("Use oven temp (°C)").value == ""


def test_a_status_is_quoted_as_the_file_spells_it():
    user = User().upload("test.csv", CONSTANT.replace(",S,", ",Lent (rig 2),"))
    user.set({"“Lent (rig 2)” means": "Still running"})
    assert "“Lent (rig 2)” means still running" in user.sees


def test_a_bad_setting_or_a_broken_file_loses_nothing():
    user = User().upload("test.csv", CONSTANT)
    has_the_rows(user.set({"Rows to skip": "2.5"}))
    assert "must hold whole numbers" in user.sees
    user.upload("broken.xlsx", b"PK\x03\x04")
    assert "no sound workbook" in user.sees and user.bench.fit is None and not user.bench.code
    has_the_rows(user.click("Undo"))


def test_failure_times_beside_the_length_of_the_test_are_read_by_one_click():
    failed_at = [time if failed else "" for time, failed in zip(TIMES, FAILED, strict=True)]
    file = csv("Volts,Test duration (h),Failed at (h)", LEVELS, [140] * 10, failed_at)
    user = User().upload("lot.csv", file)
    has_the_rows(user.click(user.choices[0]))
    assert user.control("Test duration (h)").label == "time of the survivors"


def test_each_slip_in_the_spelling_of_modes_is_named_with_what_to_do():
    modes = ["seal", "Seal", "wire", "Wire", "seal"] * 2
    user = User().upload("lot.csv", csv("Hours,Volts,Failure mode", TIMES, LEVELS, modes))
    assert "'seal' and 'Seal', and both 'wire' and 'Wire'" in user.sees
    assert "mend the spelling in the file" in user.sees
