"""Several independent ways to fail. Read `fit`, then `likelihood`, then `results`."""

from .fit import fit_modes
from .results import ModesFit

__all__ = ["ModesFit", "fit_modes"]
