"""The workbench, worked through its controls as a user would."""

import datetime
import html
import re
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from course import ROOT, line
from matplotlib.figure import Figure
from workbook import messy_workbook

import altkit as alt
from altkit.widgets import Workbench
from altkit.widgets.workbench import report
from altkit.widgets.workbench.analysis import Analysis
from altkit.widgets.workbench.source import Reading, Upload

TIMES = [31, 52, 66, 90, 104, 111, 118, 127, 133, 140]
FAILED = [True] * 9 + [False]
LEVELS = [30, 20, 30, 30, 20, 30, 20, 20, 30, 20]
STEPS = alt.Steps([20, 30], [100])
DRAW = report._figure


def csv(header, *columns, sep=","):
    rows = [sep.join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join([header, *rows])


STATES = ["F" if each else "S" for each in FAILED]
LIVES = csv("Hours,Status", TIMES, STATES)
CONSTANT = csv("Hours,Status,Volts", TIMES, STATES, LEVELS)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Work in an empty folder. For speed, draw nothing and rank one distribution."""
    ranking = partial(alt.compare_models, distributions=["exponential"])
    monkeypatch.setattr("altkit.widgets.workbench.analysis.compare_models", ranking)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(report, "_figure", lambda *_: Figure())


def upload(button, name, content):
    content = content.encode() if isinstance(content, str) else content
    Path(name).write_bytes(content)
    file = {"name": name, "type": "", "size": len(content), "content": memoryview(content)}
    button.value = ({**file, "last_modified": datetime.datetime.now(datetime.UTC)},)


def control(bench, label):
    """The one control on show whose label is this."""
    cells = [*bench._reading_row.children, *bench._model_row.children]
    texts = [html.unescape(re.sub("<.*?>|▸ ", "", cell.children[0].value)) for cell in cells]
    return cells[texts.index(label)].children[1]


def put(bench, settings):
    for label, text in settings.items():
        found = control(bench, label)
        setattr(found, "label" if hasattr(found, "index") else "value", text)


def repeats(analysis):
    """Run the code, and compare every number with the tool's."""
    scope = {}
    with warnings.catch_warnings(action="ignore", category=alt.AltWarning):
        exec(analysis.code.partition("\nprint(")[0], scope)
    assert scope["answer"] == analysis.answer and scope["fit"].llf == analysis.fit.llf


def test_it_opens_with_a_picture_its_numbers_and_code_that_runs(monkeypatch):
    monkeypatch.undo()
    bench = Workbench()
    shown, scope = bench._repr_mimebundle_(), {}
    assert shown["image/png"].startswith(b"\x89PNG") and "2 V: 50.5 h" in shown["text/plain"]
    exec(bench.code, scope)
    assert scope["answer"] == bench.fit.quantile(0.1, method="adjusted")
    volts, life = line(bench._report.figure.axes[0], "B10")
    assert (volts[0], life[0]) == pytest.approx((2, scope["answer"].value))
    assert f"{scope['ranking']['value'][0]:.5g}" in bench._pages["Checks"].value


def test_a_messy_workbook_gives_the_fit_of_the_clean_data():
    clean, bench = messy_workbook("lot.xlsx"), Workbench()
    upload(bench._upload, "lot.xlsx", Path("lot.xlsx").read_bytes())
    for label, text in {
        "Status '0' means": "failed",
        "Rows to skip": "13",
        "Status '1' means": "still running",
        "Start date, or its column": "2025-03-03 08:00",
        "Times of the schedule or log": "Time (h): how long it lasts",
        "Use stress (V)": "24",
    }.items():
        assert bench.text.startswith("No answer yet.") and label in bench.text
        put(bench, {label: text})
    wanted = alt.fit(clean, "weibull", alt.Power()).quantile(0.1, 24, method="adjusted")
    assert bench.fit.quantile(0.1, method="adjusted").upper == pytest.approx(wanted.upper, rel=1e-8)
    scope = {}
    exec(bench.code, scope)
    assert (
        scope["answer"] == bench.fit.quantile(0.1, method="adjusted") and repr(wanted) in bench.text
    )


DAYS = [f"0{1 + t // 24}/03/2024 {t % 24:02}:00" for t in TIMES]
# A file that the reader refuses, and the answers that settle it.
DOUBTS = {
    "time": (csv("Hours,Life,Status,Volts", LEVELS, TIMES, STATES, LEVELS), {"time": "Life"}),
    "stress": (csv("Hours,Status,Load,Volts", TIMES, STATES, TIMES, LEVELS), {"stress": "Volts"}),
    "count": (csv("Hours,Status,Volts,Weight", TIMES, STATES, LEVELS, LEVELS), {"count": False}),
    "status": (CONSTANT.replace("Status", "Seen"), {"status": "Seen"}),
    "codes": (CONSTANT.replace(",S,", ",lent,"), {"codes Status lent": "running"}),
    "skip": (CONSTANT.replace("\n66", "\nlost,F,20\n66"), {"skip": "4"}),
    "decimal": (
        csv("Hours;Status;Volts", [f"{t},000" for t in TIMES], STATES, LEVELS, sep=";"),
        {"decimal": ","},
    ),
    "dayfirst": (
        csv("Failed at,Status,Volts", DAYS, STATES, LEVELS),
        {"dayfirst": True, "start": "01/03/2024 00:00"},
    ),
    "header": (
        CONSTANT.partition("\n")[2],
        {"header": "0", "time": "column A", "status": "column B", "stress": "column C"},
    ),
}
OTHER_STRESSES = {
    "steps": ({"history": "steps", "levels": "20, 30", "change_times": "100"}, STEPS),
    "ramp": ({"history": "ramp", "rate": "0.5", "ramp_start": "5"}, alt.Ramp(5, 0.5)),
    "held": ({"history": "ramp", "rate": "0.5", "ramp_limit": "50"}, alt.Ramp(0, 0.5, 50)),
    "schedule": ({"history": ("schedule", None)}, STEPS),
    "log": ({"history": ("log", None)}, alt.Logged([0, 150], [20, 30])),
}


def uploaded(name, text):
    Path(name).write_text(text, encoding="utf-8")
    file = Upload(text.encode())
    file.name = name
    return file


def analysed(chosen):
    chosen = {"relation None": alt.Power(), "use None": "15", "sigma": "0.5", **chosen}
    return Analysis(Reading(None, chosen), chosen)


@pytest.mark.parametrize("doubt", DOUBTS)
def test_each_doubt_points_to_the_field_that_settles_it(doubt):
    text, answers = DOUBTS[doubt]
    chosen = {"file": uploaded("test.csv", text)}
    reading = Reading(None, chosen)
    assert next(iter(answers)) in reading.named_in(reading.error)
    analysis = analysed(chosen | answers)
    data = analysis.fit.data
    assert (list(data.time), list(data.failed), list(data.stress)) == (TIMES, FAILED, LEVELS)
    repeats(analysis)


@pytest.mark.parametrize("kind", OTHER_STRESSES)
def test_a_history_is_typed_in_or_comes_from_a_second_file(kind):
    answers, history = OTHER_STRESSES[kind]
    chosen = {"file": uploaded("test.csv", LIVES)}
    if kind in ("schedule", "log"):
        second = f"Hours,Volts\n0,20\n{100 if kind == 'schedule' else 150},30"
        chosen["second file"] = uploaded("it's.csv", second)
        assert "a schedule or a log" in Reading(None, chosen).error
    analysis = analysed(chosen | answers)
    times = np.linspace(0, 140, 15)
    np.testing.assert_allclose(analysis.fit.data.stress(times), history(times))
    repeats(analysis)


def test_a_ramp_with_no_rate_is_not_read_as_constant_stress():
    chosen = {"file": uploaded("test.csv", CONSTANT), "history": "ramp"}
    assert Reading(None, chosen).error.startswith("Ramp rate: type")


@pytest.mark.parametrize(
    ("settings", "ask"),
    [
        (
            {"Percent failed": "1", "Confidence (%)": "90", "Interval": "bootstrap"},
            lambda fit: fit.quantile(0.01, 2, 0.1, "bootstrap", rng=1),
        ),
        (
            {"Question": "reliability", "At time (h)": "30", "Bounds": "lower only"},
            lambda fit: fit.reliability(30, 2, method="adjusted", side="lower"),
        ),
        (
            {"Question": "mean life", "Use stress (V)": "2.1", "Interval": "likelihood ratio"},
            lambda fit: fit.mean_life(2.1, method="likelihood"),
        ),
    ],
)
def test_the_question_and_the_interval_are_those_chosen(settings, ask):
    bench = Workbench()
    put(bench, {"Distribution": "lognormal", "Relation": "linear", **settings})
    wanted = ask(alt.fit(alt.datasets.load("light_bulbs"), "lognormal", alt.Linear()))
    scope = {}
    exec(bench.code.partition("\nprint(")[0], scope)
    assert bench.text.splitlines()[0] == repr(wanted) and scope["answer"] == wanted


def test_a_failed_check_stands_under_the_answer_and_in_the_report():
    levels = np.repeat([20, 30, 40], 15)
    scatter = np.random.default_rng(1).weibull(3, 45)
    times = np.round(scatter * np.repeat([900, 700, 30], 15), 2)
    bench = Workbench()
    assert bench.text.endswith("No reason for doubt was found.")
    upload(bench._upload, "bent.csv", csv("Hours,Status,Volts", times, ["F"] * 45, levels))
    put(bench, {"Use stress (V)": "3"})
    verdict = bench.fit.verdict(3)
    assert [verdict[0].kind, verdict[-1].kind] == ["failed check", "extrapolation"]
    assert bench.text.splitlines()[2:] == [f"Warning: {doubt}" for doubt in verdict]
    page = bench._report.as_html()
    assert page.index(html.escape(verdict[0])) < page.index("<img") and "No warnings" not in page

    put(bench, {"Use stress (V)": "-3"})
    assert "outside the relation's range" in bench.text and verdict[0] in bench.text


def test_hostile_text_stays_text_with_two_stresses(monkeypatch):
    time = "<script>alert(1)</script>'''+str(1/0)+''' (<i>$\\frac$)"
    volts, code = '"); raise SystemExit #\\ ($\\bad$)', "<img src=x onerror=alert(1)>"
    rows = alt.datasets.table("glass_capacitors")[["time_h", "status", "temp_C", "voltage_V"]]
    rows.columns = [time, "Status", "Temp (C)", volts]
    bench = Workbench()
    upload(bench._upload, "a'+1+'<u>.csv", rows.replace("failed", code).to_csv(index=False))
    put(bench, {"Time": time, f"Status {code!r} means": "failed", "Another stress": volts})
    assert "Choose the first stress too" in bench.text
    put(bench, {"Stress": "Temp (C)"})
    put(bench, {"Use stress for temp (°C)": "150", "Relation for raisesystemexit": "inverse power"})
    monkeypatch.setattr(report, "_figure", DRAW)
    put(bench, {"Use stress for raisesystemexit ($\\bad$)": "100"})
    relations = {"temp": alt.Arrhenius("C"), "volts": alt.Power()}
    clean = alt.fit(alt.datasets.load("glass_capacitors"), "weibull", relations)
    wanted, scope = clean.quantile(0.1, {"temp": 150, "volts": 100}, method="adjusted"), {}
    exec(bench.code, scope)
    assert scope["answer"] == bench.fit.quantile(0.1, method="adjusted")
    assert scope["answer"].lower == pytest.approx(wanted.lower)
    labels = [cell.children[0].value for cell in bench._cells.values()]
    page = "".join([bench._report.as_html(), bench._status.value, *labels])
    assert html.escape(code) in page and not re.search("<(script|img src|i>|u>)", page)
    assert "$\\bad$" in bench._report.figure.axes[0].get_xlabel()


def test_an_error_keeps_the_settings_and_takes_down_the_answer():
    bench = Workbench()
    upload(bench._upload, "test.csv", CONSTANT)
    put(bench, {"Distribution": "lognormal", "Use stress (V)": "15"})
    before = bench.text
    for label, wrong, right, said in [
        ("Use stress (V)", "1,500", "15", "decimal point"),
        ("Confidence (%)", "0.95", "", "between 50 and 100"),
        ("Rows to skip", "2.5", "", "whole numbers"),
        ("Time", "Status", "Automatic", "must be a number"),
    ]:
        put(bench, {label: wrong})
        assert said in bench._status.value and not bench.code and bench._save.disabled
        assert control(bench, label).value == wrong
        put(bench, {label: right})
        assert bench.text == before
    upload(bench._upload, "broken.xlsx", b"PK\x03\x04")
    assert "no sound workbook" in bench.text and bench.fit is None
    bench._source.value = "file: test.csv"
    assert bench.text == before


def test_one_files_answers_are_not_used_for_another():
    bench = Workbench()
    upload(bench._upload, "first.csv", CONSTANT)
    put(bench, {"Rows to skip": "2"})
    assert len(bench.fit.data) == 9
    bench._path.value = str(ROOT / "notebooks/templates/constant_stress.csv")
    assert control(bench, "Rows to skip").value == "" and bench.fit.data.n_units == 26


def test_a_bug_is_not_hidden_and_leaves_no_answer_up(monkeypatch):
    bench = Workbench()
    monkeypatch.setattr(report, "_figure", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        put(bench, {"Distribution": "lognormal"})
    assert bench.fit is None and "B10" not in bench._status.value and bench._save.disabled


def test_saving_asks_before_it_replaces_a_file():
    bench, mine, other = Workbench(), Path("report.html"), Path("data.csv.html")
    for file in mine, other:
        file.write_text("my work")
    for _ in range(2):
        bench._write(bench._save)
        assert "exists" in bench._saved.value and mine.read_text() == "my work"
    bench._name.value = "data.csv"
    bench._write(bench._replace)  # the question was about another file
    assert other.read_text() == "my work"
    bench._write(bench._replace)
    page = other.read_text(encoding="utf-8")
    assert "50.5 h" in page and html.escape(bench.code) in page
    assert not re.search(r'(src|href)="(?!data:)', page)
    bench._name.value = "nowhere/report"
    bench._write(bench._save)
    assert bench._saved.value.startswith("Cannot save nowhere/report.html")
