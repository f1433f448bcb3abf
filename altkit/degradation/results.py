"""Fitted degradation paths: the estimates, their uncertainty, and the answers that follow."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..base import labels, validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..base.plain import Worded
from ..base.progress import task
from ..base.summary import Summary, as_list
from ..base.validate import Column
from ..base.verdict import Doubt, Verdict
from ..fitting.answers import table_of
from ..inference.estimate import SIDES, Estimate
from ..inference.results import Results, estimates_table, fit_summary
from ..models.conditions import Stress
from ..models.targets import Quantile, question_units
from ..models.wording import at, describe
from . import answers, checks, comparison, specimens
from .crossing import Threshold
from .fraction import fraction_failed
from .model import PathModel
from .problem import PathMaximum
from .readings import Name, Readings
from .verdict import Judge, Question

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, init=False, eq=False, repr=False)
class PathFit(Results):
    """The result of `fit_paths`. It exists only if the likelihood has a single finite maximum.

    `data` holds the readings, and `llf` is the log-likelihood, for the density of the values.
    `warnings` holds what `fit_paths` warned of.

    A specimen has failed when its true path crosses a threshold. Each question takes that as either
    `threshold`, a value, or `of_initial`, a part of the initial value such as 0.8. Its `stress` may
    be any history, and defaults to the readings' use stress.

    Answers have bounds at confidence 1 - `alpha`, by the `method` "wald", "likelihood" or
    "adjusted", on the `side` "two-sided", "lower" or "upper". If the maximum is `on_edge`, all are
    by the likelihood ratio.
    """

    data: Readings
    model: PathModel
    llf: float
    warnings: tuple[Doubt, ...]
    maximum: PathMaximum  # what the search found, for the engine's own use
    _judge: Judge

    def __init__(self, maximum: PathMaximum) -> None:
        judge = Judge(maximum)
        validate.assign(
            self,
            data=maximum.problem.likelihood.readings,
            model=answers.model_of(maximum),
            llf=maximum.llf,
            warnings=tuple(judge.at_once),
            maximum=maximum,
            _judge=judge,
        )

    # The estimates.

    @property
    def params(self) -> pd.Series:
        """The estimates: a, b, any slopes and power, any scatter between specimens, and sigma."""
        return self.model.params

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2k - 2 llf, for k estimated parameters."""
        return comparison.aic(self.maximum)

    @property
    def assumed(self) -> list[str]:
        """What was held, in words."""
        return answers.assumed(self.maximum)

    @property
    def on_edge(self) -> list[str]:
        """The standard deviations that are estimated as 0, or the correlation if that is ±1.

        They have no standard error and no bounds, which are given as NaN.
        """
        return self.maximum.on_edge

    def working_cov(self) -> Array:
        cov, edge = self.maximum.params_cov(), self.params.index.isin(self.on_edge)
        held = ~self.maximum.problem.free
        cov[held], cov[:, held] = 0, 0
        cov[edge], cov[:, edge] = np.nan, np.nan
        return cov

    @task("Finding the bounds")
    def conf_int(self, alpha: float = 0.05, method: str = "wald") -> pd.DataFrame:
        """Bounds for each parameter. Those of a positive one come from its log."""
        found = self.maximum
        table = pd.DataFrame(np.nan, self.params.index, ["lower", "upper"])
        for name in table.index.drop(self.on_edge):
            if name in found.problem.held:
                table.loc[name] = found.problem.held[name]
            else:
                bounds = answers.estimate(found, answers.parameter(found, name), alpha, method)
                table.loc[name] = bounds.lower, bounds.upper
        return table

    def residuals(self) -> pd.DataFrame:
        """For each reading: its `time`, `exposure`, `fitted` value, and `residual` in sigmas.

        With repeated readings the fit is the specimen's own path. For a value that is only a limit,
        the residual is that of the limit.
        """
        return checks.residuals(self.maximum)

    # Answers for all specimens.

    def quantile(
        self,
        p: float,
        stress: Stress = None,
        threshold: float | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        of_initial: float | None = None,
        side: str = "two-sided",
    ) -> Estimate:
        """The time by which a fraction `p` has failed. The B10 life has p = 0.1."""
        use, limit = self.in_use(stress), self.threshold(threshold, of_initial)
        life = answers.life(self.maximum, p, use, limit)
        return answers.estimate(self.maximum, life, alpha, method, side)

    def quantiles(
        self,
        p: Column,
        stress: Stress = None,
        threshold: float | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        of_initial: float | None = None,
        side: str = "two-sided",
    ) -> pd.DataFrame:
        """A table by `p` of each `quantile`: its value, lower and upper bound."""

        def answer(p: float) -> Estimate:
            return self.quantile(
                p, stress, threshold, alpha, method, of_initial=of_initial, side=side
            )

        return table_of("p", p, answer)

    def failure_probability(
        self,
        time: float,
        stress: Stress = None,
        threshold: float | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        of_initial: float | None = None,
        side: str = "two-sided",
    ) -> Estimate:
        """The fraction that has failed by `time`."""
        use, limit = self.in_use(stress), self.threshold(threshold, of_initial)
        fraction = fraction_failed(self.maximum, time, use, limit)
        return answers.estimate(self.maximum, fraction, alpha, method, side)

    def reliability(
        self,
        time: float,
        stress: Stress = None,
        threshold: float | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        of_initial: float | None = None,
        side: str = "two-sided",
    ) -> Estimate:
        """The fraction still running at `time`: 1 less the `failure_probability`."""
        other = {"lower": "upper", "upper": "lower"}.get(validate.choice(side, "side", SIDES), side)
        failed = self.failure_probability(
            time, stress, threshold, alpha, method, of_initial=of_initial, side=other
        )
        label = "reliability" + failed.label.removeprefix("failure probability")
        value, lower, upper = 1 - failed.value, 1 - failed.upper, 1 - failed.lower
        return replace(failed, value=value, lower=lower, upper=upper, label=label, side=side)

    def acceleration_factor(
        self,
        stress: Stress,
        use_stress: Stress = None,
        alpha: float = 0.05,
        method: str = "wald",
        *,
        side: str = "two-sided",
    ) -> Estimate:
        """Life at `use_stress` over life at `stress`, both constant. No threshold matters."""
        if self.model.relation is None:
            raise AltError("This fit has no relation, so it says nothing of acceleration.")
        factor = answers.acceleration(self.maximum, stress, self.in_use(use_stress, "use_stress"))
        return answers.estimate(self.maximum, factor, alpha, method, side)

    # Answers for the specimens that were measured.

    def specimen_life(
        self,
        specimen: Name,
        stress: Stress = None,
        threshold: float | None = None,
        alpha: float = 0.05,
        *,
        of_initial: float | None = None,
    ) -> Estimate:
        """The age at which one specimen's own path crosses the threshold.

        By default the specimen stays under its own stress. A `stress` takes the place of that from
        time 0, so for a move into use after the test, give the whole history as `alt.Steps`.
        """
        specimens.require_repeated(self.data)
        names = [labels.label(each) for each in self.data.names]
        if (name := labels.find(specimen, names, "The specimen")) is None:
            known = as_list(self.data.names.tolist())
            raise AltError(f"There is no specimen {specimen!r:.60}. They are " + known + ".")
        own = self.data.subset(self.data.owner == names.index(name))
        value, lower, upper = self._lives(own, stress, threshold, alpha, of_initial).iloc[0]
        under = at(stress, own.stress_unit, "at", own.time_unit)
        label = f"life of specimen {name}" + under
        return Estimate(value, lower, upper, label, alpha, "wald", unit=own.time_unit)

    def specimen_lives(
        self,
        stress: Stress = None,
        threshold: float | None = None,
        alpha: float = 0.05,
        *,
        of_initial: float | None = None,
    ) -> pd.DataFrame:
        """A table by specimen of each `specimen_life`: its value, lower and upper bound."""
        specimens.require_repeated(self.data)
        return self._lives(self.data, stress, threshold, alpha, of_initial)

    def _lives(
        self,
        readings: Readings,
        stress: Stress,
        threshold: float | None,
        alpha: float,
        of_initial: float | None,
    ) -> pd.DataFrame:
        use = None if stress is None else self.in_use(stress)
        limit = self.threshold(threshold, of_initial)
        return specimens.own_lives(self.maximum, readings, use, limit, alpha)

    # Checks.

    def compare_scales(
        self,
        p: float = 0.1,
        stress: Stress = None,
        threshold: float | None = None,
        alpha: float = 0.05,
        *,
        of_initial: float | None = None,
    ) -> pd.DataFrame:
        """Fit every value scale with every time scale, and rank them by AIC.

        Given a threshold, each has its `p` quantile with Wald bounds. Scales that cannot be fitted
        come last, with the reason as their `note`. A held value stays held wherever it
        means the same.
        """
        if threshold is None and of_initial is None:
            return comparison.ranking(self.rivals, None)
        use = self.in_use(stress)
        answers.life(self.maximum, p, use, self.threshold(threshold, of_initial))  # or an error

        def answer(found: PathMaximum) -> Estimate:
            limit = answers.threshold_of(found, threshold, of_initial)
            return answers.estimate(found, answers.life(found, p, use, limit), alpha, "wald")

        return comparison.ranking(self.rivals, answer)

    def verdict(
        self,
        stress: Stress = None,
        threshold: float | None = None,
        *,
        of_initial: float | None = None,
        p: float = 0.1,
    ) -> Verdict:
        """The reasons to doubt the `p` quantile of life, worst first, each with what to do.

        The extrapolation in stress is judged if there is a use stress, and that in time if there
        is a threshold too.
        """
        return self._judge.verdict(self._question(p, stress, threshold, of_initial))

    def checks(
        self,
        stress: Stress = None,
        threshold: float | None = None,
        *,
        of_initial: float | None = None,
        p: float = 0.1,
    ) -> Summary:
        """Each test of the model, passed or not, and how far the `p` quantile extrapolates."""
        return self._judge.record(self._question(p, stress, threshold, of_initial))

    def summary(
        self,
        alpha: float = 0.05,
        stress: Stress = None,
        threshold: float | None = None,
        *,
        of_initial: float | None = None,
    ) -> Summary:
        """The `verdict`, then the estimates: as text, or as HTML in Jupyter."""
        spec, data = self.model.spec, self.data
        notes = [f"Log-likelihood {self.llf:.3f}, AIC {self.aic:.2f}."]
        notes.append("Likelihood-ratio intervals." if self.on_edge else "Wald intervals.")
        if spec.predictor.relations:
            notes.append(f"b is the rate at {describe(self.model.reference, data.stress_unit)}.")
        if self.assumed:
            notes.append(f"Held: {', '.join(self.assumed)}.")
        return fit_summary(
            self.verdict(stress, threshold, of_initial=of_initial),
            f"Degradation: {spec.scales_in_words}, {spec.predictor.title}",
            iterative=True,
            data=[f"{data.size_in_words}."],
            estimates=[estimates_table(self, alpha), " ".join(notes)],
            source=[each for each in (data.name, data.credit, data.caveat) if each],
        )

    def plot(
        self,
        stress: Stress = None,
        threshold: float | None = None,
        *,
        of_initial: float | None = None,
    ) -> "Figure":
        """The paths with their fits, and the residuals. With a threshold, also life in use."""
        from ..plots.degradation import paths_overview

        return paths_overview(self, stress, threshold, of_initial=of_initial)

    @property
    def rivals(self) -> list[comparison.Rival]:
        """Internal: the fits on every pair of scales."""
        return self._judge.rivals

    # What the user asked.

    def threshold(self, threshold: float | None, of_initial: float | None) -> Threshold:
        """Internal: the user's threshold, checked."""
        return answers.threshold_of(self.maximum, threshold, of_initial)

    def in_use(self, stress: Stress, name: str = "stress") -> Stress:
        """Internal: the stress that was asked about, or else the use stress. It may be doubted."""
        use = self._use(stress)
        if use is not None:
            tested = self.maximum.problem.likelihood.ageing.tested
            question_units(Quantile(0.5, use), self.model.spec.predictor, tested)
        elif self.model.relation is not None:
            raise AltError(
                Worded(
                    f"Give {name}=, since the readings have no use stress.",
                    "The use stress is needed for an answer.",
                )
            )
        return use

    def _use(self, stress: Stress) -> Stress:
        use = self.data.use_stress if stress is None else stress
        if self.model.relation is not None or use is None:
            return use
        if self.data.aged_stresses.starts_with(use):
            return None
        if stress is None and self.data.stress is not None:
            warn(
                "With no relation, every answer is for the stress on test, and not for the use "
                "stress, " + describe(use, self.data.stress_unit) + "."
            )
        elif stress is not None:
            raise AltError(
                "This fit has no relation, so it cannot answer at the stress "
                + describe(use)
                + ". Leave that out"
                + Worded(" (a threshold is given as threshold=)", "")
                + ", or fit a relation; from one level, hold its slope."
            )
        return None

    def _question(
        self, p: float, stress: Stress, threshold: float | None, of_initial: float | None
    ) -> Question:
        p = validate.probability(p, "p")
        if threshold is None and of_initial is None:
            return Question(p, self._use(stress), None)
        return Question(p, self._use(stress), self.threshold(threshold, of_initial))

    def __repr__(self) -> str:
        return f"PathFit({self.model!r}, llf={self.llf:.4f})"
