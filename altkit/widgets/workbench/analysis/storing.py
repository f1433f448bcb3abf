"""An analysis in an .altkit file: one that the user saves, or a copy that is kept as they work."""

import contextlib
import datetime
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from .... import saving
from ....base.errors import AltError
from ....base.files import SourceFile, write_whole
from ....base.summary import digits_to_tell_apart
from ....inference.estimate import POSTERIOR
from ....reporting.parts import number
from ....saving import archive
from ...common.saving import SUFFIX
from .record import Record
from .stages import Analysis, Unsettled

_KIND = "workbench"
_RECENT = Path(".altkit-recent")  # beside the notebook
_MOST_RECENT = 50
_SAME = 1e-4  # the relative difference below which an answer counts as the one that was saved
_SAME_DRAWN = 0.03  # the same for a posterior, as a part of its interval's reach in logs


def as_tool(analysis: Analysis) -> saving.Tool:
    """The record, and the answer that it gives now, by which a later release can be checked."""
    return saving.Tool(_KIND, analysis.record.as_state() | {"answer": _answer(analysis)})


def is_saved_work(file: SourceFile) -> bool:
    """True for an .altkit file, by its name or by its first bytes."""
    return file.name.lower().endswith(SUFFIX) or archive.starts_as_one(file)


def opened(file: SourceFile) -> tuple[Record, dict[str, Any]]:
    """The record in a file, and all of its state."""
    tool = saving.from_bytes(file, file.name)
    if not isinstance(tool, saving.Tool) or tool.kind != _KIND:
        raise AltError(
            f"{file.name} was not saved by the workbench. It holds other work of altkit's."
        )
    record = Record.of_state(tool.state)
    if is_recent(file.name):  # go on with this copy, rather than start another
        record = replace(record, identity=Path(file.name).stem.rpartition(" ")[2])
    return record, tool.state


def difference(analysis: Analysis, state: Mapping[str, Any]) -> str:
    """A sentence, if the answer is not the one that was saved. It is worked out afresh."""
    match state.get("answer"):
        case [float(), float(), float()] as saved:
            now = _answer(analysis) or [math.nan] * 3
            is_drawn = not math.isnan(now[0]) and analysis.findings.answer.method == POSTERIOR
            allowed = max(_SAME, _SAME_DRAWN * _reach(now)) if is_drawn else _SAME
            if not all(map(partial(math.isclose, rel_tol=allowed), saved, now)):
                digits = digits_to_tell_apart([x for x in (*saved, *now) if not math.isnan(x)])
                value, lower, upper = (number(each, digits) for each in saved)
                return (
                    "This release of altkit does not give the answer that was saved, which was "
                    f"{value}, with the bounds {lower} and {upper}. Look over each step."
                )
    return ""


def _reach(answer: list[float]) -> float:
    """How far the farther bound lies from the estimate, in logs.

    Another set of random draws moves a posterior's answer by up to 2% of that.
    """
    value, *bounds = answer
    finite = [bound for bound in bounds if 0 < bound < math.inf and value > 0]
    return max((abs(math.log(bound / value)) for bound in finite), default=0.0)


def _answer(analysis: Analysis) -> list[float] | None:
    try:
        answer = analysis.findings.answer
    except Unsettled:
        return None
    return [float(answer.value), float(answer.lower), float(answer.upper)]


def keep_copy(record: Record) -> None:
    """Keep an analysis on disk as it changes. Each has its own file, and replaces no other's."""
    with contextlib.suppress(OSError):  # the write then says what is wrong
        _RECENT.mkdir(exist_ok=True)
    tool = saving.Tool(_KIND, record.as_state() | {"answer": None})
    path = _RECENT / f"{_safe(record.name)} {record.identity}{SUFFIX}"
    write_whole(path, saving.to_bytes(tool), overwrite=True)
    for old in list(recent())[_MOST_RECENT:]:
        with contextlib.suppress(OSError):
            Path(old).unlink()


def recent() -> dict[str, str]:
    """The name and the time of each copy in this folder, by its path. The newest comes first."""
    times = {}
    for path in _RECENT.glob(f"* {'[0-9a-f]' * 8}{SUFFIX}"):
        with contextlib.suppress(OSError):
            times[path] = datetime.datetime.fromtimestamp(path.stat().st_mtime)
    newest = sorted(times, key=times.__getitem__, reverse=True)
    return {str(p): f"{p.stem.rpartition(' ')[0]}, {times[p]:%d %b %Y at %H:%M}" for p in newest}


def is_recent(path: str) -> bool:
    """True for the path of such a copy."""
    return Path(path).parent == _RECENT


def _safe(name: str) -> str:
    """A name that any file system takes."""
    return re.sub(r"[^\w .-]", "_", name[:50]).lstrip(".")
