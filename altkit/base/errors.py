"""The one error and the one warning that altkit gives."""

import contextlib
import os
import sys
import warnings


class AltError(ValueError):
    """Bad input, or a question that has no answer. The message names the cause."""


class AltWarning(UserWarning):
    """A result that exists but deserves doubt."""


def warn(message: str) -> None:
    """Give an `AltWarning` that points at the user's line, not at ours."""
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    ours = package, contextlib.__file__  # a progress bar's decorator stands between the two
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(ours):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AltWarning, stacklevel=level)
