"""Each shipped data set, saved again as people save files, gives the same fit."""

import functools
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import altkit as alt
from altkit.base.resources import folder

SETS = [name for name in alt.datasets.names() if isinstance(alt.datasets.load(name), alt.LifeData)]
RELATIONS = {"°C": alt.Arrhenius("C"), "K": alt.Arrhenius("K"), "": alt.Linear()}
START = pd.Timestamp("2024-03-13 08:00")


def fitted(data, like):
    unit = like.stress_unit
    if isinstance(unit, dict):
        relation = {name: RELATIONS.get(each, alt.Power()) for name, each in unit.items()}
    else:
        relation = RELATIONS.get(unit, alt.Power())
    one_ramp = isinstance(like.stress, alt.Ramp)  # which hardly tells slope from sigma
    fit = alt.fit(data, "lognormal", relation, sigma=0.5 if one_ramp else None)
    return [*fit.params, *fit.bse, fit.llf]


@functools.cache
def reference(name):
    clean = alt.datasets.load(name)
    return clean, fitted(clean, clean)


def needed(name):
    """What the file does not say."""
    stress = reference(name)[0].stress
    if isinstance(stress, dict):
        return {"stress": {"temp": "temp_C", "volts": "voltage_V"}}
    if isinstance(stress, list):
        return {"rate_scale": 0.001}
    return {} if isinstance(stress, np.ndarray) else {"stress": stress}


def same(name, source, **arguments):
    clean, expected = reference(name)
    data = alt.read_life_data(source, **arguments)
    np.testing.assert_allclose(fitted(data, clean), expected, rtol=1e-7)
    again = alt.read_life_data(source, **data.report.arguments)
    pd.testing.assert_frame_equal(again.to_frame(), data.to_frame())
    assert (again.time_unit, again.stress_unit) == (data.time_unit, data.stress_unit)
    return data


def text(frame, encoding="utf-8", above="", below="", **options):
    return (above + frame.to_csv(index=False, **options) + below).encode(encoding)


def workbook(**frames):
    book = openpyxl.Workbook()
    book.active.append(["Tested in bay 2"])
    for title, frame in frames.items():
        sheet = book.create_sheet(title)
        sheet["B1"] = "Life test, lot 7"
        for i, row in enumerate([frame.columns, *frame.astype(object).to_numpy()]):
            for j, value in enumerate(row):
                sheet.cell(4 + i, 3 + j, None if pd.isna(value) else value)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def restated(frame, header, failed, censored):
    if "status" not in frame:
        return frame.assign(**{header: failed})
    status = frame["status"].map({"failed": failed, "interval": failed, "censored": censored})
    return frame.drop(columns="status").assign(**{header: status})


def reliasoft(frame):
    frame = restated(frame, "State F or S", "F", "S")
    if "upper_h" in frame:
        frame["upper_h"] = frame["upper_h"].fillna(frame["lower_h"])
    names = {"count": "Number in State", "lower_h": "Last Inspected"}
    names |= dict.fromkeys(["time_h", "upper_h"], "State End Time (hr)")
    return text(frame.rename(columns=names).assign(**{"Subset ID": "lot 7"}))


def minitab(frame):
    names = {"lower_h": "Start", "upper_h": "End", "count": "Frequency", "time_h": "Hours"}
    return text(restated(frame, "Censor", "F", "C").rename(columns=names), sep="\t", na_rep="*")


def gappy(frame):
    frame = frame.copy()
    frame.insert(1, "", "")
    frame.insert(0, "Serial No.", [f"SN-{k}" for k in range(len(frame))])
    return text(frame, below="Total,64\n").replace(b"\nSN-3,", b"\n\n,,,\nSN-3,")


