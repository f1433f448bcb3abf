"""The third step: the question, the answer with its verdict beside it, and what lies behind."""

from functools import partial

from ipywidgets import Widget

from ....reporting import answer, page
from ....reporting.contents import chapters, contents_of
from ....reporting.findings import Findings, LifeFindings
from ....reporting.parts import Code, Part
from ....reporting.paths.rivals import SCALES
from ...common.form import in_groups
from ..analysis.question import RARE
from ..analysis.remedies import PLAN, Remedy, ranked_scales, remedies
from ..analysis.stages import REPORT, Unsettled
from . import planning
from .desk import Desk

_PLOTS, _PYTHON = "Plots", "Python"


def show(desk: Desk) -> list[Widget]:
    """The step."""
    ui, groups = desk.ui, in_groups(desk.analysis.question_form)
    rare = groups.pop(RARE, [])
    shown = []
    for group, fields in groups.items():
        shown += [desk.heading(group), desk.fields(group, fields)]
    if rare:
        shown.append(ui.fold(RARE, desk.fields(RARE, rare)))
    result = ui.later("answer", "Finding the answer", partial(_result, desk))
    return [ui.column("question", *shown), result]


def _result(desk: Desk) -> list[Widget]:
    ui, analysis = desk.ui, desk.analysis
    try:
        statement = answer.statement(analysis.findings, analysis.question_form.requirement)
    except Unsettled as error:
        return [desk.obstacle(error)]
    verdict = ui.later("verdict", "Checking the model", partial(_verdict, desk))
    said = [ui.html("statement", page.of_statement(statement))]
    if analysis.model_form.model.left_out:  # which the data's caveat then tells of
        said.append(ui.text("left out", analysis.findings.fit.data.caveat, "aside"))
    halves = [
        ui.column("statement", *said, look="card"),
        ui.column("beside", verdict, look="card verdict"),
    ]
    titles = _tabs(analysis.findings)
    tab = desk.view["tab"] if desk.view.get("tab") in titles else _PLOTS
    tabs = [
        ui.button("tab", each, partial(desk.show, "tab", each), f"tab {'chosen' * (each == tab)}")
        for each in titles
    ]
    return [
        ui.row("halves", *halves, look="halves"),
        ui.row("tabs", *tabs, look="tabs"),
        ui.later("tab", "Working", partial(_tab, desk, tab)),
        desk.next_button(REPORT),
    ]


def _tabs(findings: Findings) -> list[str]:
    """The planner is for life tests, so only life data lead to it."""
    plan = [PLAN] if isinstance(findings, LifeFindings) else []
    return [_PLOTS, *chapters(findings), *plan, _PYTHON]


def _verdict(desk: Desk) -> list[Widget]:
    """Each doubt, with a button for each remedy that has not been offered above it."""
    ui, doubts = desk.ui, desk.analysis.verdict
    shown = [ui.html("verdict", f"<b>Verdict.</b> {page.verdict_opening(doubts)}")]
    offered: list[Remedy] = []
    for place, doubt in enumerate(doubts, 1):
        own = [each for each in remedies(doubt, desk.analysis) if not _is_among(each, offered)]
        offered += own
        buttons = [ui.button(doubt, each.label, partial(_apply, desk, each)) for each in own]
        shown.append(ui.html(("doubt", place), f"{place}. {page.of_doubt(doubt)}", "doubt"))
        shown.append(ui.row(("doubt", place), *buttons))
    return shown


def _is_among(remedy: Remedy, others: list[Remedy]) -> bool:
    """Two modes may each have a remedy of the same name, which changes other settings."""
    settings = remedy.record.settings
    return any(each.label == remedy.label and each.record.settings == settings for each in others)


def _apply(desk: Desk, remedy: Remedy) -> None:
    desk.change(remedy.record, remedy.step)
    desk.notice = remedy.notice
    if remedy.tab:
        desk.show("tab", remedy.tab)


def _tab(desk: Desk, tab: str) -> list[Widget]:
    findings = desk.analysis.findings
    parts: list[Part] = []
    if tab == PLAN:
        return planning.show(desk)
    if tab == _PYTHON:
        parts = ["This repeats the analysis. Keep any uploaded file beside the notebook."]
        parts.append(Code(desk.analysis.code))
    elif tab == _PLOTS:
        parts += findings.once(contents_of(findings).main_picture)
        rest = desk.ui.later("more plots", "Drawing", partial(_more_plots, desk))
        return [desk.ui.parts("tab", parts), rest]
    else:
        parts = [part for each in chapters(findings)[tab] for part in findings.once(each).parts]
    if tab == SCALES:  # whose buttons stand right below its table
        return [desk.ui.parts("tab", parts[:2]), _adopting(desk), desk.ui.parts("notes", parts[2:])]
    return [desk.ui.parts("tab", parts)]


def _adopting(desk: Desk) -> Widget:
    others = filter(None, ranked_scales(desk.analysis))
    buttons = [desk.ui.button("adopt", each.label, partial(_apply, desk, each)) for each in others]
    return desk.ui.row("adopt", *buttons)


def _more_plots(desk: Desk) -> list[Widget]:
    findings = desk.analysis.findings
    contents = contents_of(findings)
    pictures = [*contents.more_pictures, contents.histories]
    return [desk.ui.parts("plots", [part for each in pictures for part in findings.once(each)])]
