"""From a record to a report, in stages. Each is worked out when it is needed, and only once."""

import copy
import datetime
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

from ....base import validate
from ....base.errors import AltError
from ....base.files import SourceFile
from ....base.plain import plain
from ....base.verdict import Doubt
from ....degradation.readings import Readings
from ....degradation.results import PathFit
from ....fitting.data import LifeData
from ....fitting.modes.results import ModesFit
from ....reading import files
from ....reading.cells import Sheet
from ....reporting import Cover, LifeReport
from ....reporting.findings import AnyFit, Findings, noting
from ....reporting.parts import Part
from ....reporting.paths import figures
from ....reporting.sections import Origin
from ...common.form import Form
from .code import call, literal
from .model import ModelForm
from .question import QuestionForm
from .record import Record
from .source import Source

DATA, MODEL, ANSWER, REPORT = STEPS = "Data", "Model", "Answer", "Report"
Result = TypeVar("Result")


class Unsettled(AltError):
    """A stage cannot be reached until something is settled in the given `step`."""

    def __init__(self, message: str, step: str, questions: tuple[Any, ...] = ()) -> None:
        super().__init__(message)
        self.step, self.questions = step, questions


class _Done(NamedTuple):
    inputs: tuple[Any, ...]
    outcome: Any  # a result, or the error that came instead


class Analysis:
    """All that follows from one record. A stage that is out of reach raises `Unsettled`.

    It takes over from the analysis `before` it each stage whose inputs have not changed. So a new
    question does not refit, and a new model does not read the file again. Forms are cheap, and are
    made again for each record. Tables and pictures are kept by their `Findings`, and last as long.
    """

    def __init__(self, record: Record, before: "Analysis | None" = None) -> None:
        self.record = record
        self._done: dict[str, _Done] = {} if before is None else dict(before._done)

    def _stage(self, name: str, inputs: tuple, work: Callable[[], Result], step: str) -> Result:
        """A stage's result, worked out again only if its `inputs` have changed.

        Data and fits equal only themselves. An error is kept too, so that it is not sought twice.
        """
        if name not in self._done or self._done[name].inputs != inputs:
            try:
                with noting():  # a fit's warnings come again in its verdict
                    self._done[name] = _Done(inputs, work())
            except AltError as error:
                self._done[name] = _Done(inputs, Unsettled(plain(error), step, error.questions))
        if isinstance(outcome := self._done[name].outcome, Unsettled):
            raise outcome
        return outcome

    # The data.

    @property
    def source(self) -> Source:
        """The attempt to read the data."""
        reading = literal(self.record.reading)  # as text, in which False and 0 differ
        inputs = self.record.source, self.record.kind.key, reading, self.record.other_files
        return self._stage("source", inputs, lambda: Source(self.record, self.sheets), DATA)

    def sheets(self) -> list[Sheet]:
        """The cells of the source file, which serve either kind of data."""
        reading = self.record.reading
        inputs = self.record.source, reading.get("sep"), reading.get("encoding")
        return self._stage("sheets", inputs, lambda: files.sheets(*inputs), DATA)

    @property
    def data(self) -> LifeData | Readings:
        """The data as they were read."""
        if self.source.data is None:
            raise Unsettled(self.source.error, DATA)
        return self.source.data

    @property
    def picture_of_readings(self) -> list[Part]:
        """Degradation readings, before any model is fitted to them."""
        data = self.data
        assert isinstance(data, Readings)
        return self._stage("picture", (data,), lambda: figures.readings(data), DATA)

    # The model.

    @cached_property
    def model_form(self) -> ModelForm:
        """The fields of the model."""
        return self.record.kind.model_form(self.record.settings, self.data)

    @property
    def fit(self) -> AnyFit | PathFit:
        """The fit, which knows nothing of the question."""
        data, model = self.data, _filled(self.model_form, MODEL).model
        return self._stage("fit", (data, model), lambda: model.fit(data), MODEL)

    @property
    def fit_in_use(self) -> AnyFit | PathFit:
        """The fit for code: with the use stress, and without any mode that is designed out."""
        fit, form, model = self.fit, self.question_form, self.model_form.model
        if form.use != fit.data.use_stress:
            data = copy.copy(self.data)  # a fit takes its use stress from its data
            validate.assign(data, use_stress=form.use)
            fit = self._stage("fit in use", (fit, form.use), lambda: model.fit(data), MODEL)
        if isinstance(fit, ModesFit) and form.designed_out:
            gone = form.designed_out
            return self._stage("fit without", (fit, gone), partial(fit.without, *gone), ANSWER)
        return fit

    # The answer.

    @cached_property
    def question_form(self) -> QuestionForm:
        """The fields of the question."""
        return self.record.kind.question_form(self.record.settings, _filled(self.model_form, MODEL))

    @property
    def findings(self) -> Findings:
        """The answer, and what stands behind it."""
        fit, question = self.fit, _filled(self.question_form, ANSWER).question
        return self._stage("findings", (fit, question), lambda: question.put_to(fit), ANSWER)

    @property
    def verdict(self) -> list[Doubt]:
        """The doubts of the reading, and then those of the answer."""
        return [*self.source.doubts, *self.findings.verdict]

    @property
    def code(self) -> str:
        """The Python that repeats the analysis."""
        findings, model = self.findings, self.model_form.model
        lines = [*model.imports, "import altkit as alt", "", self._reading_code(), *model.code()]
        return "\n".join([*lines, *self.question_form.question.code(findings, model)])

    def _reading_code(self) -> str:
        kind, source, report = self.record.kind, self.record.source, self.source.report
        if report is None:
            return call(f"data = alt.datasets.{kind.example.__name__}", source)
        return call(f"data = alt.{kind.reader.__name__}", source, **report.arguments)

    # The report.

    @cached_property
    def cover_form(self) -> tuple[Form, Cover]:
        """The fields at the head of the report, and their text."""
        form = Form(self.record.settings)
        cover = Cover(
            title=form.text("title", "Title", hint=self.record.kind.contents.title),
            author=form.text("author", "Author"),
            date=form.text("date", "Date", hint=datetime.date.today().isoformat()),
            notes=form.text("notes", "Notes", kind="notes"),
        )
        return form, cover

    @cached_property
    def report(self) -> LifeReport:
        """The report."""
        findings, source, main = self.findings, self.source, self.record.source
        used = [main, *source.files] if isinstance(main, SourceFile) else []
        origin = Origin(used, source.notes(), source.doubts, self.code)
        return LifeReport(findings, self.question_form.requirement, self.cover_form[1], origin)


Filled = TypeVar("Filled", bound=Form)


def _filled(form: Filled, step: str) -> Filled:
    if form.problem:
        raise Unsettled(form.problem, step)
    return form
