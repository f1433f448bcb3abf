"""What every search is asked: the planning values, the target, and the limits that all share."""

from dataclasses import dataclass, replace

from ..base.validate import Column
from ..models.life_model import LifeModel
from ..models.targets import Target, as_target
from .batch import variances_of
from .families.box import Box
from .families.timing import Timing
from .goal import Goal, least_fraction, least_variance
from .information import Known, held_by, names_in
from .plan import Plan
from .refusals import require_estimates, require_use_level
from .truths import PlanningValues, Truths, truths_of


@dataclass(frozen=True)
class Request:
    """`least` is the fraction of all `n` units that must be expected to fail at each level."""

    truths: Truths
    target: Target
    known: tuple[str, ...]
    timing: Timing
    least: float = 0.0
    n: float | None = None

    @classmethod
    def of(
        cls,
        model: PlanningValues,
        target: Target,
        known: Known,
        end: float,
        inspections: Column | None,
        n_inspections: int | None,
        min_failures: float = 0.0,
        n: int | None = None,
    ) -> "Request":
        """From a user's arguments."""
        truths, known = truths_of(model, target), names_in(known)
        held_by(truths.central, known)  # refuses a name that is no parameter
        timing = Timing.of(end, inspections, n_inspections)
        return cls(truths, as_target(target), known, timing, least_fraction(min_failures, n), n)

    @property
    def model(self) -> LifeModel:
        """The central guess."""
        return self.truths.central

    def within(self, box: Box) -> "Request":
        """The same for a search in a box, which need not estimate the effect of a held stress."""
        require_use_level(box, self.model, self.target, self.known)
        return replace(self, known=box.idle(self.model, self.known))

    def goal(self, balance: float = 0.0) -> Goal:
        """The least mean variance. `balance` is that of `variances_of`."""
        return least_variance(self.truths, self.target, self.known, self.least, balance)

    def variance(self, plan: Plan) -> float:
        """The mean variance of a plan that was found, with any error or warning that it earns."""
        require_estimates(plan, self.truths, self.target, self.known)
        plan.variance(self.model, self.target, known=self.known)  # for its warnings
        return self.mean_variance(plan)

    def mean_variance(self, plan: Plan) -> float:
        """The same, with nothing said."""
        return float(variances_of(self.truths.models, self.target, self.known)([plan]).mean())
