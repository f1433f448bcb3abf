"""Plots. Each takes matplotlib axes as `ax`, or makes its own, and returns them."""

from .degradation import path_cdf, path_life, path_residuals, paths, paths_overview
from .hazards import hazard
from .legends import legend
from .levels import by_level
from .life import cdf, history, probability, residuals, trace
from .modes import by_mode
from .overviews import modes_overview, overview, priors_overview
from .plans import plan
from .priors import prior
from .profiles import profile
from .relation import life_stress
from .style import COLOURS, axes

__all__ = [
    "COLOURS",
    "axes",
    "by_level",
    "by_mode",
    "cdf",
    "hazard",
    "history",
    "legend",
    "life_stress",
    "modes_overview",
    "overview",
    "path_cdf",
    "path_life",
    "path_residuals",
    "paths",
    "paths_overview",
    "plan",
    "prior",
    "priors_overview",
    "probability",
    "profile",
    "residuals",
    "trace",
]
