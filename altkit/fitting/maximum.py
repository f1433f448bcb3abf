"""From life data to the maximum of their likelihood, or to the reason that there is none."""

import numpy as np

from ..inference.problem import Held, Ranges
from ..inference.search import find_maximum
from ..models.specification import Specification
from . import refusals
from .likelihood import LifeLikelihood
from .problem import LifeMaximum, LifeProblem
from .rows import Rows
from .shortcuts import by_shortcut
from .unanchored import MIXED


def maximise(
    spec: Specification, rows: Rows, held: Held, ranges: Ranges | None = None
) -> LifeMaximum:
    """The maximum for one run of rows. It is an error if there is no single finite one."""
    if not rows.count[rows.upper < np.inf].any():
        raise refusals.no_failures()
    anchored = MIXED.isdisjoint([*held, *(ranges or {})])
    problem = LifeProblem(LifeLikelihood(spec, rows, anchored=anchored), held, ranges)
    if not problem.identified:
        raise refusals.not_identified(problem)
    found = by_shortcut(problem) or find_maximum(problem)
    if not found.exists[0]:
        raise refusals.no_maximum(found)
    return found
