"""Save, Open and Resume in the workbench, and the files of its last step."""

import base64
import html
import os
import re
from pathlib import Path

import ipywidgets
import openpyxl
import pytest
from clicks import User, csv

import altkit as alt
from altkit import saving
from altkit.widgets import Workbench

pytestmark = pytest.mark.usefixtures("in_empty_folder")

TIMES = [31, 52, 66, 90, 104, 111, 118, 127, 133, 140]
UNITS = csv("Hours,Status", TIMES, "F" * 9 + "S")
RECENT = Path(".altkit-recent")


@pytest.fixture
def user():
    """One who has given two files, of which no copy is left in the folder."""
    user = User().upload("lot.csv", UNITS)
    user.set({"How the stress ran": "A schedule of steps, in a table"})
    user.upload("steps.csv", "Hours,Volts\n0,20\n100,30", "Upload a schedule or log")
    user.click("Use this history", "2. Model").set({"Distribution": "Lognormal"})
    user.click("3. Answer").set({"Use stress (V)": "15", "Required life (h)": "5"})
    assert user.bench.text.startswith("B10 life at 15 V")
    for name in "lot.csv", "steps.csv":
        Path(name).unlink()
    return user


def is_the_same(other, bench):
    assert (other.text, other.code) == (bench.text, bench.code)
    assert other.report().html == bench.report().html


def test_a_saved_analysis_opens_whole_in_every_way(user):
    user.click("4. Report").set({"Title": "PN 4471-B", "Notes": "=1+1\nSecond line"})
    assert "Saved lot.altkit." in user.click("Save…", "Save analysis").sees
    picked = User().click("Open…").set({"Saved in this folder": "lot.altkit"})
    uploaded = User().click("Open…").upload("lot.altkit", button="Upload a saved analysis")
    for other in picked, uploaded:
        assert "Opened lot.altkit." in other.sees and "B10 life at 15 V" in other.sees
        assert "does not give the answer" not in other.sees
    alt.save(user.bench, "from code")
    for other in (
        picked.bench,
        uploaded.bench,
        Workbench("from code"),
        alt.load("lot.altkit"),
    ):
        is_the_same(other, user.bench)


def test_the_last_analysis_is_offered_after_a_restart(user):
    later = User()
    assert "Your last analysis in this folder was of lot.csv" in later.sees
    assert "B10 life at 15 V" in later.click("Resume it").sees
    is_the_same(later.bench, user.bench)


def test_resumed_work_goes_on_in_its_own_copy(user):
    (copy,) = RECENT.iterdir()
    later = User().click("Resume it").set({"Percent failed": "1"})
    assert list(RECENT.iterdir()) == [copy] and Workbench(copy).text.startswith("B1 life")
    later.click("Undo", "Undo")  # back to the example
    assert Workbench(copy).text == user.bench.text


def test_work_on_other_data_does_not_replace_the_copy(user):
    later = User().click("3. Answer").set({"Percent failed": "1"}).click("Open…")
    copies = [text for text, _ in later.control("Or go back to recent work").options]
    assert [text.partition(",")[0] for text in copies] == ["Choose…", "light_bulbs", "lot.csv"]
    is_the_same(later.set({"Or go back to recent work": copies[2]}).bench, user.bench)


def test_the_newest_copies_are_kept_and_nothing_else_is_deleted():
    RECENT.mkdir()
    (RECENT / "mine.altkit").write_text("my work")
    user = User()
    for lot in range(52):
        user.upload(f"{lot}.csv", UNITS)
        os.utime(next(RECENT.glob(f"{lot}.csv *")), (1e9 + lot,) * 2)  # for a coarse clock
    kept = {path.name.partition(".")[0] for path in RECENT.iterdir()}
    assert kept == {"mine", *map(str, range(2, 52))}


def test_a_copy_that_cannot_be_kept_is_said_and_the_work_goes_on():
    RECENT.write_text("in the way")
    user = User().upload("lot.csv", UNITS)
    assert "No copy is being kept" in user.sees and len(user.data) == len(TIMES)


def test_an_answer_that_has_changed_since_it_was_saved_is_said(user):
    state = user.bench.saved().state
    state["answer"][0] *= 1.001
    Path("old.altkit").write_bytes(saving.to_bytes(saving.Tool("workbench", state)))
    for opener in Workbench, alt.load:
        with pytest.warns(alt.AltWarning, match="does not give the answer that was saved"):
            assert "does not give the answer that was saved" in User(opener("old.altkit")).sees
    with pytest.raises(alt.AltWarning):  # warnings are errors here, but the file is not damaged
        alt.load("old.altkit")


@pytest.mark.parametrize(
    "spoil, said",
    [
        (lambda state: saving.to_bytes(saving.Tool("workbench", state))[:-30], "damaged"),
        (lambda state: saving.to_bytes(saving.Tool("workbench", state | {"source": 1})), "damaged"),
        (lambda state: saving.to_bytes(alt.Power()), "not saved by the workbench"),
    ],
)
def test_a_file_that_cannot_be_opened_leaves_the_work_as_it_was(user, spoil, said):
    before = user.bench.text
    user.click("Open…").upload(
        "x.altkit", spoil(user.bench.saved().state), "Upload a saved analysis"
    )
    assert said in user.sees and user.bench.text == before


def test_saving_asks_before_it_replaces_a_file():
    user, mine, other = User(), Path("light_bulbs report.html"), Path("data.csv.html")
    for file in mine, other:
        file.write_text("my work")
    for _ in range(2):
        user.click("4. Report", "Save report")
        assert "exists" in user.sees and mine.read_text() == "my work"
    user.set({"File name for the report": "data.csv"})
    assert "Replace it" not in user.sees  # the question was about another file
    user.click("Save report", "Replace it")
    page = other.read_text(encoding="utf-8")
    assert "50.5 h" in page and html.escape(user.bench.code) in page
    user.set({"File name for the report": "nowhere/report"}).click("Save report")
    assert "Cannot write nowhere/report.html" in user.sees and mine.read_text() == "my work"


def test_the_links_hold_the_report_and_its_tables():
    user = User()
    user.click("4. Report").set({"Author": "=A1"})
    markup = "".join(each.value for each in user.all(ipywidgets.HTML))
    for name, content in re.findall(r'<a download="(.*?)" href="data:.*?,(.*?)"', markup):
        Path(name).write_bytes(base64.b64decode(content))
    assert Path("light_bulbs report.html").read_text("utf-8") == user.bench.report().html
    cell = openpyxl.load_workbook("light_bulbs tables.xlsx")["Summary"]["B4"]
    assert (cell.value, cell.data_type) == ("=A1", "s")
