"""The `altkit` command."""

import argparse
import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

from . import __version__
from .base.errors import AltError
from .base.files import FileExists, write_whole
from .course.handout import CONTENTS, HANDOUT_NOTE, SOLUTIONS, doubts, handout, whole_course

FIRST_LESSON = "00_start.ipynb"
_DEFAULT_FOLDER = "altkit-notebooks"
_FOLDER_OPTIONS = ("--notebook-dir", "--ServerApp.root_dir")  # JupyterLab's names for DIR
_MOST_NAMED = 30  # files, in one list
_INTERRUPTED = 130  # the usual exit code after Ctrl-C


def copy_notebooks(destination: Path, *, solutions: bool = True) -> dict[Path, str]:
    """Copy the course, never over a user's work. Return what became of each file.

    That is "copied", "mended" if an earlier copy was cut short, "kept", or "broken" for a notebook
    that was kept although it cannot be opened.
    """
    outcomes = {}
    for relative, content in (whole_course() if solutions else handout()).items():
        target = destination / relative
        target.parent.mkdir(parents=True, exist_ok=True)
        outcomes[target] = _copy(content, target)
    return outcomes


def _copy(shipped: bytes, target: Path) -> str:
    if not os.path.lexists(target):
        try:
            write_whole(target, shipped)
        except FileExists:  # another launcher was quicker
            return "kept"
        return "copied"
    try:
        present = target.read_bytes()
    except OSError:  # as on Windows, while another program has it open
        return "kept"
    if _is_cut_short(present, shipped, is_table=target.suffix == ".csv"):
        write_whole(target, shipped, overwrite=True)
        return "mended"
    if target.suffix == ".ipynb" and not _is_json(present):
        return "broken"
    return "kept"


def _is_cut_short(present: bytes, shipped: bytes, *, is_table: bool) -> bool:
    """True for the start of a file without its end, unless a user has deleted a table's rows."""
    if present == shipped or not shipped.startswith(present):
        return False
    rest = shipped[len(present) :]
    ends_with_a_row = present.endswith(b"\n") or rest.startswith((b"\r", b"\n"))
    return not (is_table and ends_with_a_row)


def _is_json(content: bytes) -> bool:
    try:
        json.loads(content)
    except ValueError:
        return False
    return True


def _split(arguments: list[str]) -> tuple[list[str], list[str]]:
    """The words that stand alone, and JupyterLab's options, each joined to its value by "="."""
    words: list[str] = []
    options: list[str] = []
    rest = list(arguments)
    while rest:
        argument = rest.pop(0)
        if argument == "--":
            return words + rest, options
        if not argument.startswith("-"):
            words.append(argument)
            continue
        is_followed = bool(rest) and not rest[0].startswith("-")
        if "=" not in argument and is_followed and _takes_a_value(argument):
            argument += f"={rest.pop(0)}"
        name, _, value = argument.partition("=")
        if name in _FOLDER_OPTIONS and value:
            words.append(value)
        else:
            options.append(argument)
    return words, options


def _takes_a_value(option: str) -> bool:
    """All of JupyterLab's options do, but for its flags."""
    from jupyterlab.labapp import LabApp  # slow to import, and seldom needed

    return option.lstrip("-") not in {*LabApp.flags, "help-all", "version"}


def _report(outcomes: dict[Path, str], destination: Path) -> None:
    # On Windows, output to a file or a pipe is in a code page, which may lack a path's letters.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    copied = sum(outcome in ("copied", "mended") for outcome in outcomes.values())
    print(f"Copied {copied} files to {destination}; left {len(outcomes) - copied} that were there.")
    for file, outcome in outcomes.items():
        if outcome == "mended":
            print(f"{file} had been cut short, and is now whole.")
        elif outcome == "broken":
            print(f"{file} is damaged and will not open. Rename it, and run this again.")
    first, contents = outcomes[destination / FIRST_LESSON], outcomes[destination / CONTENTS]
    if first == "kept" and contents == "copied":
        print(f"Your {FIRST_LESSON} may be of an earlier edition. {CONTENTS} lists this one.")
    sys.stdout.flush()


