"""A fitted model that is not the true one (White, 1982), and plans that resist it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array, weighted_outer
from ..base.errors import AltError
from ..base.progress import task
from ..base.summary import symmetric_table
from ..base.validate import Column
from ..fitting.likelihood import LifeLikelihood
from ..fitting.problem import LifeMaximum, LifeProblem
from ..fitting.refusals import no_maximum, too_few_levels
from ..fitting.shortcuts import by_shortcut
from ..inference.problem import Held
from ..inference.search import climb_to_highest, find_maximum
from ..models.life_model import LifeModel, ModelOrFit, as_model
from ..models.predictor import Relations
from ..models.specification import Sigma, Specification
from ..models.targets import Target, as_target
from .analysis import analysis, arranged
from .families.box import Bounds
from .families.levels import levels_of
from .families.steps import steps_families
from .families.timing import Timing
from .goal import Goal, failure_margin, least_fraction
from .information import Known, target_gradient
from .plan import Plan, PlanOrOptimum, as_plan
from .search import minimise
from .trend import question_trend
from .truths import PlanningValues, worst_cases

_UNITS = 1000  # the limit does not depend on this, but the search's margins are in log-likelihood
_NO_FAILURES = 1e-8  # the fraction failed below which a plan tells nothing
_UNSEEN, _MOST_FROM_UNSEEN = 1e-13, 1e-3  # rows so unlikely may give only this part of the variance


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


@task("Fitting the expected data")
def misspecification(
    plan: PlanOrOptimum,
    truth: ModelOrFit,
    distribution: str,
    relation: Relations,
    target: Target,
    n: float = 1,
    known: Known = (),
    *,
    stress_effect: str | None = None,
    sigma: Sigma = None,
) -> Misspecification:
    """Fit `distribution` and `relation` to the data that `plan` is expected to give under `truth`.

    The fit has the truth's `stress_effect`, and its way for sigma to depend on stress, unless those
    are given. `sigma` is as in `alt.fit`, or "constant" to estimate one value. Parameters that are
    `known` are held at the truth's values.
    """
    truth = as_model(truth)
    spec, held = analysis(truth, distribution, relation, stress_effect, known, sigma)
    limit = _limit(as_plan(plan), truth, spec, held, target, validate.positive(n, "n"), scan=True)
    question_trend(target, spec, limit.model.batch[0])
    return limit


def optimize_robust(
    truth: PlanningValues,
    distribution: str,
    relation: Relations,
    target: Target,
    n: int,
    end: float = np.inf,
    levels: Sequence[float | None] = (),
    *,
    bounds: Bounds = None,
    min_share: float = 0.0,
    min_failures: float = 0.0,
    known: Known = (),
    inspections: Column | None = None,
    stress_effect: str | None = None,
    sigma: Sigma = None,
) -> RobustOptimum:
    """The step plan of least AMSE for `n` units, under one `truth` or the worst of a list of them.

    The truths may also be a dict, or a posterior, for which six draws that span it stand. The fit
    is described as in `misspecification`, and the steps as in `optimize_steps`.
    """
    truths = worst_cases(truth, target)
    cases = [
        (each, *analysis(each, distribution, relation, stress_effect, known, sigma))
        for each in truths
    ]
    units, least = validate.positive(n, "n"), least_fraction(min_failures, n)
    steps, timing = levels_of(truths[0], target, levels, bounds), Timing.of(end, inspections, None)
    families = steps_families(truths[0], steps, timing, min_share, density=24)

    def amse(plan: Plan, case: tuple[LifeModel, Specification, Held]) -> float:
        try:
            return _limit(plan, *case, target, units, scan=False).amse
        except AltError:  # such a plan is no candidate; if all fail, the last call below says why
            return np.inf

    def cost(plans: Sequence[Plan]) -> Array:
        return np.array([[amse(plan, case) for case in cases] for plan in plans])

    def margin(plans: Sequence[Plan]) -> Array:
        return np.hstack([failure_margin(plans, [each], least) for each in truths])

    plan = minimise(families, Goal(cost, margin if least else None), valleys=3).plan
    outcomes = tuple(_limit(plan, *case, target, units, scan=True) for case in cases)
    return RobustOptimum(plan, max(outcome.amse for outcome in outcomes), outcomes)


def _limit(
    plan: Plan,
    truth: LifeModel,
    spec: Specification,
    held: Held,
    target: Target,
    n: float,
    *,
    scan: bool,
) -> Misspecification:
    """The fit to the expected data. Without a `scan` it is the first peak, which is quicker."""
    true_value = as_target(target).checked(truth.spec, truth.batch[0])
    found = _fit_expected_data(plan, truth, spec, held, scan=scan)

    # White's sandwich: cov = A⁻¹ B A⁻¹
    a, b = -found.problem.curvature(found.top)[0] / _UNITS, _score_covariance(found)
    cov = np.linalg.solve(a, np.linalg.solve(a, b).T)

    gradient, slope = target_gradient(spec, found.params, target)
    gradient = slope * gradient @ found.jacobian
    fitted, _ = target.reported(spec, target.checked(spec, found.params))
    true, _ = target.reported(truth.spec, true_value)
    jacobian = found.jacobian[found.problem.free]
    back = np.linalg.inv(jacobian)
    return Misspecification(
        LifeModel.from_vector(spec, found.params),
        bias=float(fitted - true),
        variance=float(gradient @ cov @ gradient / n),
        n=n,
        _free=found.problem.free,
        _matrices=(back.T @ a @ back, back.T @ b @ back, jacobian @ cov @ jacobian.T),
    )


def _fit_expected_data(
    plan: Plan, truth: LifeModel, spec: Specification, held: Held, *, scan: bool
) -> LifeMaximum:
    likelihood = LifeLikelihood(spec, arranged(plan.expected_data(truth, _UNITS), truth, spec))
    if likelihood.size[0] < _NO_FAILURES * _UNITS:
        raise AltError(
            "Under this plan next to no unit fails. Run for longer, or at a harsher stress."
        )
    problem, runs = LifeProblem(likelihood, held), likelihood.runs
    if not problem.identified:
        raise too_few_levels(spec.predictor)
    if scan:
        found = by_shortcut(problem) or find_maximum(problem)
    else:
        found = climb_to_highest(problem, problem.first_guess(runs), runs)
    if not found.exists[0]:
        reason = no_maximum(found) if scan else ""
        raise AltError(f"Under this plan the fit has no limit. {reason}")
    return found


def _score_covariance(found: LifeMaximum) -> Array:
    """B, the covariance of one unit's score within its group, along the problem's axes."""
    likelihood = found.problem.likelihood
    _, scores = likelihood.of_rows(found.top.theta)
    scores, share = np.tensordot(found.problem.axes.T, scores, axes=1), likelihood.count / _UNITS

    # A wrong model's score has mean 0 over the plan, but not in each group. The groups' sizes are
    # fixed, so the differences between their means add no variance.
    group = likelihood.rows.stresses.groups.codes
    sizes = np.maximum(np.bincount(group, share[0]), np.finfo(float).tiny)  # a group may be empty
    for score in scores[:, 0]:
        score -= (np.bincount(group, share[0] * score) / sizes)[group]

    b = weighted_outer(scores, share)[0]
    if weighted_outer(scores, share * (share < _UNSEEN))[0].trace() > _MOST_FROM_UNSEEN * b.trace():
        raise AltError(
            "The truth's tail is so heavy, for the fitted distribution, that the variance of the "
            "estimates is infinite, or rests on lives too rare for any test to see. Fit a "
            "distribution with a heavier tail."
        )
    return b
