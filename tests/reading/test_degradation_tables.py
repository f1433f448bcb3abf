"""Degradation data are read from long and wide tables, and what is in doubt is asked about."""

import io
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from answers import book, lines

import altkit as alt
from altkit.base.plain import plain
from altkit.reading import files
from altkit.reading.degradation.recognising import looks_like_degradation

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "notebooks" / "templates"
PATHS = [("a", 0, 10), ("a", 250, 9.5), ("a", 500, 9), ("b", 0, 11), ("b", 250, 8), ("b", 500, 7)]
BODY = " // a,10,9.5,9 // b,11,8,7"


def attempt(source, **arguments):
    """The readings or None, and the error or the warnings. The report must repeat a reading."""
    source = lines(source) if isinstance(source, str) else source
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", alt.AltWarning)
        try:
            readings = alt.read_degradation(source, **arguments)
        except alt.AltError as error:
            assert not re.search(r"[a-z_]{3,}=|alt\.", plain(error))
            return None, [error]
    with warnings.catch_warnings(action="error"):
        again = alt.read_degradation(source, **readings.report.arguments)
    assert again.to_frame().equals(readings.to_frame()) and units(again) == units(readings)
    return readings, [each.message for each in caught]


def read(source, *answers, **arguments):
    """Answer each question with the one choice that has these words. No doubt may be left."""
    for part in answers:
        _, doubts = attempt(source, **arguments)
        assert doubts, f"Nothing was asked, where {part!r} was the answer."
        (chosen,) = [each for each in doubts[0].questions[0].choices if part in each.label]
        arguments |= chosen.arguments
    readings, doubts = attempt(source, **arguments)
    assert not doubts, doubts
    return readings


def rows(readings):
    return list(readings.to_frame().itertuples(index=False, name=None))


def units(readings):
    return readings.time_unit, readings.value_unit, readings.stress_unit


@pytest.mark.parametrize(
    ("table", "time_unit", "value_unit"),
    [
        ("Specimen,0,250,500" + BODY, "", ""),
        (",0,250,500" + BODY, "", ""),
        ("Näyte,0,250,500" + BODY, "", ""),
        ("Time (h),0,250,500" + BODY, "h", ""),
        ("Unit,0 h,250 h,500 h" + BODY, "h", ""),
        ("Unit,t=0,t=250,t=500" + BODY, "", ""),
        ("Unit,Initial,Week 250,Week 500" + BODY, "weeks", ""),
        ("Unit,As received,R at 250h (ohm),R at 500h (ohm)" + BODY, "h", "ohm"),
        ("Laser test // Unit,0,250,500" + BODY, "", ""),
        (",Hours,, // Unit,0,250,500" + BODY, "h", ""),
        ("Unit,Resistance (ohm),, // ,0,250,500" + BODY, "", "ohm"),
        ("Unit,0 h,250 h,500 h // ,lm,lm,lm" + BODY, "h", "lm"),
        ("Unit,0,250,500 // ,h,h,h" + BODY, "h", ""),
        ("Unit,0,250,500" + BODY + " // Mean,10.5,8.8,8 // SD,1,1,1 // CV (%),7,9,8", "", ""),
        ("Unit,0,250,500,Mean,Change (%) // a,10,9.5,9,9.5,10 // b,11,8,7,8.7,36", "", ""),
        ("Probe;0 h;250 h;500 h // a;10;9,5;9 // b;11;8;7", "h", ""),
        ("Unit 0 250 500" + BODY.replace(",", " "), "", ""),
        (book(Data="Unit,0,250,500" + BODY, Notes="Oven 3"), "", ""),
    ],
)
def test_a_column_for_each_time(table, time_unit, value_unit):
    readings = read(table)
    assert rows(readings) == PATHS and units(readings) == (time_unit, value_unit, "")
    assert looks_like_degradation(files.sheets(lines(table) if isinstance(table, str) else table))


