"""Fisher information, as the outer product of the scores over the expected data."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..base.errors import AltError
from ..base.validate import Array
from ..fitting.likelihood import Likelihood
from ..models.life_model import LifeModel, as_target
from ..models.specification import Form, Held
from ..models.stresses import Path, path_of
from ..models.targets import Target
from .expected import expected_rows

_MOST_VARIANCE = 1e10  # beyond this, a standard error of 1 would take ten billion units


def names_in(known: Any) -> tuple[Any, ...]:
    """The names of the known parameters, from one name or several."""
    if isinstance(known, str) or not isinstance(known, Iterable):
        return () if known is None else (known,)
    return tuple(known)


def held_by(model: LifeModel, known: Any) -> Held:
    """The parameters that are not estimated: those `known`, and a sigma that the model fixes."""
    form, values = model._form, dict(zip(model._form.names, model._values, strict=True))
    names = [
        *names_in(known),
        *["sigma"] * (form.distribution.sigma is not None or callable(form.sigma_law)),
    ]
    spread = [name for name in values if name.startswith("sigma")]
    names = [each for name in names for each in (spread if name == "sigma" else [name])]
    if unknown := [name for name in names if name not in form.names]:
        raise AltError(f"known names {unknown[0]!r}, but the parameters are {', '.join(values)}.")
    if set(names) == set(values):
        raise AltError("Every parameter is known, so the test has nothing to estimate.")
    return {name: values[name] for name in names}


def target_gradient(form: Form, params: Array, target: Target) -> tuple[Array, float]:
    """The gradient of the target's working value, and the slope of its reported value in that."""
    path = path_of(as_target(target).stress, form.design)
    levels = np.array(
        [[low, high if high < np.inf else low + 1] for low, high in (h.extremes for h in path)]
    )
    x = np.vstack([form.design.features(levels)[0], form.design.x(levels)])[: len(params) - 2]
    reach = np.abs(x).max(axis=1)
    last = params[-1] if form.names[-1] != "sigma_intercept" else 1.0
    step = 1e-4 * np.r_[1, 1 / np.where(reach > 0, reach, 1 / (1 + np.abs(params[1:-1]))), last]
    shifts = np.vstack([0 * step, np.diag(step), -np.diag(step)])
    values = target.smooth(form, params)(params + shifts)
    if not np.isfinite(values).all():
        target.checked(form, params)  # raises, with the reason, if the target does not exist
        raise AltError(f"The {target.words()} has no variance: it is certain, or all but infinite.")
    up, down = values[1:].reshape(2, -1)
    with np.errstate(all="ignore"):
        return (up - down) / (2 * step), float(target.reported(form, values[0])[1])


class Information:
    """The information of one unit under each path, for the parameters that are not held.

    `matrices` is in coordinates measured from a typical failure, where it is well conditioned;
    `jacobian` takes those to the model's parameters.
    """

    @np.errstate(all="ignore")
    def __init__(
        self, model: LifeModel, paths: list[Path], end: float, inspections: Array | None, held: Held
    ) -> None:
        rows, path = expected_rows(model, paths, end, inspections)
        likelihood = Likelihood(model._form, rows)
        theta = likelihood.effect.anchored(model._batch)
        jacobian = likelihood.effect.natural(theta)[1][0]
        self.free = np.array([name not in held for name in model._form.names])
        axes = np.eye(len(self.free))
        for end_row in (-1, 0):  # a held intercept ties its own coordinate to the others
            if not self.free[end_row]:
                tie = jacobian[end_row] @ axes
                axes[end_row] -= tie / tie[end_row]
        axes = axes[:, self.free]
        self.jacobian = jacobian @ axes
        scores = axes.T @ likelihood.scores(theta)[:, 0]
        count, path = likelihood.count[0], path[likelihood.order]
        self.matrices = np.empty((len(paths), len(scores), len(scores)))
        for i, j in zip(*np.triu_indices(len(scores)), strict=True):
            products = np.bincount(path, count * scores[i] * scores[j], len(paths))
            self.matrices[:, i, j] = self.matrices[:, j, i] = products

    @np.errstate(all="ignore")
    def solve(self, matrices: Array, gradient: Array) -> tuple[Array, Array]:
        """The variance of a target for each matrix, and information⁻¹ · gradient.

        A singular matrix will do if the target lies in the directions that it does inform. If not,
        the variance is inf.
        """
        slope, size = gradient @ self.jacobian, np.abs(gradient) @ np.abs(self.jacobian)
        diagonal = matrices.diagonal(axis1=1, axis2=2)
        blank = ~(diagonal * _MOST_VARIANCE > (1e-7 * size) ** 2) | ~(diagonal < np.inf)
        unit = np.where(blank, 0, diagonal**-0.5)
        amounts, directions = np.linalg.eigh(
            np.nan_to_num(matrices * unit[:, None] * unit[..., None])
        )
        along = np.einsum("ni,nij->nj", slope * unit, directions)
        empty = amounts < 1e-12
        solved = np.where(empty, 0, along / amounts)
        variance = (solved * along).sum(axis=1)
        missed = (blank & (np.abs(slope) > 1e-7 * size)).any(axis=1)
        missed |= (empty * along**2).sum(axis=1) > 1e-12 * (along**2).sum(axis=1)
        variance[missed | ~(variance < _MOST_VARIANCE)] = np.inf
        return variance, unit * np.einsum("nij,nj->ni", directions, solved)
