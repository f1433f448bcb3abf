"""Gather the reasons to doubt an answer from fitted paths, and the record of the checks."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.errors import AltError
from ..base.plain import Worded
from ..base.summary import Section, Summary, rounded, with_unit
from ..base.verdict import Doubt, Verdict
from ..fitting.checks import Check, failed
from ..fitting.doubts import growth, units_in_use
from ..fitting.extrapolation import Reach
from ..models.conditions import Stress
from ..models.wording import at
from . import answers, comparison, doubts
from .checks import run_checks
from .comparison import Rival, aic
from .crossing import Threshold
from .outliers import far_reading, far_specimen
from .problem import PathMaximum

_CLEARLY_BETTER, _AS_GOOD = 4, 2  # differences in AIC
_FAR_APART = 2  # a factor between two answers
_LONG_IN_EXPOSURE = 2  # times the most that any specimen had
_NO_RIVAL = "No other time scale can be fitted to these readings, so nothing confirms this one."


class Question(NamedTuple):
    """The quantile of life that a verdict is for. With no threshold, it is only a use stress."""

    p: float
    use: Stress
    threshold: Threshold | None

    @property
    def life(self) -> str:
        """The quantile in words."""
        return f"B{100 * self.p:g} life"


class Judge:
    """All that is to be said against one fit. Checks and rivals are fitted when first needed."""

    def __init__(self, found: PathMaximum) -> None:
        self.found, self.likelihood = found, found.problem.likelihood
        self.at_once = Verdict([*far_reading(found), *doubts.at_once(found)])

    @cached_property
    def checks(self) -> list[Check]:
        """Each test of the model."""
        return run_checks(self.found)

    @cached_property
    def rivals(self) -> list[Rival]:
        """The fits on every pair of scales."""
        return comparison.rivals(self.found)

    @cached_property
    def _far_specimen(self) -> list[Doubt]:
        is_explained = any(doubt.check == "outlier" for doubt in self.at_once)
        return [] if is_explained else far_specimen(self.found)

    def verdict(self, question: Question) -> Verdict:
        """Every doubt of the answer."""
        raised = [*self.at_once, *doubts.few_specimens(self.found), *failed(self.checks)]
        reach = self._reach(question)
        has_life = reach is not None and question.threshold is not None
        own_life = _life(self.found, question) if has_life else None
        raised += self._far_specimen + self._of_scales(question, own_life)
        if reach is not None:
            raised += [*self._of_use(reach), *reach.doubts(), *self._of_exposure(question)]
        return Verdict(raised)

    def record(self, question: Question) -> Summary:
        """Each check, whether it passed or not."""
        best = min((each.found for each in self.rivals if each.found), key=aic)
        scales = f"The best by AIC is {best.problem.likelihood.spec.scales_in_words}"
        if best is self.found:
            scales += ", as in this fit."
        else:
            scales += f". This fit's AIC is higher by {aic(self.found) - aic(best):.1f}."
        sections: list[Section] = [
            ("Assumptions", [check.text for check in self.checks]),
            ("Scales", [scales]),
        ]
        if (reach := self._reach(question)) is not None:
            in_exposure = [] if question.threshold is None else [self._exposure(question)[1]]
            if sentences := [*reach.sentences(), *in_exposure]:
                sections.append(("Extrapolation", sentences))
        return Summary("Checks of the model", sections)

    # How far the answer lies from the readings.

    def _reach(self, question: Question) -> Reach | None:
        spec, readings = self.likelihood.spec, self.likelihood.readings
        if question.use is None and spec.predictor.relations:
            return None
        lives = None
        if question.threshold is not None:
            lives = np.array([_life(self.found, question)])
        return Reach(
            spec.predictor,
            self.likelihood.ageing.tested,
            spec.condition(question.use),
            readings.stress_unit,
            lives=lives,
            longest=readings.time.max(),
            seen="Specimens were aged",
            life=question.life,
        )

    def _of_use(self, reach: Reach) -> list[Doubt]:
        spec, tested = self.likelihood.spec, self.likelihood.ageing.tested
        raised = units_in_use(spec.predictor, tested, reach.use_levels)
        if not any(doubt.kind == "life grows" for doubt in self.at_once):
            slopes, levels = self.found.params[None, spec.slopes], [tested, reach.use_levels]
            raised += growth(spec.predictor, slopes, np.hstack(levels), doubts.CHECK_STRESSES)
        return raised

    def _exposure(self, question: Question) -> tuple[float, str]:
        """The exposure that the answer needs over the most that was seen, and the same in words."""
        assert question.threshold is not None
        spec, readings = self.likelihood.spec, self.likelihood.readings
        needed = np.exp(question.threshold.log_w(self.found.params[None], question.p).item())
        most = np.exp(answers.log_exposures(self.found).max())
        where = at(spec.stress_at(spec.reference), readings.stress_unit)
        needs, had = (with_unit(rounded(each), readings.time_unit) for each in (needed, most))
        return needed / most, (
            f"The {question.life} takes {rounded(needed / most, 2)} times as much ageing as any "
            f"specimen had: a time of {needs}" + where + f", against {had}."
        )

    def _of_exposure(self, question: Question) -> list[Doubt]:
        if question.threshold is None:
            return []
        ratio, words = self._exposure(question)
        if ratio <= _LONG_IN_EXPOSURE:
            return []
        remedy = (
            "The bounds hold only if the paths keep their shape that far, and the data cannot show "
            "that. Age some specimens until they near the threshold."
        )
        reason = "The answer is a long extrapolation in time. " + words
        return [Doubt("extrapolation", reason, remedy)]

    # Whether other scales would do.

    def _of_scales(self, question: Question, own_life: float | None) -> list[Doubt]:
        own, scale = aic(self.found), self.likelihood.spec.time_scale
        others = [each.found for each in self.rivals if each.found and each.found is not self.found]
        if not any(each.problem.likelihood.spec.time_scale != scale for each in others):
            return [Doubt("failed check", _NO_RIVAL, "Measure at more times.", check="scales")]
        for other in sorted(others, key=aic):
            lead, ratio = own - aic(other), np.nan
            with suppress(AltError):  # if those paths have no such life, there is none to compare
                if own_life is not None:
                    ratio = _life(other, question) / own_life
            differs = ratio > _FAR_APART or ratio < 1 / _FAR_APART
            if lead > _CLEARLY_BETTER or (lead > -_AS_GOOD and differs):
                return [_other_scales(other, lead, ratio, question)]
        return []


def _life(found: PathMaximum, question: Question) -> float:
    """The answer by any fit, whose paths may have their own idea of the initial value."""
    assert question.threshold is not None
    threshold = answers.threshold_of(found, *question.threshold.as_given)
    return float(np.exp(answers.life(found, question.p, question.use, threshold).value))


def _other_scales(other: PathMaximum, lead: float, ratio: float, question: Question) -> Doubt:
    reason = f"The model of {other.problem.likelihood.spec.scales_in_words} "
    if lead > _CLEARLY_BETTER:
        reason += f"fits clearly better: its AIC is lower by {lead:.1f}."
        remedy = "Prefer it, unless the physics of the wear says otherwise."
    else:
        reason += "fits about as well, so the readings cannot choose between the two."
        remedy = "Choose by the physics of the wear, or age some specimens for longer."
    if np.isfinite(ratio):
        times = rounded(ratio, 2)
        size = "about the same as" if times == "1" else f"{times} times"
        reason += f" Its {question.life} is {size} this one."
    ranks = Worded(" compare_scales ranks them all.", "")
    return Doubt("failed check", reason, remedy + ranks, check="scales")