@pytest.mark.parametrize(
    ("headers", "times"),
    [
        ("0.452,1.03,4.341", [0.452, 1.03, 4.341]),
        ('0 h,"1,000 h","2,000 h"', [0, 1000, 2000]),
        ("0 h,500 h,1.000 h", [0, 500, 1000]),
        ("0 h,1000 h,250 h", [0, 1000, 250]),
        ("0 h,500±5 h,1000 ± 10 h", [0, 500, 1000]),
        ("24 h,1 week,2 weeks", [24, 168, 336]),
        ("Initial,6 mo,2 yr", [0, 6, 24]),
        ("0 cycles,1e3 cycles,1e4 cycles", [0, 1000, 10000]),
    ],
)
def test_the_times_in_headers(headers, times):
    assert read(f"Unit,{headers}{BODY}").time.tolist() == 2 * times


def test_months_beside_weeks_are_read_by_a_stated_convention():
    table = "Unit,Initial,2 wk,1 mo,3 mo,6 mo,1 yr // a,9.5,8,7,6,5,4 // b,9,8,7,6,5,3"
    readings, (warning,) = attempt(table)
    days = [0, 14, 365 / 12, 365 / 4, 365 / 2, 365]
    assert 7 * readings.time == pytest.approx(2 * days) and readings.time_unit == "weeks"
    assert "365 days" in str(warning) and "365 days" in " ".join(readings.report.notes)
    assert rows(read(table, "near enough")) == rows(readings)
    assert read(table, time=[0, 2, 4, 13, 26, 52]).time.tolist() == 2 * [0, 2, 4, 13, 26, 52]


@pytest.mark.parametrize(
    ("headers", "answer"), [("1 wk,2 wk,3 M,6 M", "one quantity"), ("0,1 wk,2 wk,3 M", "one more")]
)
def test_a_unit_that_is_not_known_loses_no_column_and_gives_no_wrong_time(headers, answer):
    table = f"Unit,{headers} // a,9.5,8,7,6 // b,9,8,7,5"
    _, (error,) = attempt(table)
    (whole,) = [each for each in error.questions[0].choices if answer in each.label]
    assert whole.arguments["value"] == headers.split(",")
    readings, (error,) = attempt(table, **whole.arguments)
    assert readings is None and error.questions[0].choices[0].needs == "time"


def test_headers_that_may_be_no_times_are_asked_about():
    table = "Unit,Reading 1,Reading 2,Reading 3" + BODY
    readings, (error,) = attempt(table)
    assert readings is None and error.questions[0].choices[1].needs == "time"
    assert rows(read(table, time=[0, 250, 500])) == PATHS
    assert rows(read("Unit,R0,R250,R500" + BODY, "those are the times")) == PATHS


def test_a_column_without_a_time_is_not_lost():
    table = "Unit,Initial,250 h,Final" + BODY
    assert attempt(table)[0] is None
    assert len(read(table, "does not matter")) == 4
    assert rows(read(table, value=["Initial", "250 h", "Final"], time=[0, 250, 500])) == PATHS


def test_replicates_that_pandas_has_renamed():
    frame = pd.read_csv(io.BytesIO(lines("Temp,500,500,900,900 // 85,4.5,4,3.5,3")))
    assert read(frame, "repeat a time", specimen=False).time.tolist() == [500, 500, 900, 900]


def test_the_long_and_the_wide_sample_agree():
    long, wide = (read(SAMPLES / f"degradation_{shape}.csv") for shape in ("long", "wide"))
    expected = pd.read_csv(SAMPLES / "degradation_long.csv", skiprows=2).iloc[:, [0, 2, 3, 1]]
    assert rows(long) == rows(wide) == list(expected.itertuples(index=False, name=None))
    assert units(long) == ("h", "lm", "°C") and long.n_specimens == 15
    assert "Cells with no value were left out: '2000 h' in row 11." in wide.report.notes
    aged = long.subset(long.time > 0)
    assert type(aged) is type(long) and aged.report is long.report
    assert aged.value.tolist() == long.value[long.time > 0].tolist()
    assert aged.subset(aged.time > aged.time.min()).report is long.report


def test_the_shipped_destructive_data():
    path = ROOT / "data" / "dielectric_strength.csv"
    readings = read(path)
    expected = pd.read_csv(path)[["time_weeks", "strength_kV", "temp_C"]]
    assert np.array_equal(readings.to_frame(), expected) and not readings.repeated
    assert units(readings) == ("weeks", "kV", "°C")


