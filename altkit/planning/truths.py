"""Planning values that are in doubt: several models, any of which may be the truth."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base import validate
from ..base.errors import AltError
from ..fitting.priors.results import Posterior
from ..models.life_model import LifeModel, ModelOrFit, as_model
from ..models.relations import Arrhenius
from ..models.targets import Target, as_target

_DRAWS = 50  # of a posterior, which stand for all of it
_FEW = 6  # truths, for a rough search


@dataclass(frozen=True)
class Truths:
    """Equally likely models by name, and the `central` guess among them."""

    named: dict[Hashable, LifeModel]
    central: LifeModel

    @property
    def models(self) -> list[LifeModel]:
        """The models, without their names."""
        return list(self.named.values())

    def under(self, name: Hashable) -> str:
        """Words for a message about one truth; none if it is the only one."""
        return f" under the truth {name!r}" if len(self.named) > 1 else ""

    def few(self, target: Target) -> list[LifeModel]:
        """Some that span them all, from the lowest value of the target to the highest."""
        if len(self.named) <= _FEW:
            return self.models
        ranked = sorted(self.models, key=lambda model: target.checked(model.spec, model.batch[0]))
        return [ranked[round(place)] for place in np.linspace(0, len(ranked) - 1, _FEW)]


PlanningValues = ModelOrFit | Sequence[ModelOrFit] | Mapping[Hashable, ModelOrFit] | Truths


def truths_of(values: PlanningValues, target: Target) -> Truths:
    """From one model or fit, a list or a dict of them, or a posterior."""
    if isinstance(values, Truths):
        return values
    if isinstance(values, Posterior):
        return Truths(dict(enumerate(_draws(values, as_target(target)), 1)), values.model)
    named = _named(values)
    return Truths(named, _central(list(named.values())))


def worst_cases(values: PlanningValues, target: Target) -> list[LifeModel]:
    """For a search against the worst truth: every one, or a few that span a posterior."""
    if isinstance(values, Posterior):
        return truths_of(values, target).few(target)
    return list(_named(values).values())


def _named(values: object) -> dict[Hashable, LifeModel]:
    given = validate.planning_values(values)
    if any(isinstance(each, Posterior) for each in given.values()):
        raise AltError("A posterior is a list of models already. Give it by itself.")
    return {name: as_model(each) for name, each in given.items()}


def _draws(posterior: Posterior, target: Target) -> list[LifeModel]:
    """The middle draw of each fiftieth of the posterior, in the order of the target's value."""
    spec, draws = posterior.model.spec, posterior.draws.to_numpy()
    order = np.argsort(target.working(spec, draws))
    middles = ((np.arange(_DRAWS) + 0.5) * len(draws) / _DRAWS).astype(int)
    return [LifeModel.from_vector(spec, draws[row]) for row in order[middles]]


def _central(models: list[LifeModel]) -> LifeModel:
    """The model with the mean of each parameter. If they differ in kind, it is the first."""
    first = models[0]
    if any(model.spec.predictor.names != first.spec.predictor.names for model in models):
        raise AltError("The models must all have the same stresses, in the same order.")
    for relations in zip(*(model.spec.predictor.relations for model in models), strict=True):
        scales = {each.root.unit for each in relations if isinstance(each.root, Arrhenius)}
        if len(scales) > 1:
            raise AltError(f"The models must share one temperature scale, not {sorted(scales)}.")
    if len(models) == 1 or any(model.spec != first.spec for model in models):
        return first
    return LifeModel.from_vector(first.spec, np.mean([model.values for model in models], axis=0))
