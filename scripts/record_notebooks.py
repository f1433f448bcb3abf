"""Run the notebooks and store their outputs. With no arguments, all of them."""

import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from altkit.course.handout import WIDGET_VIEW

KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def record(path: Path) -> None:
    """Run one notebook from the top. If a cell fails, the file stays as it was."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        kernel_name="python3",
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            # A stored view has no kernel behind it, and would open as "model not found".
            output.get("data", {}).pop(WIDGET_VIEW, None)
        if "outputs" in cell:  # a progress bar leaves an empty one, but only on a slow run
            cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
    nbformat.write(notebook, path)


if __name__ == "__main__":
    course = Path(__file__).parent.parent / "notebooks"
    every = [path for path in course.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts]
    for path in [*map(Path, sys.argv[1:])] or sorted(every):
        started = time.perf_counter()
        record(path)
        print(f"{path.name}: {time.perf_counter() - started:.0f} s")
