"""A fitted life model: its estimates, their uncertainty, and the answers that follow."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from ..base import validate
from ..base.errors import warn
from ..base.plain import Worded
from ..base.summary import Summary
from ..base.verdict import Doubt, Verdict
from ..inference import bounds
from ..inference.estimate import Estimate
from ..models.conditions import Stress
from ..models.life_model import LifeModel
from ..models.targets import Target, question_units
from . import assumptions
from .data import LifeData
from .doubts import FEW_FAILURES, of_the_maximum, too_little_data, unsettled_slope
from .inferred import Basis, Inferred
from .problem import LifeMaximum
from .summary import levels_table, residuals_table, summarise
from .verdict import Judge

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LifeFit(Inferred):
    """The result of `alt.fit`. It exists only if the likelihood has a single finite maximum.

    `llf` is the log-likelihood, for the density of time. `warnings` holds what `alt.fit` warned of:
    the part of the `verdict` that needs no further fit and no use stress.
    Every answer takes the options of `estimate`. Its `stress` defaults to the data's use stress.
    """

    data: LifeData
    model: LifeModel
    llf: float
    iterations: int
    warnings: tuple[Doubt, ...]
    maximum: LifeMaximum  # what the search found, for the engine's own use
    _judge: Judge

    def __init__(self, data: LifeData, maximum: LifeMaximum) -> None:
        model = LifeModel.from_vector(maximum.problem.likelihood.spec, maximum.params)
        own, in_use = of_the_maximum(maximum), partial(unsettled_slope, maximum)
        judge = Judge(data, model, maximum.problem.likelihood, maximum, own, in_use)
        validate.assign(
            self,
            data=data,
            model=model,
            llf=maximum.llf,
            iterations=int(maximum.top.iterations[0]),
            warnings=tuple(judge.at_once),
            maximum=maximum,
            _judge=judge,
        )

    @property
    def params(self) -> pd.Series:
        """The estimates: intercept, slope(s) and sigma."""
        return self.model.params

    @property
    def basis(self) -> Basis:
        return Basis(self.maximum, self.model.spec)

    @property
    def takes_stress(self) -> bool:
        return bool(self.model.spec.predictor.relations)

    @property
    def assumed(self) -> list[str]:
        """What was held or kept in a range, in words."""
        return assumptions.in_words(self.model.spec, self.maximum.problem)

    @property
    def levels(self) -> pd.DataFrame:
        """The units and the failures at each stress level."""
        return levels_table(self.data)

    def residuals(self) -> pd.DataFrame:
        """Each row's bounds as z, which under the model is a sample from the standard distribution.

        They are censored as the times are: `upper` is inf for a unit still running. If any unit
        entered late, there is a column `entry` too.
        """
        return residuals_table(self.data, self.model)

    def mean_life(
        self,
        stress: Stress | None = None,
        alpha: float = 0.05,
        method: str = "wald",
        **options: Unpack[bounds.Options],
    ) -> Estimate:
        """The mean life. It is an error to ask for one that is infinite."""
        mean = super().mean_life(stress, alpha, method, **options)
        if mean.method == "wald" and mean.upper < np.inf and "sigma" in self.model.spec.names:
            sigma = self.conf_int(alpha, **options).loc["sigma", "upper"]
            if np.isinf(self.model.spec.distribution.log_mean(np.array(sigma))):
                adjusted = Worded('method="adjusted"', "the adjusted bounds")
                warn(
                    f"Sigma may be as high as {sigma:.3g}, so the mean may be infinite whatever "
                    "its Wald bound says. Ask for " + adjusted + ", or for a quantile."
                )
        return mean

    def quantity(self, of: str | Target) -> bounds.Quantity:
        quantity = super().quantity(of)
        return (
            replace(quantity, unit=self.model.spec.predictor.unit_of(of))
            if isinstance(of, str)
            else quantity
        )

    def question(self, target: Target, method: str) -> None:
        tested = self.maximum.problem.likelihood.standardise.integral.levels
        question_units(target, self.model.spec.predictor, tested)
        is_rough = method == "wald" and self.data.n_failures < FEW_FAILURES
        if is_rough and (doubt := too_little_data(self.maximum)):
            warn(doubt)

    def verdict(self, stress: Stress | None = None) -> Verdict:
        """The reasons to doubt an answer at the use `stress`, worst first, each with what to do.

        With no use stress, here or in the data, the extrapolation is not judged.

        >>> import altkit as alt
        >>> fit = alt.fit(alt.datasets.load("ic_device"), "lognormal", alt.Arrhenius("C"))
        >>> [doubt.kind for doubt in fit.verdict(stress=100)]
        ['failed check', 'extrapolation']
        """
        return self._judge.verdict(self.optional_stress(stress))

    def summary(self, alpha: float = 0.05, stress: Stress | None = None) -> Summary:
        """The `verdict` at the use `stress`, then the estimates: as text, or as HTML in Jupyter."""
        tests = [check.text for check in self._judge.checks if check.of_a_factor]
        notes = [*tests, self.likelihood_note()]
        return summarise(self, self.model, self.verdict(stress), alpha, stress, notes)

    def checks(self, stress: Stress | None = None) -> Summary:
        """Tests of the model's assumptions, and how far an answer at use `stress` extrapolates."""
        return self._judge.record(self.optional_stress(stress))

    def plot(self, stress: Stress | None = None) -> "Figure":
        """Up to four plots of `alt.plots` in one figure, with `stress` as the use stress."""
        from ..plots import overview

        return overview(self, stress)

    def __repr__(self) -> str:
        return f"LifeFit({self.model!r}, llf={self.llf:.4f})"
