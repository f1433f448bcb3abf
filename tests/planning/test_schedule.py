"""A plan's schedule, and its workbook on the way to the laboratory and back."""

import io
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from clicks import User
from filling import as_bytes, by_group, cell, filled, rows_of
from openpyxl import load_workbook

import altkit as alt
from altkit.planning.schedule import schedule_of

POWER = alt.LifeModel("weibull", alt.Power(), intercept=27.5, slope=-6, sigma=0.5)
HEAT = alt.LifeModel("lognormal", alt.Arrhenius("C"), intercept=-14, slope=0.65, sigma=0.7)
END, READOUTS = 1000, [168, 1000 / 3, 500]


def both(temp, volts):
    return {"temp": temp, "volts": volts}


TWO = alt.LifeModel(
    "weibull",
    both(alt.Arrhenius("C"), alt.Power()),
    intercept=2.5,
    slope_temp=0.3,
    slope_volts=-2.5,
    sigma=0.6,
)
VENDORS = alt.LifeModel(
    "weibull",
    {"Load": alt.Power(), "vendor": alt.Factor(levels=["A", "=1+1"])},
    intercept=27.5,
    slope_Load=-6,
    sigma=0.5,
    **{"slope_vendor[=1+1]": 0.4},
)
RAMP, STEPS = alt.Ramp(10, 0.0437, 40), alt.Steps([26, 34.8, 30], [250, 2000 / 3])
DAILY = alt.Cycle(alt.Steps([36, 20], [8]), 24)
WAVE = alt.Cycle(alt.Logged([0, 30, 70, 100], [20, 38, 38, 20]), 100)
LOG = alt.Logged([0, 100, 450, 800, 1200], [20, 33, 33, 28, 41])
PLANS = {
    "constant": (HEAT, [(94.65123456789, 0.7), (120, 0.3)]),
    "one level": (POWER, 32),
    "no share": (POWER, [(20, 0), (30, 0.5), (25, 0), (40, 0.5)]),
    "one group left": (POWER, [(20, 0), (STEPS, 1)]),
    "twins": (POWER, [(30, 0.3), (30, 0.3), (40, 0.4)]),
    "steps": (POWER, STEPS),
    "steps and constant": (POWER, [(STEPS, 0.5), (36, 0.25), (alt.Steps([30, 40], [2e3]), 0.25)]),
    "ramp": (POWER, RAMP),
    "ramps": (POWER, [(alt.Ramp(0, 0.05), 0.4), (alt.Ramp(5, 0.03, 50), 0.3), (RAMP, 0.3)]),
    "ramp to the end": (POWER, [(alt.Ramp(7, 31 / END, 38), 0.5), (33, 0.5)]),
    "falling ramp": (POWER, [(alt.Ramp(38, -0.02, 25), 0.5), (STEPS, 0.5)]),
    "two stresses": (TWO, [(both(85, 5), 0.4), (both(125, 5), 0.3), (both(85, 10), 0.3)]),
    "one of two is the same": (TWO, [(both(85, 8), 0.5), (both(125, 8), 0.5)]),
    "both change": (
        TWO,
        [
            (both(alt.Steps([85, 105, 125], [300, 800]), alt.Ramp(2, 0.0123, 10)), 0.4),
            (both(alt.Ramp(60, 0.1, 125), alt.Steps([5, 8], [400])), 0.3),
            (both(alt.Ramp(60, 0.07), alt.Ramp(4, 0.01, 9)), 0.3),
        ],
    ),
    "factor": (
        VENDORS,
        [
            ({"Load": STEPS, "vendor": "A"}, 0.4),
            ({"Load": 30, "vendor": "=1+1"}, 0.3),
            ({"Load": RAMP, "vendor": "=1+1"}, 0.3),
        ],
    ),
    "cycle": (POWER, [(DAILY, 0.5), (36, 0.5)]),
    "cycle of ramps": (POWER, [(WAVE, 0.5), (36, 0.5)]),
    "log": (POWER, [(LOG, 0.5), (alt.Logged([0, END], [25, 40]), 0.5)]),
}


