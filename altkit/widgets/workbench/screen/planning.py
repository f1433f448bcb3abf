"""The planner, opened with the workbench's fit."""

from ipywidgets import Widget

from ....fitting.modes.results import ModesFit
from ....models.targets import Quantile
from ....models.wording import varies
from ....reporting.findings import Findings, Single
from ...planner import Planner
from .desk import Desk


def show(desk: Desk) -> list[Widget]:
    """The planner, under a line on what it plans for."""
    findings = desk.analysis.findings
    single = _planned_for(findings)
    text = "The planner takes this fit for the truth, and finds the tests that need fewest units."
    if single.mode is not None:
        text += f" It plans for mode {single.mode}, which has the largest share of early failures."
    data = single.fit.data
    if data.time_unit:
        text += f" Times are in {data.time_unit}."
    if varies(single.use):
        text += " It plans for a steady use stress, so type one that stands for your history."
    return [desk.ui.parts("tab", [text]), findings.once(planner_for).widget]


def planner_for(findings: Findings) -> Planner:
    """A planner that starts from the fit, the use stress and the question."""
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
    return Planner(single.fit, settings=settings)


def _planned_for(findings: Findings) -> Single:
    """The planner is for one model: that of the mode which matters most in use."""
    if not isinstance(findings.fit, ModesFit):
        return findings.singles[0]
    mode = findings.fit.dominant(findings.use)
    return next(single for single in findings.singles if single.mode == mode)
