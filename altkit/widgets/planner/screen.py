"""The planner's screen, described afresh after each change."""

from collections.abc import Callable
from functools import partial

from ipywidgets import Widget

from ...saving import to_bytes
from ..common import folder, saving
from ..common.desk import OPEN, SAVE
from ..common.form import Field, Form, in_groups
from . import state, wording
from .demonstration import DemonstrationForm
from .desk import OUT_OF_DATE, Desk, Forms
from .limits import LABORATORY, RARE, TARGET
from .outcome import Outcome
from .search import Search
from .settings import DEMONSTRATION, OPTIONS, starting
from .source import unsuitable
from .values import ValuesForm

_DOUBT, _MORE = "Doubt about the planning values", "More settings"


def show(desk: Desk) -> list[Widget]:
    """The whole planner."""
    ui, forms = desk.ui, desk.forms
    if desk.settings["part"] == DEMONSTRATION:
        part = _demonstration(desk, forms.demonstration)
    else:
        part = _estimate(desk, forms)
    notice = [ui.text("notice", desk.notice, "card asks")] if desk.notice else []
    return [
        _bar(desk),
        ui.column("panel", *notice, *_panel(desk)),
        ui.column("values", *_values(desk, forms.values)),
        ui.column("part", *part),
    ]


# Around both parts.


def _bar(desk: Desk) -> Widget:
    buttons = []
    for part, label in OPTIONS["part"].items():
        look = "step chosen" if part == desk.settings["part"] else "step"
        buttons.append(desk.ui.button("part", label, partial(desk.set, "part", part), look))
    if desk.has_files:
        buttons += [desk.panel_button(SAVE, "end"), desk.panel_button(OPEN)]
    return desk.ui.row("bar", *buttons, look="bar")


def _panel(desk: Desk) -> list[Widget]:
    ui, panel = desk.ui, desk.view.get("panel")
    if panel == SAVE:
        saver = ui.later("save", "Packing the plan", partial(_saver, desk))
        return [ui.column("saving", saver, look="card")]
    if panel == OPEN:
        take = partial(state.take_file, desk)
        listed = folder.file_list(desk, "Saved in this folder", take, suffixes=[saving.SUFFIX])
        ways = ui.row("ways to open", listed, desk.uploader("Upload a saved plan", take))
        warning = ui.text("replaces", "What you open takes the place of all that is typed below.")
        return [ui.column("opening", warning, ways, look="card")]
    return []


def _saver(desk: Desk) -> list[Widget]:
    content = to_bytes(state.as_tool(desk))
    text = "One file holds the planning values and every setting."
    return [desk.ui.text("saves", text), saving.saver(desk, "plan", saving.SUFFIX, content)]


def _values(desk: Desk, form: ValuesForm) -> list[Widget]:
    said = "" if form.model is None else wording.model(form.model, form.units)
    rows, words = _rows(desk, "values", form), desk.ui.text("model", said, "aside")
    shown = [*rows, words] if desk.source.model is None else [words, *rows]
    return [desk.heading("Planning values"), *shown]


def _rows(desk: Desk, name: str, form: Form, group: str = "", look: str = "") -> list[Widget]:
    """A row for each of a form's groups whose name starts with `group`."""
    return [
        desk.fields(f"{name}: {each}", fields, f"even {look}")
        for each, fields in in_groups(form).items()
        if each.startswith(group)
    ]


def _said(desk: Desk, key: str, outcome: Outcome) -> list[Widget]:
    """The words of an outcome on a card, then its warnings, and then its tables and pictures."""
    ui, look = desk.ui, "card asks" if outcome.result is None else "card"
    shown = [ui.column(("said", key), ui.parts(("lines", key), outcome.lines), look=look)]
    if outcome.warnings:
        warnings = ui.parts(("warnings", key), [f"Warning: {each}" for each in outcome.warnings])
        shown.append(ui.column(("warned", key), warnings, look="card asks"))
    return [*shown, ui.parts(("parts", key), outcome.parts)]


