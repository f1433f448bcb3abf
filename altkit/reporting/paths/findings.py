"""One question put to fitted paths."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...base.errors import AltError
from ...base.verdict import Verdict
from ...degradation.results import PathFit
from ...inference.estimate import Estimate
from ...models.targets import AccelerationFactor, Quantile, Reliability, Target
from ..findings import NO_USE_STRESS, Findings, FractionFailed, noting
from ..terms import Term
from .terms import of_paths

_JUDGED = 0.001, 0.99  # the least and the greatest fraction failed that a verdict is asked about


class PathFindings(Findings):
    """`threshold` holds the one keyword that says when a unit has failed, as the fit takes it."""

    fit: PathFit

    def __init__(
        self,
        fit: PathFit,
        target: Target,
        threshold: dict[str, float],
        alpha: float,
        method: str,
        side: str,
    ) -> None:
        if not isinstance(target, Quantile | Reliability | FractionFailed):
            raise AltError(
                "The target of a report on degradation is an alt.Quantile or an alt.Reliability, "
                f"not {target!r:.60}."
            )
        if fit.model.relation is not None and target.stress is fit.data.use_stress is None:
            raise AltError(NO_USE_STRESS)
        self.threshold: dict[str, Any] = threshold
        with noting():  # the answer warns again, if there is cause
            use = fit.in_use(target.stress)
        if fit.on_edge and method in ("wald", "adjusted"):  # neither of which exists there
            method = "likelihood"
        super().__init__(fit, replace(target, stress=use), alpha, method, side)

    def estimate(self, fit: PathFit, target: Target, side: str = "two-sided") -> Estimate:
        return self.estimate_by(self.method_options["method"], fit, target, side)

    def estimate_by(self, method: str, fit: PathFit, target: Target, side: str) -> Estimate:
        """The same by any method."""
        options: dict = {"alpha": self.alpha, "method": method, "side": side}
        if isinstance(target, AccelerationFactor):
            return fit.acceleration_factor(target.stress, target.use_stress, **options)
        options |= {"stress": target.stress, **self.threshold}
        if isinstance(target, Quantile):
            return fit.quantile(target.p, **options)
        if isinstance(target, FractionFailed):
            return fit.failure_probability(target.time, **options)
        assert isinstance(target, Reliability)
        return fit.reliability(target.time, **options)

    @property
    def asked(self) -> dict:
        """The use stress and the threshold, as the keywords of the fit's methods and plots."""
        return ({} if self.use is None else {"stress": self.use}) | self.threshold

    @cached_property
    def p_judged(self) -> float:
        """A verdict is on a quantile of life. This is the one that lies at the time in question."""
        if isinstance(self.target, Quantile):
            return self.target.p
        value = self.answer.value
        failed = 1 - value if isinstance(self.target, Reliability) else value
        p = float(f"{np.clip(failed, *_JUDGED):.2g}")
        try:
            self.fit.model.quantile(p, **self.asked)
        except AltError:  # so many have failed when new, or so many never do
            return 0.5
        return p

    def doubts(self) -> Verdict:
        return self.fit.verdict(**self.asked, p=self.p_judged)

    def terms(self, fit: PathFit) -> dict[str, Term]:
        return of_paths(fit.model.spec, fit.data)

    @property
    def model_in_brief(self) -> str:
        spec = self.fit.model.spec
        relations = f", {spec.predictor.title}" if spec.predictor.relations else ""
        return spec.scales_in_words + relations

    @property
    def failure(self) -> str:
        limit = self.fit.threshold(*map(self.threshold.get, ("threshold", "of_initial")))
        return f"{'above' if limit.rises else 'below'} {limit.words(self.fit.data.value_unit)}"
