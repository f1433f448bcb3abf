"""The second step: choose the model, and say what was known before the test."""

from functools import partial

from ipywidgets import Widget

from ...common.form import in_groups
from ..analysis.knowledge import NOTHING
from ..analysis.model import INTERACTIONS, LEAVE_OUT
from ..analysis.path_model import OF_THE_PATH
from ..analysis.stages import ANSWER, Unsettled
from .desk import Desk

_AT_ONE_LEVEL = (
    "A test at one level cannot show how life depends on stress. For an answer at another level, "
    "choose a relation, and then hold its activation energy or its power at a known value."
)


def show(desk: Desk) -> list[Widget]:
    """The step."""
    ui, form = desk.ui, desk.analysis.model_form
    shown, rare = [ui.parts("model advice", [form.advice])], []
    if form.data.stress is not None and not form.relations and not form.problem:
        shown.append(ui.parts("one level", [_AT_ONE_LEVEL]))
    is_rare_in_use = False
    for group, fields in in_groups(form).items():
        parts = [desk.heading(group), desk.fields(group, fields, "wide")]
        if group.startswith((INTERACTIONS, LEAVE_OUT, OF_THE_PATH)):
            rare += parts
            is_rare_in_use |= any(field.value not in ("", NOTHING) for field in fields)
        else:
            shown += parts
    if rare:
        shown.append(ui.fold(form.rarely, *rare, show=is_rare_in_use))
    outcome = ui.later("fit", "Fitting", partial(_outcome, desk))
    return [ui.column("model", *shown), outcome]


def _outcome(desk: Desk) -> list[Widget]:
    """The fitted model in a line or two, or why there is none."""
    try:
        fit = desk.analysis.fit
    except Unsettled as error:
        return [desk.obstacle(error)]
    lines = desk.analysis.model_form.in_brief(fit)
    card = desk.ui.column("fitted", desk.ui.parts("fitted", lines), look="card")
    return [card, desk.next_button(ANSWER)]
