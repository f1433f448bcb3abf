"""Plots of degradation: the readings with their fitted paths, the residuals, and life."""

from .fractions import path_cdf
from .lives import path_life
from .overviews import overview, paths_overview
from .readings import paths
from .residuals import path_residuals

__all__ = ["overview", "path_cdf", "path_life", "path_residuals", "paths", "paths_overview"]
