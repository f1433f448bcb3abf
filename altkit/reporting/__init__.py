"""A report for a customer: one HTML file that prints on A4, and its tables as a workbook."""

import datetime
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..base.errors import AltError
from ..base.files import AnyPath, check_path, read_whole, write_whole
from ..base.plain import plain
from ..base.progress import task
from ..base.verdict import Doubt
from ..degradation.results import PathFit
from ..models.targets import Quantile, Target
from . import answer, page, sections, workbook
from .contents import chapters, contents_of
from .findings import AnyFit, Findings, LifeFindings
from .parts import Table
from .paths.findings import PathFindings
from .sections import Origin

__all__ = ["LifeReport", "report"]


class Cover(NamedTuple):
    """What the user types at the head of a report."""

    title: str
    author: str
    date: str
    notes: str


def report(
    fit: AnyFit | PathFit,
    target: Target | None = None,
    *,
    threshold: float | None = None,
    of_initial: float | None = None,
    alpha: float = 0.05,
    method: str = "adjusted",
    side: str = "two-sided",
    requirement: float | None = None,
    title: str = "",
    author: str = "",
    date: str | datetime.date = "",
    notes: str = "",
    source: AnyPath | Sequence[AnyPath] = (),
    code: str = "",
) -> "LifeReport":
    """The report of a fit, of a fit of modes, of a posterior or of fitted degradation paths.

    Parameters
    ----------
    target : an `alt.Quantile`, `alt.Reliability` or `alt.MeanLife`
        By default it is the B10 life at the data's use stress. Paths have no mean life.
    threshold, of_initial : for paths, one of the two, as in `PathFit.quantile`
    alpha, method, side : as in `LifeFit.estimate`. A posterior has its own method.
    requirement : the least life that will do, or the least reliability, as a fraction
    title, author, date, notes : text for the first page. The date is today's unless given.
    source, code : the files that the data came from, and the Python, for the last section

    >>> import altkit as alt
    >>> fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
    >>> alt.report(fit, side="lower", requirement=20)
    B10 life at 2 V: 50.5 h. 95% confidence lower bound: 23.2 h. Requirement: Met.
    """
    paths = source if isinstance(source, list | tuple) else [source]
    files = [read_whole(path) for path in paths]  # type: ignore[arg-type]
    target = Quantile(0.1) if target is None else target
    limits = {"threshold": threshold, "of_initial": of_initial}
    limit = {name: value for name, value in limits.items() if value is not None}
    findings: Findings
    if isinstance(fit, PathFit):
        findings = PathFindings(fit, target, limit, alpha, method, side)
    elif limit and isinstance(fit, AnyFit):
        raise AltError("A threshold is for degradation paths. Life data say when units failed.")
    else:
        findings = LifeFindings(fit, target, alpha, method, side)
    reading = getattr(fit.data, "report", None)  # which data from a file have
    origin = Origin(files, doubts=open_doubts(reading.questions) if reading else (), code=code)
    cover = Cover(*("" if each is None else str(each) for each in (title, author, date, notes)))
    return LifeReport(findings, requirement, cover, origin)


def open_doubts(questions: Sequence) -> list[Doubt]:
    """A doubt for each question of the file reader that was never answered."""
    return [
        Doubt("file", plain(each.text), f"It was assumed that {plain(each.assumed.label)}.")
        for each in questions
    ]


class LifeReport:
    """The result of `alt.report`, and of a workbench's `report`.

    `html` is the whole page, and `tables` holds each of its tables as a DataFrame, by title.
    """

    @task("Writing the report")
    def __init__(
        self, findings: Findings, requirement: float | None, cover: Cover, origin: Origin
    ) -> None:
        data, contents = findings.fit.data, contents_of(findings)
        self._statement = answer.statement(findings, requirement)
        self._doubts = [*origin.doubts, *findings.verdict]
        self._cover = cover._replace(
            title=cover.title.strip() or data.name or contents.title,
            date=cover.date.strip() or datetime.date.today().isoformat(),
        )
        self._caveats = [f"About the data: {data.caveat}"] if data.caveat else []
        self._caveats += contents.rivals_in_brief(findings)
        self._findings = findings
        pictures = findings.once(contents.histories)
        self._sections = [
            sections.the_test(data, contents.data_in_brief(data), origin, pictures),
            findings.once(contents.the_model),
            *(findings.once(each) for makers in chapters(findings).values() for each in makers),
            sections.repeating(origin),
        ]
        byline = " · ".join(filter(None, [self._cover.author.strip(), self._cover.date]))
        first_page = [
            page.header(self._cover.title, byline, self._cover.notes.strip()),
            page.heading("Answer"),
            page.of_statement(self._statement),
            page.heading("Verdict"),
            page.of_verdict(self._doubts),
            page.of_parts(self._caveats),
            page.of_parts(findings.once(contents.main_picture)),
        ]
        self.html = page.document(self._cover.title, first_page, self._sections)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {table.title: table.frame.copy() for table in self._tables()}

    def save(self, path: AnyPath, overwrite: bool = False) -> Path:
        """Write the page to a path that ends in .html, or the tables to one that ends in .xlsx."""
        check_path(path)
        return write_whole(path, self.content(Path(path).suffix), overwrite=overwrite)

    def content(self, suffix: str) -> bytes:
        """Internal: the file of the kind that a suffix names."""
        if suffix.lower() == ".xlsx":
            return workbook.as_xlsx(self._tables())
        if suffix.lower() not in (".html", ".htm"):
            raise AltError(
                f"A report is saved as .html, or its tables as .xlsx, not as {suffix!r}. For a "
                "PDF, open the page in a browser and print it."
            )
        return self.html.encode(errors="replace")

    def _tables(self) -> list[Table]:
        parts = [part for section in self._sections for part in section.parts]
        return [self._summary(), *(part for part in parts if isinstance(part, Table))]

    def _summary(self) -> Table:
        """The first page, so that the other tables never travel without their verdict."""
        findings, statement = self._findings, self._statement
        found, (scale, unit) = findings.answer, answer.scale_of(findings)
        rows: list[tuple[str, object]] = [
            *zip(["Title", "Author", "Date", "Notes"], self._cover, strict=True),
            ("Question", statement.question),
            ("Estimate", scale * found.value),
        ]
        if found.side != "upper":
            rows.append(("Lower", scale * found.lower))
        if found.side != "lower":
            rows.append(("Upper", scale * found.upper))
        rows += [("Unit", unit), ("Bounds", statement.bounds)]
        rows += [("Note", note) for note in statement.notes]
        if statement.outcome:
            rows.append(("Requirement", f"{statement.outcome}. {statement.why}"))
        rows.append(("Verdict", page.verdict_opening(self._doubts)))
        rows += [("Caution", plain(doubt)) for doubt in self._doubts]
        rows += [("Note", caveat) for caveat in self._caveats]
        return Table("Summary", pd.DataFrame(rows, columns=["Item", "Value"]))

    def __repr__(self) -> str:
        said = self._statement
        outcome = f" Requirement: {said.outcome}." if said.outcome else ""
        return f"{said.question}: {said.value}. {said.bounds}.{outcome}"

    def framed(self) -> str:
        """Internal: the page within a frame, so that it can stand in another."""
        style = "width: 100%; height: 46em; border: 1px solid #8884"
        inside = escape(self.html)
        return f'<iframe title="Report" sandbox style="{style}" srcdoc="{inside}"></iframe>'

    def _repr_html_(self) -> str:
        return self.framed()
