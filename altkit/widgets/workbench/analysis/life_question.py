"""The form that asks a question of a fit of life data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ....fitting.modes.results import ModesFit
from ....models.targets import MeanLife, Quantile, Reliability, Target
from ....reporting import rivals
from ....reporting.findings import AnyFit, LifeFindings
from ...common.form import fraction, key_of
from .code import DATA, TARGET, call, literal
from .life_model import LifeModelForm, Model
from .question import METHODS, QUANTILE, QuestionForm

_QUESTIONS = QUANTILE | {"reliability": "Reliability at a time", "mean": "Mean life"}


@dataclass(frozen=True)
class Question:
    """A call of a fit's `estimate`. It can be run, or written as Python."""

    designed_out: list[Any]
    target: Target
    alpha: float
    method: str
    side: str

    def put_to(self, fit: AnyFit) -> LifeFindings:
        """Run it."""
        if self.designed_out and isinstance(fit, ModesFit):
            fit = fit.without(*self.designed_out)
        return LifeFindings(fit, self.target, self.alpha, self.method, self.side)

    def code(self, findings: LifeFindings, model: Model) -> list[str]:
        """The lines that run it, and then check and plot the fit."""
        fit, use = findings.fit, literal(findings.use)
        lines = [call("fit = fit.without", *self.designed_out)] if self.designed_out else []
        options = {"alpha": self.alpha, **findings.method_options, "side": self.side}
        lines.append(f"target = {literal(self.target)}")
        lines.append(call("answer = fit.estimate", TARGET, **options))
        lines += ["print(answer)", f"print(fit.verdict({use}))"]
        if not isinstance(fit, ModesFit):
            lines.append(f"print(fit.checks({use}))")
        if not isinstance(fit, ModesFit) and not model.options:
            options = {"relations": rivals.relations_to_try(fit), "alpha": self.alpha}
            lines.append(call("ranking = alt.compare_models", DATA, TARGET, **options))
            lines.append("print(ranking)")
        return [*lines, f"figure = fit.plot({use})"]


class LifeQuestionForm(QuestionForm):
    """A life, a reliability or a mean, with any failure modes designed out."""

    def __init__(self, settings: Mapping[str, str], model: LifeModelForm) -> None:
        super().__init__(settings, model)
        self.group = "Designed out"
        gone = [mode for mode in model.modes if self.tick(key_of("without", mode), f"Mode {mode}")]
        self.designed_out = gone

        self.group = "Question"
        kind, asked = self._asked()
        alpha, side = self.ask_bounds()
        self.requirement = self._requirement(kind)
        method = "adjusted"
        if model.model.function != "posterior":
            method = self.ask_method(METHODS | {"bootstrap": "Bootstrap"})
        if not self.problem:
            self.question = Question(gone, kind(*asked, self.use), alpha, method, side)

    def _asked(self) -> tuple[Any, list[float]]:
        """The kind of target, and its arguments but for the stress."""
        kind = self.pick("question", "Question", _QUESTIONS)
        if kind == "quantile":
            return Quantile, [self.ask_fraction()]
        if kind == "reliability":
            return Reliability, [self.ask_time()]
        return MeanLife, []

    def _requirement(self, kind: type) -> float | None:
        if kind is not Reliability:
            return self.ask_required_life()
        label = "Required reliability (%)"
        # A 0.99 here is more likely a fraction than a wish for one unit in a hundred.
        percent = self.number("required reliability", label, if_blank="none", above=1, below=100)
        return percent and fraction(percent)