def test_data_frames_in_each_shape():
    frame = pd.DataFrame(PATHS, columns=["unit", "time", "value"])
    assert rows(read(frame)) == PATHS
    assert rows(read(frame.pivot(index="unit", columns="time", values="value"))) == PATHS
    by_time = frame.pivot(index="time", columns="unit", values="value")
    assert rows(read(by_time, "one specimen")) == PATHS
    limited = alt.degradation.Readings([0, 1, 2], [3, 2, 1], [5, 5, 6], at_least=[1, 0, 0])
    assert rows(read(limited.to_frame())) == rows(limited)


@pytest.mark.parametrize("names", ["Unit 1,Unit 2", "1,2", "101,102", "A,B", "Rep 1,Rep 2"])
def test_columns_side_by_side_are_never_guessed_to_be_specimens(names):
    table = f"Hours,{names},Mean // 0,1,1.5,1.25 // 100,2,2.5,2.25"
    assert attempt(table)[0] is None
    first, second = names.split(",")
    expected = [(first, 0, 1), (first, 100, 2), (second, 0, 1.5), (second, 100, 2.5)]
    assert rows(read(table, "each column is one specimen")) == expected
    assert rows(read(table, "as in a destructive")) == [row[1:] for row in expected]


def test_rows_without_names_are_never_guessed_to_be_specimens():
    table = "Temp (C),0 h,250 h // 85,1.5,2 // 105,1,3"
    assert read(table, "each row is one").n_specimens == 2
    assert read(table, "destructive").n_specimens == 4


@pytest.mark.parametrize(
    "head",
    [
        "Hours,85C-1,85C-2,105C-1",
        "Hours,S1 (85 °C),S2 (85 °C),S3 (105 °C)",
        "Temp (C),85,85,105 // Hours,1,2,3",
        "Hours,S1,S2,S3 // Temp (C),85,85,105",
        ",85 °C,,105 °C // Hours,1,2,1",
    ],
)
def test_a_stress_for_each_column(head):
    readings = read(head + " // 0,1,1.1,1.2 // 100,2,2.1,2.2", specimen=True)
    assert readings.stress.tolist() == [85, 85, 85, 85, 105, 105] and readings.stress_unit == "°C"
    assert readings.value.tolist() == [1, 2, 1.1, 2.1, 1.2, 2.2] and readings.n_specimens == 3


SIDE_BY_SIDE = " // 0,1.5,1.1,1.2 // 100,2.5,2.1,2.2"


@pytest.mark.parametrize(
    ("head", "answers", "levels"),
    [
        ("Hours,Cell1_-10C,Cell2_25C,Cell3_45C", [], [-10, 25, 45]),
        ("Hours,–20 °C,−5 °C,45 °C", [], [-20, -5, 45]),
        ("Hours,S1-85C,S2-95C,S3-105C", [], [85, 95, 105]),
        ("Hours,S1--10C,S2-25C,S3-45C", ["only a hyphen"], [-10, 25, 45]),
        ("Hours,T-10C,T25C,T45C", ["a minus"], [-10, 25, 45]),
        ('Hours,500 V,"1,000 V","1,500 V"', [], [500, 1000, 1500]),
        ('Hours,"1,000 V","1,250 V","1,500 V"', [], [1000, 1250, 1500]),
        ('Voltage (V),500,"1,000","1,500" // Hours,A,B,C', [], [500, 1000, 1500]),
        ("Hours,.5 V,1.200 V,1e1 V", [], [0.5, 1.2, 10]),
        ('Hours,"0,5 V","1,5 V",3 V', [], [0.5, 1.5, 3]),
        ("Hours,S1 ±5 V,S2 ±12 V,S3 ±15 V", [], [5, 12, 15]),
        ("Hours,-20±5°C,0±2°C,25°C±2°C", [], [-20, 0, 25]),
        ("Hours,5±3°C,25 ± 2 °C,40+/-2°C", [], [5, 25, 40]),
        ("Hours,5°C ± 3°C,25°C ± 2°C,40°C ± 2°C", [], [5, 25, 40]),
        ("Hours,Cell 1 (−20 °C),Cell 2 (–10 °C),Cell 3 (+5 °C)", [], [-20, -10, 5]),
        ("Hours,A,B,C // ,85 °C,95 °C,105 °C", [], [85, 95, 105]),
        ("Oven temp,85C,95C,99C // Measured at,23C,23C,23C // Hours,A,B,C", ["85"], [85, 95, 99]),
        ("Hours,25°C 1C,35°C 1C,45°C 1C", ["only the first"], [25, 35, 45]),
    ],
)
def test_a_level_keeps_its_sign_and_all_its_figures(head, answers, levels):
    assert read(head + SIDE_BY_SIDE, *answers, specimen=True).stress[::2].tolist() == levels


