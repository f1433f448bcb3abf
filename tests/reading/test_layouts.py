"""Readout tables, several rows for a unit, and a schedule or a log for each group."""

import re

import numpy as np
import pytest
from answers import answer, attempt, book, clean, lines, rows_of

import altkit as alt

INF = np.inf
# 30 units at each of two temperatures, read out at 168, 500 and 1000 h.
READ_OUT = [(0, 168, 1, 85), (500, 1000, 2, 85), (1000, INF, 27, 85)]
READ_OUT += [(0, 168, 2, 125), (168, 500, 5, 125), (500, 1000, 1, 125), (1000, INF, 22, 125)]


def long(header, *columns):
    rows = zip([85] * 3 + [125] * 3, [168, 500, 1000] * 2, *columns, strict=True)
    return " // ".join([header, *(",".join(map(str, row)) for row in rows)])


NEW, SO_FAR, PASSED = [1, 0, 2, 2, 5, 1], [1, 1, 3, 2, 7, 8], [29, 29, 27, 28, 23, 22]
READOUTS = {
    "passed": long("Temp,Hours,Failed,Passed", NEW, PASSED),
    "sample size": long("Temp,Hours,Failures,Sample size", NEW, [30] * 6),
    "size once": long("Temp,Hours,Failures,Sample size", NEW, [30, "", ""] * 2),
    "at risk": long("Temp,Hours,Failures,At risk", NEW, [30, 29, 29, 30, 28, 23]),
    "quantity": long("Temp,Hours,Qty,Fails", [30] * 6, NEW),
    "all three": long("Temp,Hours,Tested,Fail,Pass", [30] * 6, NEW, PASSED),
    "said to be cumulative": long("Temp,Hours,Cum. fails,SS", SO_FAR, [30] * 6),
    "new and cumulative": long("Temp,Hours,Cum. fails,New fails,SS", SO_FAR, NEW, [30] * 6),
    "percent": long("Ofen (°C),Stunden,Ausfälle,Ausfall (%),Stichprobe", NEW, NEW, [30] * 6),
    "fractions": long("Temp,Hours,Result", ["1/30", "0/29", "2/29", "2/30", "5/28", "1/23"]),
    "tested first": long("Temp,Hours,SS/Rej", ["30/1", "29/0", "29/2", "30/2", "28/5", "23/1"]),
    "passes only": long("Temp,Hours,Tested,Pass", [30, 29, 29, 30, 28, 23], PASSED),
    "survivors only": long("Temp,Hours,Sample size,Surviving", [30] * 6, PASSED),
    "wide, passes": "Temp,SS,Pass 168h,Pass 500h,Pass 1000h // 85,30,29,29,27 // 125,30,28,23,22",
    "wide, other unit": "Temp,N,168 tuntia,500 tuntia,1000 tuntia // 85,30,1,0,2 // 125,30,2,5,1",
    "unknown words": long("Temp,Hours,Vioittui,Ehjiä", NEW, PASSED),
    "wide": "Temp,N,168 h,500 h,1000 h // 85,30,1,0,2 // 125,30,2,5,1",
    "wide, bare": "Lot 7 // Temp,Qty,168,500,1000 // 85,30,1,0,2 // 125,30,2,5,1",
    "wide, words": "Temp,SS,Fails 168h,Fails 500h,Fails 1000h // 85,30,1,0,2 // 125,30,2,5,1",
    "wide, total": "Temp,SS,0 h,168 h,500 h,1000 h,Total // 85,30,0,1,0,2,3 // 125,30,0,2,5,1,8",
    "wide, survivors": "Temp,168 h,500 h,1000 h,Survivors // 85,1,0,2,27 // 125,2,5,1,22",
    "titled": "Cumulative failures // Temp,N,168 h,500 h,1000 h // 85,30,1,1,3 // 125,30,2,7,8",
    "wide, fractions": "Temp,168 h,500 h,1000 h // 85,1/30,0/29,2/29 // 125,2/30,5/28,1/23",
    "wide, to come": "Temp,N,168 h,500 h,1000 h,2000 h // 85,30,1,0,2, // 125,30,2,5,1,",
}


