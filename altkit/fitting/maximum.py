"""From life data to the maximum of their likelihood, or to the reason that there is none."""

import numpy as np

from ..inference.problem import Held
from ..inference.search import find_maximum
from ..models.specification import Specification
from . import refusals
from .likelihood import LifeLikelihood
from .problem import LifeMaximum, LifeProblem
from .rows import Rows
from .shortcuts import by_shortcut


def maximise(spec: Specification, rows: Rows, held: Held) -> LifeMaximum:
    """The maximum for one run of rows. It is an error if there is no single finite one."""
    if not rows.count[rows.upper < np.inf].any():
        raise refusals.no_failures()
    problem = LifeProblem(LifeLikelihood(spec, rows), held)
    if not problem.identified:
        raise refusals.too_few_levels(spec.predictor)
    found = by_shortcut(problem) or find_maximum(problem)
    if not found.exists[0]:
        raise refusals.no_maximum(found)
    return found
