"""The `altkit` command, with a stand-in for JupyterLab."""

import errno
import io
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import jupyterlab.labapp  # noqa: F401  (before any test pretends to be on Windows)
import nbformat
import pytest

from altkit import cli
from altkit.course import handout

ROOT = Path(__file__).parents[1]
SHIPPED = ROOT / "notebooks"
NOTEBOOKS = sorted(SHIPPED.glob("*.ipynb"))
FIRST, TABLE = "00_start.ipynb", "templates/constant_stress.csv"
OPEN_FIRST = f"--LabApp.default_url=/lab/tree/{FIRST}"


class Replaced(Exception):
    """The process has become another program."""


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """Run `altkit lab` in an empty folder, as on Linux. Return what JupyterLab is given."""

    def execv(program, command):
        raise Replaced(command)

    def run(*arguments):
        with pytest.raises(Replaced) as replaced:
            cli.main(["lab", *map(str, arguments)])
        (command,) = replaced.value.args
        assert command[:3] == [sys.executable, "-m", "jupyterlab"]
        return command[3:]

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(os, "execv", execv)
    monkeypatch.setattr(os, "geteuid", lambda: 1000, raising=False)
    return run


@pytest.fixture
def windows(tmp_path, monkeypatch):
    """What Python documents of Windows, on a disk that has no hard links."""
    rename = os.rename

    def link(*_):
        raise OSError(errno.EINVAL, "Incorrect function")

    def rename_if_free(old, new):
        if os.path.exists(new):
            raise FileExistsError
        rename(old, new)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(os, "link", link)
    monkeypatch.setattr(os, "rename", rename_if_free)
    monkeypatch.delattr(os, "execv")
    monkeypatch.delattr(os, "geteuid", raising=False)


def test_lab_copies_without_overwriting_and_keeps_jupyters_defaults(lab, tmp_path):
    mine = tmp_path / NOTEBOOKS[0].name
    mine.write_text("my work")
    given = lab(tmp_path, "--no-browser")
    assert mine.read_text() == "my work"
    assert (tmp_path / NOTEBOOKS[1].name).read_bytes() == NOTEBOOKS[1].read_bytes()
    assert given == [f"--notebook-dir={tmp_path}", OPEN_FIRST, "--no-browser"]
    assert (tmp_path / FIRST).exists()


def test_lab_says_why_it_cannot_copy(lab, tmp_path, capsys):
    (tmp_path / "file").write_text("my work")
    with pytest.raises(SystemExit, match="1"):
        lab("file")
    assert "cannot copy the notebooks" in capsys.readouterr().err


@pytest.mark.parametrize(
    "line, folder, options",
    [
        ("", "altkit-notebooks", ""),
        ("--log-level WARN", "altkit-notebooks", "--log-level=WARN"),
        ("--log-level WARN mine", "mine", "--log-level=WARN"),
        ("mine --log-level WARN", "mine", "--log-level=WARN"),
        ("--no-browser mine", "mine", "--no-browser"),
        ("-y mine --debug", "mine", "-y --debug"),
        ("mine --port=8890", "mine", "--port=8890"),
        ("--port=8890 mine", "mine", "--port=8890"),
        ("--port 8890 --no-browser", "altkit-notebooks", "--port=8890 --no-browser"),
        ("--ServerApp.base_url /a/ mine", "mine", "--ServerApp.base_url=/a/"),
        ("--notebook-dir mine", "mine", ""),
        ("--no-browser -- -odd", "-odd", "--no-browser"),
    ],
)
def test_the_value_of_an_option_is_no_folder(lab, tmp_path, line, folder, options):
    given = lab(*line.split())
    assert os.listdir(tmp_path) == [folder]
    assert given == [f"--notebook-dir={tmp_path / folder}", OPEN_FIRST, *options.split()]


