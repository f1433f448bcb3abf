"""For each doubt in a verdict, what the workbench can do about it."""

from typing import NamedTuple

from ....base.verdict import Doubt
from ....degradation.results import PathFit
from ....reporting.paths.findings import PathFindings
from ....reporting.paths.rivals import SCALES, fitted
from ...common.form import TICKED, key_of
from . import knowledge
from .kinds import DEGRADATION
from .life_model import EACH
from .path_model import TIME_SCALE, UNAGED, VALUE_SCALE
from .record import Record
from .stages import ANSWER, DATA, MODEL, Analysis

PLAN = "Plan the next test"


class Remedy(NamedTuple):
    """A button's label, the record that it makes, and the step, notice and tab then shown."""

    label: str
    record: Record
    step: str = ANSWER
    notice: str = ""
    tab: str = ""


def remedies(doubt: Doubt, analysis: Analysis) -> list[Remedy]:
    """The remedies that a doubt names, as far as they apply to this analysis."""
    record, subject = analysis.record, doubt.check or doubt.kind
    if record.kind is DEGRADATION and (own := _of_paths(subject, analysis)) is not None:
        return own
    match subject:
        case "file":
            return [Remedy("Settle this in the data", record, DATA)]
        case "unit":
            return [Remedy("Check the unit", record, DATA), Remedy("See the model", record, MODEL)]
        case "readouts" if analysis.source.reading is not None:
            return [Remedy("Take the times as readouts", record.with_reading({"readouts": True}))]
        case "failure modes":
            return [_part_modes(analysis)]
        case "life grows":
            return _keep_signs(doubt, analysis)
        case "held" | "edge" | "prior conflict":
            return _forget(doubt, analysis)
        case "shape":
            return [*_drop_highest(analysis), Remedy("Try another distribution", record, MODEL)]
        case "curvature":
            return [*_drop_highest(analysis), Remedy("Try another relation", record, MODEL)]
        case "left out":
            return [Remedy("Give the mode a relation", record, MODEL)]
        case "weak maximum" | "several peaks":
            return [*_adjust(analysis), Remedy("Say what is known already", record, MODEL)]
        case "few failures" | "few specimens":
            return _adjust(analysis)
        case "extrapolation":
            return [Remedy(PLAN, record, tab=PLAN)]
    return []


def _of_paths(subject: str, analysis: Analysis) -> list[Remedy] | None:
    """The remedies for degradation paths, or None where they are those for life data."""
    record = analysis.record
    match subject:
        case "scales" | "levels off" | "speeds up" | "groups" | "runs":
            best = ranked_scales(analysis)[0]
            return [*filter(None, [best]), Remedy("See the ranking", record, tab=SCALES)]
        case "readouts":
            return [
                Remedy("Leave out the readings at time 0", record.with_settings({UNAGED: TICKED}))
            ]
        case "life grows":
            return [
                Remedy("Check the stresses", record, DATA),
                Remedy("See the model", record, MODEL),
            ]
        case "edge" | "extrapolation":  # a scatter of 0 is no fault, and the planner is for lives
            return []
    return None


def ranked_scales(analysis: Analysis) -> list[Remedy | None]:
    """The way to adopt each pair of scales, the best first. The pair in use has None."""
    findings, record = analysis.findings, analysis.record
    assert isinstance(findings, PathFindings)
    slopes, notice = findings.fit.model.spec.predictor.slope_names, ""
    if set(analysis.model_form.model.options.get("fixed", ())) - set(slopes):
        notice = "What you held of the paths means something else on these scales, and was dropped."
    found = []
    for row in fitted(findings).itertuples():
        adopted = record.with_settings({VALUE_SCALE: row.value_scale, TIME_SCALE: row.time_scale})
        remedy = Remedy(f"Use {row.words}", adopted, notice=notice)
        found.append(None if row.is_own else remedy)
    return found


def _part_modes(analysis: Analysis) -> Remedy:
    """What was known of all failures together need not hold for any one mode."""
    parted = Remedy("Give each mode its own model", analysis.record.with_settings({"modes": EACH}))
    if not analysis.fit.assumed:
        return parted
    notice = "What you knew of all failures together is not assumed of each mode. Say here what is."
    return parted._replace(step=MODEL, notice=notice)


def _adjust(analysis: Analysis) -> list[Remedy]:
    field = analysis.question_form.fields.get("method")
    if field is None or field.value == "adjusted" or _is_on_edge(analysis):
        return []
    return [
        Remedy("Use the adjusted bounds", analysis.record.with_settings({"method": "adjusted"}))
    ]


def _is_on_edge(analysis: Analysis) -> bool:
    """True for paths whose bounds can only be those of the likelihood ratio."""
    return isinstance(analysis.fit, PathFit) and bool(analysis.fit.on_edge)


def _drop_highest(analysis: Analysis) -> list[Remedy]:
    """Leave out the highest level of a stress, if two would remain."""
    form, found = analysis.model_form, []
    for name, keys in form.level_keys.items():
        kept = [key for key in keys if form.fields[key].value != TICKED]
        if len(kept) > 2 and name not in form.stresses.in_text:
            record = analysis.record.with_settings({kept[-1]: TICKED})
            found.append(Remedy(f"Leave out {form.fields[kept[-1]].label}", record))
    return found


def _keep_signs(doubt: Doubt, analysis: Analysis) -> list[Remedy]:
    """Limit a slope that has the wrong sign to the side on which stress shortens life."""
    single = next(each for each in analysis.findings.singles if each.mode == doubt.mode)
    found = []
    for name, (key, term, falls) in analysis.model_form.knowledge[doubt.mode].asked.items():
        value = term.convert(single.fit.params[name])
        if name != "sigma" and (value > 0 if falls else value < 0):
            low, high = ("", "0") if falls else ("0", "")
            changes = {key: knowledge.LIMITS, key_of(key, "low"): low, key_of(key, "high"): high}
            label = f"Keep the {term.title} at 0 or {'below' if falls else 'above'}"
            found.append(Remedy(label, analysis.record.with_settings(changes)))
    return [*found, Remedy("Check the stresses", analysis.record, DATA)]


def _forget(doubt: Doubt, analysis: Analysis) -> list[Remedy]:
    """Let the data alone estimate a parameter of which something was assumed."""
    form, record = analysis.model_form, analysis.record
    found = [
        Remedy(f"Estimate the {term.title} freely", record.with_settings({key: knowledge.NOTHING}))
        for key, term, _ in form.knowledge[doubt.mode].asked.values()
        if form.fields[key].value != knowledge.NOTHING
    ]
    distribution = form.fields.get(key_of("distribution", doubt.mode))
    if distribution and distribution.value == "exponential":  # which holds the shape at 1
        found.append(Remedy("Fit a Weibull", record.with_settings({distribution.key: "weibull"})))
    return found
