"""What every part of a tool's screen works with: the controls, and what is on view."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets
from ipywidgets import Widget

from ...base.files import SourceFile
from ...reporting import page
from .controls import Controls
from .form import Field
from .uploader import Uploader

SAVE, OPEN = "Save", "Open"  # the panels that open below the bar
_STYLE = page.STYLE + Path(__file__).with_name("style.css").read_text(encoding="utf-8")


class BaseDesk:
    """`act` runs what the user asked for, and then redraws. Nothing that is kept here is saved."""

    def __init__(self, act: Callable[[Callable[[], None]], None]) -> None:
        self.act, self.ui = act, Controls(act)
        self.view: dict[str, str] = {}  # the open tab or panel, and file names as typed
        self._uploaders: dict[tuple[str, str], Uploader] = {}
        self.clear_messages()

    def clear_messages(self) -> None:
        """A message lasts until the next click."""
        self.notice = ""
        self.saved: dict[str, str] = {}  # how an attempt to save went, by the file's name
        self.to_replace = ""  # the file that the user is being asked about

    def set(self, key: str, text: str) -> None:
        """Change one field."""
        raise NotImplementedError

    def file_stem(self, what: str) -> str:
        """The name to offer for a file of this sort, without its suffix."""
        raise NotImplementedError

    def show(self, key: str, value: str) -> None:
        """Change what is on view."""
        self.view[key] = value

    def fields(self, key: str, fields: Iterable[Field], look: str = "") -> Widget:
        """A row of fields."""
        controls = [self.ui.field(field, partial(self.set, field.key)) for field in fields]
        return self.ui.row(("fields", key), *controls, look=look)

    def uploader(self, label: str, take: Callable[[SourceFile], Any], owner: str = "") -> Widget:
        """An upload button."""
        if (label, owner) not in self._uploaders:
            self._uploaders[label, owner] = Uploader(label, lambda f: self.act(partial(take, f)))
        return self._uploaders[label, owner].widget

    def heading(self, text: str) -> Widget:
        """A heading."""
        return self.ui.text(("heading", text), text, "heading")

    def panel_button(self, panel: str, look: str = "") -> Widget:
        """The button that opens a panel, and closes it again."""
        then = "" if self.view.get("panel") == panel else panel
        return self.ui.button("bar", f"{panel}…", partial(self.show, "panel", then), look)


def framed(*children: Widget) -> ipywidgets.VBox:
    """A whole tool, with its border and its style."""
    style = ipywidgets.HTML(f"<style>{_STYLE}</style>", layout={"display": "none"})
    return ipywidgets.VBox([*children, style]).add_class("altkit-bench")
