"""The readings, the model, the checks and the specimens of a degradation test, in a report."""

import numpy as np
import pandas as pd

from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import plain
from ...degradation.readings import Readings
from ...plots.style import titled
from .. import sections
from ..answer import confidence, where
from ..findings import noting
from ..parts import Part, Section, Table, amount, exact, number
from . import figures, terms
from .findings import PathFindings

SPECIMENS = "Each specimen"


def counts(readings: Readings) -> str:
    """How many specimens and readings there were."""
    specimens = exact(readings.n_specimens)
    if readings.repeated:
        return f"{specimens} specimens were measured repeatedly: {exact(len(readings))} readings."
    return f"{specimens} specimens were measured once each, as in a destructive test."


def data_in_brief(readings: Readings) -> list[Part]:
    """The counts, and a row for each stress or history under which specimens were aged."""
    is_aged, value = readings.time > 0, readings.value
    low, high = (amount(number(end, 4), readings.value_unit) for end in (value.min(), value.max()))
    sentences = [counts(readings), f"The values lie from {low} to {high}."]
    if unaged := (~is_aged).sum():
        sentences.append(f"Readings at time 0, before any ageing: {exact(unaged)}.")
    if limits := readings.is_limit.sum():
        sentences.append(f"Values known only to lie above or below a limit: {exact(limits)}.")
    tallies: dict[str, Array] = {"Specimens": is_aged}
    if readings.repeated:
        is_first = np.isin(np.arange(len(readings)), readings.stress_rows)
        tallies = {"Specimens": is_first, "Readings": np.ones(len(readings))}
    table = sections.by_condition("Specimens on test", readings, readings.aged_stresses, tallies)
    return [" ".join(sentences), table]


def the_model(findings: PathFindings) -> Section:
    """The model, and all that it takes for granted."""
    fit = findings.fit
    parts: list[Part] = [
        " ".join(terms.in_sentences(fit.model.spec, fit.data)),
        " ".join(_assumptions(findings)),
        sections.assumed([plain(each) for each in fit.assumed]),
        sections.method(findings),
    ]
    if fit.on_edge:
        parts.append("The maximum is on the edge, where no other method of the bounds is valid.")
    parts += findings.once(figures.life_against_stress)
    parts += findings.once(figures.fraction_failed)
    return Section(sections.THE_MODEL, parts)


def _assumptions(findings: PathFindings) -> list[str]:
    fit = findings.fit
    if fit.data.repeated:
        said = [
            "Each specimen has an a and a b of its own, which are normally distributed between "
            "specimens. Each reading adds an independent, normal error of measurement. A unit has "
            f"failed once its true path, without that error, is {findings.failure}."
        ]
        initial = "The initial value is each specimen's own."
    else:
        said = [
            "Specimens scatter normally about that line, by the same amount at every age. All of "
            "that scatter is taken to be real, and none to be error of measurement. A unit has "
            f"failed once its value is {findings.failure}."
        ]
        initial = "The initial value is the median of new specimens."
    if "of_initial" in findings.threshold:
        said.append(initial)
    if findings.use is not None:
        said.append("Stress changes how fast a path is followed, but not its shape or its start.")
    if fit.data.stresses.levels is None or fit.model.spec.condition(findings.use).levels is None:
        said.append(
            "Under a changing stress, the ageing at each level adds up (cumulative exposure), and "
            "the change itself does no harm."
        )
    return [*said, "No other way to fail is allowed for."]


def checks(findings: PathFindings) -> Section:
    """Each test of the model, whether it passed or not, and the residuals."""
    with noting():
        record = findings.fit.checks(**findings.asked, p=findings.p_judged)
    table = sections.table_of_checks("Checks", record.sections)
    return Section("Checks", [sections.ON_CHECKS, table, *figures.residuals(findings)])


def specimens(findings: PathFindings) -> Section:
    """When the path of each specimen that was measured reaches the threshold."""
    opening = (
        f"The age at which each specimen's own path is predicted to pass {findings.failure}, the "
        f"shortest first, with a {confidence(findings)} interval. A path is drawn towards the mean "
        "of all, the more so the fewer readings it has."
    )
    parts = [opening, *_lives(findings, "Specimen lives on test", findings.threshold)]
    if findings.use is not None:
        parts.append(f"The same, if each specimen had been{where(findings)} from new:")
        parts += _lives(findings, "Specimen lives in use", findings.asked)
    return Section(SPECIMENS, parts)


def _lives(findings: PathFindings, title: str, asked: dict) -> list[Part]:
    readings = findings.fit.data
    try:
        with noting() as warned:
            lives = findings.fit.specimen_lives(**asked, alpha=findings.alpha)
    except AltError as error:
        return [plain(error)]
    frame = pd.DataFrame({"Specimen": lives.index.map(str)})
    if "stress" not in asked and readings.stress is not None:
        stresses, rows = readings.aged_stresses, readings.stress_rows
        _, first, place = np.unique(stresses.codes[rows], return_index=True, return_inverse=True)
        words = [sections.stress_of_row(readings, stresses, row) for row in rows[first]]
        frame["Stress"] = [words[each] for each in place]
    frame[[titled("Life", readings.time_unit), "Lower", "Upper"]] = lives.to_numpy()
    shortest_first = frame.iloc[np.argsort(lives["value"].to_numpy(), kind="stable")]
    return [Table(title, shortest_first.reset_index(drop=True)), *map(plain, warned)]
