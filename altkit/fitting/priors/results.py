"""A posterior for a life model: it answers as a fit does, from its draws."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.errors import AltError, warn
from ...base.plain import Worded
from ...base.progress import task
from ...base.summary import Summary, listed, rounded
from ...base.verdict import Verdict
from ...inference.bounds import Options
from ...inference.delta import Function, values_of
from ...inference.estimate import POSTERIOR, Estimate, bound_levels
from ...inference.posterior.prior import Prior
from ...inference.posterior.sampling import Draws
from ...inference.results import fit_summary
from ...models.conditions import Stress
from ...models.life_model import LifeModel
from ...models.targets import Target, question_units
from ..answers import Answers
from ..data import LifeData
from ..summary import data_parts, estimate_parts, model_title, residuals_table, source_parts, titled
from ..verdict import Judge

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FOR_A_BAND = 2000  # of the draws: enough for a picture
_FEW_WITHOUT_VALUE = 1e-3  # so small a part of the posterior may lack a value, and be left out


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Answers):
    """The result of `alt.posterior`. It answers as a `LifeFit` does, with medians.

    Each interval is *credible*: given the data and the priors, it holds the value with the stated
    probability. Answers take `alpha` and `side`; leave `method` out. `draws` is a table of equally
    weighted draws of the parameters, and `model` lies at their middle.
    """

    data: LifeData
    model: LifeModel
    priors: dict[str, Prior]
    draws: pd.DataFrame
    _weighted: Draws
    _held: list[str]  # in words
    _judge: Judge

    @property
    def weighted_draws(self) -> Draws:
        """Internal: the draws from which every answer comes."""
        return self._weighted

    @property
    def ess(self) -> float:
        """The effective sample size: how many independent draws the weighted ones are worth."""
        return self._weighted.effective_size

    @property
    def warnings(self) -> Verdict:  # type: ignore[override]
        """What `alt.posterior` warned of."""
        return self._judge.at_once

    @property
    def params(self) -> pd.Series:
        """The median of each parameter."""
        return pd.Series(self._weighted.quantile(self._weighted.params, 0.5), self.model.spec.index)

    def working_cov(self) -> Array:
        params = self._weighted.params  # less one of them, so that a held one has exactly 0
        return np.atleast_2d(np.cov((params - params[0]).T, aweights=self._weighted.weight))

    @property
    def bse(self) -> pd.Series:
        """The standard deviations; inf where a few draws far out in a heavy tail would set one."""
        errors, (lower, upper) = super().bse, self.conf_int().to_numpy().T
        return errors.where(errors <= upper - lower, np.inf)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The credible interval of each parameter, with an equal chance beyond each end."""
        ends = self._weighted.quantile(self._weighted.params, bound_levels(alpha, "two-sided"))
        return pd.DataFrame(ends.T, self.model.spec.index, ["lower", "upper"])

    @property
    def takes_stress(self) -> bool:
        return bool(self.model.spec.predictor.relations)

    @property
    def assumed(self) -> list[str]:
        phrases = list(self._held)
        for name, prior in self.priors.items():
            words = self.model.spec.words_for(name)
            likely = f"{words.title} likely (95%) {words.between(*prior.likely_range, 3)}"
            phrases.append(Worded(f"a prior for {name}", likely))
        return phrases

    @task("Finding the bounds")
    def estimate(
        self, target: Target, alpha: float = 0.05, method: str = "wald", **options: Unpack[Options]
    ) -> Estimate:
        """A target's median, with an interval that holds it with probability 1 - `alpha`."""
        side, spec = options.pop("side", "two-sided"), self.model.spec
        if method not in ("wald", POSTERIOR) or options:
            raise AltError(
                "A posterior has one kind of interval, from the draws that it has already made. "
                f"Leave out {listed([f'{name}=' for name in options]) or 'method='}."
            )
        lower_level, upper_level = bound_levels(alpha, side)
        target = self.asked(target)
        target.checked(spec, self.model.batch[0])
        question_units(target, spec.predictor, self._judge.tested)

        label, weighted = self.label(target), self._weighted
        working = values_of(partial(target.working, spec), weighted.params)
        if (missing := weighted.weight @ np.isnan(working)) > _FEW_WITHOUT_VALUE:
            raise AltError(
                "The " + label + f" does not exist for {missing:.1%} of the posterior. Give the "
                "slope a prior under which life grows as the stress falls."
            )
        levels = [0.5, lower_level or 0, upper_level or 1]
        value, lower, upper = target.natural(spec, weighted.quantile(working, levels)).tolist()
        least, most = target.limits
        if upper_level and upper == np.inf:
            so = Worded(", so it is inf.", ", so it has no limit.")
            warn("The posterior does not close the upper bound of the " + label + so)
        lower, upper = lower if lower_level else least, upper if upper_level else most
        unit = target.unit(self.data.time_unit)
        return Estimate(
            value, lower, upper, label, alpha, POSTERIOR, side, unit, listed(self.assumed)
        )

    def band(self, function: Function, alpha: float) -> Array:
        values = values_of(function, self.draws.to_numpy()[:_FOR_A_BAND])
        lower, upper = np.quantile(
            values, np.array(bound_levels(alpha, "two-sided")), axis=0, method="nearest"
        )
        return np.array([lower, values_of(function, self.model.batch)[0], upper])

    def residuals(self) -> pd.DataFrame:
        """Each row's bounds as z under `model`, as for a `LifeFit`."""
        return residuals_table(self.data, self.model)

    def verdict(self, stress: Stress = None) -> Verdict:
        """The reasons to doubt an answer at the use `stress`, worst first, each with what to do.

        The model is checked on the data alone, if they can be fitted without the priors.
        """
        return self._judge.verdict(self.optional_stress(stress))

    def checks(self, stress: Stress = None) -> Summary:
        """Tests of the model on the data alone, and how far an answer at `stress` extrapolates."""
        return self._judge.record(self.optional_stress(stress))

    def summary(self, alpha: float = 0.05, stress: Stress = None) -> Summary:
        """The `verdict` at the use `stress`, then the parameters and their priors."""
        priors = [f"The prior of {name} is {prior}." for name, prior in self.priors.items()]
        note = (
            "Any other parameter is flat, and sigma in its log. The table has the posterior's "
            "medians, standard deviations and credible intervals."
        )
        size = f"The effective sample size is {rounded(self.ess, 2)}, of {len(self.draws):,} draws."
        return fit_summary(
            self.verdict(stress),
            titled(self.data, f"posterior for {model_title(self.model.spec)}"),
            iterative=False,
            data=[size, *data_parts(self.data)],
            estimates=[*estimate_parts(self, self.model.spec, alpha, stress), *priors, note],
            source=source_parts(self.data),
        )

    def plot(self, stress: Stress = None) -> "Figure":
        """Each prior against its posterior. Given a `stress`, the plots of a fit instead."""
        from ...plots import overview, priors_overview

        return priors_overview(self) if stress is None else overview(self, stress)

    def __repr__(self) -> str:
        return f"Posterior({self.model!r}, ess={rounded(self.ess, 2)})"
