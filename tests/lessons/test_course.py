"""What nbval cannot see: that every cell was recorded, and that each lesson has its parts."""

import re

import nbformat
import pytest
from course import COURSE, LESSONS, NOTEBOOKS, cells, explorer_cells, links, needs, prose, short


@pytest.mark.parametrize("path", NOTEBOOKS, ids=short)
def test_notebook_is_recorded_whole_and_clean(path):
    code, text = cells(path, "code"), path.read_text(encoding="utf-8")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert "widgets" not in nbformat.read(path, as_version=4).metadata
    assert not re.search(r"widget-view|NBVAL_|nbval-(skip|ignore)|site-packages|ipykernel_", text)
    for output in (output for cell in code for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr"
    for cell in code:
        if "Explorer(" in cell.source:
            assert cell.source in explorer_cells(path)
            assert "image/png" in cell.outputs[-1].data


@pytest.mark.parametrize("path", NOTEBOOKS, ids=short)
def test_links_lead_only_to_what_an_installed_copy_has(path):
    targets = [(path.parent / link.partition("#")[0]).resolve() for link in links(prose(path))]
    assert [each for each in targets if not each.is_file() or COURSE not in each.parents] == []
    assert not re.search(r"docs/|README|\w\.md\b|[Oo]ur copy", prose(path))


@pytest.mark.parametrize("lesson", LESSONS, ids=short)
def test_a_lesson_needs_only_earlier_ones(lesson):
    assert needs(lesson) or lesson == LESSONS[0]
    assert all(each.name < lesson.name for each in needs(lesson))


@pytest.mark.parametrize("lesson", LESSONS, ids=short)
def test_the_answer_to_a_prediction_is_folded(lesson):
    for cell in cells(lesson, "markdown"):
        if "**Predict first.**" in cell.source:
            assert "<details><summary>Answer</summary>\n\n" in cell.source
            assert cell.source.endswith("\n\n</details>")


@pytest.mark.parametrize("lesson", LESSONS, ids=short)
def test_each_cell_has_its_place_in_the_slides(lesson):
    kinds = [cell.metadata.get("slideshow", {}).get("slide_type") for cell in cells(lesson)]
    assert None not in kinds and kinds.count("slide") > 5, "run: make slide-breaks"
    for cell in cells(lesson, "markdown"):  # or a section would begin halfway down a slide
        assert not re.search(r"^[^#\n].*\n+#+ ", cell.source, re.MULTILINE), cell.source
