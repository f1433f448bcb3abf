"""Take a file from the user: data to read, or an analysis that was saved."""

import os
from collections.abc import Callable, Sequence
from functools import partial

from ipywidgets import Widget

from ....base.files import SourceFile, read_whole
from ..analysis import storing
from ..analysis.form import Field
from ..analysis.stages import ANSWER, DATA, Analysis
from .desk import Desk

Take = Callable[[SourceFile], None]
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
_MOST_LISTED = 500


def take_file(desk: Desk, file: SourceFile) -> None:
    """Go on from any file, by what it is."""
    if not file.name.lower().endswith(storing.SUFFIX):
        take_source(desk, file)
        return
    record, state = storing.opened(file)
    desk.change(record)
    desk.view, desk.draft = {}, {}
    resume(desk, state, f"Opened {file.name}.")
    if not storing.is_recent(file.name):
        desk.view["name of the analysis"] = file.name


def resume(desk: Desk, state: dict, notice: str) -> None:
    """Show an analysis that was saved, and say if its answer is no longer the same."""
    analysis: Analysis = desk.analysis
    desk.step = DATA if analysis.source.data is None else ANSWER
    desk.notice = " ".join(filter(None, [notice, storing.difference(analysis, state)]))


def take_source(desk: Desk, source: str | SourceFile) -> None:
    """Start on new data."""
    before = desk.record
    desk.change(before.with_source(source), DATA)
    desk.view, desk.draft = {}, {}
    if before.name == desk.record.name and set(before.reading) - set(desk.record.reading):
        desk.notice = "The file has changed, so what you said of its rows by number was dropped."


def take_path(take: Take, path: str) -> None:
    """Take the file at a path. Windows puts a copied one in quotes."""
    if path := path.strip().strip('"'):
        take(read_whole(path))


def file_list(
    desk: Desk, label: str, take: Take, owner: str = "", suffixes: Sequence[str] = _TABLES
) -> Widget:
    """A list of the files in the notebook's folder, and in the folders just below it."""
    paths = _files(".", tuple(suffixes))
    for folder in _entries("."):
        if folder.is_dir() and len(paths) < _MOST_LISTED:
            paths += _files(folder.name, tuple(suffixes))
    options = {"": "Choose…" if paths else "There is none"}
    options |= {path: path for path in paths[:_MOST_LISTED]}
    return desk.ui.field(
        Field(label, label, "", "", "list", options), partial(take_path, take), owner
    )


def _files(folder: str, suffixes: tuple[str, ...]) -> list[str]:
    names = [each.name for each in _entries(folder) if each.name.lower().endswith(suffixes)]
    return names if folder == "." else [f"{folder}/{name}" for name in names]


def _entries(folder: str) -> list[os.DirEntry[str]]:
    """What a folder holds, but for hidden files and the lock files of an open workbook."""
    try:
        with os.scandir(folder) as entries:
            shown = [each for each in entries if not each.name.startswith((".", "~$"))]
    except OSError:
        return []
    return sorted(shown, key=lambda each: each.name.casefold())
