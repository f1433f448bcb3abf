"""Accelerated life tests under constant, step and ramp stress."""

import importlib
from typing import TYPE_CHECKING, Any

from . import datasets, degradation, tls
from .base.errors import AltError, AltWarning
from .fitting.comparison import common_shape_test, compare_models, curvature_test, factor_test
from .fitting.data import LifeData
from .fitting.fit import fit
from .fitting.modes import ModesFit, fit_modes
from .fitting.priors import Posterior, posterior
from .fitting.results import LifeFit
from .inference.estimate import Estimate
from .models import relations as _relations
from .models.histories import Constant, Cycle, Logged, Ramp, Steps
from .models.life_model import LifeModel
from .models.relations import *  # noqa: F403 (so that a new relation needs no line here)
from .models.targets import AccelerationFactor, Hazard, MeanLife, Quantile, Reliability
from .planning.compare import compare_plans, equivalence
from .planning.demonstrated import demonstrated
from .planning.demonstration import plan_demonstration
from .planning.laboratory import plan_test
from .planning.optimum import optimize_constant, optimize_ramp, optimize_steps
from .planning.plan import Plan
from .planning.simulation import simulate
from .planning.wrong_model import misspecification, optimize_robust
from .reading import read_degradation, read_life_data
from .saving import load, save

if TYPE_CHECKING:
    from .reporting import LifeReport, report

__version__ = "0.1.0"
__all__ = [
    "AccelerationFactor",
    "AltError",
    "AltWarning",
    "Constant",
    "Cycle",
    "Estimate",
    "Hazard",
    "LifeData",
    "LifeFit",
    "LifeModel",
    "LifeReport",
    "Logged",
    "MeanLife",
    "ModesFit",
    "Plan",
    "Posterior",
    "Quantile",
    "Ramp",
    "Reliability",
    "Steps",
    "common_shape_test",
    "compare_models",
    "compare_plans",
    "curvature_test",
    "datasets",
    "degradation",
    "demonstrated",
    "equivalence",
    "factor_test",
    "fit",
    "fit_modes",
    "load",
    "misspecification",
    "optimize_constant",
    "optimize_ramp",
    "optimize_robust",
    "optimize_steps",
    "plan_demonstration",
    "plan_test",
    "posterior",
    "read_degradation",
    "read_life_data",
    "report",
    "save",
    "simulate",
    "tls",
]
__all__ += _relations.__all__


def __getattr__(name: str) -> Any:
    """Load what draws, and matplotlib with it, only when it is used."""
    if name in ("plots", "widgets", "course"):
        return importlib.import_module(f".{name}", __name__)
    if name in ("report", "LifeReport"):
        return getattr(importlib.import_module(".reporting", __name__), name)
    raise AttributeError(f"module 'altkit' has no attribute {name!r}")
