"""What may go wrong in a small test, which its large-sample variance does not show."""

import math
import warnings
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltWarning
from ..models.histories import Ramp
from ..models.life_model import LifeModel
from .goal import level_failures
from .plan import Plan
from .request import Request
from .simulation import simulate

_MOST_RUNS, _FEWEST_RUNS, _UNITS_IN_ALL = 1000, 100, 500_000
_MOST_ON_A_RAMP = 200  # runs, since each takes far longer to fit
_SAFE_FAILURES, _SAFE_ERRORS = 15, 4  # at each level; and between each slope and 0


class Risks(NamedTuple):
    """The shares of `runs` simulated tests that gave no fit, and a slope of the wrong sign."""

    no_fit: float
    wrong_sign: float
    runs: int


def is_large(plan: Plan, n: int, request: Request) -> bool:
    """True if, under each truth, a test is so large that neither risk can matter."""
    for model in request.truths.few(request.target):
        if n * level_failures([plan], [model]).min() < _SAFE_FAILURES:
            return False
        information = n * plan.information(model, request.known)
        scale = np.sqrt(np.diag(information))
        inverse = np.linalg.pinv(information / np.outer(scale, scale), rcond=0, hermitian=True)
        errors = np.sqrt(np.abs(np.diag(inverse))) / scale
        clear = np.abs(model.params[information.index]) > _SAFE_ERRORS * errors
        if not clear[clear.index.isin(model.spec.predictor.slope_names)].all():
            return False
    return True


def risks_of(plan: Plan, n: int, request: Request) -> Risks:
    """Simulate the test, equally often under each truth, and always with the same seed."""
    models, rng = request.truths.models, np.random.default_rng(1)
    on_ramp = any(isinstance(history, Ramp) for history in plan.conditions(request.model)[0])
    most = _MOST_ON_A_RAMP if on_ramp else _MOST_RUNS
    each = math.ceil(np.clip(_UNITS_IN_ALL // n, _FEWEST_RUNS, most) / len(models))
    no_fit = wrong_sign = 0
    for model in models:
        with warnings.catch_warnings(action="ignore", category=AltWarning):
            runs = simulate(plan, model, request.target, n, each, rng, known=request.known)
        fitted = runs.params.to_numpy()[~np.isnan(runs.estimates)]
        no_fit += runs.no_fit
        wrong_sign += int(_wrong_way(plan, model, fitted).sum())
    total = each * len(models)
    return Risks(no_fit / total, wrong_sign / total, total)


def _wrong_way(plan: Plan, model: LifeModel, params: Array) -> Array:
    """True for each fit in which life moves with some tested stress as in truth it does not."""
    spec = model.spec
    tested = np.hstack([condition.extremes for condition in plan.conditions(model)])
    slopes = np.vstack([model.batch, params])[:, spec.mu_slopes]
    wrong = np.zeros(len(params), bool)
    for _, _, grows in spec.predictor.growth(slopes, tested):
        wrong |= grows[1:].any(axis=1) != grows[0].any()
    return wrong