def test_thousands_in_a_level_follow_the_decimal_mark_or_are_asked_about():
    head = "Hours;500 V;1.000 V // "
    assert read(head + "4;2,5;2,1", specimen=False).stress.tolist() == [500, 1000]
    assert read(head + "4;25;21", "it is 1000", specimen=False).stress.tolist() == [500, 1000]


@pytest.mark.parametrize(
    "headers",
    [
        "25°C 0.5C,45°C 0.5C,45°C 2C",
        "85°C 350 mA,85°C 700 mA,85°C 1 A",
        "500 V,1 000 V,1 500 V",
        "-40/85°C,-40/105°C,-40/125°C",
        "25 to 85 °C,25 to 105 °C,25 to 125 °C",
        "85/85%RH,65/85%RH,85/60%RH",
        "85/85,65/85,85/60",
        "85°C,185°F,105°C",
        "1V8,2V5,3V3",
        "2±3°C,25±3°C,40±3°C",
    ],
)
def test_no_level_is_read_in_part(headers):
    table, given = f"Hours,{headers}{SIDE_BY_SIDE}", {"value": headers.split(","), "specimen": True}
    readings, (error,) = attempt(table, **given)
    assert readings is None and error.questions[0].choices[0].needs == "stress"
    both = read(table, stress={"x": [1, 2, 3], "y": [4, 4, 5]}, **given)
    assert both.stress["y"][::2].tolist() == [4, 4, 5]


@pytest.mark.parametrize(
    "header",
    ["1/2 year", "1½ years", "1 year 6 months", "Week 4 day 2", "0-6 months", "24h rest 168 h"],
)
def test_no_time_is_read_in_part(header):
    headers = ["Initial", header, "2 years"]
    table = f"Unit,{','.join(headers)}{BODY}"
    for given in {}, {"value": headers}:
        readings, (error,) = attempt(table, **given)
        assert readings is None and repr(header) in str(error)
    assert read(table, value=headers, time=[0, 0.5, 2]).time.tolist() == 2 * [0, 0.5, 2]


def test_a_time_that_comes_again_out_of_order_is_asked_about():
    readings, (error,) = attempt("Unit,0 h,1000 h,2000 h,1000 h // a,9.5,8,7,6 // b,9,8,7,5")
    assert readings is None and "out of order" in str(error)


@pytest.mark.parametrize("table", ["Unit,0 h,240 h // a,9.5,8", "Hours,Value // 0,9.5 // 240,8"])
def test_another_unit_of_time_is_no_mere_label(table):
    readings = read(table, "they are in h", time_unit="days")
    assert readings.time.tolist() == [0, 240] and readings.time_unit == "h"


@pytest.mark.parametrize("unit", ["%", " Ah"])
@pytest.mark.parametrize("head", ["Unit,0 h,500 h // 1,", "Hours,85 °C,105 °C // 10,"])
def test_cells_keep_their_own_unit_under_a_time_or_a_level(head, unit):
    readings = read(f"{head}99.5{unit},98.1{unit}", specimen=True)
    assert readings.value.tolist() == [99.5, 98.1] and readings.value_unit == unit.strip()


@pytest.mark.parametrize(
    ("initial", "mark", "answer"),
    [
        ("Initial (lm)", "", "they are percentages"),
        ("At 0 h (lm)", "", "they are percentages"),
        ("Initial", "%", "something else"),
    ],
)
def test_an_initial_value_beside_percentages_of_it(initial, mark, answer):
    table = f"LED,{initial},1000 h,2000 h // a,108.4,99.1{mark},97{mark} // b,111,98{mark},96{mark}"
    readings = read(table, answer)
    assert readings.value.tolist() == [99.1, 97, 98, 96] and readings.value_unit == "%"
    assert read(table, "all are in").value.tolist() == [108.4, 99.1, 97, 111, 98, 96]


