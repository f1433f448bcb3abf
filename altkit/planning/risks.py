"""What may go wrong in a small test, which its large-sample variance does not show."""

import math
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base.arrays import Array
from ..base.errors import AltWarning
from ..models.histories import Ramp
from ..models.life_model import LifeModel
from .goal import level_failures
from .information import Known
from .plan import Plan
from .request import Request
from .simulation import simulate

_MOST_RUNS, _FEWEST_RUNS, _UNITS_IN_ALL = 1000, 100, 500_000
_MOST_ON_A_RAMP = 200  # runs, since each takes far longer to fit
_SAFE_FAILURES, _SAFE_ERRORS = 15, 4  # at each level; and between each slope and 0
_SAFE_CHANCE = 1e-3  # that a whole group fails between two readouts
_SURE = 2.33  # standard errors: the sign is then wrong in 1% of tests


class Risks(NamedTuple):
    """The shares of `runs` simulated tests that gave no fit, and a slope of the wrong sign."""

    no_fit: float
    wrong_sign: float
    runs: int


def units_for_signs(plan: Plan, model: LifeModel, known: Known, errors: float = _SURE) -> pd.Series:
    """For each slope that is estimated, the units with which it lies so many `errors` from 0."""
    information = plan.information(model, known)
    scale = np.sqrt(np.diag(information))
    inverse = np.linalg.pinv(information / np.outer(scale, scale), rcond=0, hermitian=True)
    variances = np.abs(np.diag(inverse)) / scale**2
    units = variances * (errors / model.params[information.index]) ** 2
    return units[units.index.isin(model.spec.predictor.slope_names)]


def is_large(plan: Plan, n: int, request: Request) -> bool:
    """True if, under each truth, a test is so large that neither risk can matter."""
    return all(
        n * level_failures([plan], [model]).min() >= _SAFE_FAILURES
        and (units_for_signs(plan, model, request.known, _SAFE_ERRORS) < n).all()
        and all_at_once(plan, n, model) < _SAFE_CHANCE
        for model in request.truths.few(request.target)
    )


def all_at_once(plan: Plan, n: int, model: LifeModel) -> float:
    """The greatest chance that all of a group's units fail between the same two readouts."""
    if plan.looks is None:
        return 0.0
    chances = [np.diff(model.cdf([0, *plan.looks], stress)).max() for stress in plan.profiles]
    return float(np.max(np.power(chances, plan.units(n))))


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
