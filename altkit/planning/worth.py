"""What one more unit at a constant stress is worth: the measure of the equivalence theorem."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from ..models.life_model import LifeModel
from ..models.targets import Target
from .batch import batches
from .information import Known, target_gradient
from .plan import Plan


class Worth:
    """For some `candidates`, each a plan of one group. Call it with the share of units in each.

    It gives the worth of a unit in each, over that of the average unit. The shares are the best
    if no candidate is worth more than 1.
    """

    def __init__(
        self, candidates: Sequence[Plan], models: Sequence[LifeModel], target: Target, known: Known
    ) -> None:
        self._cases = []
        for model, batch in zip(models, batches(candidates, models), strict=True):
            gradient, slope = target_gradient(model.spec, model.batch[0], target)
            weight = slope**2 if len(models) > 1 else 1.0  # of its variance, in the mean
            self._cases.append((*batch.information(model, known), gradient, weight))

    def __call__(self, shares: Array, balance: float = 0.0) -> Array:
        """With a `balance`, that much weight goes to the worth for all the parameters together."""
        gains, variances, for_all = [], [], []
        for information, matrices, gradient, weight in self._cases:
            total = np.tensordot(shares, matrices, axes=1)

            # One more unit lowers the variance by dᵀ M d, with d = total⁻¹ · gradient.
            (variance,), (direction,) = information.solve(total[None], gradient)
            gains.append(weight * (direction @ matrices @ direction))
            variances.append(weight * variance)

            # It raises ln det(total) by trace(total⁻¹ M).
            if balance:
                traces = np.tensordot(matrices, np.linalg.inv(total), axes=2)
                for_all.append(traces / len(total))
        worth = np.sum(gains, axis=0) / np.sum(variances)
        return (worth + balance * np.mean(for_all, axis=0)) / (1 + balance) if balance else worth
