"""The files in the notebook's folder, as a list to pick from."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ipywidgets import Widget

from ...base.files import SourceFile, read_whole
from .desk import BaseDesk
from .form import Field

Take = Callable[[SourceFile], Any]
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
_MOST_LISTED = 500


def take_path(take: Take, path: str) -> None:
    """Take the file at a path. Windows puts a copied one in quotes."""
    if path := path.strip().strip('"'):
        take(read_whole(path))


def file_list(
    desk: BaseDesk, label: str, take: Take, owner: str = "", suffixes: Sequence[str] = _TABLES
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
