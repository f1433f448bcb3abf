"""What the lessons need beside the library: the checks of their exercises."""

from .checking import check

__all__ = ["check"]
