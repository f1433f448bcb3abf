"""What stands around every step: the way between them, Undo, Save and Open."""

from functools import partial

from ipywidgets import Widget

from ....saving import to_bytes
from ...common import folder, saving
from ...common.desk import OPEN, SAVE
from ...common.form import Field
from ..analysis import storing
from ..analysis.stages import ANSWER, DATA, MODEL, REPORT, STEPS, Unsettled
from . import answer_step, data_step, model_step, opening, report_step
from .desk import Desk

_STEPS = {
    DATA: data_step.show,
    MODEL: model_step.show,
    ANSWER: answer_step.show,
    REPORT: report_step.show,
}


def show(desk: Desk) -> list[Widget]:
    """The whole workbench."""
    ui = desk.ui
    try:
        step = _STEPS[desk.step](desk)
    except Unsettled as error:
        step = [desk.obstacle(error)]
    return [bar(desk), ui.column("panel", *_notice(desk), *_panel(desk)), ui.column("step", *step)]


def _notice(desk: Desk) -> list[Widget]:
    if not desk.notice:
        return []
    shown = [desk.ui.text("notice", desk.notice)]
    if desk.offer:
        label, record = desk.offer
        shown.append(desk.ui.button("offer", label, partial(desk.change, record)))
    return [desk.ui.column("notice", *shown, look="card asks")]


def bar(desk: Desk) -> Widget:
    """The buttons at the top."""
    ui = desk.ui
    steps = [desk.step_button(step) for step in STEPS]
    undo = ui.button("bar", "Undo", desk.undo, "end")
    undo.disabled = not desk.earlier
    panels = [desk.panel_button(each) for each in (SAVE, OPEN)]
    return ui.row("bar", *steps, undo, *panels, look="bar")


def _panel(desk: Desk) -> list[Widget]:
    """Save, or Open; or else, until the first change, the offer to resume."""
    ui, panel = desk.ui, desk.view.get("panel")
    take = partial(opening.take_file, desk)
    if panel == SAVE:
        saver = ui.later("save", "Packing the analysis", partial(_saver, desk))
        return [ui.column("saving", saver, look="card")]
    if panel == OPEN:
        options = {"": "Choose…"} | storing.recent()
        copies = Field("recent", "Or go back to recent work", "", "", "list", options)
        ways = [
            folder.file_list(desk, "Saved in this folder", take, suffixes=[saving.SUFFIX]),
            ui.field(copies, partial(folder.take_path, take)),
            desk.uploader("Upload a saved analysis", take),
        ]
        return [ui.column("opening", ui.row("ways to open", *ways), look="card")]
    if desk.is_fresh and (recent := storing.recent()):
        path, title = next(iter(recent.items()))
        text = ui.text("resume", f"Your last analysis in this folder was of {title}.")
        resume = ui.button("resume", "Resume it", partial(folder.take_path, take, path), "primary")
        return [ui.column("resume", ui.row("resume", text, resume, look="middle"), look="card")]
    return []


def _saver(desk: Desk) -> list[Widget]:
    content = to_bytes(storing.as_tool(desk.analysis))
    text = "One file holds your data files, every setting and the text of the report."
    return [desk.ui.text("saves", text), saving.saver(desk, "analysis", saving.SUFFIX, content)]
