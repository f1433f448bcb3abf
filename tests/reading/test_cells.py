"""Cells as people and programs write them, and advice on them that is safe to follow."""

import datetime
import io
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter
from answers import answer, attempt, book, clean, lines, rows_of

import altkit as alt

INF = np.inf
FOLDER = Path(__file__).parent / "lab-files"


def bounds(data):
    return [row[:2] for row in rows_of(data)]


@pytest.mark.parametrize(
    ("text", "wanted", "unit"),
    [
        ("Hours // 62 // >1000 // > 900 // ≥800", [62, -1000, -900, -800], "h"),
        ("Time // 62 h // 1000+ h // 900 hrs+ // >800h", [62, -1000, -900, -800], "h"),
        ("Zeit;x // 62,5 Std.;a // 1.000,5 Std.;b", [62.5, 1000.5], "h"),
        ("Hours,Status // 62,F // 1000+, // 900+,S", [62, -1000, -900], "h"),
        ("Time // 36:30 // 2:15 // 100:00+", [36.5, 2.25, -100], "h"),
        ("Time (mm:ss) // 36:30 // 2:15", [36.5, 2.25], "min"),
        ("Time (min) // 36:30 // 2:15", [36.5, 2.25], "min"),
        ("Time // 17 days 02:00:00 // 0 days 05:30:00 // 3 days", [410, 5.5, 72], "h"),
        ("Test date,Time // 2025-01-01,62:30:00 // 2025-01-02,3:00:00", [62.5, 3], "h"),
        ("Date,Duration // 2025-01-01,2:30:00 // 2025-01-02,3:00:00", [2.5, 3], "h"),
        ("Time (dd:hh:mm) // 02:12:30 // 00:01:15", [60.5, 1.25], "h"),
        ("Cycles [10³] // 4 // 5", [4, 5], "1000 cycles"),
        ("Cycles ('000) // 4 // 5", [4, 5], "1000 cycles"),
        ("Life (1000 h),SS // 4,1 // 5,1", [4, 5], "1000 h"),
        ("Cycles (k) // 4 // 5", [4, 5], "1000 cycles"),
        ("Cycles (M) // 4 // 5", [4, 5], "1000000 cycles"),
        ("Durée // 62h30 // 3h 15m // 1 h 45 min", [62.5, 3.25, 1.75], "h"),
        ("Ore // 4 // 5", [4, 5], "h"),
        ("Hours,Status,Censor // 4,F,0 // 5,S,1 // 6,F,0", [4, -5, 6], "h"),
        ("Start date,Failure date // 12/30/99,12/31/99 // 12/31/99,01/02/00", [24, 48], "h"),
        ("Kilometers // 41000 // 52000", [41000, 52000], "km"),
        ("Millions of cycles // 4 // 5", [4, 5], "1000000 cycles"),
        ("Cycles x 10^3 // 4 // 5", [4, 5], "1000 cycles"),
        ("Time to F or S,State F or S // 4,F // 5,S", [4, -5], ""),
        ("Hours,State // 4,Fail // 5,Suspend // 6,R-censored", [4, -5, -6], "h"),
        ("Start date,Failure date // 45355.5,45356 // 45355,45357.25", [12, 54], "h"),
        (
            "Start date,Start time,Failure date,Clock // 2025-01-01,8:00,2025-01-02,9:30 PM",
            [37.5],
            "h",
        ),
    ],
)
def test_times(text, wanted, unit):
    """A time below 0 stands for a survivor."""
    data = clean(lines(text))
    assert np.where(data.failed, data.time, -data.time).tolist() == wanted
    assert data.time_unit == unit


def test_limits_from_below_and_intervals():
    assert bounds(clean(lines("Hours,State // 4,L-censored // <24, // 9,F"))) == [
        (0, 4),
        (0, 24),
        (9, 9),
    ]
    data = clean(lines("Years Lower,Years Upper // 1,2 // 2, // 2,>3"))
    assert bounds(data) == [(1, 2), (2, INF), (3, INF)] and data.time_unit == "years"


