"""Destructive degradation: each specimen is aged at one temperature, and then measured once.

The model and the three-point plans are those of N.-Y. Lee, "Optimum Design of Accelerated
Degradation Tests for Lognormal Distribution".
"""

from .fitting import fit
from .model import Model
from .optima import optimize_plan, optimize_standard_plan
from .plans import Plan, standard_variance
from .readings import Readings
from .results import DegradationFit

__all__ = [
    "DegradationFit",
    "Model",
    "Plan",
    "Readings",
    "fit",
    "optimize_plan",
    "optimize_standard_plan",
    "standard_variance",
]