def planned(kind, readouts=None, end=END):
    model, groups = PLANS[kind]
    return alt.Plan(groups, end, readouts), model


def opened(content):
    return load_workbook(io.BytesIO(content))


def read(content, **arguments):
    with warnings.catch_warnings(action="error"):
        return alt.read_life_data(content, **arguments)


def in_code(content, plan):
    """The results in a workbook, under the stresses of the plan itself."""
    rows = []
    for group, own in by_group(rows_of(opened(content)["Results"])).items():
        stress, before = plan.profiles[group - 1], 0
        for row in own:
            if "Status" in row:
                time = cell(row, "Time").value
                rows += [(time, time if row["Status"].value == "failed" else np.inf, stress, 1)]
                continue
            time = cell(row, "Readout").value
            leaving = (row["Removed"].value or 0) + row["Survivors"].value * (row is own[-1])
            rows += [(before, time, stress, row["New failures"].value)]
            rows += [(time, np.inf, stress, leaving)]
            before = time
    lower, upper, stress, count = map(list, zip(*(row for row in rows if row[3]), strict=True))
    if isinstance(stress[0], dict):
        stress = {name: [each[name] for each in stress] for name in stress[0]}
    return alt.LifeData.from_intervals(lower, upper, stress, count)


def assert_same(data, wanted, until=END):
    for name in "lower", "upper", "count":
        np.testing.assert_allclose(getattr(data, name), getattr(wanted, name), rtol=1e-14)
    assert data.stresses.names == wanted.stresses.names
    assert data.stresses.labels == wanted.stresses.labels
    for time in np.linspace(0.013, 0.9993, 60) * until:
        times = np.full(len(data.lower), time)
        np.testing.assert_allclose(data.stresses.at(times), wanted.stresses.at(times), rtol=1e-12)


@pytest.mark.parametrize("readouts", [None, READOUTS, [END]], ids=["watched", "inspected", "once"])
@pytest.mark.parametrize("kind", PLANS)
def test_a_filled_workbook_reads_back_as_the_plan(kind, readouts):
    plan, model = planned(kind, readouts)
    least = np.count_nonzero(plan.fractions)
    for seed, n in enumerate([least, least + 1, 6, 10, 41]):
        empty = schedule_of(plan, model, n, time_unit=["h", "", "cycles"][seed % 3]).workbook()
        content = filled(empty, model, seed)
        data = read(content)
        assert data.n_units == n
        assert_same(data, in_code(content, plan))


def done(kind, readouts=None, n=40, seed=1):
    """A plan, and its workbook after a simulated test."""
    plan, model = planned(kind, readouts)
    return plan, filled(schedule_of(plan, model, n, "h").workbook(), model, seed)


def edited(content, sheet, **cells):
    book = opened(content)
    for place, value in cells.items():
        book[sheet][place] = value
    return as_bytes(book)


def without_rows(content, first, many=1):
    book = opened(content)
    book["Results"].delete_rows(first, many)
    return as_bytes(book)


def counted(*rows, n=20):
    """The workbook of one group with four readouts, and its failures, removals and survivors."""
    plan, model = planned("one level", [100, 200, 500])
    book = opened(schedule_of(plan, model, n, "h").workbook())
    for number, counts in enumerate(rows, 2):
        for letter, count in zip("DEF", counts, strict=True):
            book["Results"][f"{letter}{number}"] = count
    return as_bytes(book)


def intervals(data):
    return list(zip(data.lower, data.upper, data.count, strict=True))


# The table


