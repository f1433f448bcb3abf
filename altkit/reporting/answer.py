"""The answer in words, and how it stands against a requirement."""

from typing import NamedTuple

from ..base import units, validate
from ..base.plain import plain
from ..base.summary import digits_to_tell_apart, listed
from ..fitting.modes.results import ModesFit
from ..inference.estimate import POSTERIOR
from ..models.conditions import Stress
from ..models.targets import Quantile, Reliability
from ..models.wording import describe, varies
from .findings import Findings
from .parts import amount, exact, number

_HOURS_IN_A_YEAR = 8760
MET, NOT_SHOWN, NOT_MET = "Met", "Not demonstrated", "Not met"


class Statement(NamedTuple):
    """The lines of an answer. Without a requirement, the last two are empty."""

    question: str
    value: str
    bounds: str
    notes: list[str]
    outcome: str
    why: str


def statement(findings: Findings, requirement: float | None) -> Statement:
    """The answer. The `requirement` is the least life, or the least reliability, that will do."""
    answer, (scale, unit) = findings.answer, scale_of(findings)
    numbers = [answer.value, answer.lower, answer.upper]
    is_reliability = isinstance(findings.target, Reliability)
    landmarks = [1.0] if is_reliability else []  # 99.97% must not be shown as 100%
    if requirement is not None:
        check = validate.probability if is_reliability else validate.positive
        requirement = check(requirement, "The requirement")
        landmarks.append(requirement)
    digits = digits_to_tell_apart([scale * each for each in numbers + landmarks])
    value, lower, upper = (amount(number(scale * each, digits), unit) for each in numbers)

    level = confidence(findings)
    bounds = {
        "two-sided": f"{level} interval: {lower} to {upper}",
        "lower": f"{level} lower bound: {lower}",
        "upper": f"{level} upper bound: {upper}",
    }[answer.side]
    outcome, why = "", ""
    if requirement is not None:
        outcome, reason = _against(findings, requirement)
        why = f"The requirement is at least {amount(exact(scale * requirement), unit)}. {reason}"
    return Statement(question(findings), value, bounds, _notes(findings), outcome, why)


def scale_of(findings: Findings) -> tuple[float, str]:
    """The factor and the unit with which the answer is shown: a reliability is in percent."""
    if isinstance(findings.target, Reliability):
        return 100.0, "%"
    return 1.0, findings.fit.data.time_unit


def confidence(findings: Findings) -> str:
    """Such as "95% confidence". A posterior's bounds are credible ones."""
    kind = "credible" if findings.answer.method == POSTERIOR else "confidence"
    return f"{100 * (1 - findings.alpha):.10g}% {kind}"


def stress_words(findings: Findings, stress: Stress) -> str:
    """A stress with its units."""
    data = findings.fit.data
    return plain(describe(stress, data.stress_unit, data.time_unit))


def where(findings: Findings) -> str:
    """The words that follow a quantity, as in " at 55 °C"."""
    data = findings.fit.data
    if findings.use is not None:
        return f" {_preposition(findings.use)} {stress_words(findings, findings.use)}"
    if data.stress is not None:
        tested = data.first_stress
        return f" as tested, {_preposition(tested)} {stress_words(findings, tested)}"
    return ""


def _preposition(stress: Stress) -> str:
    return "under" if varies(stress) else "at"


def question(findings: Findings) -> str:
    """What was asked."""
    target = findings.target
    if isinstance(target, Quantile):
        return f"B{100 * target.p:.10g} life{where(findings)}"
    if isinstance(target, Reliability):
        time = amount(exact(target.time), findings.fit.data.time_unit)
        return f"Reliability after {time}{where(findings)}"
    return f"Mean life{where(findings)}"


def designed_out(findings: Findings) -> list[str]:
    """The modes that the answer leaves out."""
    fit = findings.fit
    if not isinstance(fit, ModesFit):
        return []
    return [str(mode) for mode in fit.data.failures_by_mode if mode not in fit.fits]


def _notes(findings: Findings) -> list[str]:
    """What the answer means, and what it takes for granted."""
    target, answer, notes = findings.target, findings.answer, []
    if isinstance(target, Quantile):
        notes.append(f"That is the time by which {100 * target.p:.10g}% of units have failed.")
    elif isinstance(target, Reliability):
        notes.append("That is the share of units that are still running then.")
    if units.usual(answer.unit) == "h" and answer.value > 2 * _HOURS_IN_A_YEAR:
        years = number(answer.value / _HOURS_IN_A_YEAR, 2)
        notes.append(f"It is about {years} years of running without a break.")
    notes.append(f"Model: {findings.model_in_brief}.")
    if findings.fit.data.stress is None:
        notes.append("The data have no stress, so this holds only under the test's conditions.")
    if gone := designed_out(findings):
        notes.append(f"Mode {listed(gone)} is taken to be designed out.")
    if assumed := [plain(each) for each in findings.fit.assumed]:
        notes.append(f"Assumed: {listed(assumed)}.")
    return notes


def _against(findings: Findings, requirement: float) -> tuple[str, str]:
    """Only a lower bound can demonstrate a requirement."""
    answer = findings.answer
    lower = "the lower bound" if answer.side == "lower" else "the lower end of the interval"
    if answer.value < requirement:
        if answer.side == "lower":  # with no upper bound, there is no more to say
            return NOT_MET, "The estimate is below that."
        if answer.upper < requirement:
            return NOT_MET, "The estimate is below that, and so is its upper bound."
        return NOT_MET, "The estimate is below that, though chance alone could account for it."
    if answer.side == "upper":
        return NOT_SHOWN, "The estimate reaches that, but only a lower bound can demonstrate it."
    if answer.lower < requirement:
        return NOT_SHOWN, f"The estimate reaches that, but {lower} does not."
    return MET, f"If the model holds, the estimate reaches that, and so does {lower}."