def test_percentages_that_say_so_can_be_read_without_the_initial_value():
    readings = read("LED,Initial (lm),500 h (%),1000 h (%) // a,310,99.5,97", "percentages")
    assert rows(readings) == [("a", 500, 99.5), ("a", 1000, 97)]


@pytest.mark.parametrize("above", ["", "Bias (V),5,5,10 // "])
@pytest.mark.parametrize("row", ["Voltage,800 V,1.2 kV,2 kV", "Temp (C),RT,85,105"])
def test_a_row_of_levels_that_cannot_be_read_is_not_lost(above, row):
    readings, (error,) = attempt(f"{above}{row} // Hours,A,B,C{SIDE_BY_SIDE}", specimen=True)
    assert readings is None and "not all are numbers in one unit" in str(error)


def test_a_gap_among_levels_is_in_doubt_only_below_a_full_row():
    full, gapped, rest = "Temp (C),85,95,105", "Bias (V),5,,10", f"Hours,A,B,C{SIDE_BY_SIDE}"
    for first, second, answers in (gapped, full, []), (full, gapped, ["that is right"]):
        readings = read(f"{first} // {second} // {rest}", *answers, specimen=True)
        assert readings.stress["bias"][::2].tolist() == [5, 5, 10]


def test_ovens_above_the_times_beside_one_initial_column():
    table = ",,85 °C,,105 °C, // Rep,Initial,500 h,1000 h,500 h,1000 h // 1,50.5,49,48,46,43"
    readings = read(table, "those are the times", header=2, specimen=False)
    assert readings.stress[1:].tolist() == [85, 85, 105, 105]


def test_levels_in_the_names_are_pointed_out():
    table = "Sample,0 h,500 h // 85C-1,9.5,9 // 105C-1,9.6,8"
    assert read(table, "no stress of their own").stress is None


def test_a_point_in_the_header_of_a_workbook_may_mark_thousands():
    timed = book(Data=[["Probe", "0 h", "1.000 h", "2.000 h"], ["a", 9.5, 9.1, 8.2]])
    assert read(timed, "it is 1000").time.tolist() == [0, 1000, 2000]
    assert read(timed, "decimals").time.tolist() == [0, 1, 2]
    stressed = book(Data=[["Hours", "1.000 V", "1.500 V"], [4, 9.5, 9.1]])
    assert read(stressed, "it is 1000", specimen=False).stress.tolist() == [1000, 1500]


def test_a_column_for_each_temperature_and_one_unaged():
    readings = read("Week,Unaged,85 C,105 C // 0,5,, // 4,,2,2.1", "destructive")
    assert rows(readings) == [(0, 5, 85), (4, 2, 85), (4, 2.1, 105)]


@pytest.mark.parametrize(
    ("head", "answer", "levels"),
    [
        ("Hours,T=85,T=105", "numbers in the headers", [85, 105]),
        ("Hours,1C,2C", "numbers in the headers", [1, 2]),
    ],
)
def test_levels_without_a_plain_unit_are_asked_about(head, answer, levels):
    readings = read(head + " // 4,2,2.1", answer, specimen=False)
    assert readings.stress.tolist() == levels and readings.stress_unit == ""


def test_limits_and_unaged_specimens():
    readings = read(
        "Temp (C),Time (h),Strength (MPa) // RT,0,>50 // ,0,49 // 85,100,≥45 // 85,200,40 // "
        "105,100,<0.1 // 105,200,≤ 3"
    )
    assert readings.value.tolist() == [50, 49, 45, 40, 0.1, 3]
    assert np.flatnonzero(readings.at_least).tolist() == [0, 2]
    assert np.flatnonzero(readings.at_most).tolist() == [4, 5]
    assert readings.stress[2:].tolist() == [85, 85, 105, 105]


@pytest.mark.parametrize(
    ("header", "cells", "answers"),
    [
        ("Status", ("broke", "no break"), ["'no break' says that the true value is at least"]),
        ("Censored", ("0", "1"), ["'1' says that the true value is at least"]),
        ("Qualifier", ("", ">"), []),
    ],
)
def test_limits_in_a_column_of_their_own(header, cells, answers):
    exact, limit = cells
    table = f"Time,Strength,{header} // 0,50,{exact} // 100,60,{limit} // 200,40,{exact}"
    assert read(table, *answers).at_least.tolist() == [False, True, False]