@pytest.mark.parametrize("kind", READOUTS)
def test_readouts_are_intervals(kind):
    assert rows_of(clean(lines(READOUTS[kind]))) == READ_OUT
    assert rows_of(clean(book(HTOL=READOUTS[kind]))) == READ_OUT


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("Temp,N,168 h,500 h,1000 h // 85,30,1,1,3 // 125,30,2,7,8", ["cumulative=True"]),
        (long("Temp,Hours,Failures,Sample size", SO_FAR, [30] * 6), ["cumulative=True"]),
        (long("Temp,Hours,Fail,Pass", SO_FAR, PASSED), ["cumulative=True"]),
        ("Temp,N,168 h,500 h,1000 h // 85,30,1,,2 // 125,30,2,5,1", ["no unit failed"]),
        ("Temp,N,168 h,500 h,1000 h // 85,30,29,29,27 // 125,30,28,23,22", ["that passed"]),
        (long("Temp,Hours,Result", [f"{n}/30" for n in PASSED]), ["that passed"]),
        (long("Temp,Hours,x", [f"{n}/30" for n in NEW]), ["failures='x'"]),
        (long("Temp,Hours,Total failures,N", SO_FAR, [30] * 6), ["failures=", "cumulative=True"]),
        ("Temp,Kpl,168 h,500 h,1000 h // 85,30,1,0,2 // 125,30,2,5,1", ["tested='Kpl'"]),
        (long("Temp,Hours,Vikoja,Otos", NEW, [30] * 6), ["failures='Vikoja'", "tested='Otos'"]),
    ],
)
def test_readouts_in_doubt(text, answers):
    assert rows_of(answer(lines(text), *answers)) == READ_OUT


def test_failures_alone_need_the_size_of_the_sample():
    source = lines("Temp,168 h,500 h,1000 h // 85,1,0,2 // 125,2,5,1")
    _, (error,) = attempt(source)
    assert "tested" in [choice.needs for choice in error.questions[0].choices]
    assert rows_of(clean(source, tested=30)) == READ_OUT


def test_survivors_and_a_size_give_the_failures():
    source = lines(long("Temp,Hours,x", PASSED))
    assert rows_of(clean(source, survivors="x", tested=30)) == READ_OUT


@pytest.mark.parametrize("header", ["168 h", "168 h,500 h"])
def test_a_test_with_one_readout_so_far(header):
    data = clean(book(A=f"Temp,Sample size,{header} // 125,77,2 // 150,77,3"))
    assert rows_of(data)[2:] == [(0, 168, 3, 150), (168, INF, 74, 150)]


@pytest.mark.parametrize(
    "arguments", [{"count": 2}, {"readouts": np.array([168, 500])}, {"empty": {"Tmp": "zero"}}]
)
def test_an_argument_that_would_have_no_effect_is_refused(arguments):
    with pytest.raises(alt.AltError, match=f"{next(iter(arguments))}="):
        alt.read_life_data(lines(READOUTS["wide"]), **arguments)


def test_units_that_leave_between_readouts_are_survivors():
    wanted = [(0, 168, 1), (168, INF, 4), (168, 500, 2), (500, INF, 23)]
    for text in [
        "Hours,Fail,Pass // 168,1,29 // 500,2,23",
        "Hours,Failures,Removed,Sample size // 168,1,4,30 // 500,2,0,30",
        "Hours,Fail,Removed,Remaining // 168,1,4,25 // 500,2,0,23",
        "Hours,Failures,Suspensions // 168,1,4 // 500,2,23",
    ]:
        assert rows_of(clean(lines(text), cumulative=False, readouts=True)) == wanted


def test_failures_beside_suspensions_may_be_exact():
    source = lines("Hours,Failures,Suspensions // 120,2,0 // 340,1,3 // 500,0,9")
    wanted = [(120, 120, 2), (340, 340, 1), (340, INF, 3), (500, INF, 9)]
    assert rows_of(answer(source, "readouts=False")) == wanted
    source = lines("Hours,Failures,At risk // 12,1,9 // 34,1,8 // 51,2,7 // 77,1,5")
    assert rows_of(answer(source, "exactly"))[-2:] == [(77, 77, 1), (77, INF, 4)]


def test_lots_at_one_stress_keep_their_own_readouts():
    text = "Lot,Hours,Fail,Pass // A,168,1,9 // B,168,0,10 // A,500,2,7 // B,500,3,7"
    wanted = [(0, 168, 1), (168, 500, 2), (500, INF, 7), (168, 500, 3), (500, INF, 7)]
    assert rows_of(clean(lines(text))) == wanted


