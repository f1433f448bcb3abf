"""The one error and the one warning that altkit gives."""

import contextlib
import os
import sys
import warnings
from typing import Any


class AltError(ValueError):
    """Bad input, or a question that has no answer. The message names the cause.

    If a file could mean several things, `questions` holds what is asked, as a `Question`.
    """

    questions: tuple[Any, ...] = ()
    bad_rows: Any = None  # internal: the `BadRows` of an error about some rows of data


class AltWarning(UserWarning):
    """A result that exists but deserves doubt. It has `questions` as an `AltError` does."""

    questions: tuple[Any, ...] = ()


def warn(message: str, *questions: Any) -> None:
    """Give an `AltWarning` that points at the user's line, not at ours."""
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    ours = package, contextlib.__file__  # a progress bar's decorator stands between the two
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(ours):
        frame, level = frame.f_back, level + 1
    warning = AltWarning(message)
    warning.questions = questions
    warnings.warn(warning, stacklevel=level)
