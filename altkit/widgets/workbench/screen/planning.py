"""The planner, opened with the workbench's fit. What is typed into it goes into the record."""

from collections.abc import Mapping
from functools import partial

from ipywidgets import Widget

from ....fitting.modes.results import ModesFit
from ....fitting.priors.results import Posterior
from ....models.targets import Quantile, Reliability
from ....models.wording import varies
from ....reporting.findings import LifeFindings, Single
from ...planner import Planner, settings
from ...planner.source import Source, unsuitable
from .desk import Desk

# A setting that was typed is kept under the first of these and its name. If the Answer step had
# filled it in, the second keeps what that gave, so that a new question can take its place again.
_TYPED, _ASKED = "plan/", "plan asked/"


def show(desk: Desk) -> list[Widget]:
    """The planner, under some lines on what it plans for."""
    findings = desk.analysis.findings
    assert isinstance(findings, LifeFindings)
    single = _planned_for(findings)
    if reason := unsuitable(single.fit.model):
        return [desk.ui.parts("tab", [reason])]
    source = Source.of(single.fit)
    asked = _asked(findings, single, source)
    start = settings.starting(source) | settings.of_last_test(single.fit, source) | asked
    wanted = start | settings.that_apply(_typed(desk.record.settings, asked), source)
    if desk.planner is None or desk.planner[0] is not findings:
        desk.planner = findings, Planner.within(source, wanted, partial(_keep, desk, asked))
    _, planner = desk.planner
    planner.follow(wanted)
    return [desk.ui.parts("tab", [_explanation(findings, single)]), planner.widget]


def _explanation(findings: LifeFindings, single: Single) -> str:
    text = "The planner takes this fit for its planning values."
    if isinstance(single.fit, Posterior):
        text += " It plans for the doubt that the posterior leaves."
    if single.mode is not None:
        text += f" It plans for mode {single.mode}, which has the largest share of early failures."
    if len(findings.singles) > 1:
        text += " It ignores the other modes, which end some lives early, so test more units."
    if single.fit.assumed:
        text += " What you knew before is not assumed: the next test estimates every parameter."
    if varies(single.use):
        text += " It plans for a steady use stress, so type one that stands for your history."
    return f"{text} What you type here is saved with the analysis."


def _asked(findings: LifeFindings, single: Single, source: Source) -> dict[str, str]:
    """The planner's settings that come from the question."""
    asked = settings.of_use(single.use, source)
    asked["confidence"] = f"{100 * (1 - findings.alpha):.12g}"
    if isinstance(findings.target, Quantile):
        asked["p"] = f"{findings.target.p:.12g}"
    elif isinstance(findings.target, Reliability):
        asked["demo_time"] = f"{findings.target.time:.12g}"
    return asked


def _typed(kept: Mapping[str, str], asked: Mapping[str, str]) -> dict[str, str]:
    """What was typed into the planner, unless the question has since changed that setting."""
    names = [key.removeprefix(_TYPED) for key in kept if key.startswith(_TYPED)]
    return {
        name: kept[_TYPED + name]
        for name in names
        if name not in asked or kept.get(_ASKED + name) == asked[name]
    }


def _keep(desk: Desk, asked: Mapping[str, str], changes: Mapping[str, str]) -> None:
    kept = {_TYPED + name: text for name, text in changes.items()}
    kept |= {_ASKED + name: asked[name] for name in changes if name in asked}
    desk.act(lambda: desk.change(desk.record.with_settings(kept)))


def _planned_for(findings: LifeFindings) -> Single:
    """The planner is for one model: that of the mode which matters most in use."""
    if not isinstance(findings.fit, ModesFit):
        return findings.singles[0]
    mode = findings.fit.dominant(findings.use)
    return next(single for single in findings.singles if single.mode == mode)