def test_a_limit_on_a_path_can_be_left_out():
    assert rows(read("Unit,0 h,9 h,20 h // a,1,2,>5", "left out")) == [("a", 0, 1), ("a", 9, 2)]


def test_words_among_the_values():
    readings, (warning,) = attempt("Unit,0 h,9 h,20 h // a,1,FAIL,FAIL // b,1.5,2,-")
    assert rows(readings) == [("a", 0, 1), ("b", 0, 1.5), ("b", 9, 2)]
    assert "'9 h' in row 2 is 'FAIL'" in str(warning)
    table = "Hours,Value // 0,5 // 9,n.d. // 20,3"
    assert read(table, "no reading").report.skipped == {3: "no reading"}
    assert read(table, marks={"n.d.": "<0.1"}).at_most.tolist() == [False, True, False]


def test_rows_marked_as_failed_or_removed():
    table = "Unit,Hours,Drift,Status // a,0,0,OK // a,9,1,OK // a,20,,failed // b,0,0,OK // "
    table += "b,9,7,removed"
    readings, doubts = attempt(table)
    assert len(readings) == 4 and len(doubts) == 2
    assert readings.report.skipped == {4: "no reading: failed"}
    assert read(table, "that is right", "no true readings").value.tolist() == [0, 1, 0]


@pytest.mark.parametrize("label", ["USL", "Control", "Part"])
def test_a_row_that_may_be_no_specimen(label):
    assert rows(read(f"Unit,0,250,500{BODY} // {label},5,5,5", "no true readings")) == PATHS


def test_numbers_that_start_again_at_each_stress():
    table = "No.,Temp,Hours,Force (N) // 1,RT,0,50 // 1,85,9,49 // 1,RT,0,51 // 1,105,9,40"
    readings, (warning,) = attempt(table)
    assert "start again" in str(warning)
    assert readings.specimen.tolist() == ["1 / 85", "1 / 85", "1 / 105", "1 / 105"]
    assert not read(table, "destructive").repeated


def test_numbers_that_start_again_in_each_lot():
    table = "Sample,Lot,Time,Drift // 1,x,0,0 // 1,x,1,1 // 1,y,0,0.2 // 1,y,1,2"
    readings = read(table, "start again for each 'Lot'", "factor")
    assert readings.n_specimens == 2 and list(readings.stress) == ["x", "x", "y", "y"]


def test_a_stress_that_changes_from_row_to_row_is_not_two_specimens():
    table = "Unit,Temp,Hours,Value // a,85,0,5 // a,85,100,4.9 // a,105,200,4 // a,105,300,3"
    readings, (error,) = attempt(table)
    assert readings is None and error.questions[0].choices[0].needs == "stress"
    steps = alt.Steps([85, 105], [100])
    assert read(table, stress=steps, ignore=["Temp"]).stress == steps


def ovens(levels, wobble=0.0, digits=1, restart=False, times=range(0, 1001, 200)):
    """A simulated long table, with eight specimens at each level."""
    rng, table = np.random.default_rng(0), "Serial,Temp,Hours,Strength"
    for k, level in enumerate(np.repeat(levels, 8)):
        for time in times:
            temp = round(rng.normal(level, wobble), digits)
            table += f" // S{k % 8 if restart else k},{temp},{time},{rng.normal(90):.2f}"
    return table


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("first", [0, 200])
@pytest.mark.parametrize("digits", [0, 1, 3])
@pytest.mark.parametrize("levels", [[80, 100, 120], [85], [0, 25, 50]])
def test_a_measured_stress_never_splits_specimens(levels, digits, first, restart):
    table = ovens(levels, 0.4, digits, restart, range(first, 1001, 200))
    readings, (error,) = attempt(table)
    assert readings is None and "seems to have been measured and not set" in str(error)
    assert "specimen=[" not in str(error)
    _, doubts = attempt(table, specimen=["Serial", "Temp"])
    assert "measured and not set" in " ".join(map(str, doubts))


def test_close_levels_that_were_set_still_tell_names_apart():
    assert read(ovens([353, 358, 363], restart=True), "start again").n_specimens == 24


