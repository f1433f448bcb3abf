"""One question put to one fit: the answer, and all that is to be said about it."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

from ..base import validate
from ..base.errors import AltError, AltWarning
from ..base.plain import message_of, plain
from ..base.verdict import Doubt, Verdict
from ..fitting.modes.results import ModesFit, OneMode
from ..fitting.priors.results import Posterior
from ..fitting.results import LifeFit
from ..fitting.summary import model_title
from ..inference.estimate import METHODS, POSTERIOR, Estimate
from ..models.competing import own_stress
from ..models.conditions import Stress
from ..models.targets import MeanLife, Quantile, Reliability, Target
from .terms import Term, of_model

AnyFit = LifeFit | ModesFit | Posterior
Made = TypeVar("Made")
SEED = 1  # of a bootstrap or a posterior, so that a report can be repeated
NO_USE_STRESS = (
    "The data have no use stress, so give one in the target, as in "
    "alt.report(fit, alt.Quantile(0.1, stress=40))."
)


class Single(NamedTuple):
    """The fit of one failure mode, or of all failures together, and the stress on it in use."""

    mode: object
    fit: Any  # a fit of lives, a posterior or a fit of paths
    use: Stress

    def titled(self, title: str) -> str:
        """A title that names the mode, if there is one."""
        return title if self.mode is None else f"{title}, mode {self.mode}"


@contextmanager
def noting() -> Iterator[list[str]]:
    """Keep warnings off the screen. When the block ends, the list holds those of altkit."""
    noted: list[str] = []
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield noted
    noted += [message_of(each.message) for each in caught if isinstance(each.message, AltWarning)]


@dataclass(frozen=True)
class FractionFailed(Target):
    """The fraction that has failed by `time` under `stress`, which is asked of degradation."""

    time: float
    stress: Stress = None


class Findings(ABC):
    """The `answer` is found at once, and the slower `verdict` when it is first needed."""

    def __init__(self, fit: Any, target: Target, alpha: float, method: str, side: str) -> None:
        self.fit, self.target = fit, target
        self.alpha, self.side = alpha, side
        self.method_options = method_options(fit, method)
        self._made: dict[Callable, Any] = {}
        with noting() as self._warned:
            self.answer = self.estimate(fit, self.target, side)

    @abstractmethod
    def estimate(self, fit: Any, target: Target, side: str = "two-sided") -> Estimate:
        """Any other estimate, at the confidence and by the method of the answer."""

    @abstractmethod
    def doubts(self) -> Verdict:
        """The fit's own verdict on this question."""

    @abstractmethod
    def terms(self, fit: Any) -> dict[str, Term]:
        """The words for each parameter of one of the `singles`."""

    @property
    @abstractmethod
    def model_in_brief(self) -> str:
        """As in "Weibull life, inverse power"."""

    @property
    def failure(self) -> str:
        """What counts as a failure, as in "below 2 kV", if the data do not say so themselves."""
        return ""

    @property
    def use(self) -> Stress:
        """The stress in use, or None if the model has no relation."""
        return self.target.stress

    @property
    def p(self) -> float:
        """The fraction failed that plots and tables speak of: the question's, or else 10%."""
        return self.target.p if isinstance(self.target, Quantile) else 0.1

    @property
    def singles(self) -> list[Single]:
        """Each mode's fit, or else the one fit."""
        return [Single(None, self.fit, self.use)]

    def once(self, make: Callable[[Self], Made]) -> Made:
        """A table, a picture or a section of these findings, which is made only the first time."""
        if make not in self._made:
            self._made[make] = make(self)
        return self._made[make]

    @cached_property
    def verdict(self) -> list[Doubt]:
        """The fit's verdict, and then any warning that came with this answer alone."""
        with noting():
            doubts = list(self.doubts())
        own = [text for text in dict.fromkeys(self._warned) if not _is_among(text, doubts)]
        # Such a warning says that a bound is rough or open, which comes of a weak maximum.
        return [*map(self._followed, doubts), *(Doubt("weak maximum", text) for text in own)]

    def _followed(self, doubt: Doubt) -> Doubt:
        """Do not advise the adjusted bounds to a reader who has been given them."""
        if doubt.kind not in ("few failures", "few specimens") or self.answer.method != "adjusted":
            return doubt
        remedy = "The bounds given here are adjusted ones, which allow for that."
        if self._warned:  # as it is where an adjustment does not exist
            remedy = ""
        return Doubt(doubt.kind, doubt.reason, remedy, mode=doubt.mode)


class LifeFindings(Findings):
    """The findings of a fit of life data."""

    fit: AnyFit

    def __init__(self, fit: AnyFit, target: Target, alpha: float, method: str, side: str) -> None:
        if not isinstance(fit, AnyFit):
            raise AltError(
                "A report needs the result of alt.fit, alt.fit_modes, alt.posterior or "
                f"alt.degradation.fit_paths, not a {type(fit).__name__}."
            )
        if isinstance(fit, OneMode):
            raise AltError(
                "The fit of one mode takes the others' failures for survivors, so its report would "
                "misstate the test. Report the fit of all modes, or modes.without(...) the others."
            )
        if not isinstance(target, Quantile | Reliability | MeanLife):
            raise AltError(
                "A report's target is an alt.Quantile, an alt.Reliability or an alt.MeanLife, "
                f"not {target!r:.60}."
            )
        if fit.takes_stress and target.stress is None and fit.data.use_stress is None:
            raise AltError(NO_USE_STRESS)
        if method != POSTERIOR:
            validate.choice(method, "method", METHODS)
        super().__init__(fit, fit.asked(target), alpha, method, side)

    def estimate(self, fit: AnyFit, target: Target, side: str = "two-sided") -> Estimate:
        return fit.estimate(target, self.alpha, side=side, **self.method_options)

    def doubts(self) -> Verdict:
        return self.fit.verdict(self.use)

    def terms(self, fit: LifeFit | Posterior) -> dict[str, Term]:
        return of_model(fit.model.spec, fit.data.stress_unit)

    @property
    def model_in_brief(self) -> str:
        return "; ".join(each.titled(model_title(each.fit.model.spec)) for each in self.singles)

    @property
    def singles(self) -> list[Single]:
        if not isinstance(self.fit, ModesFit):
            return super().singles
        fits = self.fit.fits.items()
        return [Single(mode, fit, own_stress(self.use, fit.model.spec)) for mode, fit in fits]


def _is_among(warning: str, doubts: list[Doubt]) -> bool:
    """True if a verdict says the same, in these words or in others."""
    if isinstance(warning, Doubt) and warning.kind in [doubt.kind for doubt in doubts]:
        return True
    return any(plain(warning) in plain(doubt) for doubt in doubts)


def method_options(fit: object, method: str) -> dict[str, Any]:
    """The arguments that ask a fit for bounds by a method. A posterior has only its own."""
    if isinstance(fit, Posterior):
        return {}
    return {"method": method, "rng": SEED} if method == "bootstrap" else {"method": method}