def test_the_table_of_a_step_test_by_hand():
    plan = alt.Plan([(alt.Steps([30, 36], [600]), 0.7), (20, 0), (40, 0.3)], 1000, [300, 600])
    schedule = schedule_of(plan, POWER, 11, "h", "V")

    def failed(*spells):
        exposure = sum(time * volts**6 for time, volts in spells) / np.exp(27.5)
        return 1 - np.exp(-(exposure**2))

    first, whole = failed((600, 30)), failed((600, 30), (400, 36))
    assert isinstance(schedule, pd.DataFrame)
    assert schedule.to_dict("list") == {
        "Group": [1, 1, 3],
        "Step": [1, 2, 1],
        "Units": [8, 0, 3],
        "Start (h)": [0, 600, 0],
        "End (h)": [600, 1000, 1000],
        "Stress (V)": [30, 36, 40],
        "Readouts (h)": ["300, 600", "1000", "300, 600, 1000"],
        "Expected failures": pytest.approx([8 * first, 8 * (whole - first), 3 * failed((1e3, 40))]),
    }
    assert schedule.readouts == (300, 600, 1000)


@pytest.mark.parametrize("kind", PLANS)
def test_the_columns_add_up_to_the_test(kind):
    plan, model = planned(kind)
    schedule = schedule_of(plan, model, 37)
    assert schedule["Units"].dtype == np.int64 and schedule["Units"].sum() == 37
    failures = 37 * plan.rounded(37).failure_probability(model)
    assert schedule["Expected failures"].sum() == pytest.approx(failures, rel=1e-9)


def test_a_ramp_has_a_rise_and_a_hold():
    schedule = schedule_of(alt.Plan(alt.Ramp(10, 0.05, 40), 1000), POWER, 5, "h", "V")
    wanted = [[0, 600, 10, 0.05, 40], [600, 1000, 40, np.nan, np.nan]]
    headers = ["Stress (V)", "Ramp rate: stress (V/h)", "Ramp limit: stress (V)"]
    np.testing.assert_allclose(schedule[["Start (h)", "End (h)", *headers]], wanted)
    assert "nan" not in (repr(schedule) + schedule._repr_html_()).lower()


def test_many_readouts_are_cut_short_in_the_table_alone():
    schedule = schedule_of(alt.Plan(30, inspections=24 * np.arange(1, 51)), POWER, 5)
    assert schedule["Readouts"].tolist() == ["24, 48, …, 1200 (50 readouts)"]
    results = rows_of(opened(schedule.workbook())["Results"])
    assert [row["Readout"].value for row in results] == list(range(24, 1201, 24))


def test_a_fit_gives_its_units():
    _, content = done("constant")
    fit = alt.fit(read(content), "lognormal", alt.Arrhenius("C"))
    schedule = schedule_of(alt.Plan([(90, 0.5), (120, 0.5)], END), fit, 10)
    assert {"Stress (°C)", "End (h)"} <= set(schedule)


@pytest.mark.parametrize(
    ("plan", "arguments", "message"),
    [
        (alt.Plan([(30, 0.5), (40, 0.5)], END), {"n": 1}, "With this many groups, n"),
        (alt.Plan(30, END), {"n": 2.5}, "whole"),
        (alt.Plan(DAILY), {}, "needs an end"),
        (alt.Plan(DAILY, 1e5), {}, "too often"),
        (alt.Plan(DAILY, 1e12), {}, "too often"),
        (alt.Plan(alt.Cycle(RAMP, 100), END), {}, "both ramps and jumps"),
        (alt.Plan(alt.Steps([20, 0], [10])), {}, "never"),
        (alt.Plan(30, END), {"time_unit": "V"}, "time_unit must be"),
        (alt.Plan(30, END), {"stress_unit": "V)"}, "close every bracket"),
        (alt.Plan(30, END), {"stress_unit": "V\x01"}, "control code"),
        (alt.Plan(30, END), {"model": alt.LifeModel("weibull", intercept=7, sigma=1)}, "relation"),
        (alt.Plan(30, END), {"n": 10**6}, "count them at readouts"),
    ],
)
def test_what_cannot_be_a_sheet_is_refused(plan, arguments, message):
    with pytest.raises(alt.AltError, match=message):
        schedule_of(plan, **{"model": POWER, "n": 10} | arguments).workbook()