def test_one_reading_at_time_0_is_of_one_specimen():
    table = "Unit,Temp,Hours,Value // a,25,0,5 // a,25,1,4.9 // a,26,2,4 // a,25,3,3"
    readings, (error,) = attempt(table)
    assert readings is None and "not set" in str(error) and "specimen=[" not in str(error)


def test_a_long_list_of_repeated_names_is_not_cut_within_a_name():
    names = [f"specimen-{k}" for k in [*range(200), *range(30)]]
    body = "".join(f" // {name},{at // 200 + 1},{at / 7:.2f}" for at, name in enumerate(names))
    _, (error,) = attempt("Serial,Hours,Value" + body)
    assert re.search(r"'specimen-\d+' and \d+ more\.", str(error))


def test_names_that_never_repeat_are_destructive():
    assert not read("Serial,Hours,Value // a,0,5 // b,9,4 // c,9,4.2").repeated


@pytest.mark.parametrize("header", ["Batch", "Replicate", "Widget"])
def test_labels_that_may_follow_specimens(header):
    table = f"{header},Month,Assay (%) // 1,0,100 // 1,3,99 // 2,0,101 // 2,3,98"
    assert attempt(table)[0] is None
    assert read(table, "are one specimen").n_specimens == 2


def test_cells_that_are_written_once_or_merged():
    table = "Unit,Temp,Hours,Value // a,85,0,5 // ,,9,4 // b,105,0,5.1 // ,,9,3"
    expected = [("a", 0, 5, 85), ("a", 9, 4, 85), ("b", 0, 5.1, 105), ("b", 9, 3, 105)]
    assert rows(read(table, "cell above", "cell above")) == expected
    assert rows(read(book(merged=["A2:A3", "B2:B3", "A4:A5", "B4:B5"], Data=table))) == expected


def test_several_quantities():
    table = "Unit,Time,Voltage (V),Leakage (uA) // a,0,3.1,1 // a,9,3,2 // b,0,3.2,1.1 // b,9,2,3"
    readings = read(table, "it is 'Leakage", "does not matter")
    assert readings.value.tolist() == [1, 2, 1.1, 3] and readings.stress is None
    wide = "Unit,R 0h,R 9h,C 0h,C 9h // a,1.5,2,3,4 // b,1,2,4,5"
    assert read(wide, "'C 0h'").value.tolist() == [3, 4, 4, 5]
    stacked = "Unit,Time,Parameter,Value // a,0,Vth,1 // a,0,Id,5 // a,9,Vth,1.1 // a,9,Id,4"
    assert read(stacked, "rows of 'Id'").value.tolist() == [5, 4]


def test_a_measured_temperature_is_questioned_as_a_stress():
    body = "".join(f" // {100 * (k % 3)},{4000 + 7 * k},{90 - k / 2}" for k in range(12))
    assert read("Hours,Colour temperature (K),Lumens" + body, "no stress").stress is None


def test_times_in_words_and_dates():
    in_words = read("Unit,Time,Drift // a,Initial,0 // a,Week 2,1")
    assert in_words.time.tolist() == [0, 2] and in_words.time_unit == "weeks"
    long = "Unit,Date,Drift // a,01.03.2024,0 // a,15.03.2024,1"
    assert attempt(long)[1][0].questions[0].choices[0].needs == "start"
    for table in long, "Unit,2024-03-01,2024-03-15 // a,0,1.5":
        assert read(table, start="2024-03-01", time_unit="days").time.tolist() == [0, 14]
    own = "Unit,Start date,Date,Drift // a,2024-01-02,2024-01-02,0 // a,2024-01-02,2024-01-04,2"
    assert read(own).time.tolist() == [0, 48]


