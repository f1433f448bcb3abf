"""The second step: choose the model, and say what was known before the test."""

from functools import partial

from ipywidgets import Widget

from ....fitting.modes.results import ModesFit
from ....reporting import terms
from ....reporting.sections import counts
from ...common.form import in_groups
from ..analysis.model import INTERACTIONS, LEAVE_OUT
from ..analysis.stages import ANSWER, Unsettled
from .desk import Desk

_ADVICE = (
    "Choose how life depends on stress from the physics: Arrhenius is usual for heat, and an "
    "inverse power for voltage or load. The Weibull and the lognormal are the usual distributions. "
    "The next step checks your choice against the data."
)
_AT_ONE_LEVEL = (
    "A test at one level cannot show how life depends on stress. For an answer at another level, "
    "choose a relation, and then hold its activation energy or its power at a known value."
)


def show(desk: Desk) -> list[Widget]:
    """The step."""
    ui, form = desk.ui, desk.analysis.model_form
    shown, rare = [ui.parts("model advice", [_ADVICE])], []
    if form.data.stress is not None and not form.relations and not form.problem:
        shown.append(ui.parts("one level", [_AT_ONE_LEVEL]))
    is_rare_in_use = False
    for group, fields in in_groups(form).items():
        parts = [desk.heading(group), desk.fields(group, fields, "wide")]
        if group.startswith((INTERACTIONS, LEAVE_OUT)):
            rare += parts
            is_rare_in_use |= any(field.value for field in fields)
        else:
            shown += parts
    if rare:
        title = (
            LEAVE_OUT
            if len(form.data.stresses.keys) == 1
            else "Interactions, and levels to leave out"
        )
        shown.append(ui.fold(title, *rare, show=is_rare_in_use))
    outcome = ui.later("fit", "Fitting", partial(_outcome, desk))
    return [ui.column("model", *shown), outcome]


def _outcome(desk: Desk) -> list[Widget]:
    """The fitted model in a line or two, or why there is none."""
    try:
        fit = desk.analysis.fit
    except Unsettled as error:
        return [desk.obstacle(error)]
    fits = fit.fits if isinstance(fit, ModesFit) else {None: fit}
    lines = [counts(fit.data)]
    for mode, each in fits.items():
        named = terms.of_model(each.model.spec, each.data.stress_unit)
        del named["intercept"]
        values = [term.in_words(each.params[name]) for name, term in named.items()]
        lines.append(f"{'Fitted' if mode is None else f'Mode {mode}'}: {', '.join(values)}.")
    card = desk.ui.column("fitted", desk.ui.parts("fitted", lines), look="card")
    return [card, desk.next_button(ANSWER)]
