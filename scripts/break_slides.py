"""Choose where slides begin, from the cells' heights in Chromium, and store that in the lessons.

With no arguments, it does so for every lesson.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from build_slides import build, lessons
from nbformat import NotebookNode
from playwright.sync_api import sync_playwright
from published import ROOT

ROOM = 672  # pixels, as in slides/deck.js
SHORT = 100  # a remark of up to two lines may overfill a slide, which then shrinks a little
HEIGHTS = """Object.fromEntries([...document.querySelectorAll(".cell")].map(
    cell => [cell.dataset.cell, Number(cell.dataset.height)]))"""


def measure(names: list[str]) -> dict[str, dict[str, int]]:
    """The height of each cell of each lesson, by the cell's id."""
    chosen = {name: lesson for name, lesson in lessons().items() if name in names or not names}
    for lesson in chosen.values():
        for cell in lesson.cells:
            cell.metadata["slideshow"] = {"slide_type": "slide"}
    heights = {}
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
        options = ["--disable-background-networking"]
        page = playwright.chromium.launch(executable_path=chromium, args=options).new_page()
        for deck in build(Path(folder), chosen):
            page.goto(deck.as_uri())
            page.wait_for_selector(".reveal.ready")
            heights[deck.stem] = page.evaluate(HEIGHTS)
    return heights


def first_cells(cells: list[NotebookNode], heights: dict[str, int]) -> set[str]:
    """The cells that start a slide: at a heading, after a question, and when a slide is full."""
    firsts, used, follows_question = set(), 0, False
    for cell, following in zip(cells, [*cells[1:], None], strict=True):
        needed, room, is_text = heights[cell.id], ROOM, cell.cell_type == "markdown"
        leads_to_code = is_text and following is not None and following.cell_type == "code"
        if leads_to_code and needed + heights[following.id] <= ROOM:
            needed += heights[following.id]  # keep the two together
        elif is_text and needed <= SHORT:
            room += SHORT
        is_heading = is_text and cell.source.startswith("#")
        if is_heading or follows_question or used + needed > room:
            firsts.add(cell.id)
            used = 0
        used += heights[cell.id]
        follows_question = "**Predict first.**" in cell.source
    return firsts


def store_breaks(path: Path, heights: dict[str, int]) -> None:
    """Mark each cell of a lesson. Those that show nothing are skipped, as are the closing links."""
    lesson = nbformat.read(path, as_version=4)
    shown = [cell for cell in lesson.cells[:-1] if heights.get(cell.id)]
    firsts = first_cells(shown, heights)
    for cell in lesson.cells:
        kind = "slide" if cell.id in firsts else "-" if cell in shown else "skip"
        cell.metadata["slideshow"] = {"slide_type": kind}
    nbformat.write(lesson, path)


if __name__ == "__main__":
    for name, heights in measure([Path(file).stem for file in sys.argv[1:]]).items():
        store_breaks(ROOT / "notebooks" / f"{name}.ipynb", heights)
