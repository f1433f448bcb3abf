"""Take a file from the user: data to read, or an analysis that was saved."""

from ....base.files import SourceFile
from ..analysis import storing
from ..analysis.stages import ANSWER, DATA
from .desk import Desk


def take_file(desk: Desk, file: SourceFile) -> str:
    """Go on from any file, by what it is. Return what `resume` does, or ""."""
    if not storing.is_saved_work(file):
        take_source(desk, file)
        return ""
    record, state = storing.opened(file)
    desk.change(record)
    desk.view, desk.draft = {}, {}
    if storing.is_recent(file.name):
        return resume(desk, state, f"Resumed your analysis of {record.name}.")
    desk.view["name of the analysis"] = file.name
    return resume(desk, state, f"Opened {file.name}.")


def resume(desk: Desk, state: dict, notice: str) -> str:
    """Show an analysis that was saved. If its answer has changed, say so, and return that."""
    desk.step = DATA if desk.analysis.source.data is None else ANSWER
    difference = storing.difference(desk.analysis, state)
    desk.notice = f"{notice} {difference}".strip()
    return difference


def take_source(desk: Desk, source: str | SourceFile) -> None:
    """Start on new data. A file of the last one's name may be that one mended, or another lot."""
    before = desk.record
    desk.change(before.with_source(source), DATA)
    desk.view, desk.draft = {}, {}
    is_chosen = before.reading or any(before.settings.values())
    if is_chosen and before.name == desk.record.name and source != before.source:
        desk.notice = (
            f"This {before.name} differs from the last. It was taken for the same test, mended, so "
            "it keeps the settings and the report's text."
        )
        if set(before.reading) - set(desk.record.reading):
            desk.notice += " What you said of its rows by number was dropped."
        desk.offer = "It is another test: start afresh", before.afresh(source)
