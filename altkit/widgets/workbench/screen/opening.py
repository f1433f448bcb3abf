"""Take a file from the user: data to read, or an analysis that was saved."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ipywidgets import Widget

from ....base.files import SourceFile, read_whole
from ..analysis import storing
from ..analysis.form import Field
from ..analysis.stages import ANSWER, DATA
from .desk import Desk

Take = Callable[[SourceFile], Any]
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
_MOST_LISTED = 500


def take_file(desk: Desk, file: SourceFile) -> str:
    """Go on from any file, by what it is. Return what `resume` does, or ""."""
    if not storing.is_saved_work(file):
        take_source(desk, file)
        return ""
    record, state = storing.opened(file)
    desk.change(record)
    desk.view, desk.draft = {}, {}
    if storing.is_recent(file.name):
        return resume(desk, state, f"Resumed your analysis of {record.name}.")
    desk.view["name of the analysis"] = file.name
    return resume(desk, state, f"Opened {file.name}.")


def resume(desk: Desk, state: dict, notice: str) -> str:
    """Show an analysis that was saved. If its answer has changed, say so, and return that."""
    desk.step = DATA if desk.analysis.source.data is None else ANSWER
    difference = storing.difference(desk.analysis, state)
    desk.notice = f"{notice} {difference}".strip()
    return difference


def take_source(desk: Desk, source: str | SourceFile) -> None:
    """Start on new data. A file of the last one's name may be that one mended, or another lot."""
    before = desk.record
    desk.change(before.with_source(source), DATA)
    desk.view, desk.draft = {}, {}
    is_chosen = before.reading or any(before.settings.values())
    if is_chosen and before.name == desk.record.name and source != before.source:
        desk.notice = (
            f"This {before.name} differs from the last. It was taken for the same test, mended, so "
            "it keeps the settings and the report's text."
        )
        if set(before.reading) - set(desk.record.reading):
            desk.notice += " What you said of its rows by number was dropped."
        desk.offer = "It is another test: start afresh", before.afresh(source)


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