WAYS = {
    "frame": lambda f: f.set_axis(f.index[::-1] * 3),
    "bom and crlf": lambda f: text(f, "utf-8-sig", lineterminator="\r\n"),
    "utf-16 tabs": lambda f: text(f, "utf-16", sep="\t"),
    "utf-16 unmarked": lambda f: text(f, "utf-16-be", sep="|", lineterminator="\r"),
    "german": lambda f: text(f, "cp1252", "Prüfung, 85 °C\n\n", sep=";", decimal=","),
    "quoted commas": lambda f: text(f, decimal=",", quoting=1),
    "aligned": lambda f: f.to_string(index=False).encode(),
    "spaces": lambda f: text(f, above="Life test of lot 7\n", sep=" ", na_rep="*"),
    "capitals": lambda f: text(f.rename(columns=str.upper).iloc[:, ::-1]),
    "gaps and serials": gappy,
    "xlsx": lambda f: workbook(Results=f),
    "failed flags": lambda f: text(restated(f, "Failed", 1, 0)),
    "censored flags": lambda f: workbook(Results=restated(f, "Censored?", False, True)),
    "jmp": lambda f: text(
        restated(f, "Censor", "Failed", "Right").rename(columns={"count": "Freq"})
    ),
    "minitab": minitab,
    "reliasoft": reliasoft,
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", SETS)
def test_saved_again(name, way):
    same(name, WAYS[way](alt.datasets.table(name)), **needed(name))


@pytest.mark.parametrize("name", SETS)
def test_units_come_from_the_headers(name):
    data, clean = same(name, folder("data") / f"{name}.csv", **needed(name)), reference(name)[0]
    assert data.time_unit == clean.time_unit
    if isinstance(clean.stress, np.ndarray | dict | list):
        assert data.stress_unit == clean.stress_unit


@pytest.mark.parametrize("form", ["Start", "Until", "Duration", "Time"])
@pytest.mark.parametrize("name", ["light_bulbs", "solar_lighting", "kim_failure_steps"])
def test_schedule_in_a_sheet_or_a_file(name, form):
    clean, frame = reference(name)[0], alt.datasets.table(name)
    edges = np.array([0, *clean.stress.change_times, 2 * clean.time.max()])
    times = {"Until": edges[1:], "Duration": np.diff(edges)}.get(form, edges[:-1])
    steps = pd.DataFrame({form: times, "Stress": clean.stress.levels})
    same(name, workbook(Schedule=steps, Data=frame))
    same(name, text(frame), schedule=text(steps, sep=";", decimal=","))


def test_ramp_as_a_chamber_log_of_date_stamps():
    frame, seconds = alt.datasets.table("bai_ramp"), np.array([-60, 0, 2000, 2400])
    stamps = START + pd.to_timedelta(seconds, "s")
    log = pd.DataFrame({"Timestamp": stamps, "Volts": np.clip(20 * seconds, 0, 40000)})
    same("bai_ramp", workbook(Data=frame, Chamber=log), start=START)


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", None])
@pytest.mark.parametrize("name", ["device_a", "ic_device", "glass_capacitors"])
def test_date_stamps(name, form):
    frame = alt.datasets.table(name)
    for column in frame.filter(like="_h"):
        frame[column] = START + pd.to_timedelta(frame[column], "h")
    source = text(frame, date_format=form) if form else workbook(Data=frame)
    same(name, source, start="2024-03-13 08:00", **needed(name))


@pytest.mark.parametrize(
    ("file", "relation", "kind"),
    [
        ("constant_stress.csv", alt.Arrhenius("C"), np.float64),
        ("step_stress.xlsx", alt.Power(), alt.Steps),
        ("ramp_stress.csv", alt.Power(), alt.Ramp),
        ("readouts.csv", alt.Arrhenius("C"), np.float64),
        ("grouped_schedules.xlsx", alt.Power(), alt.Steps),
    ],
)
def test_templates_read_with_no_arguments_and_fit(file, relation, kind):
    data = alt.read_life_data(folder("notebooks") / "templates" / file)
    assert isinstance(data.stress if file == "step_stress.xlsx" else data.stress[0], kind)
    assert data.time_unit and data.stress_unit and data.n_failures < data.n_units
    assert alt.fit(data, "weibull", relation).conf_int().loc["slope"].prod() > 0