def test_samples_that_were_tested_once():
    source = lines("Hours,Fail,Pass // 100,1,9 // 200,4,6 // 300,3,7")
    assert rows_of(answer(source, "tested once"))[2:4] == [(0, 200, 4), (200, INF, 6)]


def test_a_flag_beside_a_sample_is_one_failure():
    source = lines("Hours,Failed,Qty // 168,0,77 // 500,1,77 // 1000,0,77")
    assert rows_of(answer(source, "at a readout")) == [(168, 500, 1), (1000, INF, 76)]


def test_readouts_under_a_schedule():
    source = book(
        Data="Hours,Fail,Pass // 100,1,9 // 200,3,6", Steps="Start (h),Volts // 0,2 // 100,3"
    )
    assert rows_of(clean(source)) == [(0, 100, 1, 2), (100, 200, 3, 3), (200, INF, 6, 3)]
    stepped = "Volts,Hours,Fail,Pass // 2,100,1,9 // 3,200,3,6"
    assert "only rises with time" in str(attempt(lines(stepped))[1][0])


@pytest.mark.parametrize(
    "text",
    [
        "SN,Temp,168 h,500 h // a,85,P,F // b,85,F,F // c,85,P,P // d,85,P,",
        "SN,Temp,Hours,Result // a,85,168,P // a,85,500,F // b,85,168,F // b,85,500,F "
        "// c,85,168,P // c,85,500,P // d,85,168,P",
    ],
)
def test_each_unit_at_each_readout(text):
    wanted = [(168, 500, 1, 85), (0, 168, 1, 85), (500, INF, 1, 85), (168, INF, 1, 85)]
    assert rows_of(clean(lines(text))) == wanted


def test_the_readout_that_found_a_failure_is_not_its_time():
    source = lines("Readout (h),Status,Count // 168,F,2 // 500,F,1 // 1000,S,9")
    assert rows_of(answer(source, "readouts=True")) == [(0, 168, 2), (168, 500, 1), (1000, INF, 9)]
    assert rows_of(clean(source, readouts=[24, 168, 500]))[0] == (24, 168, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Hours,Fail,Pass // 168,1,9 // 500,2,12", "row 2 do not add up"),
        ("Temp,N,168 h,500 h,1000 h // 85,3,1,4,1", "row 2 do not add up"),
        ("Hours,Tested,Fail,Pass // 168,12,1,9 // 500,9,2,7", "row 2 do not add up"),
        ("Temp,N,Removed,168 h,500 h // 85,30,2,4,1", "at which readout"),
        ("SS,Fails 168 h,Fails 500 h,Fails 6 weeks // 77,2,0,1", "one more readout"),
        ("id,start,stop,event,Qty // a,0,5,0,5 // a,5,7,1,1 // b,0,3,1,1", "row 3.*counts"),
        ("Hours,85°C,125°C // 168,0,1 // 500,1,4 // 1000,2,6", "a column for each level"),
        ("85°C,125°C // 410,95 // 630,140 // 870,260", "a column for each level"),
        ("id,start,stop,event // a,0,5,0 // a,5,7,0 // a,8,9,1 // b,0,3,1", "row 4.*gap"),
    ],
)
def test_layouts_that_cannot_be_read(text, message):
    with pytest.raises(alt.AltError, match=message):
        alt.read_life_data(lines(text))


SPELLS = "0,10,0,2,85 // 10,25,1,3,85 // 0,8,1,2,85 // 0,10,0,2,60 // 10,30,0,3,85"
STEPS = alt.Steps([2, 3], [10])


def with_ids(text, ids="aabcc"):
    return " // ".join(f"{i},{row}" for i, row in zip(ids, text.split(" // "), strict=True))


def test_start_stop_rows_in_two_stresses_and_any_order():
    rows = with_ids(SPELLS).split(" // ")
    for order in rows, [rows[at] for at in (1, 2, 4, 3, 0)]:
        data = clean(lines(" // ".join(["id,start,stop,event,Volts,Temp", *order])))
        assert rows_of(data) == [(25, 25, 1, 3, 85), (8, 8, 1, 2, 85), (30, INF, 1, 3, 85)]
        assert data.stress["volts"][0] == STEPS
        assert data.stress["temp"][2] == alt.Steps([60, 85], [10])


