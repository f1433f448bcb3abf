"""The form that asks a question of a fit. Nothing in it changes the fit."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ....base import labels
from ....base.errors import AltError
from ....base.plain import plain
from ....fitting.levels import levels_of
from ....fitting.modes.results import ModesFit
from ....models.histories import Cycle, Steps
from ....models.relations import Factor
from ....models.targets import MeanLife, Quantile, Reliability, Target
from ....plots.style import titled
from ....reporting.findings import AnyFit, Findings, method_options
from ...common.form import Form, as_given, fraction, key_of
from .code import TARGET, call, literal
from .model import ModelForm

RARE = "More settings"  # a group of fields
_QUESTIONS = {
    "quantile": "Life by which some fail",
    "reliability": "Reliability at a time",
    "mean": "Mean life",
}
_METHODS = {
    "adjusted": "Adjusted (recommended)",
    "likelihood": "Likelihood ratio",
    "wald": "Wald",
    "bootstrap": "Bootstrap",
}
_SIDES = {"two-sided": "Lower and upper", "lower": "Lower only", "upper": "Upper only"}
_USES = {"steady": "Steady", "cycle": "A cycle that repeats", "steps": "Steps; the last one stays"}


@dataclass(frozen=True)
class Question:
    """A call of a fit's `estimate`. It can be run, or written as Python."""

    designed_out: list[Any]
    target: Target
    alpha: float
    method: str
    side: str

    def put_to(self, fit: AnyFit) -> Findings:
        """Run it."""
        if self.designed_out and isinstance(fit, ModesFit):
            fit = fit.without(*self.designed_out)
        return Findings(fit, self.target, self.alpha, self.method, self.side)

    def code(self, fit: AnyFit) -> list[str]:
        """The lines that run it."""
        lines = [call("fit = fit.without", *self.designed_out)] if self.designed_out else []
        options = {"alpha": self.alpha, **method_options(fit, self.method), "side": self.side}
        lines.append(f"target = {literal(self.target)}")
        return [*lines, call("answer = fit.estimate", TARGET, **options)]


class QuestionForm(Form):
    """`use` is the use stress, once its fields are right. `question` waits for all the fields."""

    def __init__(self, settings: Mapping[str, str], model: ModelForm) -> None:
        super().__init__(settings)
        self._model, self._time_unit = model, model.data.time_unit
        self.question: Question | None = None

        self.group = "In use"
        uses = {name: self._use(name) for name in model.relations}
        self.use = None if self.problem else as_given(uses)
        self.group = "Designed out"
        gone = [mode for mode in model.modes if self.tick(key_of("without", mode), f"Mode {mode}")]
        self.designed_out = gone

        self.group = "Question"
        kind, asked = self._asked()
        confidence = self.number("confidence", "Confidence (%)", 95, above=50, below=100)
        side = self.pick("side", "Bounds", _SIDES)
        self.requirement = self._requirement(kind)
        self.group, method = RARE, "adjusted"
        if model.model.function != "posterior":
            method = self.pick("method", "Method of the bounds", _METHODS)
        if not self.problem:
            alpha = round(1 - fraction(confidence), 12)
            self.question = Question(gone, kind(*asked, self.use), alpha, method, side)

    def _asked(self) -> tuple[Any, list[float]]:
        """The kind of target, and its arguments but for the stress."""
        kind = self.pick("question", "Question", _QUESTIONS)
        if kind == "quantile":
            percent = self.number("percent", "Percent failed", 10, above=0, below=100)
            return Quantile, [percent and fraction(percent)]
        if kind == "reliability":
            return Reliability, [self.number("time", titled("At time", self._time_unit), above=0)]
        return MeanLife, []

    def _requirement(self, kind: type) -> float | None:
        if kind is not Reliability:
            label = titled("Required life", self._time_unit)
            return self.number("required life", label, if_blank="none", above=0)
        label = "Required reliability (%)"
        # A 0.99 here is more likely a fraction than a wish for one unit in a hundred.
        percent = self.number("required reliability", label, if_blank="none", above=1, below=100)
        return percent and fraction(percent)

    def _use(self, name: str | None) -> Any:
        """One stress in use: a factor's level, a number, or a history."""
        model, key, data = self._model, key_of("use", name), self._model.data
        given = data.use_stress.get(name) if isinstance(data.use_stress, dict) else data.use_stress
        what = "Use stress" if name is None else f"Use {name}"
        if isinstance(model.relations[name], Factor):
            levels = {each: each for each in map(labels.label, levels_of(data.stresses, name))}
            return self.pick(key_of(key, "level"), what, {"": "Choose…"} | levels)
        kind = self.pick(key_of(key, "kind"), f"{what} is", _USES)
        if kind == "steady":
            return self.number(key, titled(what, model.unit(name)), given)
        return self._varying(key, titled(f"{what}: levels", model.unit(name)), kind == "cycle")

    def _varying(self, key: str, label: str, repeats: bool) -> Steps | Cycle | None:
        levels = self.numbers(key_of(key, "levels"), label, "70 25")
        key = key_of(key, "durations")
        but = "" if repeats else " but the last"
        label = titled(f"Time at each{but}", self._time_unit)
        durations = self.numbers(key, label, "8 16" if repeats else "500")
        wanted = len(levels) if repeats else len(levels) - 1
        if not levels or not durations:
            return None
        if len(durations) != wanted or min(durations) <= 0:
            self.object_to(key, f"type a time above 0 for each level{but}: {wanted} in all.")
            return None
        ends = list(itertools.accumulate(durations))
        try:
            return Cycle(Steps(levels, ends[:-1]), ends[-1]) if repeats else Steps(levels, ends)
        except AltError as error:
            self.object_to(key, plain(error))
            return None
