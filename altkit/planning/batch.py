"""Many plans at once. A condition that several of them share is worked out only once."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from ..base.arrays import Array
from ..models.conditions import Condition
from ..models.life_model import LifeModel
from ..models.targets import Target
from .information import Information, Known, held_by, target_gradient
from .stages import stage_chances


class Groups(Protocol):
    """What a batch needs to know of a plan."""

    @property
    def fractions(self) -> tuple[float, ...]: ...
    @property
    def inspections(self) -> tuple[float, ...] | None: ...
    @property
    def stop(self) -> float: ...
    @property
    def looks(self) -> Array | None: ...

    def conditions(self, model: LifeModel) -> list[Condition]: ...


class Batch:
    """Plans that stop together, and have equally many inspections.

    It serves any model that has the same relations as this one.
    """

    def __init__(self, plans: Sequence[Groups], model: LifeModel) -> None:
        self.plans, self.stop = plans, plans[0].stop
        numbers: dict[tuple[Condition, object], int] = {}
        self.conditions: list[Condition] = []
        self.groups: list[list[int]] = []  # for each plan, the number of each group's condition
        looks = []
        for plan in plans:
            keys = [(condition, plan.inspections) for condition in plan.conditions(model)]
            for key in keys:
                if numbers.setdefault(key, len(numbers)) == len(self.conditions):
                    self.conditions.append(key[0])
                    looks.append(plan.looks)
            self.groups.append([numbers[key] for key in keys])
        self.looks = None if plans[0].inspections is None else np.array(looks)
        self._plan = np.repeat(np.arange(len(plans)), [len(each) for each in self.groups])
        self._group = np.concatenate(self.groups)
        self._fraction = np.concatenate([plan.fractions for plan in plans])

    def information(self, model: LifeModel, known: Known) -> tuple[Information, Array]:
        """The information of each condition, and the matrix of each plan."""
        each = Information(model, self.conditions, self.stop, self.looks, held_by(model, known))
        matrices = np.zeros((len(self.plans), *each.matrices.shape[1:]))
        np.add.at(matrices, self._plan, self._fraction[:, None, None] * each.matrices[self._group])
        return each, matrices

    def stage_failures(self, model: LifeModel) -> list[Array]:
        """For each plan, the fraction of all units that fails in each step of each group."""
        chances = stage_chances(model, self.conditions, self.stop)
        return [
            np.concatenate(
                [share * chances[j] for j, share in zip(own, plan.fractions, strict=True)]
            )
            for plan, own in zip(self.plans, self.groups, strict=True)
        ]


def batches(plans: Sequence[Groups], models: Sequence[LifeModel]) -> list[Batch]:
    """A batch for each model. Those with the relations of the first share one."""
    first, predictor = Batch(plans, models[0]), models[0].spec.predictor
    return [first if each.spec.predictor == predictor else Batch(plans, each) for each in models]


def variances_of(
    models: LifeModel | Sequence[LifeModel], target: Target, known: Known, balance: float = 0.0
) -> Callable[[Sequence[Groups]], Array]:
    """A function that gives many variances at once, as (plans, models); inf where there is none.

    With a `balance`, each is multiplied by that power of the typical variance of a parameter. So a
    plan that leaves some parameter unknown costs more, even if the target does not need it.
    """
    truths = [models] if isinstance(models, LifeModel) else models
    gradients = [target_gradient(model.spec, model.batch[0], target) for model in truths]

    def cost(plans: Sequence[Groups]) -> Array:
        columns = []
        for model, batch, (gradient, slope) in zip(
            truths, batches(plans, truths), gradients, strict=True
        ):
            each, matrices = batch.information(model, known)
            variances, _ = each.solve(matrices, gradient)
            variances *= np.where(variances < np.inf, slope**2, 1)  # the slope may round to 0
            if balance:
                variances *= np.exp(balance * each.log_volume(matrices))
            columns.append(variances)
        return np.column_stack(columns)

    return cost
