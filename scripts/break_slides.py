"""Choose where each lesson's slides begin, from its cells' heights in Chromium, and store that."""

import os
import shutil
import tempfile
from pathlib import Path

import nbformat
from build_slides import build
from nbformat import NotebookNode
from playwright.sync_api import sync_playwright
from published import ROOT

ROOM = 672  # pixels, as in slides/deck.js
HEIGHTS = """Object.fromEntries([...document.querySelectorAll(".cell")].map(
    cell => [cell.dataset.cell, Number(cell.dataset.height)]))"""


def mark(cell: NotebookNode, slide_type: str) -> None:
    cell.metadata["slideshow"] = {"slide_type": slide_type}


def is_for_slides(cell: NotebookNode) -> bool:
    """False for the links at a lesson's end, and for folded code that shows nothing."""
    tags = cell.metadata.get("tags", [])
    shows_nothing = "hide-input" in tags and not cell.outputs
    return not ("solution" in tags or shows_nothing or "(glossary.ipynb)" in cell.source)


def break_into_slides(cells: list[NotebookNode], heights: dict[str, int]) -> None:
    """Start a slide at each heading and when one is full, keeping text with the code after it."""
    used = 0
    for cell, following in zip(cells, [*cells[1:], None], strict=True):
        needed = heights[cell.id]
        if cell.cell_type == "markdown" and following and following.cell_type == "code":
            together = needed + heights[following.id]
            needed = together if together <= ROOM else needed
        is_heading = cell.cell_type == "markdown" and cell.source.startswith("#")
        if is_heading or used + needed > ROOM:
            mark(cell, "slide")
            used = 0
        else:
            mark(cell, "-")
        used += heights[cell.id]


def main() -> None:
    lessons = {path: nbformat.read(path, 4) for path in (ROOT / "notebooks").glob("[0-9]*.ipynb")}
    for path, lesson in lessons.items():  # at first a slide for each cell, so that all are measured
        for cell in lesson.cells:
            mark(cell, "slide" if is_for_slides(cell) else "skip")
        nbformat.write(lesson, path)

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
        page = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        ).new_page()
        for deck in build(Path(folder)):
            page.goto(deck.as_uri())
            page.wait_for_selector(".reveal.ready")
            path = ROOT / "notebooks" / f"{deck.stem}.ipynb"
            shown = [cell for cell in lessons[path].cells if is_for_slides(cell)]
            break_into_slides(shown, page.evaluate(HEIGHTS))
            nbformat.write(lessons[path], path)


if __name__ == "__main__":
    main()
