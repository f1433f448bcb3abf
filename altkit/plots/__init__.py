"""Plots. Each takes matplotlib axes as `ax`, or makes its own, and returns them."""

from .legends import legend
from .levels import by_level
from .life import cdf, history, life_stress, overview, probability, residuals, trace
from .plans import plan
from .style import COLOURS, axes

__all__ = [
    "COLOURS",
    "axes",
    "by_level",
    "cdf",
    "history",
    "legend",
    "life_stress",
    "overview",
    "plan",
    "probability",
    "residuals",
    "trace",
]