def test_a_schedule_or_a_log_on_another_sheet():
    long, steps = "Hours,Strength (MPa) // 0,5 // 200,4", "Duration (h),Temp // 100,85 // 100,105"
    assert read(book(Readings=long, Steps=steps)).stress == alt.Steps([85, 105], [100])
    wide, log = "Unit,Group,0 h,200 h // a,X,5,4 // b,Y,5.1,3", "Hours,Temp // 0,85 // 200,87"
    logged = read(book(Data=wide, Log=log), ignore=["Group"])
    assert logged.stress == alt.Logged([0, 200], [85, 87])
    grouped = "Group,Duration (h),Temp // X,100,85 // X,100,105 // Y,50,85 // Y,150,125"
    stress = read(book(Data=wide, Schedule=grouped)).stress
    assert list(stress[1:3]) == [alt.Steps([85, 105], [100]), alt.Steps([85, 125], [50])]


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        ("Title // Unit,Hours,Value // a,0,1 // a,-9,2", {}, "time is negative in row 4"),
        ("Unit,Hours,Value // a,0,1 // a,9,1.2.3", {}, "'Value' in row 3 is '1.2.3'"),
        ("Unit,Temp,9 h,20 h // a,85,1,2.5 // b,RT,1,1", {}, "row 3 is 'RT': an aged specimen"),
        ("Unit,0 h,9 h // 85 °C,, // a,1,2.5 // 105 °C,, // b,1,3", {}, "only '85 °C' in row 2"),
        ("Unit,0 h,9 h // a,1,2.5 // Unit,0 h,5 h // b,1,3", {}, "row 3 .* a second header"),
        ("Unit,0 h (V),9 h (mV) // a,1,2.5", {}, "values are in 'V', 'mV'"),
        ("Hours,Value,Unit // 0,1,V // 9,900,mV", {}, "holds the units 'V', 'mV'"),
        ("Hours,Temp,Mean,SD // 0,85,5,1 // 9,85,4,2", {}, "Found no column of measured values"),
        ("Unit,0,250,500" + BODY, {"time": [0, 1]}, "There are 2 times"),
        ("Unit,0,250,500" + BODY, {"value": ["0", "0"]}, "each column once"),
        ("Unit,0,250,500" + BODY, {"stress": [1, 2, 3, 4]}, "each of the 3 columns"),
        ("Hours,Value // 0,1 // 9,2", {"value": "Hours", "time": "Hours"}, "cannot hold both"),
        ("Hours,Value // 0,1 // 9,2", {"value": "Drift"}, "value='Drift' must name one of"),
    ],
)
def test_an_error_names_its_cause(table, arguments, message):
    readings, (error,) = attempt(table, **arguments)
    assert readings is None and re.search(message, str(error))


def test_the_life_reader_points_here():
    with pytest.raises(alt.AltError, match=r"time 0.*alt\.read_degradation") as caught:
        alt.read_life_data(SAMPLES / "degradation_long.csv")
    assert plain(caught.value).endswith("read it as degradation data.")
    table = lines("Unit,Hours,Value // a,9,1.5 // a,20,2 // b,9,1.2 // b,20,2.2")
    with pytest.warns(alt.AltWarning) as warned:
        alt.read_life_data(table)
    assert "alt.read_degradation" in str(warned[0].message)


@pytest.mark.parametrize(
    "table", ["Unit;0 h;9 h;20 h // a;1;2;>5", "Temp;85;85;105 // Hours;1;2;3"]
)
def test_the_life_reader_takes_no_title_for_the_header_of_a_wide_table(table):
    with pytest.raises(alt.AltError, match="Found no header|column for each level"):
        alt.read_life_data(lines("Oven test 7 // " + table))


def test_life_data_do_not_look_like_degradation():
    paths = [*(ROOT / "data").glob("*.csv"), *(ROOT / "notebooks" / "templates").iterdir()]
    life_data = [path for path in paths if not re.match("dielectric|degradation", path.name)]
    assert len(life_data) > 10
    assert [path for path in life_data if looks_like_degradation(files.sheets(path))] == []


@pytest.mark.parametrize("shape", ["long", "wide"])
def test_a_damaged_file_reads_or_is_refused(shape):
    table = (SAMPLES / f"degradation_{shape}.csv").read_text("utf-8").splitlines()[2:14]
    scraps = ["", "RT", "failed", ">5", "Mean", "0", "-1", "500 h", "2024-01-01", "Lot", "1;2"]
    rng, were_read = np.random.default_rng(1), 0
    for _ in range(60):
        cells = np.array([line.split(",") for line in table], object)
        cells.flat[rng.integers(cells.size, size=2)] = rng.choice(scraps, 2)
        were_read += attempt(" // ".join(map(",".join, cells)))[0] is not None
    assert 0 < were_read < 60
