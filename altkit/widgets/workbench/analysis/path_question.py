"""The form that asks a question of fitted paths."""

from collections.abc import Mapping
from dataclasses import dataclass

from ....degradation.results import PathFit
from ....models.targets import Quantile
from ....plots.style import titled
from ....reporting.findings import FractionFailed
from ....reporting.paths.findings import PathFindings
from ...common.form import fraction
from .code import call
from .path_model import PathCall, PathModelForm
from .question import METHODS, QUANTILE, QuestionForm

THRESHOLD = "threshold"  # the key of a field
_QUESTIONS = QUANTILE | {"fraction": "Fraction failed by a time"}
_THRESHOLDS = {"value": "A value", "part": "A part of the initial value"}


@dataclass(frozen=True)
class PathQuestion:
    """A call of `quantile` or of `failure_probability`. It can be run, or written as Python."""

    target: Quantile | FractionFailed
    threshold: dict[str, float]
    alpha: float
    method: str
    side: str

    def put_to(self, fit: PathFit) -> PathFindings:
        """Run it."""
        return PathFindings(fit, self.target, self.threshold, self.alpha, self.method, self.side)

    def code(self, findings: PathFindings, _: PathCall) -> list[str]:
        """The lines that run it, and then check and plot the fit."""
        asked, p = findings.asked, findings.p_judged
        options = asked | {"alpha": self.alpha, **findings.method_options, "side": self.side}
        if isinstance(self.target, Quantile):
            lines = [call("answer = fit.quantile", self.target.p, **options)]
        else:
            lines = [call("answer = fit.failure_probability", self.target.time, **options)]
        lines.append("print(answer)")
        results = {
            "verdict": call("verdict = fit.verdict", **asked, p=p),
            "checks": call("checks = fit.checks", **asked, p=p),
            "ranking": call("ranking = fit.compare_scales", p, **asked, alpha=self.alpha),
        }
        if findings.fit.data.repeated:
            results["lives"] = call(
                "lives = fit.specimen_lives", **self.threshold, alpha=self.alpha
            )
        for name, line in results.items():
            lines += [line, f"print({name})"]
        return [*lines, call("figure = fit.plot", **asked)]


class PathQuestionForm(QuestionForm):
    """The threshold, and then a life or the fraction failed by a time."""

    def __init__(self, settings: Mapping[str, str], model: PathModelForm) -> None:
        super().__init__(settings, model)
        self.group = "A unit has failed once its value passes a threshold"
        threshold = self._threshold(model.data.value_unit)

        self.group = "Question"
        is_quantile = self.pick("question", "Question", _QUESTIONS) in QUANTILE
        asked = self.ask_fraction() if is_quantile else self.ask_time()
        alpha, side = self.ask_bounds()
        self.requirement = self.ask_required_life() if is_quantile else self._most_failed()
        method = self.ask_method(METHODS)
        if not self.problem:
            target = Quantile(asked, self.use) if is_quantile else FractionFailed(asked, self.use)
            self.question = PathQuestion(target, threshold, alpha, method, side)

    def _threshold(self, unit: str) -> dict[str, float]:
        if self.pick("threshold kind", "The threshold is", _THRESHOLDS) == "value":
            return {"threshold": self.number(THRESHOLD, titled("Threshold", unit))}
        # A 0.8 here is more likely a fraction than a loss of over 99%.
        percent = self.number("of initial", "Of the initial value (%)", above=1)
        self.fields["of initial"].hint = "80 is a loss of 20%"
        return {"of_initial": percent and fraction(percent)}

    def _most_failed(self) -> float | None:
        label = "Most that may fail (%)"
        percent = self.number("most failed", label, if_blank="none", above=0, below=100)
        return percent and fraction(percent)