def test_saving_replaces_no_file_unless_told(tmp_path):
    schedule, path = schedule_of(*planned("constant"), 10), tmp_path / "lot7.xlsx"
    schedule.to_excel(path, index=False)
    path.write_bytes(results := filled(path.read_bytes(), HEAT, 1))
    for write in schedule.save, schedule.to_excel:
        with pytest.raises(alt.AltError, match="exists"):
            write(path)
    assert path.read_bytes() == results and read(path).n_units == 10
    schedule.save(path, overwrite=True)
    assert opened(path.read_bytes())["Results"]["C2"].value is None
    with pytest.raises(alt.AltError, match=r"must end in \.xlsx"):
        schedule.save(tmp_path / "lot7.csv")
    with pytest.raises(alt.AltError, match="table alone"):
        schedule.to_excel(tmp_path / "other.xlsx", sheet_name="Plan")
    assert list(tmp_path.iterdir()) == [path]


def test_only_the_whole_unchanged_schedule_makes_a_workbook():
    schedule = schedule_of(*planned("constant"), 10)
    assert {type(schedule.head(1)), type(schedule.copy()), type(schedule.round())} == {pd.DataFrame}
    assert read(filled(pickle.loads(pickle.dumps(schedule)).workbook(), HEAT, 1)).n_units == 10
    schedule.loc[0, "Stress (°C)"] = 95
    with pytest.raises(alt.AltError, match="was changed"):
        schedule.workbook()


# There and back


@pytest.mark.parametrize("readouts", [None, READOUTS], ids=["watched", "inspected"])
@pytest.mark.parametrize(
    "kind", ["constant", "falling ramp", "both change", "factor", "cycle", "log"]
)
def test_the_fit_is_that_of_the_same_data_in_code(kind, readouts):
    plan, content = done(kind, readouts, n=200)
    model, data = PLANS[kind][0], read(content)
    with warnings.catch_warnings(action="ignore", category=alt.AltWarning):
        fit, wanted = (
            alt.fit(each, model.spec.distribution.name, model.relation)
            for each in (data, in_code(content, plan))
        )
    assert fit.llf == pytest.approx(wanted.llf, rel=1e-9)
    pd.testing.assert_series_equal(fit.params, wanted.params, rtol=1e-6)
    assert_same(read(content, **data.report.arguments), data)


def test_the_simulated_results_follow_the_model():
    plan, content = done("both change", READOUTS, n=20_000)
    data, wanted = read(content), plan.failure_probability(TWO)
    assert data.n_failures / 20_000 == pytest.approx(wanted, abs=4 * np.sqrt(0.25 / 20_000))


def test_histories_come_back_as_their_own_kinds():
    temp, volts = alt.Steps([85, 125], [300]), alt.Ramp(2, 0.0125, 10)
    groups = [both(temp, volts), both(105, alt.Ramp(1, 0.005, 12)), both(temp, 6)]
    plan = alt.Plan([(each, 1 / 3) for each in groups], END)
    data = read(filled(schedule_of(plan, TWO, 3, "days", {"volts": "kV"}).workbook(), TWO, 1))
    assert data.stress["temp"] == [temp, alt.Constant(105), temp]
    assert data.stress["volts"] == [volts, alt.Ramp(1, 0.005, 12), alt.Constant(6)]
    assert (data.time_unit, dict(data.stress_unit)) == ("days", both("°C", "kV"))
    assert read(done("constant", n=3)[1]).stress.tolist() == [94.65123456789] * 2 + [120]


@pytest.mark.parametrize("kind", ["constant", "steps", "ramps", "both change"])
def test_a_test_with_no_end(kind):
    plan, model = planned(kind, end=np.inf)
    schedule = schedule_of(plan, model, 12)
    assert schedule["Expected failures"].sum() == pytest.approx(12)
    data = read(content := filled(schedule.workbook(), model, 1))
    assert data.n_failures == 12
    assert_same(data, in_code(content, plan), until=3 * END)


