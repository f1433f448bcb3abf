"""Controls that write a file beside the notebook, or offer it for download."""

import base64
from functools import partial
from html import escape
from pathlib import Path

from ipywidgets import Widget

from ...base.errors import AltError
from ...base.files import FileExists, write_whole
from ...base.plain import plain
from .desk import BaseDesk
from .form import Field

SUFFIX = ".altkit"  # of saved work
_MOST_IN_A_LINK = 30_000_000  # bytes: a browser is slow with more
_SCRIPT = Path(__file__).with_name("download.js").read_text(encoding="utf-8")


def saver(desk: BaseDesk, what: str, suffix: str, content: bytes) -> Widget:
    """A name, a button that saves under it, and a link. It asks before it replaces a file."""
    ui, key = desk.ui, f"name of the {what}"
    name = desk.view.get(key, "").strip() or desk.file_stem(what)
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
        actions.append(_link(desk, f"Download {what}", Path(name).name, content))
    actions.append(ui.text(("said", key), desk.saved.get(name, "")))
    beside = ui.row(("actions", key), *actions, look="middle beside-field")
    return ui.row(key, ui.field(field, partial(desk.show, key)), beside, look="wide")


def _link(desk: BaseDesk, label: str, name: str, content: bytes) -> Widget:
    """A link that holds the file. `download.js` makes it wait for any change that is on its way."""
    ui, key = desk.ui, ("link", label)
    address = f"data:application/octet-stream;base64,{base64.b64encode(content).decode()}"
    wait = escape(f"({_SCRIPT})(event)")
    link = f'<a download="{escape(name)}" href="{address}" onclick="{wait}">{label}</a>'
    # The link is renewed before the tick is cleared.
    return ui.row(key, ui.html(key, link), ui.tick(key, False, lambda _: None), look="download")
