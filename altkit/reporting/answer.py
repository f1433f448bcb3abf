"""The answer in words, and how it stands against a requirement."""

from typing import NamedTuple

from ..base import units, validate
from ..base.plain import plain
from ..base.summary import digits_to_tell_apart, listed
from ..fitting.modes.results import ModesFit
from ..inference.estimate import POSTERIOR, Estimate
from ..models.conditions import Stress
from ..models.targets import Quantile, Reliability
from ..models.wording import describe, varies
from .findings import Findings, FractionFailed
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


class _Way(NamedTuple):
    """Which way a requirement points. Times `sign`, more is better."""

    words: str
    sign: int
    worst: str  # the bound that can demonstrate it
    best: str
    misses: str
    meets: str


_AT_LEAST = _Way("at least", 1, worst="lower", best="upper", misses="below", meets="reaches")
_AT_MOST = _Way("at most", -1, worst="upper", best="lower", misses="above", meets="keeps within")


def statement(findings: Findings, requirement: float | None) -> Statement:
    """The answer. The `requirement` is the least that will do, or the greatest fraction failed."""
    answer, (scale, unit) = findings.answer, scale_of(findings)
    numbers = [answer.value, answer.lower, answer.upper]
    is_fraction = isinstance(findings.target, Reliability | FractionFailed)
    landmarks = [1.0] if is_fraction else []  # 99.97% must not be shown as 100%
    if requirement is not None:
        check = validate.probability if is_fraction else validate.positive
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
        way = _AT_MOST if isinstance(findings.target, FractionFailed) else _AT_LEAST
        outcome, reason = _against(answer, requirement, way)
        why = f"The requirement is {way.words} {amount(exact(scale * requirement), unit)}. {reason}"
    return Statement(question(findings), value, bounds, _notes(findings), outcome, why)


def scale_of(findings: Findings) -> tuple[float, str]:
    """The factor and the unit with which the answer is shown: a fraction is in percent."""
    if isinstance(findings.target, Reliability | FractionFailed):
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
    target, what = findings.target, "Mean life"
    if isinstance(target, Quantile):
        what = f"B{100 * target.p:.10g} life"
    elif isinstance(target, Reliability | FractionFailed):
        time = amount(exact(target.time), findings.fit.data.time_unit)
        what = "Reliability after" if isinstance(target, Reliability) else "Fraction failed by"
        what = f"{what} {time}"
    failure = findings.failure and f", where a unit fails {findings.failure}"
    return f"{what}{where(findings)}{failure}"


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


def _against(answer: Estimate, requirement: float, way: _Way) -> tuple[str, str]:
    """Only the bound on the worse side can demonstrate a requirement."""

    def misses(value: float) -> bool:
        return way.sign * value < way.sign * requirement

    if misses(answer.value):
        estimate = f"The estimate is {way.misses} that"
        if answer.side == way.worst:  # with no other bound, there is no more to say
            return NOT_MET, f"{estimate}."
        if misses(getattr(answer, way.best)):
            return NOT_MET, f"{estimate}, and so is its {way.best} bound."
        return NOT_MET, f"{estimate}, though chance alone could account for it."
    estimate = f"estimate {way.meets} that"
    if answer.side == way.best:
        needed = "a lower" if way.worst == "lower" else "an upper"
        return NOT_SHOWN, f"The {estimate}, but only {needed} bound can demonstrate it."
    bound = f"the {way.worst} " + ("bound" if answer.side == way.worst else "end of the interval")
    if misses(getattr(answer, way.worst)):
        return NOT_SHOWN, f"The {estimate}, but {bound} does not."
    return MET, f"If the model holds, the {estimate}, and so does {bound}."