@pytest.mark.parametrize(
    ("cells", "levels", "unit"),
    [("85%;62,5 %", [85, 62.5], "%"), ("85 °C;-40°C", [85, -40], "°C"), ("5V;7 V", [5, 7], "V")],
)
def test_units_in_the_cells_of_a_stress(cells, levels, unit):
    data = clean(lines("Hours;Stress // 9;{} // 8;{}".format(*cells.split(";"))))
    assert (data.stress.tolist(), data.stress_unit) == (levels, unit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Time // 62 h // 3 days", "row 3.*in h"),
        ("Time (min) // 62 h // 70 h", "row 2.*in min"),
        ("Time // 62 // 1000 S // 1000 S", "row 3.*no unit"),
        ("Time // 1.5k // 2k", "K is no unit of time"),
        ("Hours,Status // 62,F // 1000+,F", "row 3.*says otherwise"),
        ("Hours,Temp // 62,>85 // 70,85", "row 2.*plain number"),
        ("Hours,Temp // 62,85°C // 70,185°F", "row 3"),
        ("Hours,Temp // 62,85 // 1000*,85", "row 3"),
        ("Hours,Temp // 62,85 // over 1000,85", "row 3"),
        ("Hours,Temp // 62,85 // survived,85", "row 3"),
        ("Hours,Temp // 62,85 // 70,85 // ehjä,85 // ehjä,85", "row 4"),
        ("Hours,Status // 62,F // ,S", "row 3"),
        ("SN,Hours,Temp // a,62,85 // b,,85", "row 3"),
        ("Hours,Temp // 62,85 // 70,hot // 80,85", "row 3"),
        ("Hours,Status // 62,F // 1000,", "row 3"),
        ("Hours,Temp // 62,85 // 1,000,85", "row 3"),
    ],
)
def test_a_unit_that_cannot_be_read_is_never_to_be_skipped(text, message):
    with pytest.raises(alt.AltError, match=message) as caught:
        alt.read_life_data(lines(text))
    assert "skip=" not in str(caught.value)


def test_advice_to_skip_keeps_the_rows_skipped_before():
    source = lines("Hours,Temp // 62,85 // lost,85 // 70,85 // dropped,85 // 80,85")
    assert answer(source, "skip=[3]", "skip=[3, 5]").time.tolist() == [62, 70, 80]


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("t,status // 10,2 // 20,1", ["'2' is a failure"]),
        ("t,status // 10,F // 20,", ["still running"]),
        ("t,Censor // 10,0 // 20,1", ["censored="]),
        ("t,Not failed // 10,0 // 20,1", ["censored="]),
        ("t,Not censored // 10,yes // 20,no", ["status=", "failed="]),
        ("t,Falhou // 10,S // 20,N", ["status=", "still running", "S is a failure"]),
        ("t,Status (R=rupture; S=stopped) // 10,R // 20,S", ["R is a failure"]),
        ("t,Result // 10,L // 20,OK", ["L is a failure"]),
        ("t,Failure mode // 10,crack // 20,Yok", ["marks a survivor"]),
        ("t,Failure mode // 10,crack // 20,", ["mode of each failure"]),
        ("lower,upper,status // 10,10,failed // 5,20,censored", ["the later", "intervals"]),
    ],
)
def test_advice_on_a_status(text, answers):
    assert bounds(answer(lines(text), *answers)) == [(10, 10), (20, INF)]


def test_a_status_that_names_the_modes():
    data = answer(lines("t,Result // 10,seal // 15,weld // 20,OK"), "ways to fail")
    assert data.failures_by_mode == {"seal": 1, "weld": 1}
    data = answer(lines("t,x // 10,seal // 15,weld // 20,OK"), "still running", mode="x")
    assert data.failures_by_mode == {"seal": 1, "weld": 1}


def test_a_level_that_is_written_once():
    source = lines("Hours,Temp // 62,85 // 70, // 29,105 // 75,")
    assert answer(source, "cell above").stress.tolist() == [85, 85, 105, 105]


def test_a_time_that_is_written_once_keeps_its_sign():
    data = clean(lines("SN,Hours // a,62 // b,1000+ // c,"), empty={"Hours": "above"})
    assert data.failed.tolist() == [True, False, False]


@pytest.mark.parametrize("form", ['0"+"', '">"0', "0\\+"])
def test_a_sign_that_the_format_shows(form):
    assert bounds(clean(book({"A3": form}, A="Hours // 62 // 1000"))) == [(62, 62), (1000, INF)]


