"""Every column and sheet is used, or plainly cannot matter, or is asked about."""

import pickle

import numpy as np
import pandas as pd
import pytest
from answers import answer, attempt, book, clean, lines, rows_of

import altkit as alt

SETS = [name for name in alt.datasets.names() if isinstance(alt.datasets.load(name), alt.LifeData)]
# Headers that say nothing, and ones that say that a column does not matter.
HEADERS = [
    "Notes",
    "Comment",
    "ID",
    "Serial",
    "Operator",
    "Lot",
    "Value",
    "Data",
    "Set",
    "Position",
]
HEADERS += ["Date", "No.", "Result 2", "Info", "x", "Määrä", "Ölçüm", "項目", "Step", "Mode", ""]


def needed(name):
    stress = alt.datasets.load(name).stress
    if isinstance(stress, list):
        return {"rate_scale": 0.001}
    return {"stress": stress} if isinstance(stress, alt.Steps | alt.Ramp) else {}


def random_header(rng):
    letters = "".join(rng.choice(list("abcdefghijklmnopqrstuvwxyz"), rng.integers(4, 10)))
    return str(rng.choice(HEADERS)) if rng.random() < 0.6 else letters.title()


def random_column(rng, rows):
    columns = [
        [f"SN{k:04}" for k in rng.permutation(rows)],
        rng.integers(1, 4, rows),
        rng.integers(0, 2, rows),
        rng.normal(50, 5, rows).round(2),
        rng.choice(["A", "B", "C"], rows),
        rng.choice(["", "", "", "see photo", "checked twice"], rows),
        np.full(rows, rng.integers(1, 9)),
        np.arange(rows) + 1,
        pd.date_range("2025-01-01", periods=rows).astype(str),
    ]
    return columns[rng.integers(len(columns))]


def facts(data):
    modes = None if data.mode is None else data.mode.tolist()
    return rows_of(data), data.entry.tolist(), modes


@pytest.mark.parametrize("name", SETS)
def test_a_new_header_or_a_new_column_gives_the_same_data_or_a_question(name):
    frame, wanted = alt.datasets.table(name), facts(alt.datasets.load(name))
    assert facts(clean(frame, **needed(name))) == wanted
    rng, outcomes = np.random.default_rng(SETS.index(name)), set()
    for turn in range(60):
        header, changed = random_header(rng), frame.copy()
        if turn % 2:
            changed = changed.rename(columns={rng.choice(frame.columns): header})
        else:
            at = int(rng.integers(frame.shape[1] + 1))
            changed.insert(at, header, random_column(rng, len(frame)), allow_duplicates=True)
        data, doubts = attempt(changed.to_csv(index=False).encode(), **needed(name))
        if doubts:
            assert all(doubt.questions for doubt in doubts), (changed.head(), doubts)
        else:
            assert facts(data) == wanted, changed.head()
        outcomes.add(bool(doubts))
    assert outcomes == {True, False}


@pytest.mark.parametrize("header", ["Määrä", "Notes", "Serial", "Position"])
def test_device_a_keeps_its_165_units_whatever_its_counts_are_called(header):
    frame = alt.datasets.table("device_a").rename(columns={"count": header})
    _, (warning,) = attempt(frame)
    (question,) = warning.questions
    assert question.choices[0].arguments == {"count": header}
    assert answer(frame, "how many units").n_units == 165


def units(**more):
    """Twelve units at two temperatures, of which the last two at each are still running."""
    hours = [62, 183, 415, 965, 1000, 1000, 29, 92, 213, 727, 1000, 1000]
    plain = {"Hours": hours, "Status": list("FFFFSS") * 2, "Temp (C)": np.repeat([85, 105], 6)}
    return pd.DataFrame(plain | more)