def test_a_path_that_lacks_its_quotes_makes_no_folder(lab, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        lab("My", "Lessons")
    assert "double quotes" in capsys.readouterr().err and os.listdir(tmp_path) == []


def test_a_notebook_after_the_folder_goes_to_jupyter(lab):
    lab("mine")
    assert lab("mine", f"mine/{NOTEBOOKS[1].name}")[-1] == f"mine/{NOTEBOOKS[1].name}"


@pytest.mark.parametrize("own", ["--LabApp.default_url=/lab", "--ServerApp.default_url /lab"])
def test_a_users_own_first_page_wins(lab, own):
    given = lab(*own.split())
    assert [each for each in given if "LabApp" in each] == ["--LabApp.default_url=/lab"]


@pytest.mark.parametrize("name, size", [(FIRST, 0), (FIRST, 4096), (TABLE, 0), (TABLE, 3)])
def test_a_copy_that_was_cut_short_is_mended(lab, tmp_path, capsys, name, size):
    (tmp_path / "templates").mkdir()
    (tmp_path / name).write_bytes((SHIPPED / name).read_bytes()[:size])
    lab(".")
    assert (tmp_path / name).read_bytes() == (SHIPPED / name).read_bytes()
    assert f"{tmp_path / name} had been cut short" in capsys.readouterr().out


@pytest.mark.parametrize("last_line_ends", [True, False])
def test_a_template_whose_example_rows_were_deleted_is_kept(lab, tmp_path, last_line_ends):
    header = (SHIPPED / TABLE).read_bytes().splitlines(last_line_ends)[0]
    (tmp_path / "templates").mkdir()
    (tmp_path / TABLE).write_bytes(header)
    lab(".")
    assert (tmp_path / TABLE).read_bytes() == header


def test_only_a_damaged_notebook_is_reported_and_none_is_touched(lab, tmp_path, capsys):
    mine = {FIRST: b'{"cells": ["my wo\xff', NOTEBOOKS[1].name: b'{"cells": []}'}
    for name, content in mine.items():
        (tmp_path / name).write_bytes(content)
    lab(".")
    assert {name: (tmp_path / name).read_bytes() for name in mine} == mine
    _, said = capsys.readouterr().out.splitlines()
    assert said.startswith(f"{tmp_path / FIRST} is damaged")


@pytest.mark.parametrize(
    "fault, code", [(OSError(errno.ENOSPC, "No space left"), 1), (KeyboardInterrupt(), 130)]
)
def test_a_copy_that_is_stopped_leaves_no_part_of_a_file(lab, tmp_path, monkeypatch, fault, code):
    def fail(_):
        raise fault

    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stopped:
        patch.setattr(os, "fsync", fail)
        lab(".")
    assert stopped.value.code == code and os.listdir(tmp_path) == []


def test_on_windows_ctrl_c_is_left_to_jupyter_whose_exit_code_is_given(windows, monkeypatch):
    def jupyter(command):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            return "killed"
        return 3

    usual = signal.getsignal(signal.SIGINT)
    monkeypatch.setattr(subprocess, "call", jupyter)
    assert cli.main(["lab"]) == 3
    assert signal.getsignal(signal.SIGINT) is usual


def test_on_windows_any_path_serves_even_if_output_cannot_spell_it(windows, tmp_path, monkeypatch):
    started, output = [], io.TextIOWrapper(io.BytesIO(), "cp1252")
    folder = tmp_path / "My 試験"
    folder.mkdir()
    (folder / FIRST).touch()
    monkeypatch.setattr(subprocess, "call", started.append)
    monkeypatch.setattr(sys, "stdout", output)
    cli.main(["lab", "My 試験"])
    assert started[0][3:] == [f"--notebook-dir={folder}", OPEN_FIRST]
    for name in FIRST, TABLE:
        assert (folder / name).read_bytes() == (SHIPPED / name).read_bytes()
    assert rb"My \u8a66" in output.buffer.getvalue()


def test_the_package_runs_as_the_command():
    command = [sys.executable, "-m", "altkit", "lab", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    assert done.stdout.startswith("usage: altkit lab")


def files_in(folder):
    return {
        file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()
    }


def test_a_handout_is_the_course_without_a_trace_of_its_solutions(tmp_path):
    assert cli.main(["handout", str(tmp_path)]) == 0
    assert sorted(each.name for each in tmp_path.rglob("*.ipynb")) == [n.name for n in NOTEBOOKS]
    assert (tmp_path / TABLE).read_bytes() == (SHIPPED / TABLE).read_bytes()
    for shipped in NOTEBOOKS:
        whole, given = (nbformat.read(each, 4) for each in (shipped, tmp_path / shipped.name))
        nbformat.validate(given)
        assert given.cells == [cell for cell in whole.cells if "solutions/" not in cell.source]
        assert "Right." not in str(given.cells)


def test_lab_adds_no_solutions_to_a_handout(lab, tmp_path):
    cli.main(["handout", "class"])
    before = files_in(tmp_path)
    (tmp_path / "class" / FIRST).unlink()
    lab("class")
    assert files_in(tmp_path) == before


def test_a_folder_that_has_solutions_cannot_become_a_handout(lab, tmp_path, capsys):
    lab("mine")
    before = files_in(tmp_path)
    with pytest.raises(SystemExit, match="1"):
        cli.main(["handout", "mine"])
    assert "has a folder 'solutions'" in capsys.readouterr().err
    assert files_in(tmp_path) == before


def test_a_handout_keeps_an_edited_lesson_and_says_that_it_may_hold_answers(tmp_path, capsys):
    cli.main(["handout", str(tmp_path)])
    assert "answers" not in capsys.readouterr().out
    edited = (tmp_path / FIRST).read_bytes().replace(b"letter = ...", b"letter = 'B'")
    (tmp_path / FIRST).write_bytes(edited)
    (tmp_path / "marks.csv").write_text("name,mark")
    cli.main(["handout", str(tmp_path)])
    said = capsys.readouterr().out
    assert f"{FIRST} was there, and differs" in said and "marks.csv was there" in said
    assert (tmp_path / FIRST).read_bytes() == edited


def test_a_handout_from_a_lecturers_working_folder(tmp_path, monkeypatch, capsys):
    working = shutil.copytree(SHIPPED, tmp_path / "working")
    shutil.copy(working / "solutions" / FIRST, working / "0_my_answers.ipynb")
    (working / "marks.csv").write_text("name,mark")
    lesson = nbformat.read(working / FIRST, 4)
    lesson.cells[1].outputs = [
        nbformat.v4.new_output("stream", text="Right. Well done.\n"),
        nbformat.v4.new_output("display_data", {handout.WIDGET_VIEW: {}, "text/plain": "numbers"}),
    ]
    nbformat.write(lesson, working / FIRST)
    monkeypatch.setattr(handout, "folder", lambda _: working)

    cli.main(["handout", str(tmp_path / "class")])
    said, given = capsys.readouterr().out, files_in(tmp_path / "class")
    for name in "marks.csv", "0_my_answers.ipynb":
        assert Path(name) not in given and f"{name} is left out" in said
    assert said.count("with an exercise solved") == 1 and f"{FIRST} was saved with" in said
    assert b"widget-view" not in given[Path(FIRST)] and b"numbers" in given[Path(FIRST)]


@pytest.mark.parametrize("words", [[], [""], ["my", "class"], ["class", "--no-browser"]])
def test_a_handout_takes_one_folder(words, in_empty_folder):
    with pytest.raises(SystemExit, match="2"):
        cli.main(["handout", *words])
    assert os.listdir() == []


def test_lab_points_the_owner_of_an_earlier_edition_to_the_contents(lab, tmp_path, capsys):
    (tmp_path / FIRST).write_text('{"cells": []}')
    lab(tmp_path)
    assert "contents.ipynb lists this one" in capsys.readouterr().out
    lab(tmp_path)
    assert "edition" not in capsys.readouterr().out
