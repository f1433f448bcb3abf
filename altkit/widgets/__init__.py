"""Controls for JupyterLab."""

from .explorer import Explorer
from .parts import choice, slider
from .planner import Planner
from .workbench import Workbench

__all__ = ["Explorer", "Planner", "Workbench", "choice", "slider"]