HARMLESS = {
    "Serial": [f"X{k}7" for k in range(12)],
    "Seriennummer": np.arange(12) * 37 + 10_233,
    "No": np.arange(12) + 1,
    "Unit": [1, 2, 3, 4, 5, 6] * 2,
    "Sorszám": [4, 1, 9, 3, 12, 7, 2, 8, 5, 11, 6, 10],
    "Entry": np.arange(12) + 1,
    "Comments": ["cracked", "", "", "", "end of test", "removed", "", "see photo", "", "", "", ""],
    "Megjegyzés": ["", "", "repedt", "", "", "", "", "fotó", "", "", "", ""],
    "Operator": ["JK", "LM"] * 6,
    "Socket": [3, 1, 4, 8, 5, 2, 6, 5, 3, 1, 8, 7],
    "Lot": [7] * 12,
    "Product": ["PN 4471-B"] * 12,
    "Humidity (%)": [85] * 12,
    "Planned hours": [1000] * 12,
    "Oven": np.repeat([1, 2], 6),
    "Leg": np.repeat(["warm", "hot"], 6),
    "Tj (K)": np.repeat([358, 378], 6),
    "Test date": pd.date_range("2025-01-01", periods=12).astype(str),
    "Judgement": ["NG"] * 4 + ["OK"] * 2 + ["NG"] * 4 + ["OK"] * 2,
    "Laufzeit (Tage)": (units()["Hours"] / 24).round(2),
    "Spare": [""] * 12,
}


@pytest.mark.parametrize("header", HARMLESS)
def test_a_column_that_cannot_matter_raises_no_doubt(header):
    data = clean(units(**{header: HARMLESS[header]}).to_csv(index=False).encode())
    assert rows_of(data) == rows_of(clean(units())) and not data.entry.any()


def test_remarks_on_survivors_are_no_status_where_the_times_give_one():
    assert clean(lines("Lower,Upper,Remarks // 1,2, // 2,3, // 3,,end of test")).n_failures == 2


def test_serial_numbers_beside_flags_are_no_sizes_of_samples():
    frame = units(**{"S/N": np.arange(12) * 37 % 101 + 900})
    flagged = frame.assign(Failed=(frame["Status"] == "F") * 1).drop(columns="Status")
    assert rows_of(clean(flagged)) == rows_of(clean(units()))


MATTERS = {
    "Vendor": (["A", "B"] * 6, "stress"),
    "Lot": ([2301, 2305] * 6, "stress"),
    "Test mode": (["AC", "DC"] * 6, "stress"),
    "Kosteus": ([45, 65, 85] * 4, "stress"),
    "Feuchte (%)": (np.repeat([65, 85], 6), "stress"),
    "Vika": (["a", "b", "a", "b", "", ""] * 2, "mode"),
    "Notes": (["seal", "seal", "weld", "seal", "", ""] * 2, "mode"),
    "Kpl": ([1, 1, 1, 1, 20, 14] * 2, "count"),
    "No.": ([3, 5, 2, 4, 9, 6] * 2, "count"),
    "Burn-in (h)": ([24] * 12, "entry"),
    "Kilometers": (np.arange(12)[::-1] ** 2 * 50 + 9, "time"),
}


@pytest.mark.parametrize("header", MATTERS)
def test_a_column_that_may_matter_is_warned_of_and_leaves_the_data_as_they_were(header):
    cells, argument = MATTERS[header]
    data, (warning,) = attempt(frame := units(**{header: cells}))
    (question,) = warning.questions
    assert rows_of(data) == rows_of(clean(units())) and data.report.questions == (question,)
    assert repr(header) in question.text and question.assumed.arguments == {"ignore": [header]}
    assert list(question.choices[0].arguments) == [argument]
    taken, _ = attempt(frame, **question.choices[0].arguments)
    assert taken.report.columns[header] != "ignored"


def test_an_operator_is_asked_about_once_the_lives_differ_with_it():
    hours = np.random.default_rng(1).weibull(3, 40) * np.tile([100, 400], 20)
    frame = pd.DataFrame({"Hours": hours, "Volts": 5, "Operator": ["JK", "LM"] * 20})
    assert set(answer(frame, "a factor").stress["operator"]) == {"JK", "LM"}


def test_two_values_of_which_one_is_on_the_longest_times_look_like_a_status():
    frame = units(Comment=list("aaaabb") * 2).drop(columns="Status")
    data = answer(frame, "which units failed", "'a' is a failure")
    assert rows_of(data) == rows_of(clean(units()))


def test_several_stresses_factors_and_none():
    two = clean(units(**{"Voltage (V)": [5, 7] * 6}))
    assert two.stress_unit == {"temp": "°C", "voltage": "V"}
    mixed = clean(units(Vendor=["A", "B"] * 6), stress={"t": "Temp", "by": "Vendor"})
    with pytest.warns(alt.AltWarning, match="only 8 failures"):
        fit = alt.fit(mixed, "weibull", {"t": alt.Arrhenius("C"), "by": alt.Factor()}, sigma=1)
    assert "slope_by[B]" in fit.params
    none = clean(units().drop(columns="Temp (C)"))
    assert none.stress is None and none.n_failures == 8
    assert answer(units(**{"Oven temp": [84, 86] * 6}), "only 'Temp (C)'").stress.max() == 105
    measured = units(**{"Current (mA)": np.linspace(1, 2, 12)})
    assert answer(measured, "only 'Temp (C)'").stress.max() == 105


