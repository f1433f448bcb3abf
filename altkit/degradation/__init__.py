"""Degradation tests, which measure how specimens wear and need none to fail.

    g(value) = a + b * h(w(t)) + sigma * Z

Read in this order: `specification` (the model), `crossing` (from paths to lives), `ageing`,
`likelihood`, `destructive` and `repeated` (the likelihood), `maximum` (the search), and `answers`.
`lee` puts one case of the model in the symbols of its paper, with the best plans for it.
"""

from .fitting import fit_paths
from .lee.fitting import fit
from .lee.model import Model
from .lee.optima import optimize_plan, optimize_standard_plan
from .lee.plans import Plan, standard_variance
from .lee.results import DegradationFit
from .model import PathModel
from .plans import PathPlan
from .readings import Readings
from .results import PathFit

__all__ = [
    "DegradationFit",
    "Model",
    "PathFit",
    "PathModel",
    "PathPlan",
    "Plan",
    "Readings",
    "fit",
    "fit_paths",
    "optimize_plan",
    "optimize_standard_plan",
    "standard_variance",
]
