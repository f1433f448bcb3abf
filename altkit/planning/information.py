"""Fisher information, as the outer product of the scores over the expected data."""

from collections.abc import Iterable

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError
from ..fitting.likelihood import LifeLikelihood
from ..inference.problem import Held
from ..models.conditions import Condition
from ..models.life_model import LifeModel
from ..models.specification import LOCATION, LOG_LINEAR, SCALE, SLOPES, Specification
from ..models.targets import Target, as_target
from .expected import expected_rows
from .trend import trend

_MOST_VARIANCE = 1e10  # beyond this, a standard error of 1 would take ten billion units
_STEP = 1e-4  # of a central difference: this much change in mu, or this part of sigma
_ROUNDING = 1e-7  # a part of a gradient that is this small beside its terms is really 0
_SINGULAR = 1e-12  # a direction with less of the scaled information has none

Known = str | Iterable[str] | None  # the names of parameters that a test need not estimate


def names_in(known: Known) -> tuple[str, ...]:
    """The names of the known parameters, from one name or several."""
    if known is None:
        return ()
    return tuple(known) if isinstance(known, Iterable) and not isinstance(known, str) else (known,)


def slopes_of(model: LifeModel, stresses: set[int]) -> tuple[str, ...]:
    """The names of the slopes in which any of some stresses, by position, plays a part."""
    slopes = [term.name for term in model.spec.predictor.terms if set(term.stresses) & stresses]
    return (*slopes, *(f"sigma_{name}" for name in slopes if f"sigma_{name}" in model.spec.names))


def held_by(model: LifeModel, known: Known) -> Held:
    """The parameters that are not estimated: those `known`, and a sigma that the model fixes."""
    spec, values = model.spec, dict(zip(model.spec.names, model.values, strict=True))
    given = list(names_in(known))
    if spec.distribution.sigma is not None or callable(spec.sigma_law):
        given.append("sigma")
    of_sigma = [name for name in values if name.startswith("sigma")]  # "sigma" stands for them all
    names = [each for name in given for each in (of_sigma if name == "sigma" else [name])]
    if unknown := [name for name in names if name not in spec.names]:
        raise AltError(f"known names {unknown[0]!r}, but the parameters are {', '.join(values)}.")
    if set(names) == set(values):
        raise AltError("Every parameter is known, so the test has nothing to estimate.")
    return {name: values[name] for name in names}


def target_gradient(spec: Specification, params: Array, target: Target) -> tuple[Array, float]:
    """The gradient of the target's working value, and the slope of its reported value in that."""
    step = _steps(spec, params, Condition.of(as_target(target).stress, spec.predictor))
    shifts = np.vstack([np.zeros(len(step)), np.diag(step), -np.diag(step)])
    values = trend(target, spec, params)(params + shifts)
    if not np.isfinite(values).all():
        target.checked(spec, params)  # raises, with the reason, if the target does not exist
        raise AltError(f"The {target.words()} has no variance: it is certain, or all but infinite.")
    up, down = values[1:].reshape(2, -1)
    with np.errstate(all="ignore"):
        return (up - down) / (2 * step), float(target.reported(spec, values[0])[1])


def _steps(spec: Specification, params: Array, condition: Condition) -> Array:
    """A small change in each parameter, for differences of a target under this condition."""
    low, high = condition.extremes.T
    levels = np.column_stack([low, np.where(high < np.inf, high, low + 1)])
    x, _ = spec.predictor.features(levels)
    if spec.sigma_law == LOG_LINEAR:
        x = np.vstack([x, spec.predictor.x(levels)])
    reach = np.abs(x).max(axis=1)
    scale = np.ones(len(params))
    scale[SLOPES] = 1 / np.where(reach > 0, reach, 1 / (1 + np.abs(params[SLOPES])))
    if spec.sigma_law != LOG_LINEAR:
        scale[SCALE] = params[SCALE]
    return _STEP * scale


class Information:
    """The information of one unit under each condition, for the parameters that are not held.

    `matrices` is in coordinates measured from a typical failure, where it is well conditioned;
    `jacobian` takes those to the model's parameters.
    """

    @np.errstate(all="ignore")
    def __init__(
        self,
        model: LifeModel,
        conditions: list[Condition],
        end: float,
        inspections: Array | None,
        held: Held,
    ) -> None:
        rows, code = expected_rows(model, conditions, end, inspections)
        likelihood = LifeLikelihood(model.spec, rows)
        theta = likelihood.theta_of(model.batch)
        jacobian = likelihood.jacobian(theta)[0]
        self.free = np.array([name not in held for name in model.spec.names])
        axes = np.eye(len(self.free))
        for part in SCALE, LOCATION:  # holding one of these ties its coordinate to the others
            if not self.free[part]:
                tie = jacobian[part] @ axes
                axes[part] -= tie / tie[part]
        axes = axes[:, self.free]
        self.jacobian = jacobian @ axes

        # information = Σ chance * score scoreᵀ, over the rows of each condition
        _, scores = likelihood.of_rows(theta)
        scores = axes.T @ scores[:, 0]
        self.matrices = np.empty((len(conditions), len(scores), len(scores)))
        for i, j in zip(*np.triu_indices(len(scores)), strict=True):
            products = np.bincount(code, rows.count[0] * scores[i] * scores[j], len(conditions))
            self.matrices[:, i, j] = self.matrices[:, j, i] = products

    @np.errstate(all="ignore")
    def solve(self, matrices: Array, gradient: Array) -> tuple[Array, Array]:
        """The variance of a target for each matrix, and information⁻¹ · gradient.

        A singular matrix will do if the target lies in the directions that it does inform. If not,
        the variance is inf.
        """
        slope, size = gradient @ self.jacobian, np.abs(gradient) @ np.abs(self.jacobian)
        diagonal = matrices.diagonal(axis1=1, axis2=2)
        blank = ~(diagonal * _MOST_VARIANCE > (_ROUNDING * size) ** 2) | ~(diagonal < np.inf)
        unit = np.where(blank, 0, diagonal**-0.5)
        amounts, directions = np.linalg.eigh(
            np.nan_to_num(matrices * unit[:, None] * unit[..., None])
        )

        # variance = Σ (the gradient along a principal direction)² / the information in it
        along = np.einsum("ni,nij->nj", slope * unit, directions)
        empty = amounts < _SINGULAR
        solved = np.where(empty, 0, along / amounts)
        variance = (solved * along).sum(axis=1)
        missed = (blank & (np.abs(slope) > _ROUNDING * size)).any(axis=1)
        missed |= (empty * along**2).sum(axis=1) > _SINGULAR * (along**2).sum(axis=1)
        variance[missed | ~(variance < _MOST_VARIANCE)] = np.inf
        return variance, unit * np.einsum("nij,nj->ni", directions, solved)

    @np.errstate(all="ignore")
    def log_volume(self, matrices: Array) -> Array:
        """ln of the determinant of the covariance, for each parameter. It is inf if there is none.

        That measures how little is known of all the parameters together.
        """
        unit = matrices.diagonal(axis1=1, axis2=2) ** -0.5
        amounts = np.linalg.eigvalsh(np.nan_to_num(matrices * unit[:, None] * unit[..., None]))
        _, log_stretch = np.linalg.slogdet(self.jacobian[self.free])
        total = 2 * (log_stretch + np.log(unit).sum(axis=1)) - np.log(amounts).sum(axis=1)
        return np.where(amounts.min(axis=1) > _SINGULAR, total / self.free.sum(), np.inf)
