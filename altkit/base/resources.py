"""Where the data sets and the notebooks are kept."""

from pathlib import Path


def folder(name: str) -> Path:
    """The folder "data" or "notebooks": in the installed package, or beside the checked-out one."""
    package = Path(__file__).parent.parent
    installed = package / f"_{name}"
    return installed if installed.is_dir() else package.parent / name