@pytest.mark.parametrize("readouts", [None, [40_000]], ids=["watched", "inspected"])
@pytest.mark.parametrize("volts", [1, 300], ids=["none fails", "all fail"])
def test_groups_with_one_fate_and_times_that_look_like_dates(volts, readouts):
    plan = alt.Plan([(volts, 0.5), (1.1 * volts, 0.5)], 43_800, readouts)
    data = read(filled(schedule_of(plan, POWER, 8).workbook(), POWER, 1))
    assert (data.n_units, data.n_failures) == (8, 8 * (volts == 300))


@pytest.mark.parametrize(
    ("name", "unit", "levels"),
    [
        ("=SUM(A1)", "=2*3", ["=1+1", "@x", "-"]),
        ("time", "h", ["left", "right", "F"]),
        ("Failures", "V/s", ["A", "Total", "average"]),
        ("T (oven)", "", ["1", "2", "10"]),
        ("168 h", "W/(m K)", ["1,234", "None", "2024-03-01"]),
        ("温度", "µA", ["12 V", "1/77", "100+"]),
        ("Group", "%RH", ["1.1", "1.10", "36:30"]),
    ],
)
@pytest.mark.parametrize("readouts", [None, READOUTS], ids=["watched", "inspected"])
def test_names_units_and_levels_are_kept_as_text(name, unit, levels, readouts):
    factor = f"{name} 2"
    slopes = {f"slope_{name}": -6} | {f"slope_{factor}[{level}]": 0.1 for level in levels[1:]}
    relations = {name: alt.Power(), factor: alt.Factor(levels=levels)}
    model = alt.LifeModel("weibull", relations, intercept=27.5, sigma=0.5, **slopes)
    groups = zip([STEPS, 33, RAMP], levels, strict=True)
    plan = alt.Plan([({name: a, factor: b}, 1 / 3) for a, b in groups], END, readouts)
    empty = schedule_of(plan, model, 12, "h", {name: unit}).workbook()
    cells = [each for sheet in opened(empty) for row in sheet for each in row]
    assert {each.data_type for each in cells if isinstance(each.value, str)} == {"s"}
    data = read(content := filled(empty, model, 1))
    assert_same(data, in_code(content, plan))
    assert dict(data.stress_unit) == {name: unit, factor: ""}


@pytest.mark.parametrize("unit", ["V", "K", "kV/mm", "V/s", "W/(m K)", "g rms", "cycles", "µA"])
@pytest.mark.parametrize("time_unit", ["", "starts", "1000 cycles"])
def test_the_units_of_a_stress_with_no_name(unit, time_unit):
    plan, model = planned("falling ramp", READOUTS if len(unit) % 2 else None)
    data = read(filled(schedule_of(plan, model, 9, time_unit, unit).workbook(), model, 1))
    found = data.stress_unit if data.stresses.names is None else data.stress_unit["stress"]
    assert (data.time_unit, found) == (time_unit, unit.replace("\u00b5", "\u03bc"))  # two mus


def test_a_model_of_one_factor_with_no_name():
    relation = alt.Factor(levels=["A", "B"])
    model = alt.LifeModel("weibull", relation, intercept=6, sigma=0.5, **{"slope[B]": 0.5})
    schedule = schedule_of(alt.Plan([("A", 0.5), ("B", 0.5)], END), model, 40)
    fit = alt.fit(read(filled(schedule.workbook(), model, 1)), "weibull", relation)
    assert fit.params["slope[B]"] == pytest.approx(0.5, abs=3 * fit.bse["slope[B]"])


@pytest.mark.parametrize("kind", ["both change", "cycle of ramps"])
def test_a_workbook_that_another_program_saved_with_fewer_digits(kind):
    plan, content = done(kind, READOUTS)
    with xlsxwriter.Workbook(again := io.BytesIO()) as book:
        for sheet in opened(content):
            copy = book.add_worksheet(sheet.title)
            for number, row in enumerate(sheet.values):
                copy.write_row(
                    number, 0, [float(f"{v:.15g}") if type(v) is float else v for v in row]
                )
    assert_same(read(again.getvalue()), in_code(content, plan))


