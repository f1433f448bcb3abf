"""The workbench: a desk, the loop that redraws it after each click, and its face for code."""

from collections.abc import Callable
from typing import Any, Self

import ipywidgets

from ...base.errors import AltError, warn
from ...base.files import AnyPath, read_whole
from ...base.plain import capitalised, plain
from ...base.progress import task
from ...base.verdict import NO_DOUBT
from ...degradation.results import PathFit
from ...reporting import LifeReport
from ...reporting.contents import contents_of
from ...reporting.findings import AnyFit
from ...reporting.parts import Picture
from ...saving import Tool
from ..common.desk import framed
from ..parts import CRASHED, as_html, show_with_hint
from .analysis import storing
from .analysis.record import Record
from .analysis.stages import Unsettled
from .screen import frame, opening
from .screen.desk import Desk

_AFTER_A_RESTART = (
    "If the workbench is missing below, or does not respond, run this cell again. "
    "It will offer to resume your work."
)


class Workbench:
    """From a spreadsheet to a checked answer and a report, with no code, in JupyterLab.

    It takes life data, and the readings of a degradation test.
    It opens on an example, or on the data file or the saved analysis at `path`. Where there is no
    kernel, it shows as a picture.

    >>> print(Workbench().text.splitlines()[0])  # doctest: +ELLIPSIS
    B10 life at 2 V: 50.5 h (95% adjusted interval ...)
    """

    def __init__(self, path: AnyPath | None = None) -> None:
        self._desk = Desk(Record(), self._act)
        self._bar, self._body = ipywidgets.Box(), ipywidgets.VBox()
        self.widget = framed(self._body, self._bar)
        if path is not None:
            if difference := opening.take_file(self._desk, read_whole(path)):
                warn(difference)
            self._desk.earlier.clear()
        self._draw()

    @property
    def fit(self) -> AnyFit | PathFit | None:
        """The current fit of any kind, whose `data` carry the use stress; or None."""
        try:
            return self._desk.analysis.fit_in_use
        except Unsettled:
            return None

    @property
    def text(self) -> str:
        """The answer, its model and its verdict; or why there is no answer."""
        analysis = self._desk.analysis
        try:
            findings = analysis.findings
        except Unsettled as error:
            return f"No answer yet. {error}"
        data, model = findings.fit.data, findings.model_in_brief
        model = f"{data.name}: {model}" if data.name else capitalised(model)
        if findings.failure:
            counts = f"{data.size_in_words}. A unit fails {findings.failure}"
        else:
            counts = f"{data.n_failures:.10g} of {data.n_units:.10g} units failed"
        doubts = [f"Warning: {doubt}" for doubt in analysis.verdict] or [NO_DOUBT]
        return "\n".join([repr(findings.answer), f"{model}. {counts}.", *doubts])

    @property
    def code(self) -> str:
        """The Python that repeats the analysis, or "" while there is no answer."""
        try:
            return self._desk.analysis.code
        except Unsettled:
            return ""

    def report(self) -> LifeReport:
        """The report, as the last step shows it."""
        try:
            return self._desk.analysis.report
        except Unsettled as error:
            raise AltError(f"There is no answer to report yet. {error}") from None

    def saved(self) -> Tool:
        """Internal: what `alt.save` stores."""
        return storing.as_tool(self._desk.analysis)

    @classmethod
    def restored(cls, state: dict[str, Any]) -> Self:
        """Internal: the workbench that was saved."""
        record, bench = Record.of_state(state), cls()
        bench._desk.change(record)
        bench._desk.earlier.clear()
        if difference := opening.resume(bench._desk, state, ""):
            warn(difference)
        bench._draw()
        return bench

    def _act(self, action: Callable[[], None]) -> None:
        """Do what the user asked, keep a copy of the work, and show the outcome."""
        desk, before = self._desk, self._desk.record
        desk.clear_messages()
        with task("Working", place=self._show_bar):
            try:
                action()
                if desk.record is not before:
                    self._keep_copy()
            except AltError as error:
                desk.notice = plain(error)
            self._draw()
        self._bar.children = ()

    def _keep_copy(self) -> None:
        try:
            storing.keep_copy(self._desk.record)
        except AltError as error:
            self._desk.notice += (
                f" No copy is being kept to resume from, so use Save. {plain(error)}"
            )

    def _draw(self) -> None:
        try:
            with self._desk.ui.drawing():
                self._body.children = frame.show(self._desk)
        except BaseException:  # a bug: take down the old numbers, and leave Undo within reach
            self._desk.view.pop("tab", None)  # or the way back would lead to the same fault
            with self._desk.ui.drawing():
                self._body.children = frame.bar(self._desk), ipywidgets.HTML(as_html(CRASHED))
            raise

    def _show_bar(self, bar: ipywidgets.Widget) -> None:
        self._bar.children = (bar,)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        bundle = {**self.widget._repr_mimebundle_(**options), "text/plain": self.text}
        if self.code:
            findings = self._desk.analysis.findings
            plot = findings.once(contents_of(findings).main_picture)[0]
            if isinstance(plot, Picture):
                bundle["image/png"] = plot.png
        return bundle

    def _ipython_display_(self) -> None:
        show_with_hint(self._repr_mimebundle_(), _AFTER_A_RESTART)
