"""Say why no plan will do, and which limit to relax."""

import itertools

import numpy as np

from ..base.errors import AltError
from ..base.plain import Worded, message_of
from ..models.conditions import Condition
from ..models.life_model import LifeModel
from ..models.targets import Target
from ..models.wording import describe
from .batch import variances_of
from .families.box import Box
from .families.timing import Timing
from .information import Known, names_in
from .plan import Plan
from .truths import Truths

_NEXT_TO_NONE = 1e-4  # the fraction failed


def require_failures(box: Box, timing: Timing, truths: Truths) -> None:
    """Refuse a box in which next to nothing fails."""
    if timing.stop == np.inf:
        return
    corners = box.above_zero.corners
    for name, model in truths.named.items():
        chances = [float(model.cdf(timing.stop, corner)) for corner in corners]
        if max(chances) < _NEXT_TO_NONE:
            harshest = describe(box.corners[np.argmax(chances)])
            raise AltError(
                f"Within these limits next to no unit fails{truths.under(name)}: fewer than one "
                f"in {1 / _NEXT_TO_NONE:,.0f}, even at the harshest stress ({harshest}). "
                + Worded(
                    "Run for longer, with a later end, or allow a harsher stress in bounds.",
                    "Run for longer, or at a harsher stress.",
                )
            )


def require_estimates(
    plan: Plan, truths: Truths, target: Target, known: Known, *, every: bool = False
) -> None:
    """Refuse a search's best plan if it cannot estimate the target, or else `every` parameter."""
    variances = variances_of(truths.models, target, known, balance=float(every))([plan])[0]
    for (name, model), variance in zip(truths.named.items(), variances, strict=True):
        if variance < np.inf:
            continue
        opening = f"No plan of this kind will do{truths.under(name)}. "
        try:
            plan.variance(model, target, known=known)
        except AltError as error:
            raise AltError(opening + message_of(error)) from None
        raise AltError(
            opening + "Its data cannot separate every parameter. Allow more levels, wider ranges "
            "of stress, a longer test or more inspections"
            + Worded(", or name parameters that are known with known=.", ".")
        )


def require_use_level(box: Box, model: LifeModel, target: Target, known: Known) -> None:
    """Refuse to hold a stress away from its use level, unless its effect is known."""
    predictor = model.spec.predictor
    on_test = Condition.of(box.corners[-1], predictor)
    for j, stress in itertools.product(box.held, target.stresses):
        slopes = [term.name for term in predictor.terms if j in term.stresses]
        unknown = [name for name in slopes if name not in names_in(known)]
        in_use = Condition.of(stress, predictor)[j]
        if unknown and in_use != on_test[j]:
            name, _ = predictor.named[j]
            raise AltError(
                f"The test holds {name} at {on_test[j].words()}, so it cannot show what happens "
                f"at {in_use.words()}. Give {name} a range"
                + Worded(f", or say that its effect is known, with known={unknown}.", ".")
            )
