"""Take a file from the user: data to read, or an analysis that was saved."""

from .... import datasets
from ....base.files import SourceFile
from ....reading.degradation.recognising import looks_like_degradation
from ..analysis import storing
from ..analysis.kinds import DEGRADATION, LIFE, Kind
from ..analysis.path_question import THRESHOLD
from ..analysis.record import Record
from ..analysis.stages import ANSWER, DATA, Analysis, Unsettled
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
    if isinstance(source, str):
        desk.amend(_as_example(desk.record))
    elif before.name != desk.record.name:
        _recognise(desk)
    is_chosen = before.reading or any(before.settings.values())
    if is_chosen and before.name == desk.record.name and source != before.source:
        desk.notice = (
            f"This {before.name} differs from the last. It was taken for the same test, mended, so "
            "it keeps the settings and the report's text."
        )
        if set(before.reading) - set(desk.record.reading):
            desk.notice += " What you said of its rows by number was dropped."
        desk.offer = "It is another test: start afresh", before.afresh(source)


def take_kind(desk: Desk, kind: Kind) -> None:
    """Read the file as another kind of data. An example gives way to one of that kind."""
    if isinstance(desk.record.source, str):
        take_source(desk, next(iter(kind.examples())))
    else:
        desk.change(desk.record.with_kind(kind))
        desk.view, desk.draft = {}, {}


def _as_example(record: Record) -> Record:
    """An example is of its own kind, and one of degradation comes with its threshold."""
    if record.name not in DEGRADATION.examples():
        return record.with_kind(LIFE)
    threshold = datasets.table(record.name).attrs["threshold"]
    return record.with_kind(DEGRADATION).with_settings({THRESHOLD: f"{threshold:.12g}"})


def _recognise(desk: Desk) -> None:
    """Take a new file for what it looks like. One that could be either stays of the last kind."""
    try:
        looks_like_readings = looks_like_degradation(desk.analysis.sheets())
    except Unsettled:  # the Data step says why the file does not open
        return
    before = desk.record.kind
    if looks_like_readings:
        desk.amend(desk.record.with_kind(DEGRADATION))
    elif before is DEGRADATION:
        as_life = Analysis(desk.record.with_kind(LIFE), desk.analysis)
        if as_life.source.tells_of_failures:
            desk.amend(as_life.record)
    if desk.record.kind is not before:
        what = "degradation readings" if looks_like_readings else "life data"
        desk.notice = (
            f"{desk.record.name} looks like {what}, and was read so. If that is wrong, change "
            "“The data are” below."
        )
