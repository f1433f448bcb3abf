"""The *balance* of a search: the weight that it gives to all the parameters, beside the target.

Many plans may tie for the least variance of the target, and some of those cannot estimate every
parameter. Any balance rules those out. For a constant-stress plan with no other limit, no plan then
has a variance that is less by more than that part.
"""

from .families.box import Box

NONE = 1e-12  # does no more than rule them out
ONE_STRESS = 1e-5  # no plans tie, but one at the use stress alone would show no slope
TIE = 5e-4  # breaks ties between plans for several stresses
FIRM = 0.02  # under further limits, which could be met by levels that all but coincide
FIRST = 0.05  # leads a search in a box towards the right one of the plans that tie
CHANGING = 0.1  # where the stresses tend to move together, as they do in steps and ramps


def within(box: Box, of_several: float) -> float:
    """The balance in a box, given that for several stresses."""
    return of_several if len(box.ranges) > 1 else ONE_STRESS