def _start_jupyter(destination: Path, options: list[str]) -> int:
    command = [sys.executable, "-m", "jupyterlab", f"--notebook-dir={destination}"]
    given = dict(option.split("=", 1) for option in options if "=" in option)
    if "--LabApp.default_url" not in given:  # JupyterLab heeds this one, and not the server's
        first_page = given.get("--ServerApp.default_url", f"/lab/tree/{FIRST_LESSON}")
        command.append(f"--LabApp.default_url={first_page}")
    command += options
    if sys.platform != "win32":  # become JupyterLab, so that Ctrl-C and other signals reach it
        if os.geteuid() == 0:  # as in a container, which has no other user
            command.append("--allow-root")
        os.execv(sys.executable, command)

    # Windows cannot replace a process, and sends Ctrl-C to all those of a console. A
    # KeyboardInterrupt here would kill JupyterLab before it has shut its kernels down.
    usual = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        return subprocess.call(command)
    finally:
        signal.signal(signal.SIGINT, usual)


def _fill(name: str, parser: argparse.ArgumentParser, *, as_handout: bool) -> Path:
    """Copy the course to the folder of this name, and say what was done; or exit, and say why."""
    if os.path.isfile(name):
        parser.exit(1, f"altkit: cannot copy the notebooks to {name}: it is a file, not a folder\n")
    destination = Path(os.path.realpath(os.path.expanduser(name)))
    try:
        if as_handout and (destination / SOLUTIONS).exists():
            raise AltError(
                f"it has a folder '{SOLUTIONS}', which a handout must not. Name a new one"
            )
        as_handout = as_handout or (destination / HANDOUT_NOTE).exists()
        outcomes = copy_notebooks(destination, solutions=not as_handout)
    except (OSError, AltError) as error:
        why = getattr(error, "strerror", None) or error
        parser.exit(1, f"altkit: cannot copy the notebooks to {destination}: {why}\n")
    except KeyboardInterrupt:
        parser.exit(_INTERRUPTED, "altkit: stopped. Run this again to copy the rest.\n")
    _report(outcomes, destination)
    return destination


def _review_handout(destination: Path) -> None:
    """Name whatever the folder held before, since that may have answers in it."""
    files, others = handout(), []
    for file in sorted(destination.rglob("*")):
        relative = file.relative_to(destination)
        if relative in files:
            if not os.access(file, os.R_OK) or file.read_bytes() != files[relative]:
                others.append(f"{relative} was there, and differs from the handout's.")
        elif file.is_file():
            others.append(f"{relative} was there, and is no part of the handout.")
    if len(others) > _MOST_NAMED:
        others[_MOST_NAMED:] = [f"So were {len(others) - _MOST_NAMED} more."]
    if others:
        others.append("These may hold answers. For a clean handout, name a new folder.")
    for line in [*doubts(), *others]:
        print(line)


def main(arguments: list[str] | None = None) -> int:
    """Run `altkit lab [DIR]` or `altkit handout DIR`."""
    parser = argparse.ArgumentParser(prog="altkit", description="Accelerated life testing.")
    parser.add_argument("--version", action="version", version=f"altkit {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    lab = commands.add_parser(
        "lab",
        help="copy the notebooks to a folder and open the first lesson in JupyterLab",
        usage="%(prog)s [-h] [DIR] [options of JupyterLab]",
        description=f"Copy the notebooks to DIR (default: {_DEFAULT_FOLDER}) and open the first.",
        epilog="Other options, such as --no-browser or --port 8890, go to JupyterLab.",
        allow_abbrev=False,
    )
    commands.add_parser(
        "handout",
        help="write the course to a folder, without its solutions",
        description="Write the course to DIR, without its solutions. No file there is replaced.",
    ).add_argument("folder", metavar="DIR")

    known, rest = parser.parse_known_args(arguments)
    if known.command == "handout":
        if rest or not known.folder:
            parser.error("handout takes one folder; put a path with spaces in double quotes")
        _review_handout(_fill(known.folder, parser, as_handout=True))
        return 0

    words, options = _split(rest)
    name, *to_open = words or [_DEFAULT_FOLDER]  # JupyterLab opens any files named after DIR
    if not all(map(os.path.isfile, to_open)):
        lab.error(f"give one folder, not {len(words)}; put a path with spaces in double quotes")
    return _start_jupyter(_fill(name, parser, as_handout=False), [*to_open, *options])
