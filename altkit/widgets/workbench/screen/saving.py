"""Controls that write a file beside the notebook, or offer it for download."""

import base64
from functools import partial
from html import escape
from pathlib import Path, PureWindowsPath

from ipywidgets import Widget

from ....base.errors import AltError
from ....base.files import FileExists, write_whole
from ....base.plain import plain
from ..analysis.form import Field
from .desk import Desk

_MOST_IN_A_LINK = 30_000_000  # bytes: a browser is slow with more


def saver(desk: Desk, what: str, suffix: str, content: bytes) -> Widget:
    """A name, a button that saves under it, and a link. It asks before it replaces a file."""
    ui, key = desk.ui, f"name of the {what}"
    stem = PureWindowsPath(desk.record.name).stem
    name = desk.view.get(key, "").strip() or (stem if what == "analysis" else f"{stem} {what}")
    name += "" if name.lower().endswith(suffix) else suffix

    def save(overwrite: bool) -> None:
        try:
            write_whole(name, content, overwrite=overwrite)
            desk.saved[name] = f"Saved {name}."
        except FileExists:
            desk.saved[name] = f"{name} exists. Rename it here, or replace it."
            desk.to_replace = name
        except AltError as error:
            desk.saved[name] = plain(error)

    field = Field(key, f"File name for the {what}", name, "")
    actions = [ui.button(key, f"Save {what}", partial(save, False), "primary")]
    if desk.to_replace == name:
        actions.append(ui.button((key, name), "Replace it", partial(save, True), "danger"))
    if len(content) <= _MOST_IN_A_LINK:
        address = f"data:application/octet-stream;base64,{base64.b64encode(content).decode()}"
        link = f'<a download="{escape(Path(name).name)}" href="{address}">Download {what}</a>'
        actions.append(ui.html(("link", key), link))
    actions.append(ui.text(("said", key), desk.saved.get(name, "")))
    beside = ui.row(("actions", key), *actions, look="middle beside-field")
    return ui.row(key, ui.field(field, partial(desk.show, key)), beside, look="wide")
