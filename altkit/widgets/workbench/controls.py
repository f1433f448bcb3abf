"""The workbench's controls. They hold no statistics, and show whatever the stages ask."""

import html
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets

from ... import datasets
from ...base.progress import task
from ...fitting.data import LifeData
from ...fitting.results import LifeFit
from ..parts import CRASHED, as_html, row
from .analysis import Analysis
from .form import Form
from .report import Report
from .source import Reading, Upload

_FOR_ANY_DATA = ("distribution", "question", "percent", "method", "side", "confidence")
_PAGES = ("Checks", "Estimates", "What was read", "Python")
_WIDE = {"width": "212px"}
# The arrow that ipywidgets draws on a list cannot be seen in the dark theme.
_STYLE = """<style>
.altkit-bench .widget-dropdown > select {appearance: auto; background-image: none; padding-right: 0}
</style>"""


class Workbench:
    """From a spreadsheet to a checked answer and a report, with no code, in JupyterLab.

    `fit` is the current `LifeFit`, with its use stress, or None. `text` is the answer as shown,
    and `code` the Python that repeats it. Where there is no kernel, it shows as a picture.

    >>> print(Workbench().text.splitlines()[0])  # doctest: +ELLIPSIS
    B10 life at 2 V: 50.5 h (95% adjusted interval ...)
    """

    def __init__(self) -> None:
        self.fit: LifeFit | None = None
        self.text = self.code = ""
        names = [name for name in datasets.names() if isinstance(datasets.load(name), LifeData)]
        self._memory: dict[str, dict[str, Any]] = {name: {} for name in names}  # each one's answers
        self._chosen = self._memory["light_bulbs"]
        self._cells: dict[str, ipywidgets.VBox] = {}
        self._report: Report | None = None
        self._quiet = False  # True while it is not the user who moves the controls

        self._source = ipywidgets.Dropdown(options=names, value="light_bulbs", layout=_WIDE)
        self._upload = ipywidgets.FileUpload(description="Upload data", layout=_WIDE)
        self._second = ipywidgets.FileUpload(description="Upload schedule or log", layout=_WIDE)
        self._path, self._name = (
            ipywidgets.Text(value, continuous_update=False, layout=_WIDE)
            for value in ("", "report.html")
        )
        self._save = ipywidgets.Button(description="Save report")
        self._replace = ipywidgets.Button(description="Replace it", button_style="danger")
        self._status, self._saved = ipywidgets.HTML(), ipywidgets.HTML()
        self._bar = ipywidgets.Box()
        self._image = ipywidgets.Image(layout={"max_width": "min(100%, 900px)"})
        self._pages = {title: ipywidgets.HTML() for title in _PAGES}
        for page in self._pages.values():
            page.add_class("jp-RenderedHTMLCommon")
        self._tabs = ipywidgets.Tab([self._image, *self._pages.values()], titles=("Plots", *_PAGES))
        self._reading_row, self._model_row = _row(), _row()
        self._fold = ipywidgets.Accordion([self._reading_row], titles=["How the file is read"])
        top = _row(
            _cell("Data", self._source),
            _cell("Your file, up to 10 MB", self._upload),  # Jupyter drops a larger message
            _cell("Or its path", self._path),
            _cell("A second file, if need be", self._second),
        )
        saving = _row(self._name, self._save, self._replace, self._saved)
        parts = [top, self._fold, self._model_row, self._status, self._bar, saving, self._tabs]
        self.widget = ipywidgets.VBox([*parts, ipywidgets.HTML(_STYLE)]).add_class("altkit-bench")

        self._source.observe(self._switch, "value")
        for control in self._upload, self._second, self._path:
            control.observe(self._take, "value")
        self._name.observe(self._forget_saving, "value")
        self._save.on_click(self._write)
        self._replace.on_click(self._write)
        self._update(read=True)

    def _take(self, change: Any) -> None:
        """Take a file. One with a name that was seen before keeps its settings."""
        if not (file := change.new):
            return
        change.owner.value = file[:0]  # so that the same file can be given again, once mended
        if change.owner is self._path:
            name = file = file.strip().strip('"')
        else:
            name, file = file[0]["name"], Upload(file[0]["content"])
            file.name = name
        if change.owner is self._second:
            self._chosen["second file"] = file
        else:
            self._memory.setdefault(f"file: {name}", {})["file"] = file
            self._quiet = True
            _offer(self._source, {key: key for key in self._memory}, f"file: {name}")
            self._quiet = False
        self._switch()

    def _switch(self, _change: object = None) -> None:
        if not self._quiet:
            kept = {key: self._chosen[key] for key in _FOR_ANY_DATA if key in self._chosen}
            self._chosen = self._memory[self._source.value]
            self._chosen |= kept
            self._fold.selected_index = 0
            self._update(read=True)

    def _choose(self, key: str, change: Any) -> None:
        if not self._quiet:
            self._chosen[key] = change.new
            self._update(read=key in self._reading.fields)

    def _update(self, *, read: bool) -> None:
        self.fit, self.code, self._report = None, "", None
        self.text = CRASHED
        self._status.value = self._status.value and as_html("Working…")
        self._forget_saving()
        try:
            with task("Working", place=self._show_bar):
                if read:
                    name = None if "file" in self._chosen else self._source.value
                    self._reading = Reading(name, self._chosen)
                analysis = Analysis(self._reading, self._chosen)
                self._report = report = Report(analysis)
            self.fit, self.code, self.text = analysis.fit, analysis.code, "\n".join(report.lines)
            self._quiet = True
            self._reading_row.children = self._controls(self._reading, report.named)
            self._model_row.children = self._controls(analysis, report.named)
            self._fold.layout.display = None if self._reading.fields else "none"
            self._second.disabled = not self._reading.fields
            if self._reading.error:
                self._fold.selected_index, self._tabs.selected_index = 0, 3
        finally:  # whatever happened, the last setting's figure and numbers must not stay up
            self._quiet, self._save.disabled, self._bar.children = False, not self.code, ()
            self._image.value = self._report.png if self._report else b""
            self._image.layout.display = None if self._image.value else "none"
            for title, page in self._pages.items():
                content = self._report.pages[title] if self._report else ""
                page.value = f'<div style="line-height: 1.5">{content}</div>'
            first, _, rest = self.text.partition("\n")
            self._status.value = f"<b>{as_html(first)}</b>{as_html(rest)}"

    def _show_bar(self, bar: ipywidgets.Widget) -> None:
        self._bar.children = (bar,)

    def _controls(self, form: Form, marked: list[str]) -> list[ipywidgets.VBox]:
        """A control for each field of a form, with the user's answer or else the guess."""
        for key, field in form.fields.items():
            if key not in self._cells:
                if field.options is not None:
                    control = ipywidgets.Dropdown(layout=_WIDE)
                else:
                    control = ipywidgets.Combobox(continuous_update=False, layout=_WIDE)
                control.observe(partial(self._choose, key), "value")
                self._cells[key] = _cell("", control)
            (label, control), guess = self._cells[key].children, form.guesses.get(key)
            label.value = _label(field.label, key in marked)
            if field.options is None:
                control.options, control.value = field.names, self._chosen.get(key, "")
                control.placeholder = "" if guess is None else str(guess).removesuffix(".0")
                continue
            options, value = dict(field.options), self._chosen.get(key, next(iter(field.options)))
            if value is None and guess is not None and guess in options:
                options[None] = f"Auto: {options[guess]}"
            elif options.get(value) == "Automatic" and not form.error:
                options[value] = "Auto: none"
            _offer(control, options, value)
        return [self._cells[key] for key in form.fields]

    def _write(self, button: ipywidgets.Button) -> None:
        """Save the report. Only the second button replaces a file, after the first has asked."""
        if self._report is None or not self.code:
            return
        replace = button is self._replace and self._replace.layout.display is None
        name = self._name.value.strip() or "report"
        name += "" if name.lower().endswith((".html", ".htm")) else ".html"
        page = self._report.as_html().encode(errors="replace")
        self._forget_saving()
        try:
            with Path(name).expanduser().open("wb" if replace else "xb") as file:
                file.write(page)
            said = f"Saved {name}."
        except FileExistsError:
            said = f"{name} exists. Rename it here, or replace it."
            self._replace.layout.display = None
        except (OSError, ValueError, RuntimeError) as error:
            said = f"Cannot save {name}: {getattr(error, 'strerror', error)}."
        self._saved.value = html.escape(said)

    def _forget_saving(self, _change: object = None) -> None:
        self._saved.value, self._replace.layout.display = "", "none"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        picture = {"image/png": bytes(self._image.value)} if self._image.value else {}
        return {**self.widget._repr_mimebundle_(**options), **picture, "text/plain": self.text}


def _offer(control: ipywidgets.Dropdown, options: dict[Any, str], value: Any) -> None:
    with control.hold_sync():  # new options move the choice, which the browser must not see
        pairs = tuple((text, each) for each, text in options.items())
        if control.options != pairs:
            control.options = pairs
        control.index = list(options).index(value)


def _row(*children: ipywidgets.Widget) -> ipywidgets.HBox:
    return row(*children, align_items="flex-end")


def _cell(label: str, control: ipywidgets.Widget) -> ipywidgets.VBox:
    """A control below its label. A widget's own description would be typeset as mathematics."""
    return ipywidgets.VBox([ipywidgets.HTML(_label(label), layout=_WIDE), control])


def _label(text: str, marked: bool = False) -> str:
    mark = "; font-weight: bold; color: var(--jp-error-color1)" * marked
    style = f"line-height: 1.2; margin-top: 4px; overflow-wrap: anywhere{mark}"
    return f'<div style="{style}">{"▸ " * marked}{html.escape(text)}</div>'
