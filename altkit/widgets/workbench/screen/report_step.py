"""The last step: head the report, look it over, and take it away."""

from functools import partial

from ipywidgets import Widget

from ...common import saving
from ..analysis.stages import Unsettled
from .desk import Desk


def show(desk: Desk) -> list[Widget]:
    """The step."""
    form, _ = desk.analysis.cover_form
    report = desk.ui.later("report", "Writing the report", partial(_report, desk))
    return [desk.fields("cover", form.fields.values(), "wide"), report]


def _report(desk: Desk) -> list[Widget]:
    try:
        report = desk.analysis.report
    except Unsettled as error:
        return [desk.obstacle(error)]
    advice = (
        "For paper or a PDF, download the report, open it, and print it. It is laid out for A4. "
        "To keep the analysis itself for another day, press Save… at the top."
    )
    return [
        saving.saver(desk, "report", ".html", report.content(".html")),
        saving.saver(desk, "tables", ".xlsx", report.content(".xlsx")),
        desk.ui.parts("printing", [advice]),
        desk.ui.html("preview", report.framed()),
    ]
