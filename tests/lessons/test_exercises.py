"""Every exercise has its parts, takes its solution, turns down wrong answers and asks nothing new.

nbval runs the lessons and the solutions, and holds them to the stored outputs that are read here.
"""

import ast
import re

import numpy as np
import pandas as pd
import pytest
from course import COURSE, LESSONS, ROOT, all_needed, cells, number, prose, short

from altkit.course import check
from altkit.course.checking import key_to
from altkit.course.keys import Function, Number

CALL = r'\bcheck\(\s*"([^"]+)"'


def exercises(lesson):
    return re.findall(r"^#+ Exercise ([0-9.]+[a-z])\b", prose(lesson), re.MULTILINE)


def solutions(lesson):
    return COURSE / "solutions" / lesson.name


def checks(path):
    """What each call of `check` in a notebook printed, by its exercise."""
    said = {}
    for cell in cells(path, "code"):
        printed = "".join(output.get("text", "") for output in cell.outputs)
        replies = re.findall(r"^(?:Right|Not yet|No answer yet)\.", printed, re.MULTILINE)
        said |= dict(zip(re.findall(CALL, cell.source), replies, strict=True))
    return said


@pytest.mark.parametrize("lesson", LESSONS, ids=short)
def test_each_exercise_has_a_hint_and_a_starter_that_waits_for_an_answer(lesson):
    names, every = exercises(lesson), cells(lesson)
    assert 3 <= len(names) <= 5
    assert names == [number(lesson) + letter for letter in "abcde"[: len(names)]]
    for name in names:
        (start,) = [i for i, cell in enumerate(every) if f"# Exercise {name}" in cell.source]
        (end,) = [i for i, cell in enumerate(every) if name in re.findall(CALL, cell.source)]
        assert any("<details><summary>Hint</summary>\n\n" in c.source for c in every[start:end])
    assert checks(lesson) == dict.fromkeys(names, "No answer yet.")


@pytest.mark.parametrize("lesson", LESSONS, ids=short)
def test_each_solution_passes_its_check(lesson):
    assert checks(solutions(lesson)) == dict.fromkeys(exercises(lesson), "Right.")


@pytest.mark.parametrize("lesson", LESSONS, ids=short)
def test_each_foreseen_mistake_gets_its_own_reply(lesson, capsys):
    for name in exercises(lesson):
        check(name, object())
        assert capsys.readouterr().out.startswith("Not yet. "), name
        key, replies = key_to(name), []
        for answer in key.wrong_answers():
            check(name, answer)
            replies.append(capsys.readouterr().out.strip())
        assert replies and all(reply.startswith("Not yet. ") for reply in replies), (name, replies)
        assert len(set(replies)) == len(replies), (name, replies)
        if isinstance(key, Number | Function):
            assert replies == [f"Not yet. {message}" for message in key.slips], name


def words_of_altkit():
    """The names of altkit's functions, classes, fields and arguments, if no one else's too."""
    words = set()
    for file in (ROOT / "altkit").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                words.add(node.name)
            elif isinstance(node, ast.arg):
                words.add(node.arg)
            elif isinstance(node, ast.AnnAssign):
                words.add(ast.unparse(node.target))
    others = np, np.ndarray, np.linalg, np.random.Generator, pd.DataFrame, list, dict, str
    return words.difference(*map(dir, others))


def words_used(path):
    """The attributes and the named arguments in a notebook's code, but for its folded cells."""
    code = [c.source for c in cells(path, "code") if "hide-input" not in c.metadata.get("tags", [])]
    nodes = list(ast.walk(ast.parse("\n".join(code))))
    attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    return attributes | {node.arg for node in nodes if isinstance(node, ast.keyword)}


@pytest.fixture(scope="module")
def vocabulary():
    return words_of_altkit()


@pytest.mark.parametrize("lesson", LESSONS, ids=short)
def test_a_solution_uses_only_the_calls_that_have_been_shown(lesson, vocabulary):
    assert {"alpha", "from_intervals", "Steps"} <= vocabulary
    shown = set().union(*(words_used(each) for each in all_needed(lesson)))
    assert words_used(solutions(lesson)) & vocabulary - shown == set()
