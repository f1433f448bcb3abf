"""The lessons that users have copied still run. `lessons/` has the released ones' code cells."""

import warnings
from pathlib import Path

import pytest

LESSONS = sorted((Path(__file__).parent / "lessons").glob("*.txt"))


def test_the_lessons_are_there():
    assert len(LESSONS) == 15


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.stem)
def test_a_released_lesson_runs_and_its_asserts_hold(lesson, in_empty_folder):
    with warnings.catch_warnings(action="ignore"):  # a new reason for doubt is no break
        exec(compile(lesson.read_text("utf-8"), lesson.name, "exec"), {})
