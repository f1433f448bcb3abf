"""Export each lesson as a deck of slides, to build/slides. The decks work offline."""

import html
import shutil
from pathlib import Path

from nbconvert import SlidesExporter
from nbformat import NotebookNode
from published import BUILD, MATHJAX, ROOT, copy_web_files, still
from pygments.formatters import HtmlFormatter

from altkit.course.handout import doubts, handout

TEMPLATE = ROOT / "scripts" / "slides"


def lessons() -> dict[str, NotebookNode]:
    """Each lesson of the handout, by the name of its file without the ending."""
    files = handout()
    return {path.stem: still(files[path]) for path in files if path.match("[0-9]*.ipynb")}


def build(folder: Path, lessons: dict[str, NotebookNode]) -> list[Path]:
    """Write a deck for each lesson, and a page that lists them. Return the decks."""
    folder.mkdir(parents=True, exist_ok=True)
    copy_web_files([MATHJAX, "reveal.js/dist/reveal.js", "reveal.js/dist/reveal.css"], folder)
    for name in "deck.css", "deck.js":
        shutil.copy(TEMPLATE / name, folder)
    (folder / "code.css").write_text(HtmlFormatter().get_style_defs(".highlight"))

    exporter = SlidesExporter(template_file=str(TEMPLATE / "deck.html.j2"))
    titles = {}
    for name, lesson in lessons.items():
        deck = folder / f"{name}.html"
        titles[deck] = lesson.cells[0].source.partition("\n")[0].lstrip("# ")
        page, _ = exporter.from_notebook_node(lesson, {"metadata": {"name": titles[deck]}})
        deck.write_text(page, "utf-8")

    links = [f'<p><a href="{deck.name}">{html.escape(titles[deck])}</a></p>' for deck in titles]
    head = '<!DOCTYPE html><meta charset="utf-8"><title>Slides</title><h1>Slides</h1>'
    (folder / "index.html").write_text("\n".join([head, *links]), "utf-8")
    return list(titles)


if __name__ == "__main__":
    shutil.rmtree(BUILD / "slides", ignore_errors=True)
    decks = build(BUILD / "slides", lessons())
    print(*doubts(), f"Wrote {len(decks)} decks. Open build/slides/index.html", sep="\n")
