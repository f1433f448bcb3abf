"""The files of the course: all of them, or a handout that lacks the solutions."""

import json
from pathlib import Path

from ..base.errors import AltError
from ..base.resources import folder

SOLUTIONS = "solutions"  # the folder that a handout leaves out
HANDOUT_NOTE = Path("altkit-handout.txt")  # its presence marks a folder as a handout
_HOW_TO_OPEN = """\
This is the altkit course in accelerated life testing.

With altkit installed, open a terminal in this folder and type this, with its final dot:

    altkit lab .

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
    """The course without the folder of solutions, and without the cells tagged "solution"."""
    files = {HANDOUT_NOTE: _HOW_TO_OPEN.encode()}
    for path, content in whole_course().items():
        if path.parts[0] != SOLUTIONS:
            files[path] = _without_solutions(path, content) if path.suffix == ".ipynb" else content
    return files


def _without_solutions(path: Path, content: bytes) -> bytes:
    try:
        notebook = json.loads(content)
        notebook["cells"] = [
            cell for cell in notebook["cells"] if "solution" not in cell["metadata"].get("tags", [])
        ]
    except (ValueError, KeyError, TypeError):
        raise AltError(f"the course's own {path} is damaged") from None
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()