def test_dates_are_converted_to_the_unit_that_is_given():
    data = clean(lines("Failed at (h) // 2025-01-03"), start="2025-01-01", time_unit="days")
    assert (data.time.tolist(), data.time_unit) == ([2], "days")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (lines("Date,Time // 2024-03-02,2000 // 2024-03-03,0930"), "times of day"),
        (lines("Date,Time // 2024-03-02,20.00 // 2024-03-03,9.30"), "times of day"),
        (lines("Time,Unit // 36,h // 12,days"), "several units of time"),
        (lines("Breakdown (V),Rate (V/s),Start voltage (kV) // 4100,10,2"), "different units"),
        (lines("Time (s),Rate (V/s),Voltage limit (kV) // 41,10,5"), "the stress in kV"),
        (lines("SN,Hours // Example,123 // a1,5 // a2,9"), r"skip=\[2\]"),
        (lines("Hours,Notes // 5, // 7,invalid - exclude // 9,"), r"skip=\[3\]"),
        (lines("Notes,Hours,Failed // ,10,1 // ,12,1 // total loss,14,1 // ,99,0"), r"keep=\[4\]"),
        (lines("SN,Hours,Failed // a1,10,1 // a2,20,1 // a3,33,1 // Keskiarvo,21,1"), r"skip=\[5"),
        (book(A=[["Hours"], [62], ["1.000"]]), "decimals or thousands"),
    ],
)
def test_what_may_be_misread_is_named(source, message):
    _, doubts = attempt(source)
    assert re.search(message, str(doubts[0]))


def test_a_merged_count_is_refused():
    with pytest.raises(alt.AltError, match="merged over several rows"):
        alt.read_life_data(book(A="Hours,Count // 5,2 // 9,", merged=["B2:B3"]))


def test_a_header_merged_over_two_rows():
    rows = "Temp,Qty,Readout (h),, // ,,168,500,1000 // 85,30,2,0,1"
    data = clean(book(A=rows, merged=["A1:A2", "B1:B2", "C1:E1"]))
    assert rows_of(data) == [(0, 168, 2, 85), (500, 1000, 1, 85), (1000, INF, 27, 85)]


@pytest.mark.parametrize("form", ["[h]:mm", "h:mm", "hh:mm:ss"])
def test_long_durations_in_a_workbook(form):
    hours = [12, 1428, 1452, 1476, 20_000]  # Excel's day 60 is a 29 February that never was
    formats = {f"A{row}": form for row in range(2, 7)}
    assert clean(book(formats, A=[["Time"], *([h / 24] for h in hours)])).time.tolist() == hours


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_dates_durations_and_formulas_in_other_workbooks(kind):
    path = FOLDER / f"formats.{kind}"
    assert clean(path, sheet="Durations").time.tolist() == [12.5, 1452, 20_000]
    dated = clean(path, sheet="Dates", start="2026-03-13 08:00")
    assert rows_of(dated) == [(62, 62, 1, 170), (183.5, INF, 1, 210)]


def test_a_percent_sign_that_is_only_printed():
    data = clean(book({"B2": '0"%"', "B3": "0.0%"}, A=[["Hours", "RH (%)"], [9, 45], [8, 0.655]]))
    assert data.stress.tolist() == [45, 65.5]


@pytest.mark.parametrize("column", ["Hours", "Failed", "Count", "Temp"])
def test_the_zeros_that_xlsxwriter_stores_are_no_data(column):
    def written(value):
        with xlsxwriter.Workbook(stream := io.BytesIO()) as workbook:
            sheet = workbook.add_worksheet()
            for at, row in enumerate([names, [10, 1, 1, 85], [20, 0, 1, 60]]):
                sheet.write_row(at, 0, row)
            sheet.write_formula(2, names.index(column), "=1", value=value)
        return stream.getvalue()

    names = ["Hours", "Failed", "Count", "Temp"]
    with pytest.raises(alt.AltError, match=f"'{column}' in row 3.*formula with no saved value"):
        alt.read_life_data(written(0))
    assert clean(written(1)).n_units == 2