@pytest.mark.parametrize(
    ("header", "rows", "answers"),
    [
        ("start,stop,event,Volts,Temp", SPELLS, ["specimen=True"]),
        ("id,start,stop,status,Volts,Temp", with_ids(SPELLS), ["failed='status'"]),
        ("id,start,stop,x,Volts,Temp", with_ids(SPELLS), ["status='x'", "failed='x'"]),
    ],
)
def test_advice_on_start_stop_rows_keeps_the_survivors(header, rows, answers):
    data = answer(lines(f"{header} // {rows}"), *answers)
    assert data.upper.tolist() == [25, 8, INF] and data.stress["volts"][0] == STEPS


def test_censored_spells_are_not_made_failures():
    text = "id,start,stop,status,Volts // a,0,10,censored,2 // a,10,25,failed,3 // b,0,9,censored,2"
    assert rows_of(clean(lines(text))) == [(25, 25, 1, 3), (9, INF, 1, 2)]


def test_a_spell_may_end_in_a_failure_that_was_not_seen():
    text = "id,start,stop,status,Volts // a,0,10,S,2 // a,10,25,I,3 // b,0,9,L,2"
    assert rows_of(clean(lines(text))) == [(10, 25, 1, 3), (0, 9, 1, 2)]


def test_spells_that_are_given_by_their_lengths():
    text = "Unit,Volts,Hours,Status // a,2,10,S // a,3,4,F // b,2,5,F // c,2,10,S // c,3,9,S"
    data = answer(lines(text), "are one unit", "length of one spell")
    assert rows_of(data) == [(14, 14, 1, 3), (5, 5, 1, 2), (19, INF, 1, 3)]


def test_spells_with_no_status_are_asked_about():
    text = "Unit,Start,End,Volts // a,0,10,2 // a,10,25,3 // b,0,9,2"
    assert rows_of(answer(lines(text), "one unit")) == [(25, 25, 1, 3), (9, 9, 1, 2)]


def test_a_first_spell_that_starts_late_is_late_entry():
    data = clean(lines("id,start,stop,event,V // a,4,10,0,2 // a,10,25,1,3 // b,0,9,1,2"))
    assert data.entry.tolist() == [4, 0]
    data = answer(lines("start,stop,event // 4,10,1 // 2,25,0"), "was watched from")
    assert rows_of(data) == [(10, 10, 1), (25, INF, 1)] and data.entry.tolist() == [4, 2]


def test_intervals_that_join_up_are_not_one_unit():
    text = "Oven,Start,End,Status,Count,Temp // 1,0,5,F,2,85 // 1,5,9,F,3,85 // 1,9,,S,4,85"
    assert rows_of(clean(lines(text))) == [(0, 5, 2, 85), (5, 9, 3, 85), (9, INF, 4, 85)]


UNITS = "Group,Time (h),Status // A,5,F // B,12,F // A,20,S // B,20,S"
A, B = alt.Steps([2, 3], [10]), alt.Steps([4, 6], [15])
GROUPED = {
    "durations": {"Steps": "Group,Duration (h),Volts // A,10,2 // A,10,3 // B,15,4 // B,5,6"},
    "interleaved": {
        "Plan": "Leg,Step,Start (h),Volts // a,1,0,2 // b,1,0,4 // a,2,10,3 // b,2,15,6"
    },
    "a sheet each": {
        "Schedule A": "Until (h),Volts // 10,2 // 20,3",
        "Schedule B": "Until (h),Volts // 15,4 // 20,6",
    },
    "sheets named as the groups": {
        "B": "Duration (h),Volts // 15,4 // 5,6",
        "A": "Duration (h),Volts // 10,2 // 10,3",
    },
}


@pytest.mark.parametrize("kind", GROUPED)
def test_a_schedule_for_each_group(kind):
    data = clean(book(Data=UNITS, **GROUPED[kind]))
    assert data.stress == [A, B, A, B] and data.stress_unit == "V"


def test_a_file_for_each_group():
    files = {"A": lines("Start,Volts // 0,2 // 10,3"), "B": lines("Start,Volts // 0,4 // 15,6")}
    assert clean(lines(UNITS), schedule=files).stress == [A, B, A, B]


