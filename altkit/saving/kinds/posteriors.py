"""Posteriors. The draws are stored, so the answers are the same whatever the seed was."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.plain import Worded, plain
from ...base.verdict import Doubt
from ...fitting import assumptions
from ...fitting.data import LifeData
from ...fitting.likelihood import LifeLikelihood
from ...fitting.priors import Posterior
from ...fitting.priors.posterior import search_alone
from ...fitting.problem import LifeProblem
from ...fitting.rows import rows_of
from ...fitting.unanchored import MIXED
from ...fitting.verdict import Judge
from ...inference.posterior.prior import Prior
from ...inference.posterior.sampling import Draws
from ...models.life_model import LifeModel
from .kind import COLUMN, NUMBER, Fields, Kind, Unstorable, check_fields, check_items, simple

_OWN_DOUBTS = ("prior conflict", "few draws")  # the others follow from the data and the model
_DOUBT = dict.fromkeys(["kind", "reason", "remedy", "plain_reason", "plain_remedy"], str)


class NamedPrior(NamedTuple):
    """A distribution of `scipy.stats` by its `name`, and its `params` by theirs."""

    name: str
    params: dict[str, float]


def _family(name: str) -> Any:
    """The continuous distribution of that name in `scipy.stats`, or None. Nothing else is found."""
    from scipy import stats  # slow to import

    found = vars(stats).get(name)
    return found if isinstance(found, stats.rv_continuous) else None


def _named(frozen: Any, parameter: str) -> NamedPrior:
    own = getattr(frozen, "dist", frozen)
    name = str(getattr(own, "name", type(own).__name__))
    family = _family(name)
    is_ordinary = type(frozen) is type(_family("norm")())  # others have settings of their own
    if family is None or type(own) is not type(family) or not is_ordinary:
        raise Unstorable(
            f"the prior of {parameter} ({name})",
            "A file holds only scipy's named distributions, such as scipy.stats.norm(0.8, 0.04).",
        )
    names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    params = dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    return NamedPrior(name, {key: float(value) for key, value in params.items()})


def _prior(named: NamedPrior, parameter: str) -> Prior:
    check_items(named.params.values(), NUMBER)
    frozen = _family(named.name)(**named.params)
    return Prior.of(frozen, parameter, positive=parameter in LifeLikelihood.positive)


def _doubt_fields(doubt: Doubt) -> Fields:
    return {
        "kind": doubt.kind,
        "reason": doubt.reason,
        "remedy": doubt.remedy,
        "plain_reason": plain(doubt.reason),
        "plain_remedy": plain(doubt.remedy),
    }


def _doubt(fields: Fields) -> Doubt:
    check_fields(fields, _DOUBT)
    reason = Worded(fields["reason"], fields["plain_reason"])
    return Doubt(fields["kind"], reason, Worded(fields["remedy"], fields["plain_remedy"]))


def _posterior_fields(belief: Posterior) -> Fields:
    weighted = belief.weighted_draws
    columns = dict(zip(belief.model.spec.names, weighted.params.T, strict=True))
    held = [name for name in columns if name not in belief.priors and not np.ptp(columns[name])]
    return {
        "data": belief.data,
        "model": belief.model,
        "fixed": {name: columns[name][0] for name in held},
        "priors": {name: _named(prior.frozen, name) for name, prior in belief.priors.items()},
        "weighted_draws": columns,
        "weights": weighted.weight,
        "draws": {name: belief.draws[name].to_numpy() for name in belief.draws},
        "doubts": [_doubt_fields(each) for each in belief.warnings if each.kind in _OWN_DOUBTS],
    }


def _posterior(
    data: LifeData,
    model: LifeModel,
    fixed: dict[str, float],
    priors: dict[str, NamedPrior],
    weighted_draws: dict[str, Array],
    weights: Array,
    draws: dict[str, Array],
    doubts: list[Fields],
) -> Posterior:
    spec = model.spec
    held, _ = assumptions.checked(spec, {}, fixed, None)
    if not set(priors) <= set(spec.names) - set(held):
        raise ValueError("a prior is for no free parameter")
    known = {name: _prior(named, name) for name, named in priors.items()}

    params = _table(weighted_draws, spec.names)
    if any(np.any(weighted_draws[name] != value) for name, value in held.items()):
        raise ValueError("a held parameter has other values among the draws")
    if len(weights) != len(params) or weights.min() <= 0 or not np.isclose(weights.sum(), 1):
        raise ValueError("the draws need a positive weight each, and those must add up to 1")
    unkept = np.empty((len(weights), 0))  # the sampler's own coordinates, which no answer needs
    weighted = Draws(u=unkept, theta=unkept, params=params, log_likelihood=unkept, weight=weights)

    anchored = MIXED.isdisjoint([*held, *known])
    likelihood = LifeLikelihood(spec, rows_of(data, spec.predictor), anchored=anchored)
    alone = LifeProblem(likelihood, held)
    found = search_alone(alone)
    fitted = found if found is not None and found.exists[0] else None
    return Posterior(
        data,
        model,
        known,
        pd.DataFrame(_table(draws, spec.names), columns=spec.index),
        weighted,
        assumptions.in_words(spec, alone),
        Judge(data, model, likelihood, fitted, [_doubt(each) for each in doubts]),
    )


def _table(columns: dict[str, Array], names: list[str]) -> Array:
    """Draws as (draws, parameters)."""
    check_fields(columns, dict.fromkeys(names, COLUMN))
    table = np.column_stack([columns[name] for name in names])
    if not len(table):
        raise ValueError("there are no draws")
    positive = [name in LifeLikelihood.positive for name in names]
    if not np.isfinite(table).all() or (table[:, positive] <= 0).any():
        raise ValueError("a draw has a value that its parameter cannot have")
    return table


_POSTERIOR = {
    "data": LifeData,
    "model": LifeModel,
    "fixed": dict,
    "priors": dict,
    "weighted_draws": dict,
    "weights": COLUMN,
    "draws": dict,
    "doubts": list,
}

KINDS = [
    simple("prior", NamedPrior, name=str, params=dict),
    Kind("posterior", (Posterior,), _POSTERIOR, _posterior_fields, _posterior),
]