@pytest.mark.parametrize("readouts", [None, READOUTS], ids=["watched", "inspected"])
@pytest.mark.parametrize("kind", ["constant", "both change", "factor"])
def test_the_workbench_reads_it_and_asks_nothing(kind, readouts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan, content = done(kind, readouts)
    user = User(types_python=kind == "factor").upload("lot7.xlsx", content)
    assert user.choices == []
    assert_same(user.data, in_code(content, plan))


# What a laboratory really does


@pytest.mark.parametrize("readouts", [None, READOUTS, [END]], ids=["watched", "inspected", "once"])
@pytest.mark.parametrize("kind", ["one level", "constant", "factor"])
def test_an_empty_workbook_is_refused_with_no_way_round(kind, readouts):
    for n in 3, 30:
        with pytest.raises(alt.AltError, match="not been filled in") as raised:
            read(schedule_of(*planned(kind, readouts), n).workbook())
        assert raised.value.questions == ()


@pytest.mark.parametrize(
    ("readouts", "cells", "message"),
    [
        (None, "C41 D41", "row 41 of sheet 'Results' has not been filled in"),
        (None, "C5", r"'Time \(h\)' in row 5 of sheet 'Results' is empty"),
        (None, "D5", "'Status' in row 5 of sheet 'Results' is empty"),
        (None, "A5", "each row needs its group"),
        (READOUTS, "D5 F5", "row 5 of sheet 'Results' has not been filled in"),
        (READOUTS, "D3", "row 3 of sheet 'Results' has not been filled in"),
        (READOUTS, "F3", "'Survivors' in row 3 of sheet 'Results' is empty"),
        (READOUTS, "D6 D7 D8 D9 F6 F7 F8 F9", "4 of the 8 rows have not been filled in"),
    ],
)
def test_a_half_filled_workbook_is_refused(readouts, cells, message):
    content = edited(done("constant", readouts)[1], "Results", **dict.fromkeys(cells.split()))
    with pytest.raises(alt.AltError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("readouts", "first", "many", "message"),
    [
        (None, 3, 1, "is 28, but there are results for 27"),
        (None, 30, 12, "is 12, but there are results for 0"),
        (READOUTS, 6, 4, "is 12, but there are results for 0"),
    ],
)
def test_deleted_rows_lose_no_unit_in_silence(readouts, first, many, message):
    content = without_rows(done("constant", readouts)[1], first, many)
    with pytest.warns(alt.AltWarning, match=message):
        data = alt.read_life_data(content)
    assert read(content, **data.report.arguments).n_units == data.n_units < 40


def test_a_group_that_had_fewer_units_than_planned():
    content = edited(without_rows(done("constant")[1], 3), "Schedule", C2=27)
    assert read(content).n_units == 39


def test_a_unit_removed_early_with_serial_numbers_and_notes():
    plan, content = done("steps and constant", n=8)
    serials = {f"B{row}": f"SN-{700 + 3 * row}" for row in range(2, 10)}
    content = edited(content, "Results", C4=120, D4="removed", E4="fixture broke", **serials)
    data = read(content)
    assert intervals(data)[2] == (120, np.inf, 1)
    assert_same(data, in_code(content, plan))


def test_a_test_that_ran_longer():
    plan, content = done("steps", n=8)
    content = edited(content, "Results", C2=1200, D2="running")
    with pytest.warns(alt.AltWarning, match="past the end of the schedule"):
        alt.read_life_data(content)
    assert_same(read(edited(content, "Schedule", E4=1200)), in_code(content, plan), until=1200)


def test_corrected_set_points_and_times_are_read():
    content = edited(done("steps")[1], "Schedule", F3=35, E3=670, D4=670)
    assert read(content).stress == alt.Steps([26, 35, 30], [250, 670])
    with pytest.raises(alt.AltError, match="where the last one ended"):
        read(edited(content, "Schedule", D4=680))


def test_a_corrected_ramp_must_agree_with_its_hold():
    content = edited(done("ramp")[1], "Schedule", G2=0.035)
    with pytest.raises(alt.AltError, match=r"the step before ends at 34\.027"):
        read(content)
    assert read(edited(content, "Schedule", E2=857.1, D3=857.1)).stress == alt.Ramp(10, 0.035, 40)


def test_removals_and_a_readout_at_another_time():
    content = counted((1, None, 19), (2, 3, 14), (0, None, 14), (4, 1, 9))
    assert intervals(read(edited(content, "Results", C3=210))) == [
        (0, 100, 1),
        (100, 210, 2),
        (210, np.inf, 3),
        (500, 1000, 4),
        (1000, np.inf, 10),
    ]


def test_readouts_that_were_stopped_early():
    content, wanted = (
        counted((1, 0, 19), (2, 0, 17)),
        [(0, 100, 1), (100, 200, 2), (200, np.inf, 17)],
    )
    assert intervals(read(without_rows(content, 4, 2))) == wanted
    with pytest.raises(alt.AltError, match="2 of the 4 rows") as raised:
        read(content)
    (choice,) = raised.value.questions[0].choices
    assert intervals(read(content, **choice.arguments)) == wanted


def test_rows_may_stay_empty_once_no_unit_is_left():
    assert intervals(read(counted((15, None, 5), (5, None, 0)))) == [(0, 100, 15), (100, 200, 5)]


def test_counts_that_do_not_add_up():
    with pytest.raises(alt.AltError, match="do not add up"):  # running totals
        read(counted((1, None, 19), (3, None, 17), (6, None, 14), (6, None, 14)))
    with pytest.raises(alt.AltError, match="do not add up"):
        read(counted((1, None, 18), (2, None, 16), (0, None, 16), (0, None, 16)))
    slip = counted((1, None, 19), (2, None, 17), (0, None, 17), (3, None, 4))
    with pytest.warns(alt.AltWarning, match="row 5 .* 10 fewer than were left"):
        data = alt.read_life_data(slip)
    assert intervals(read(slip, **data.report.arguments)) == intervals(data)


def test_a_mistyped_readout_is_questioned_when_no_survivors_can_show_it():
    content = counted((1, None, None), (2, None, None), (3, None, None), (4, None, None))
    assert read(content).n_failures == 10
    slip = edited(content, "Results", C4=50)
    with pytest.warns(alt.AltWarning, match="row 4 .* is at 50, but the row before .* 200"):
        data = alt.read_life_data(slip)
    assert intervals(read(slip, **data.report.arguments)) == intervals(data)


def test_a_mistyped_readout_is_named_when_it_upsets_the_sums():
    content = counted((1, None, 19), (2, None, 17), (3, None, 14), (4, None, 10))
    with pytest.raises(alt.AltError, match="times too: row 2 .* at 900, but .* next row is at 200"):
        read(edited(content, "Results", C2=900))
    with pytest.raises(alt.AltError, match="1 failure, 19 survivors") as raised:
        read(edited(content, "Results", F3=18))
    assert "times too" not in str(raised.value)
    with pytest.raises(alt.AltError, match="row 3") as raised:
        read(edited(content, "Results", C3=None))
    assert "still running" not in str(raised.value)


def test_the_advice_suits_a_sheet_with_a_status_and_an_end():
    _, content = done("one level")
    with pytest.raises(alt.AltError, match=r"at which it was last seen\.") as raised:
        read(edited(content, "Results", C2=None, D2="failed"))
    assert "+" not in str(raised.value)
    with pytest.raises(alt.AltError, match=r"the test starts at 0\.$"):
        read(edited(content, "Schedule", D2=24))
