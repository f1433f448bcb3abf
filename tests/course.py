"""The notebooks, and their explorers run outside Jupyter."""

import ast
import re
from pathlib import Path

import nbformat
import numpy as np

from altkit.widgets import Explorer

ROOT = Path(__file__).parent.parent
COURSE = ROOT / "notebooks"
NOTEBOOKS = sorted(
    path for path in COURSE.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts
)
LESSONS = sorted(COURSE.glob("[0-9]*.ipynb"))  # in the order of the course
WITH_EXPLORER = [path for path in NOTEBOOKS if "Explorer(" in path.read_text(encoding="utf-8")]


def short(path):
    return path.relative_to(COURSE).with_suffix("").as_posix()


def number(lesson):
    """A lesson's number, such as "2.1". The first lesson's is "0"."""
    return "0" if lesson.stem == "00_start" else ".".join(lesson.stem.split("_")[:2])


def cells(path, kind=None):
    found = nbformat.read(path, as_version=4).cells
    return [cell for cell in found if kind in (None, cell.cell_type)]


def prose(path):
    return "\n\n".join(cell.source for cell in cells(path, "markdown"))


def links(text):
    return re.findall(r"\]\(([^)\s]+)\)", text)


def needs(lesson):
    """The lessons that this one's first cell says it needs."""
    found = re.search(r"\*\*Needs:\*\*(.*?)\*\*Time:\*\*", cells(lesson)[0].source, re.DOTALL)
    return [COURSE / link for link in links(found[1])]


def all_needed(lesson):
    """A lesson, those that it needs, those that they need, and so on."""
    return {lesson}.union(*map(all_needed, needs(lesson)))


def explorer_cells(path):
    return [cell.source for cell in cells(path) if "explorer" in cell.metadata.get("tags", [])]


def explorers(name):
    """Run a lesson's cells that are tagged "explorer", and return the explorers that they show."""
    namespace, shown = {}, []
    for source in explorer_cells(COURSE / name):
        *body, last = ast.parse(source).body
        exec(compile(ast.Module(body, []), name, "exec"), namespace)
        if isinstance(last, ast.Expr):
            shown.append(eval(compile(ast.Expression(last.value), name, "eval"), namespace))
        else:
            exec(compile(ast.Module([last], []), name, "exec"), namespace)
    return [each for each in shown if isinstance(each, Explorer)]


def plotted(explorer):
    """Every number that the explorer has drawn as a line or a patch."""
    parts = [line.get_xydata() for ax in explorer.axes for line in ax.lines]
    parts += [patch.get_verts() for ax in explorer.axes for patch in ax.patches]
    return np.concatenate([np.ravel(part) for part in parts] or [[]])


def line(ax, label):
    """The points of the one line whose label starts with `label`."""
    (found,) = [each for each in ax.lines if each.get_label().startswith(label)]
    return found.get_xydata().T
