"""The variance of an estimate, from the readings that a plan may be expected to give.

The information is the weighted outer product of the scores over those readings, and the variance
of a function of the parameters is gradientᵀ · information⁻¹ · gradient.
"""

import numpy as np

from ..base.errors import AltError
from ..inference.delta import Function
from ..inference.likelihood import differences
from ..models.conditions import Stress
from ..models.staircase import Staircase
from .crossing import Threshold
from .likelihood import GAIN
from .model import PathModel
from .problem import PathProblem
from .reaching import Reached

_STEP = 1e-5  # of a central difference, relative to its scale
_IN_STEP = 1e-10  # scores that the others give to within this show nothing of their own


def log_life(model: PathModel, p: float, stress: Stress, threshold: Threshold) -> Function:
    """ln of a quantile over the model's own, in a form that is smooth under any history."""
    target, law = Reached.of(p, stress), model.law(p, threshold)
    life = float(np.exp(target.checked(law, model.batch[0])))
    return Staircase(target, law, model.batch[0]).shortfall(life)


@np.errstate(all="ignore")
def variance_of(function: Function, problem: PathProblem, model: PathModel) -> float:
    """The variance from one specimen, if the model is true."""
    likelihood, free = problem.likelihood, problem.free
    theta = problem.inside(likelihood.theta_of(model.batch))
    expected = likelihood.expected(theta) if np.isfinite(theta).all() else None
    if expected is None:
        raise _not_separate(problem)
    scores = expected.of_rows(theta)[1][free, 0] * np.sqrt(expected.count[0])

    steps = _STEP * np.where(free, problem.large_change, 1)
    steps[GAIN] = _STEP * abs(theta[0, GAIN])
    slopes = differences(lambda at: function(likelihood.params(at))[:, None], theta, steps[None])

    # Least squares on the scores keeps twice the digits that the information itself would.
    size = np.linalg.norm(scores, axis=1)
    scores, gradient = scores / size[:, None], slopes[0, 0, free] / size
    is_finite = np.isfinite(scores).all() and np.isfinite(gradient).all()
    if not is_finite or np.linalg.matrix_rank(scores, _IN_STEP) < len(scores):
        raise _not_separate(problem)
    weights = np.linalg.lstsq(scores, gradient, rcond=0)[0]
    return float(weights @ weights)


def _not_separate(problem: PathProblem) -> AltError:
    more = ", and at two stresses or more" if problem.slope_count else ""
    return AltError(
        "Under this model the plan cannot separate the parameters. Measure at more times, such as "
        f"time 0, and age specimens until they degrade{more}."
    )
