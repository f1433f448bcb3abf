"""How the final project turned out: the student's answer and decision, beside the truth."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..base.summary import rounded
from ..inference.estimate import Estimate
from ..models.life_model import LifeModel


@dataclass(frozen=True, repr=False)
class Outcome:
    """The result of `Project.reveal`: the `truth` and its `true_life`, beside the `estimate`.

    `overheated` says whether any test went above the highest safe temperature. `least_variance`
    searches for the variance that the best use of the whole budget would give for a truth.
    """

    truth: LifeModel
    true_life: float
    requirement: float
    estimate: Estimate | None
    overheated: bool
    least_variance: Callable[[LifeModel], float]

    @property
    def held(self) -> bool:
        """Whether the estimate's bounds hold the true life."""
        answer = self.estimate
        return answer is not None and bool(answer.lower <= self.true_life <= answer.upper)

    @property
    def decision(self) -> str:
        """What the bounds say of the requirement: "met", "not met" or "undecided"."""
        return "undecided" if self.estimate is None else decide(self.estimate, self.requirement)

    @property
    def sound(self) -> bool:
        """False if the decision is the opposite of the truth."""
        return self.decision != ("not met" if self.true_life >= self.requirement else "met")

    @property
    def precision(self) -> float:
        """The precision factor reached: √(upper / lower), or value / lower for a lower bound."""
        answer = self.estimate
        if answer is None or answer.lower <= 0:
            return np.inf
        if answer.side == "lower":
            return answer.value / answer.lower
        return float(np.sqrt(answer.upper / answer.lower))

    @property
    def best_precision(self) -> float:
        """The factor to expect, at the same confidence, from the best use of the whole budget.

        That is one test with two ovens, planned with the truth known.
        """
        answer = self.estimate
        if answer is None:
            tail = 0.05 / 2  # that of a 95% interval
        else:
            tail = answer.alpha if answer.side == "lower" else answer.alpha / 2
        standard_error = np.sqrt(self.least_variance(self.truth))
        return float(np.exp(special.ndtri(1 - tail) * standard_error))

    def __repr__(self) -> str:
        truth = self.truth
        meets = "meets" if self.true_life >= self.requirement else "falls short of"
        judged = "which is right" if self.sound else "which is wrong"
        if self.decision == "undecided":
            judged = "which claims nothing false, but settles nothing"
        lines = [
            f"Truth      {truth.distribution.capitalize()} life, activation energy "
            f"{truth.slope:.2f} eV, sigma {truth.sigma:.2f}",
            f"           Its B10 life of {rounded(self.true_life)} h {meets} the requirement "
            f"of {self.requirement:,.0f} h",
        ]
        if self.estimate is not None:
            lines += [
                f"Answer     {self.estimate}",
                f"Bounds     They {'hold' if self.held else 'miss'} the truth",
                f'Decision   "{self.decision}", {judged}',
            ]
        reached = (
            f"a factor of {self.precision:.2f}" if self.precision < np.inf else "no finite factor"
        )
        lines.append(
            f"Precision  You reached {reached}. The best plan for this truth and budget "
            f"expects {self.best_precision:.2f}"
        )
        if self.overheated:
            lines += [
                "Heat       A test went above the safe limit, where units fail too soon",
                "           That steepens a fitted slope, and so flatters the life in use",
            ]
        return "\n".join(lines)


def decide(estimate: Estimate, requirement: float) -> str:
    """The requirement is "met" or "not met" only if the bounds lie wholly on one side of it."""
    if estimate.lower >= requirement:
        return "met"
    return "not met" if estimate.upper < requirement else "undecided"
