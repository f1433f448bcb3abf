"""Find an exercise's key, and tell the student what it makes of an answer."""

import importlib
import pkgutil
import re
import warnings
from functools import cache
from typing import Any

from ..base.errors import AltError
from . import exercises
from .keys import Key, Slip, Unanswered, require_an_answer


def check(exercise: str, answer: Any) -> None:
    """Say whether `answer` is right for an exercise of the course. If not, name the likely slip.

    >>> check("1.1a", ...)
    No answer yet. Put yours in place of the three dots, and run this cell again.
    """
    with warnings.catch_warnings(action="ignore"):  # the slips are worked out too, and may warn
        try:
            _lesson_and_letter(exercise)  # a wrong name is an error, even with no answer
            require_an_answer(answer)
            print(f"Right. {key_to(exercise).mark(answer)}")
        except Unanswered:
            print("No answer yet. Put yours in place of the three dots, and run this cell again.")
        except Slip as slip:
            print(f"Not yet. {slip}")


@cache
def key_to(exercise: str) -> Key:
    """The key to an exercise such as "1.2a". It is worked out when it is first needed."""
    lesson, letter = _lesson_and_letter(exercise)
    return getattr(lesson, f"exercise_{letter}")()


def _lesson_and_letter(exercise: str) -> tuple[Any, str]:
    """The module that holds an exercise's key, and the exercise's letter."""
    found = re.fullmatch(r"([0-9.]+)([a-z])", exercise) if isinstance(exercise, str) else None
    if found:
        name, letter = "lesson_" + found[1].replace(".", "_"), found[2]
        if name in (each.name for each in pkgutil.iter_modules(exercises.__path__)):
            lesson = importlib.import_module(f"{exercises.__name__}.{name}")
            if hasattr(lesson, f"exercise_{letter}"):
                return lesson, letter
    raise AltError(
        f"The course has no exercise {exercise!r}. Give the name that stands in the exercise's "
        'heading first, and then your answer, as in check("1.1a", answer). If the name is as '
        "the lesson gives it, your altkit is older than the lesson: install the newer one."
    )