def _schedule(desk: Desk, outcome: Outcome) -> list[Widget]:
    """A schedule, and the ways to take its workbook away."""
    what = "schedule"
    if outcome.result is None:
        return _said(desk, what, outcome)
    warnings = [f"Warning: {each}" for each in outcome.warnings]
    sheet = desk.ui.parts(what, [*outcome.parts, *warnings, *outcome.lines])
    return [
        desk.ui.column(("scrolls", what), sheet, look="scrolls"),
        saving.saver(desk, what, ".xlsx", outcome.result),
    ]


# The test that estimates a life.


def _estimate(desk: Desk, forms: Forms) -> list[Widget]:
    ui, limits, model = desk.ui, forms.limits, desk.source.model
    if model is not None and (reason := unsuitable(model)):
        return [ui.text("unsuitable", reason, "card asks")]
    text = wording.doubt_advice(is_posterior=forms.doubt.is_posterior, is_typed=model is None)
    advice = ui.text("doubt advice", text, "aside")
    doubt = _rows(desk, "doubt", forms.doubt, look="wide")
    start = starting(desk.source)
    rare = [field for field in limits.fields.values() if field.group.startswith(RARE)]
    find = ui.button("find", "Find the best plans", desk.find, "primary")
    stale = ui.text("stale", OUT_OF_DATE if desk.is_stale else "", "out-of-date")
    shown = [
        ui.fold(_DOUBT, advice, *doubt, show=forms.doubt.is_used or bool(forms.doubt.problem)),
        desk.heading("The life to estimate"),
        *_rows(desk, "limits", limits, TARGET),
        desk.heading("What you have"),
        *_rows(desk, "limits", limits, LABORATORY),
        ui.fold(
            _MORE,
            *_rows(desk, "limits", limits, RARE),
            show=any(field.value != start[field.key] for field in rare),
        ),
        ui.row("find", find, stale, look="middle spaced"),
    ]
    if desk.search is not None:
        shown.append(
            ui.later("plans", "Finding the best plans", partial(_plans, desk, desk.search))
        )
    return shown


def _plans(desk: Desk, search: Search) -> list[Widget]:
    """The plans of all kinds, and then all that is known of the chosen one."""
    ui, kind = desk.ui, desk.settings["kind"]
    said = ui.column(
        "plans said", *_said(desk, "plans", search.plans), look="faded" * desk.is_stale
    )
    if search.plans.result is None:
        return [said]
    field = Field("kind", "Kind of plan", kind, "", "list", OPTIONS["kind"])
    buttons = [ui.button("check", "Check by simulation", desk.check, "primary")]
    if search.doubt.is_used:
        buttons.append(ui.button("compare", "See what a wrong guess costs", desk.compare))
    beside = ui.row("buttons", *buttons, look="beside-field")
    shown = [said, desk.heading("The chosen plan")]
    shown.append(ui.row("chosen", ui.field(field, partial(desk.set, "kind")), beside))
    if search.checked is not None:
        shown.append(_slow(desk, "Simulating", partial(search.simulation, search.checked)))
    if search.compared is not None:
        shown.append(
            _slow(desk, "Planning for each truth", partial(search.losses, search.compared))
        )
    if desk.is_stale:  # no sheet may reach the laboratory that is not for the settings on view
        return [*shown, ui.text("no schedule", "For the schedule, find the plans again.", "aside")]
    return [*shown, *_schedule(desk, search.schedule(kind))]


def _slow(desk: Desk, doing: str, work: Callable[[], Outcome]) -> Widget:
    box = desk.ui.later(doing, doing, lambda: _said(desk, doing, work()))
    return desk.ui.column(("slow", doing), box, look="faded" * desk.is_stale)


# The demonstration test.


def _demonstration(desk: Desk, form: DemonstrationForm) -> list[Widget]:
    shown = [desk.ui.text("demonstration advice", wording.DEMONSTRATION_ADVICE, "aside")]
    for group, fields in in_groups(form).items():
        shown += [desk.heading(group), desk.fields(group, fields, "even")]
    outcome = form.outcome()
    shown += _said(desk, "demonstration", outcome)
    if outcome.result is not None and not form.is_finished:
        shown += _schedule(desk, form.schedule(outcome.result))
    return shown