def test_dates_left_as_serial_numbers():
    source = lines("Failed at,Temp // 46096.5,85 // 46100,85")
    assert clean(source, start="2026-03-13").time.tolist() == [60, 144]
    data, (warning,) = attempt(source)
    assert data.time[1] == 46100 and warning.questions[0].choices[0].needs == "start"
    assert clean(lines("Cycles // 46096 // 46100")).time[1] == 46100


def test_a_date_with_its_time_of_day_in_a_workbook():
    rows = [["Failure date", "Time"], [datetime.date(2026, 3, 15), datetime.time(22)]]
    assert clean(book(A=rows), start="2026-03-13 08:00").time.tolist() == [62]
    assert attempt(book(A=rows))[1][0].questions[0].choices[0].needs == "start"


def test_dates_of_a_start_and_an_end_are_one_life():
    source = lines("Start,End,Status // 2025-01-01,2025-01-03,F // 2025-01-02,2025-01-05,S")
    assert bounds(answer(source, "start='Start'")) == [(48, 48), (72, INF)]


@pytest.mark.parametrize("start", ["2024-03-01", "24/03/01"])
def test_a_year_may_come_first(start):
    source = lines("Failed at // 24/03/05 // 24/03/11")
    assert answer(source, "year comes first", start=start).time.tolist() == [96, 240]


def test_a_doubt_is_shown_with_the_error_that_it_leads_to():
    source = lines("Start date,End date // 25/04/14,25/04/20 // 25/04/14,25/05/09")
    assert answer(source, "year comes first").time.tolist() == [144, 600]


@pytest.mark.parametrize(("header", "unit"), [("Duty cycle", "%"), ("Load (% UTS)", "% UTS")])
def test_percentages_under_other_headers(header, unit):
    data = clean(lines(f"Hours,{header} // 41,60% // 63,60% // 12,80% // 9,80%"))
    assert (data.stress.tolist(), data.stress_unit) == ([60, 60, 80, 80], unit)


def test_a_year_that_cannot_come_first_is_not_asked_about():
    source = lines("Failed at // 24/03/25 // 02/04/25")
    assert clean(source, start="20/03/25").time.tolist() == [96, 312]


@pytest.mark.parametrize(
    ("text", "skipped"),
    [
        ("SN,Hours // a1,5 // a2,7 // Mean,6 // Min,5 // b1,9 // b2,8 // Total,17", [4, 5, 8]),
        ("Temp,SN,Hours // 85,1,5 // 85,2,7 // 85,Avg 85 C,6 // 60,3,9 // 60,4,3", [4]),
        ("Oven,Hours // A,5 // A,7 // Subtotal,12 // A,9 // A,8", [4]),
        ("Hours,Status // 5,F // 7,S // Hours,Status // 9,F", [4]),
        ("SN,Hours,Notes // a1,5, // a2,7,total loss // a3,9,", []),
        ("SN,Hours,Status // a1,5,F // Total,7,F // a3,9,S", []),
        ("SN,Hours // AVG-1,5 // AVG-2,7 // SUM3,9", []),
    ],
)
def test_rows_that_sum_up_others(text, skipped):
    assert list(clean(lines(text)).report.skipped) == skipped


def test_a_grade_called_average_is_no_summary():
    text = "Finish,Hours // good,5 // average,7 // poor,9 // good,4 // poor,2 // average,8"
    assert clean(lines(text), stress="Finish").n_units == 6


def test_a_summary_with_no_known_label_is_asked_about():
    source = lines("SN,Hours // a1,5 // a2,9 // a3,4 // ,6 // b1,20 // b2,8")
    assert answer(source, "no units").n_units == 5 and answer(source, "they are units").n_units == 6


def test_a_note_of_more_survivors_is_not_passed_over():
    _, (warning,) = attempt(lines("Hours,Temp // 5,85 // 9,60 //  // Note: 12 more survived"))
    assert "row 5" in str(warning)


@pytest.mark.parametrize("sep", [b",", b" "])
def test_too_many_cells_are_refused_before_they_are_loaded(sep, tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        for _ in range(101):
            file.write((sep.join([b"1"] * 1000) + b"\n") * 1000)
    tracemalloc.start()
    try:
        with pytest.raises(alt.AltError, match="100,000,000 cells"):
            alt.read_life_data(path)
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 4
    finally:
        tracemalloc.stop()
        path.unlink()
