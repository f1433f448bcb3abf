"""An upload button for files of any size. `upload.js` is its half in the browser."""

import base64
import json
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets

from ...base.files import MOST_BYTES, SourceFile

_SCRIPT = Path(__file__).with_name("upload.js").read_text(encoding="utf-8")


class Uploader:
    """Calls `take` with each file, once all of it has come."""

    def __init__(self, label: str, take: Callable[[SourceFile], None]) -> None:
        self._take, self._received = take, bytearray()
        send = escape(f"({_SCRIPT})(this, {MOST_BYTES})")
        button = (
            '<button class="jupyter-button widget-button" onclick="this.nextSibling.click()">'
            f'{escape(label)}</button><input type="file" hidden onchange="{send}">'
            '<output class="tex2jax_ignore mathjax_ignore"></output>'
        )
        self._inbox = ipywidgets.Textarea(layout={"display": "none"})
        self._inbox.observe(self._receive, "value")
        self.widget = ipywidgets.VBox([ipywidgets.HTML(button), self._inbox])
        self.widget.add_class("altkit-uploader")

    def _receive(self, change: Any) -> None:
        if not change.new:
            return
        piece = json.loads(change.new)
        self._inbox.value = ""  # which asks for the next piece
        if piece["start"] == 0:
            self._received = bytearray()
        if piece["start"] != len(self._received):
            return  # of an upload that a later one has cut short
        self._received += base64.b64decode(piece["content"])
        if len(self._received) == piece["size"]:
            file, self._received = SourceFile(bytes(self._received), piece["name"]), bytearray()
            self._take(file)
