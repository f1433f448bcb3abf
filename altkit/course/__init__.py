"""What the lessons need beside the library: the checks of their exercises, and the project."""

from .checking import check
from .project import Project

__all__ = ["Project", "check"]
