"""A fitted model that is not the true one (White, 1982), and plans that resist it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..base import validate
from ..base.errors import AltError
from ..base.summary import symmetric_table
from ..base.validate import Array
from ..fitting.effect import outer
from ..fitting.likelihood import Likelihood
from ..fitting.maximum import Search
from ..fitting.refusals import no_maximum, too_few_levels
from ..models.life_model import LifeModel, as_model, as_target
from ..models.specification import Form, Held
from ..models.targets import Target
from .analysis import analysis, arranged
from .families import steps_family
from .information import target_gradient
from .plan import Plan, as_plan
from .search import least_failures, minimise

_UNITS = 1000  # the limit does not depend on this, but the search's margins are in log-likelihood


@dataclass(frozen=True, eq=False, repr=False)
class Misspecification:
    """The large-sample behaviour of a fit to data from another model.

    The fit converges to `model`. For one unit, `A` is the expected Hessian, `B` the covariance of
    the score within a group of the plan, and `sandwich` is A⁻¹ B A⁻¹. `bias` and `variance` are the
    target's, for `n` units, on the scale of `Plan.variance`.
    """

    model: LifeModel
    bias: float
    variance: float
    n: float
    _free: Array
    _matrices: tuple[Array, Array, Array]

    @property
    def params(self) -> pd.Series:
        """The limit of the estimates."""
        return self.model.params

    @property
    def amse(self) -> float:
        """The asymptotic mean squared error: bias squared plus variance."""
        return self.bias**2 + self.variance

    A = property(lambda self: self._table(0), doc="The expected Hessian of one unit.")
    B = property(lambda self: self._table(1), doc="The covariance of one unit's score.")
    sandwich = property(
        lambda self: self._table(2), doc="The covariance of the estimates, times n."
    )

    def _table(self, which: int) -> pd.DataFrame:
        return symmetric_table(self._matrices[which], self.params.index[self._free])

    def __repr__(self) -> str:
        variance = f"variance {self.variance:.4g} for {self.n:g} units"
        return f"Bias {self.bias:.4g}, {variance}, AMSE {self.amse:.4g}"


@dataclass(frozen=True)
class RobustOptimum:
    """The plan of least AMSE, that AMSE under the worst truth, and the outcome under each truth."""

    plan: Plan
    amse: float
    cases: tuple[Misspecification, ...] = field(repr=False)


def misspecification(
    plan: Any,
    truth: Any,
    distribution: str,
    relation: Any,
    target: Target,
    n: float = 1,
    known: Sequence[str] = (),
    *,
    stress_effect: str | None = None,
    sigma: Any = None,
) -> Misspecification:
    """Fit `distribution` and `relation` to the data that `plan` is expected to give under `truth`.

    The fit has the truth's `stress_effect`, and its way for sigma to depend on stress, unless those
    are given. `sigma` is as in `alt.fit`, or "constant" to estimate one value. Parameters that are
    `known` are held at the truth's values.
    """
    truth = as_model(truth)
    form, held = analysis(truth, distribution, relation, stress_effect, known, sigma)
    return _limit(as_plan(plan), truth, form, held, target, validate.positive(n, "n"), scan=True)


def optimize_robust(
    truth: Any,
    distribution: str,
    relation: Any,
    target: Target,
    n: int,
    end: float = np.inf,
    levels: Sequence[float | None] = (),
    *,
    bounds: tuple[float, float] | None = None,
    min_share: float = 0.0,
    min_failures: float = 0.0,
    known: Sequence[str] = (),
    inspections: Any = None,
    stress_effect: str | None = None,
    sigma: Any = None,
) -> RobustOptimum:
    """The step plan of least AMSE for `n` units, under one `truth` or the worst of a list of them.

    The fit is described as in `misspecification`, and the steps as in `optimize_steps`.
    """
    truths = [
        as_model(each) for each in (truth if isinstance(truth, list | tuple) and truth else [truth])
    ]
    cases = [
        (each, *analysis(each, distribution, relation, stress_effect, known, sigma))
        for each in truths
    ]
    units, schedule = validate.positive(n, "n"), partial(Plan, end=end, inspections=inspections)
    family = steps_family(truths[0], target, schedule, levels, bounds, min_share, density=24)

    def amse(plan: Plan, case: tuple[LifeModel, Form, Held]) -> float:
        try:
            return _limit(plan, *case, target, units, scan=False).amse
        except AltError:  # such a plan is no candidate; if all fail, the last call below says why
            return np.inf

    def cost(plans: Sequence[Plan]) -> Array:
        return np.array([[amse(plan, case) for case in cases] for plan in plans])

    plan = family.build(minimise(family, cost, least_failures(truths, min_failures, n), valleys=3))
    outcomes = tuple(_limit(plan, *case, target, units, scan=True) for case in cases)
    return RobustOptimum(plan, max(outcome.amse for outcome in outcomes), outcomes)


def _limit(
    plan: Plan, truth: LifeModel, form: Form, held: Held, target: Target, n: float, *, scan: bool
) -> Misspecification:
    true_value = as_target(target).checked(truth._form, truth._batch[0])
    likelihood = Likelihood(form, arranged(plan._expected(truth, _UNITS), truth, form))
    if likelihood.failures[0] < 1e-8 * _UNITS:
        raise AltError(
            "Under this plan next to no unit fails. Run for longer, or at a higher stress."
        )
    search = Search(likelihood, held)
    if not search.stresses_vary:
        raise too_few_levels(form.design)
    found = search.run(thorough=scan)
    if not found.exists[0]:
        reason = no_maximum(search, found) if scan else ""
        raise AltError(f"Under this plan the fit has no limit. {reason}")
    theta, share = found.top.theta, likelihood.count / _UNITS
    scores = np.tensordot(search.axes.T, likelihood.scores(theta), axes=1)
    # A wrong model's score has mean 0 over the plan, but not in each group. The groups' sizes are
    # fixed, so the differences between their means add no variance.
    group = likelihood.rows.stresses.groups[1][likelihood.order]
    sizes = np.bincount(group, share[0])[group]
    for score in scores[:, 0]:
        score -= np.bincount(group, share[0] * score)[group] / sizes
    a, b = -found.top.curvature[0] / _UNITS, outer(scores, share)[0]
    if outer(scores, share * (share < 1e-13))[0].trace() > 1e-3 * b.trace():
        raise AltError(
            "The truth's tail is so heavy, for the fitted distribution, that the variance of the "
            "estimates is infinite, or rests on lives too rare for any test to see. Fit a "
            "distribution with a heavier tail."
        )
    params = search.params(theta)[0]
    jacobian = likelihood.effect.natural(theta)[1][0] @ search.axes
    free = np.array([name not in held for name in form.names])
    cov = np.linalg.solve(a, np.linalg.solve(a, b).T)
    gradient, slope = target_gradient(form, params, target)
    back = np.linalg.inv(jacobian[free])
    fitted = target.reported(form, target.checked(form, params))[0]
    return Misspecification(
        LifeModel._of(form, params),
        bias=float(fitted - target.reported(truth._form, true_value)[0]),
        variance=float(gradient @ jacobian @ cov @ (gradient @ jacobian) * slope**2 / n),
        n=n,
        _free=free,
        _matrices=(back.T @ a @ back, back.T @ b @ back, jacobian[free] @ cov @ jacobian[free].T),
    )
