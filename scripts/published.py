"""What the site and the slides share: the handout with its widgets as pictures, and two scripts."""

import shutil
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_output

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
WEB = ROOT / ".venv" / "web" / "node_modules"  # where the Makefile puts MathJax and reveal.js
MATHJAX = "mathjax/es5/tex-svg-full.js"  # one file that needs no fonts, and so works offline
CAPTION = "<small><i>This is a picture. For the controls, run the lesson in JupyterLab.</i></small>"


def still(content: bytes) -> NotebookNode:
    """A notebook for a page that has no kernel: each widget is its numbers and its picture."""
    notebook = nbformat.reads(content.decode("utf-8"), as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = _without_widgets(cell.outputs)
    return notebook


def _without_widgets(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """A widget is two outputs: a hint on how to revive it, and then its picture and its text."""
    kept, follows_hint = [], False
    for output in outputs:
        if "altkit-hint" in output.get("data", {}).get("text/html", ""):
            follows_hint = True
            continue
        if follows_hint and "image/png" in output.data:
            numbers = output.data.pop("text/plain")
            kept += [new_output("stream", text=numbers + "\n"), output]
            kept.append(new_output("display_data", {"text/html": CAPTION}))
        else:
            kept.append(output)
        follows_hint = False
    return kept


def copy_web_files(names: list[str], folder: Path) -> None:
    """Copy files of the JavaScript packages into a folder, each with its package's licence."""
    licences = {name.partition("/")[0] + "/LICENSE" for name in names}
    for name in [*names, *licences]:
        if not (WEB / name).is_file():
            sys.exit(f"{name} is missing. 'make site' and 'make slides' fetch it.")
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(WEB / name, folder / name)
