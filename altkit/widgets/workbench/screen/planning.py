"""The planner, opened with the workbench's fit."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from ipywidgets import Widget

from ....fitting.modes.results import ModesFit
from ....models.targets import Quantile
from ....models.wording import describe_units, varies
from ....reporting.findings import Findings, Single
from ...planner import Planner, unsuitable
from .desk import Desk

_LIMITS = ("precision", "lowest", "highest", "length", "failures", "steps")  # of the laboratory
_ONE_STRESS = (
    "The planner is for a model of one stress, with no factor. To plan, give a file of the units "
    "that differ in that stress alone. If the test had one level, hold the relation's activation "
    "energy or power at a known value."
)


def show(desk: Desk) -> list[Widget]:
    """The planner, under some lines on what it plans for."""
    findings = desk.analysis.findings
    single = _planned_for(findings)
    if unsuitable(single.fit.model):
        return [desk.ui.parts("tab", [_ONE_STRESS])]
    if desk.planner is None or desk.planner[0] is not findings:
        desk.planner = findings, _remembering(desk, findings)
    return [desk.ui.parts("tab", [_explanation(findings, single)]), desk.planner[1].widget]


def _explanation(findings: Findings, single: Single) -> str:
    text = "The planner takes this fit for the truth, and finds the tests that need fewest units."
    if single.mode is not None:
        text += f" It plans for mode {single.mode}, which has the largest share of early failures."
    if len(findings.singles) > 1:
        text += " It ignores the other modes, which end some lives early, so test more units."
    if single.fit.assumed:
        text += " What you knew before is not assumed: the next test estimates every parameter."
    data = single.fit.data
    if data.time_unit:
        text += f" Times are in {data.time_unit}."
    if unit := describe_units(data.stress_unit, single.fit.model.spec.predictor.names):
        text += f" Stresses are in {unit}."
    if varies(single.use):
        text += " It plans for a steady use stress, so type one that stands for your history."
    return text


def _remembering(desk: Desk, findings: Findings) -> Planner:
    """A new question makes a new planner, which keeps the limits that were typed into the last."""
    keys = {name: f"plan/{name}" for name in _LIMITS}
    typed = {name: desk.view[key] for name, key in keys.items() if key in desk.view}
    planner = planner_for(findings, typed)
    for name, key in keys.items():
        planner.controls[name].observe(partial(_note, desk, key), "value")
    return planner


def _note(desk: Desk, key: str, change: Any) -> None:
    desk.show(key, change.new)


def planner_for(findings: Findings, limits: Mapping[str, str]) -> Planner:
    """A planner that starts from the fit, the use stress, the question and any limits."""
    single = _planned_for(findings)
    uses = list(single.use.values()) if isinstance(single.use, dict) else [single.use]
    levels = [getattr(use, "level", use) for use in uses]
    is_one_level = len(levels) == 1 and isinstance(levels[0], int | float)
    settings = {
        "use": f"{levels[0]:.12g}" if is_one_level else "",
        "confidence": f"{100 * (1 - findings.alpha):.12g}",
    }
    if isinstance(findings.target, Quantile):
        settings["p"] = f"{findings.target.p:.12g}"
    return Planner(single.fit, settings={**settings, **limits})


def _planned_for(findings: Findings) -> Single:
    """The planner is for one model: that of the mode which matters most in use."""
    if not isinstance(findings.fit, ModesFit):
        return findings.singles[0]
    mode = findings.fit.dominant(findings.use)
    return next(single for single in findings.singles if single.mode == mode)
