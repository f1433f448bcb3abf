"""The files of the course: all of them, or a handout that lacks the solutions."""

import json
import re
from pathlib import Path

from ..base.errors import AltError
from ..base.resources import folder

CONTENTS = Path("contents.ipynb")
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
SOLUTIONS = "solutions"  # the folder that a handout leaves out
HANDOUT_NOTE = Path("altkit-handout.txt")  # its presence marks a folder as a handout
_HOW_TO_OPEN = """\
This is the altkit course in accelerated life testing.

First install altkit, from the copy that your lecturer names: in its folder, with Python 3.11 or
later, run "python -m pip install ." (on Windows, type py in place of python).

Then open a terminal in this folder and type this, with its final dot:

    python -m altkit lab .

Or open 00_start.ipynb in JupyterLab. Keep this file: it tells altkit that this is a handout.
"""


def whole_course() -> dict[Path, bytes]:
    """The content of each file, by its path within the course."""
    source, files = folder("notebooks"), {}
    for file in sorted(source.rglob("*")):
        relative = file.relative_to(source)
        if file.is_file() and not any(part.startswith(".") for part in relative.parts):
            files[relative] = file.read_bytes()
    return files


def handout() -> dict[Path, bytes]:
    """The contents, the notebooks that they link to and the templates, with no solution in them.

    The course's folder may also be where a lecturer works, so nothing else in it is handed out.
    """
    course = whole_course()
    linked = re.findall(r"\]\(([^/)]+\.ipynb)\)", course[CONTENTS].decode("utf-8"))
    files = {HANDOUT_NOTE: _HOW_TO_OPEN.encode()}
    for path, content in course.items():
        if path == CONTENTS or path.as_posix() in linked:
            files[path] = _for_students(path, content)
        elif path.parts[0] == "templates":
            files[path] = content
    return files


def doubts() -> list[str]:
    """What a lecturer should know of the handout: what it lacks, and where it holds answers."""
    files, found = handout(), []
    for path in whole_course():
        if path not in files and path.parts[0] != SOLUTIONS:
            found.append(f"{path} is left out, since {CONTENTS} does not link to it.")
        elif path.suffix == ".ipynb" and b'"Right. ' in files.get(path, b""):
            found.append(f"{path} was saved with an exercise solved, and gives that answer away.")
    return found


def _for_students(path: Path, content: bytes) -> bytes:
    """A notebook without its cells tagged "solution", and without widgets whose kernel has gone."""
    try:
        notebook = json.loads(content)
        notebook["cells"] = [
            cell for cell in notebook["cells"] if "solution" not in cell["metadata"].get("tags", [])
        ]
        notebook["metadata"].pop("widgets", None)
        for cell in notebook["cells"]:
            for output in cell.get("outputs", []):
                output.get("data", {}).pop(WIDGET_VIEW, None)
    except (ValueError, KeyError, TypeError):
        raise AltError(f"the course's own {path} is damaged") from None
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()
