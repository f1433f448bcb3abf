"""The contents and the glossary agree with the lessons, and no term comes before its meaning."""

import re

import pytest
from course import COURSE, LESSONS, cells, links, needs, number, prose, short


def rows(name):
    """The cells of each row of a notebook's tables."""
    lines = [line for line in prose(COURSE / name).splitlines() if line.startswith("| ")]
    return [line[2:-2].split(" | ") for line in lines]


TERMS = {
    row[0].strip("*"): COURSE / links(row[2])[0]
    for row in rows("glossary.ipynb")
    if row[0].startswith("**")
}
# These are also words of ordinary English or of basic statistics, and may come earlier as such.
EVERYDAY = {"count", "factor", "fit", "life", "score", "slope", "tie"}


@pytest.mark.parametrize("lesson", LESSONS, ids=short)
def test_the_contents_give_a_lessons_title_question_needs_and_time(lesson):
    (row,) = [row for row in rows("contents.ipynb") if links(row[0]) == [lesson.name]]
    title, question, needed, minutes = row
    opening = " ".join(cells(lesson)[0].source.split())
    assert opening.startswith(f"# {title[1 : title.index(']')]} **{question}**")
    assert re.findall(r"\d\.\d|Start", needed) == [
        number(each) if each != LESSONS[0] else "Start" for each in needs(lesson)
    ]
    assert "**Time:** {} minutes, and {} ".format(*minutes.split(" + ")) in opening


def test_the_term_has_every_lesson_once_and_after_those_that_it_needs():
    weeks = [row for row in rows("contents.ipynb") if row[0].isdigit()]
    order = [COURSE / link for week in weeks for link in links(week[1])]
    assert sorted(order) == LESSONS
    for place, lesson in enumerate(order):
        assert set(needs(lesson)) <= set(order[:place])


@pytest.mark.parametrize("lesson", LESSONS[:-1], ids=short)
def test_a_lesson_ends_with_a_link_to_the_next(lesson):
    following = LESSONS[LESSONS.index(lesson) + 1]
    title = cells(following)[0].source.partition("\n")[0].removeprefix("# ")
    assert " ".join(cells(lesson)[-1].source.split()).startswith(
        f"Next: [{title}]({following.name})"
    )


def words(lesson):
    """A lesson's prose on one line, without its code and its links."""
    return " ".join(re.sub(r"`[^`]*`|\[[^]]*\]\([^)]*\)", "", prose(lesson)).split())


@pytest.mark.parametrize("lesson", LESSONS, ids=short)
def test_a_lesson_defines_its_terms_and_uses_none_from_a_later_one(lesson):
    text = words(lesson)
    for term, home in TERMS.items():
        if home == lesson:
            assert f"**{term.lower()}" in text.lower(), term
    later = [term for term, home in TERMS.items() if home > lesson and term not in EVERYDAY]
    assert [term for term in later if re.search(rf"\b{re.escape(term)}s?\b", text, re.I)] == []
