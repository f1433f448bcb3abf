"""One file of each kind that laboratories keep, as it is and with other laboratories' words."""

import io
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from answers import answer, attempt, clean

import altkit as alt

FOLDER = Path(__file__).parent / "lab-files"
EXPECTED = pd.read_csv(FOLDER / "expected.csv").fillna(np.inf)
KINDS = {Path(name).stem: name for name in EXPECTED["file"]}
GIVEN = {"date_and_clock": {"start": "2026-03-13 08:00"}}
ANSWERS = {"t_is_temperature": ["time='MTTF'", "ignore=['T']"]}


def check(kind, data):
    found = [data.lower, data.upper, data.count, data.stresses.at(data.time)[0], data.entry]
    wanted = EXPECTED[EXPECTED["file"] == KINDS[kind]].drop(columns="file")
    np.testing.assert_allclose(np.transpose(found), wanted, rtol=1e-12)
    assert (data.mode is not None) == (kind == "failure_modes")
    if kind == "failure_modes":
        assert list(data.failures_by_mode.values()) in ([8, 7], [7, 8])
    if kind == "summary_rows":
        assert list(data.report.skipped) == [5, 10, 19]
    if kind in ("two_schedules", "start_stop"):
        assert {alt.Steps([24, 30], [600]), alt.Steps([27, 36], [300])} <= set(data.stress)


FILES = [path for path in sorted(FOLDER.iterdir()) if path.stem in KINDS]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_each_file_gives_its_rows(path):
    check(path.stem, answer(path, *ANSWERS.get(path.stem, []), **GIVEN.get(path.stem, {})))


def test_units_are_kept():
    units = {
        "scaled_header.csv": ("1000 cycles", "MPa"),
        "units_in_cells.csv": ("h", "°C"),
        "durations.csv": ("h", "°C"),
        "readouts_wide.xlsx": ("h", "°C"),
        **{f"percent_cells.{kind}": ("h", "%") for kind in ("xlsx", "xls", "ods")},
    }
    for name, wanted in units.items():
        data = clean(FOLDER / name)
        assert (data.time_unit, data.stress_unit) == wanted


def test_a_t_that_is_a_temperature_can_be_a_second_stress():
    data = answer(FOLDER / "t_is_temperature.csv", "time='MTTF'", "it is a stress")
    assert set(data.stress["t"]) == {125, 140, 155} and data.time.max() == 965


# Each row is a header, a cell or a sheet's name, and what six other laboratories write for it.
LANGUAGES = ["English", "German", "French", "Spanish", "Japanese", "Chinese"]
WORDS = (FOLDER / "other_words.txt").read_text(encoding="utf-8")
TABLE = [row.split(" | ") for row in WORDS.splitlines()]


def translated(kind, words):
    """The file of a kind, with each whole cell and each sheet's name looked up in `words`."""
    path = FOLDER / KINDS[kind]
    if path.suffix == ".csv":
        cells = pd.read_csv(path, header=None, dtype=str, keep_default_na=False)
        return (
            cells.map(lambda cell: words.get(cell, cell)).to_csv(header=False, index=False).encode()
        )
    workbook = openpyxl.load_workbook(path)
    for sheet in workbook:
        sheet.title = words.get(sheet.title, sheet.title)
        for cell in [cell for row in sheet.iter_rows() for cell in row if cell.value in words]:
            cell.value = words[cell.value]
    workbook.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("kind", sorted(set(KINDS) - set(ANSWERS)))
def test_each_kind_reads_in_other_words(kind, language):
    words = {row[0]: row[1 + LANGUAGES.index(language)] for row in TABLE}
    if kind == "scaled_header":
        words["Fail"] = words["F"]
    data = clean(translated(kind, words), **GIVEN.get(kind, {}))
    check(kind, data)
    if kind == "scaled_header":
        assert data.time_unit == "1000 cycles"


# Words that no vocabulary has: each is written backwards. These answers must then be enough.
UNKNOWN = {
    row[0]: re.sub(r"^[^(]+", lambda m: f"Q{m[0].strip()[::-1]}x ", row[0]).strip() for row in TABLE
}
HOURS, STATUS = "time='QsruoHx'", "status='QsutatSx'"
CODES = ["'QFx' is a failure"]
ASKED = {
    "count_header": [HOURS, STATUS, *CODES, "count='Qstinu fo #x'"],
    "status_header": [HOURS, "status='QtnemegduJx'", "'QGNx' is a failure"],
    "failure_modes": [HOURS, STATUS, *CODES, "mode='Qedom eruliaFx'"],
    "late_entry": [HOURS, "entry='QsruoH noitacnurTx'"],
    "summary_rows": [HOURS, "skip=[5, 10, 19]"],
    "plus_survivors": [HOURS],
    "readouts_long": [],
    "readouts_wide": ["tested='Qezis elpmaSx'"],
    "date_and_clock": [],
    "two_schedules": ["sheet='QstluseRx'", "schedule='QeludehcSx'", "how long", STATUS, *CODES],
    "start_stop": [
        "lower='QtratSx (h)'",
        STATUS,
        "'Qdeliafx' is a failure",
        "stress='QstloVx'",
    ],
}


@pytest.mark.parametrize("kind", ASKED)
def test_the_cells_lead_to_the_right_rows_in_an_unknown_language(kind):
    check(kind, answer(translated(kind, UNKNOWN), *ASKED[kind], **GIVEN.get(kind, {})))


@pytest.mark.parametrize("kind", sorted(set(KINDS) - set(ANSWERS)))
def test_no_one_unknown_word_changes_the_rows_in_silence(kind):
    original = translated(kind, {})
    for word, unknown in UNKNOWN.items():
        source = translated(kind, {word: unknown})
        if source != original:
            data, doubts = attempt(source, **GIVEN.get(kind, {}))
            if not doubts:
                check(kind, data)
            assert all(doubt.questions for doubt in doubts), doubts