def test_a_group_that_is_named_once_in_its_schedule():
    steps = "Group,Duration (h),Volts // A,10,2 // ,10,3 // B,15,4 // ,5,6"
    assert answer(book(Data=UNITS, Steps=steps), "cell above").stress == [A, B, A, B]
    assert clean(book(Steps=steps, Data=UNITS, merged=["A2:A3", "A4:A5"])).stress == [A, B, A, B]


def test_a_log_for_each_group():
    log = "Chamber,Hours,Temp // A,0,80 // B,0,100 // A,20,90 // B,20,120"
    levels = [row[-1] for row in rows_of(clean(book(Data=UNITS, Log=log)))]
    assert levels == [82.5, 112, 90, 120]


def test_sheets_of_groups_may_be_steps_or_readings():
    ovens = {"Oven A": "Hours,Temp // 0,80 // 20,90", "Oven B": "Hours,Temp // 0,100 // 20,120"}
    data = answer(book(Data=UNITS, **ovens), "own sheet of readings")
    assert [row[-1] for row in rows_of(data)] == [82.5, 112, 90, 120]


def test_steps_in_two_stresses():
    steps = "Start (h),Temp (C),Volts // 0,85,2 // 10,105,3"
    data = clean(book(Data="Hours,Status // 5,F // 20,S", Steps=steps))
    assert data.stress == {"temp": alt.Steps([85, 105], [10]), "volts": A}


def test_a_schedule_beside_a_constant_stress():
    source = book(Data="Hours,Status,Temp // 5,F,85 // 20,S,60", Steps="Start,Volts // 0,2 // 10,3")
    assert rows_of(answer(source, "it is a stress")) == [(5, 5, 1, 2, 85), (20, INF, 1, 3, 60)]


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ("Group,Duration (h),Volts // A,20,2 // C,15,4 // C,5,6", "row 3 .* is 'B'"),
        ("Batch,Duration (h),Volts // 1,10,2 // 1,10,3 // 2,15,4 // 2,5,6", "chained"),
        ("Sarja,Duration (h),Volts // x,10,2 // x,10,3 // y,15,4 // y,5,6", "'Group' is not used"),
    ],
)
def test_groups_are_never_chained_in_silence(steps, message):
    _, doubts = attempt(book(Data=UNITS, Steps=steps))
    assert any(re.search(message, str(doubt)) for doubt in doubts), doubts


@pytest.mark.parametrize("actual", ["Actual", "Actual (°C)", "Oven temp"])
def test_a_log_with_a_setpoint_and_a_reading(actual):
    log = f"Hours,Setpoint,{actual} // 0,85,80 // 10,85,84 // 20,85,86"
    source = book(Data="Hours,Status // 5,F // 20,S", Log=log)
    data = answer(source, f"stress={actual!r}")
    assert data.stress.levels.tolist() == [80, 84, 86]
    assert clean(source, stress="Setpoint").stress.levels.tolist() == [85] * 3


@pytest.mark.parametrize(
    ("units", "steps", "message"),
    [
        ("Hours // 5 // 20", "Duration,Volts // 10,2 // 20,3", "running totals"),
        ("Hours // 5 // 18", "Total duration,Volts // 10,2 // 20,3", "running totals"),
        ("Hours // 5 // 18", "Duration (perc),Volts // 600,2 // 600,3", "'h', 'perc'"),
        ("Hours // 5 // 18", "Dwell (h),Ramp (h),Volts // 10,2,2 // 10,2,3", "'Ramp .h.' of the"),
        ("Step,Hours // 1,5 // 2,3", "Duration,Volts // 10,2 // 10,3", "start of the test"),
    ],
)
def test_a_schedule_whose_times_may_mean_something_else(units, steps, message):
    _, (doubt,) = attempt(book(Data=units, Schedule=steps))
    assert re.search(message, str(doubt))


def test_cumulative_durations_are_ends():
    steps = "Cumulative duration (h),Volts // 10,2 // 20,3 // 30,4"
    data = clean(book(Data="Hours // 5 // 28", Schedule=steps))
    assert data.stress == alt.Steps([2, 3, 4], [10, 20])


def test_advice_on_a_log_keeps_the_log():
    log = "Time (h),Temp SP (C),Temp PV (C) // 0,85,84 // 20,85,86"
    data = answer(book(Units="Hours // 5 // 20", Log=log), "only 'Temp PV (C)'")
    assert data.stress.levels.tolist() == [84, 86]
