"""Check a fitted model: rank it against others, and test its assumptions."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from ..base import validate
from ..base.errors import AltError, AltWarning
from ..models.distributions import DISTRIBUTIONS, get_distribution
from ..models.life_model import as_target
from ..models.relations import (
    Arrhenius,
    Design,
    Eyring,
    Linear,
    Power,
    Quadratic,
    Relation,
    Relations,
)
from ..models.specification import KHAMIS_HIGGINS, LOG_LINEAR
from ..models.targets import Quantile, Target
from .data import LifeData
from .fit import fit as fit_data
from .likelihood import Likelihood
from .maximum import Search
from .results import LifeFit

_MOST_GROUPS = 20
_NUMBERS = ("llf", "aic", "delta_aic", "value", "lower", "upper")


@dataclass(frozen=True, repr=False)
class RatioTest:
    """A likelihood-ratio test. A small `pvalue` speaks against the `hypothesis`."""

    hypothesis: str
    statistic: float
    df: int

    @property
    def pvalue(self) -> float:
        """From the chi-square distribution, which holds for many failures."""
        return float(special.chdtrc(self.df, self.statistic))

    def __repr__(self) -> str:
        numbers = f"chi-square {self.statistic:.2f} on {self.df} df, p = {self.pvalue:.2g}"
        return f"{self.hypothesis}: {numbers}"


def compare_models(
    data: LifeData,
    target: Target | None = None,
    distributions: Sequence[str] = tuple(DISTRIBUTIONS),
    relations: Any = None,
    alpha: float = 0.05,
) -> pd.DataFrame:
    """Fit each distribution with each relation, and rank them by AIC, with a Wald answer for each.

    The `target` is the B10 life at the data's use stress unless given. The `relations` are the
    usual ones for the data's `stress_unit` unless given as a list. A model that cannot be fitted
    comes last, with the reason as its `note`; warnings go there too.
    """
    if not isinstance(data, LifeData):
        raise AltError(f"data must be an alt.LifeData, not a {type(data).__name__}.")
    if target is None and data.use_stress is None:
        raise AltError("Give a target, such as alt.Quantile(0.1, stress): there is no use stress.")
    target = as_target(Quantile(0.1, data.use_stress) if target is None else target)
    relations = usual_relations(data) if relations is None else relations
    relations = relations if isinstance(relations, list | tuple) else [relations]
    designs = [Design.of(relation) for relation in relations]
    names = [distributions] if isinstance(distributions, str) else distributions
    names = [get_distribution(name).name for name in names]
    rows = [_row(data, name, design, target, alpha) for name in names for design in designs]
    table = pd.DataFrame(rows, columns=["distribution", "relation", *_NUMBERS, "note"])
    if table["value"].isna().all():
        raise AltError(
            f"No model gives an answer. {rows[0]['note'] if rows else 'None was named.'}"
        )
    table["delta_aic"] = table["aic"] - table["aic"].min()
    return table.sort_values("aic", kind="stable", ignore_index=True)


def _row(data: LifeData, name: str, design: Design, target: Target, alpha: float) -> dict[str, Any]:
    """One model's row of the ranking, as far as it gets."""
    row: dict[str, Any] = {"distribution": name, "relation": design.title}
    with warnings.catch_warnings(record=True, action="always", category=AltWarning) as caught:
        try:
            fit = fit_data(data, name, design.given)
            row |= {"llf": fit.llf, "aic": fit.aic}
            answer = fit.estimate(target, alpha)
            row |= {"value": answer.value, "lower": answer.lower, "upper": answer.upper}
            row["note"] = " ".join(dict.fromkeys(str(each.message) for each in caught))
        except AltError as error:
            row["note"] = str(error)
    return row