def test_a_stress_is_not_lost_to_a_bad_header():
    for header in "Mode", "":
        source = lines(f"Hours,{header} // 5,85 // 9,85 // 2,105 // 3,105")
        assert answer(source, "it is a stress").stress.tolist() == [85, 85, 105, 105]


def test_flags_are_no_counts():
    assert answer(units(Weight=[1, 1, 0] * 4), "not matter").n_units == 12


def test_a_measurement_is_not_taken_for_the_stress():
    frame = units(**{"Leakage (mA)": np.linspace(1, 2, 12)}).drop(columns="Temp (C)")
    assert answer(frame, "not matter").stress is None


def test_a_stress_that_is_chosen_does_not_hide_another():
    _, (warning,) = attempt(units(Volts=[5, 7] * 6), stress="Temp")
    assert "stress={'temp': 'Temp', 'volts': 'Volts'}" in str(warning)


def test_one_answer_does_not_undo_another():
    frame = units(Vendor=["A", "B"] * 6, Coating=["x", "y", "z"] * 4)
    data = answer(frame, "not matter", "not matter")
    assert data.report.arguments["ignore"] == ["Vendor", "Coating"]
    assert list(answer(frame, "a factor", "a factor").stress) == ["temp", "vendor", "coating"]


def test_questions_survive_pickling():
    data, (warning,) = attempt(units(Vendor=["A", "B"] * 6))
    assert pickle.loads(pickle.dumps(data)).report.questions == warning.questions
    _, (error,) = attempt(lines("t,status // 10,1 // 20,0"))
    assert pickle.loads(pickle.dumps(error)).questions == error.questions != ()


LOT = "Hours,Status,Temp (C) // 62,F,85 // 1000,S,85 // 29,F,105"
OTHER = "Hours,Status,Temp (C) // 1,F,85 // 2,F,60"


def test_sheets_that_cannot_matter():
    sheets = {"Cover": "Lot 7 // Bay 2", "Summary": "Temp,B10 // 85,400 // 105,90", "Old": OTHER}
    data = clean(book(hidden=["Old"], Data=LOT, **sheets))
    assert list(data.report.sheets.values()) == [
        "the units",
        "no table of numbers",
        "notes or a summary",
        "hidden",
    ]


@pytest.mark.parametrize("other", ["Example", "Sheet2"])
@pytest.mark.parametrize("time", ["Burn-in time", "Aika"])
def test_a_sheet_with_plain_headers_does_not_hide_the_users_own(other, time):
    source = book(Mine=LOT.replace("Hours", time), **{other: OTHER})
    more = ["time='Aika'"] * (time == "Aika")
    assert answer(source, "sheet='Mine'", *more).time.tolist() == [62, 1000, 29]


def test_a_hidden_sheet_is_the_last_resort():
    data, (warning,) = attempt(book(hidden=["Data"], Cover="Lot 7", Data=LOT))
    assert len(data) == 3 and "hidden sheet 'Data'" in str(warning)
    steps = "Start (h),Volts // 0,2 // 50,3"
    assert clean(book(hidden=["Steps"], Data=LOT, Steps=steps)).stress.tolist() == [85, 85, 105]


def test_sheets_of_bookkeeping_are_no_candidates():
    revisions = "Rev,Date,Change // 1,2025-01-01,first // 2,2025-02-01,second"
    diary = "Date,Note // 2025-01-01,door seal // 2025-02-01,calibrated"
    assert len(clean(book(Revisions=revisions, Diary=diary, Data=LOT))) == 3


def test_a_sheet_with_one_survivor_is_not_passed_over():
    _, (error,) = attempt(book(Failures="Hours // 5 // 9", Survivors="Hours // 1000"))
    assert "put them on one sheet" in str(error)


def test_a_name_in_ignore_must_exist():
    with pytest.raises(alt.AltError, match="ignore= has 'Vendr'"):
        alt.read_life_data(units(), ignore=["Vendr"])
