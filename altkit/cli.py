"""The `altkit` command."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

from . import __version__
from .base.resources import folder


def copy_notebooks(destination: Path) -> tuple[int, int]:
    """Copy the course, never over an existing file. Return how many files were copied and kept."""
    source, copied, kept = folder("notebooks"), 0, 0
    for file in sorted(source.rglob("*")):
        relative = file.relative_to(source)
        if file.is_dir() or any(part.startswith(".") for part in relative.parts):
            continue
        target = destination / relative
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with file.open("rb") as original, target.open("xb") as copy:
                shutil.copyfileobj(original, copy)
            copied += 1
        except FileExistsError:
            kept += 1
    return copied, kept


def main(arguments: list[str] | None = None) -> int:
    """Run `altkit lab [DIR]`."""
    parser = argparse.ArgumentParser(prog="altkit", description="Accelerated life testing.")
    parser.add_argument("--version", action="version", version=f"altkit {__version__}")
    lab = parser.add_subparsers(dest="command", required=True).add_parser(
        "lab",
        help="copy the notebooks to a folder and open JupyterLab there",
        epilog="Other options, such as --no-browser or --port=8890, go to JupyterLab.",
        allow_abbrev=False,
    )
    lab.add_argument("dir", nargs="?", default="altkit-notebooks", help="default: %(default)s")
    given, for_jupyter = parser.parse_known_args(arguments)
    if any(option in ("--port", "--ip", "--browser") for option in for_jupyter):
        parser.error("join each JupyterLab option to its value, as in --port=8890")
    destination = Path(given.dir).expanduser().resolve()
    try:
        copied, kept = copy_notebooks(destination)
    except OSError as error:
        parser.exit(1, f"altkit: cannot copy the notebooks to {destination}: {error.strerror}\n")
    print(f"Copied {copied} files to {destination}; left {kept} that were there.", flush=True)
    command = [sys.executable, "-m", "jupyterlab", f"--notebook-dir={destination}", *for_jupyter]
    if os.name == "posix":  # become JupyterLab, so that Ctrl-C and other signals reach it
        command += ["--allow-root"] * (os.geteuid() == 0)  # as in a container, with no other user
        os.execv(sys.executable, command)
    return subprocess.call(command)