def usual_relations(data: LifeData) -> list[Relations]:
    """The relations that are commonly fitted to stresses in the data's units."""
    names, units = data._stresses.names, data.stress_unit

    def usual(name: str | None) -> list[Relation]:
        unit = units.get(name) if isinstance(units, dict) else units
        unit = unit.lstrip("°").removeprefix("deg").strip() if isinstance(unit, str) else ""
        if unit in ("C", "K", "F"):
            return [Arrhenius(unit), Eyring(unit), Linear()]
        return [Power(), Linear()]

    if names is None:
        return [*usual(None)]
    return [{name: usual(name)[end] for name in names} for end in (0, -1)]


def curvature_test(fit: LifeFit, which: str | None = None) -> RatioTest:
    """Test a straight relation against its quadratic. `which` picks one of several stresses."""
    design = _as_fit(fit).model._form.design
    names = design.names or ()
    j = (
        0
        if which is None and len(names) < 2
        else names.index(validate.choice(which, "which", names))
    )
    root, llf = design.relations[j].root, []
    for relation in root, Quadratic(root):
        relations = *design.relations[:j], relation, *design.relations[j + 1 :]
        llf.append(_refit(fit, relation=replace(design, relations=relations).given))
    return _test(f"No curvature{f' in {names[j]}' if names else ''}", llf[1] - llf[0], 1)


def common_shape_test(fit: LifeFit) -> RatioTest:
    """Test one sigma against one for each stress level, or for each history.

    Each group has its own location under both, so a wrong relation does not count against sigma.
    Groups with too few failures to fit are left out. With over 20 constant levels, or for a
    Khamis-Higgins fit to one history, the alternative is a sigma that is log-linear in stress.
    """
    form, rows = _as_fit(fit).model._form, fit._search.likelihood.rows
    paths, codes = rows.stresses.groups
    if not 1 < len(paths) <= _MOST_GROUPS:
        if rows.stresses.levels is None and form.stress_effect != KHAMIS_HIGGINS:
            raise AltError(
                f"Under cumulative exposure each history has one sigma, so this needs 2 to "
                f"{_MOST_GROUPS} histories. For steps, a Khamis-Higgins fit can be tested."
            )
        gain = _refit(fit, sigma=LOG_LINEAR) - _refit(fit, sigma=None)
        return _test("No trend of sigma with stress", gain, len(form.design.relations))
    if form.distribution.sigma is not None:
        raise AltError('The exponential has no sigma to test. Fit "weibull" instead.')
    form = replace(form, sigma_law=None)
    slopes = {name: fit.params[name] for name in form.design.slope_names}
    count = rows.count * (codes == np.arange(len(paths))[:, None])
    apart = Search(Likelihood(form, replace(rows, count=count)), slopes).run()
    if apart.exists.sum() < 2:
        raise AltError("Fewer than two groups have enough failures to estimate their own sigma.")
    likelihood = Likelihood(form, replace(rows, count=count[apart.exists]))
    own = apart.top.theta[apart.exists, -1]
    together = optimize.minimize_scalar(
        lambda s: -Search(likelihood, {**slopes, "sigma": np.exp(s)}).run().top.value.sum(),
        bounds=(own.min() - 1e-3, own.max() + 1e-3),
    )
    gain = apart.top.value[apart.exists].sum() + together.fun
    return _test(f"One sigma for {len(own)} of {len(paths)} groups", gain, len(own) - 1)


def _as_fit(fit: Any) -> LifeFit:
    if not isinstance(fit, LifeFit):
        raise AltError(f"fit must be the result of alt.fit, not {fit!r:.60}.")
    return fit


def _refit(fit: LifeFit, **changes: Any) -> float:
    """The log-likelihood of the same fit with some of its arguments changed."""
    model = fit.model
    sigma = model._form.sigma_law or fit._search.sigma
    options: dict[str, Any] = {
        "relation": model.relation,
        "sigma": sigma,
        "stress_effect": model.stress_effect,
    }
    with warnings.catch_warnings(action="ignore", category=AltWarning):  # only its height is used
        return fit_data(fit.data, model.distribution, **options | changes).llf


def _test(hypothesis: str, gain: float, df: int) -> RatioTest:
    return RatioTest(hypothesis, max(2 * float(gain), 0.0), df)
