"""Keep work in one `.altkit` file, and open it again. `docs/saving.md` describes the format.

An object becomes JSON in `encoding.py`, and comes back in `decoding.py`. Both follow the records in
`kinds/`, which say what is stored of each kind of object. `archive.py` zips the JSON.
"""

import os
import warnings
from pathlib import Path
from typing import Any

from ..base.errors import AltError, AltWarning, warn
from ..base.files import AnyPath, check_path, write_whole
from ..base.plain import Worded
from . import archive
from .archive import Unreadable
from .decoding import Decoder
from .encoding import Encoder
from .kinds.tools import Tool

__all__ = ["Tool", "from_bytes", "load", "save", "to_bytes"]


def save(thing: Any, path: AnyPath, overwrite: bool = False) -> None:
    """Store data, a model, a fit, a plan, a workbench or a planner in one `.altkit` file.

    `thing` may also be a list, a tuple or a dict of those. The file is written whole or not at
    all, and replaces another only with `overwrite=True`. What cannot be stored, such as a function
    of your own, is refused by name. Every later release can `load` the file.
    """
    if not isinstance(path, str | os.PathLike) and isinstance(thing, str | os.PathLike):
        raise AltError('The file comes second, as in alt.save(fit, "lot7.altkit").')
    write_whole(path, to_bytes(thing), overwrite=overwrite)


def load(path: AnyPath) -> Any:
    """Open a file that `save` wrote. This runs no code from the file.

    A damaged file, or one from a newer version of the format, raises `AltError`. A fit is made
    again from its data, and gives an `AltWarning` if it then differs from the saved one.
    """
    return _with_tools(from_bytes(_content_of(path), str(path)), path)


def to_bytes(thing: Any) -> bytes:
    """The content of the file that `save` would write."""
    encoder = Encoder()
    try:
        content = archive.pack(encoder.encode(thing), encoder.files)
        _read(content)  # a file that does not open is worse than none
    except Unreadable as fault:
        cause = "" if fault.__cause__ is None else f" ({fault.__cause__})"
        message = f"Cannot save this, since the file would not open: {fault}"
        raise AltError(message + Worded(cause, "") + ".") from fault
    return content


def from_bytes(content: bytes, name: str) -> Any:
    """What a file's `content` holds, with any `Tool` left as it is. Messages say its `name`."""
    try:
        thing, differences = _read(content)
    except Unreadable as fault:
        raise AltError(f"Cannot open {name}: {fault}.") from fault
    for difference in differences:
        warn(f"In {name}, {difference}")
    return thing


def _read(content: bytes) -> tuple[Any, list[str]]:
    """The object, and how its fits differ from those that were saved."""
    tree, files, version = archive.unpack(content)
    decoder = Decoder(files, version)
    with warnings.catch_warnings(action="ignore", category=AltWarning):  # given when it was made
        thing = decoder.decode(tree)
    if decoder.unused:
        raise archive.damaged("It holds a source file that nothing in it refers to")
    return thing, decoder.differences


def _content_of(path: AnyPath) -> bytes:
    check_path(path)
    try:
        file = Path(os.path.expanduser(path))
        if not file.is_file():
            reason = "it is not a file" if file.exists() else "there is no such file"
        elif file.stat().st_size > archive.MOST_BYTES:
            reason = str(archive.too_large())
        else:
            return file.read_bytes()
    except (OSError, ValueError) as error:
        reason = str(getattr(error, "strerror", error))
    raise AltError(f"Cannot open {path}: {reason}.")


def _with_tools(thing: Any, path: AnyPath) -> Any:
    """The same, with a working tool in place of each saved one."""
    if isinstance(thing, Tool):
        return _restored(thing, path)
    if type(thing) is dict:
        return {key: _with_tools(value, path) for key, value in thing.items()}
    if type(thing) in (list, tuple):
        return type(thing)(_with_tools(item, path) for item in thing)
    return thing


def _restored(tool: Tool, path: AnyPath) -> Any:
    from ..widgets import Planner, Workbench

    tool_class: Any = Workbench if tool.kind == "workbench" else Planner
    try:
        return tool_class.restored(tool.state)
    except (AltError, AltWarning):  # a warning is raised if the user has asked for that
        raise
    except Exception as error:  # a state that has been tampered with can fail in any way
        fault = archive.damaged(f"The settings of its {tool.kind} are not valid")
        raise AltError(f"Cannot open {path}: {fault}.") from error
