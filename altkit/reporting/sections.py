"""The sections of a report that are mostly words: the test, the model, the checks, the source."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from .. import __version__
from ..base.arrays import Array
from ..base.files import SourceFile
from ..base.plain import plain
from ..base.summary import listed
from ..base.verdict import Doubt
from ..degradation.readings import Readings
from ..fitting.data import LifeData
from ..fitting.modes.checks import stresses_left_out
from ..fitting.modes.results import ModesFit, OneMode
from ..fitting.verdict import NO_CHECK
from ..inference.estimate import POSTERIOR
from ..models.conditions import by_name
from ..models.specification import KHAMIS_HIGGINS
from ..models.stresses import Stresses
from ..models.wording import describe
from ..plots.style import titled
from . import figures, terms
from .answer import designed_out
from .findings import Findings, LifeFindings, Single, noting
from .parts import Code, Part, Section, Table, amount, exact
from .tables import whole

THE_MODEL = "The model, and what was assumed"
ON_CHECKS = (
    "Each check asks whether the data speak against an assumption. A p-value below 0.05 is taken "
    "to say that they do."
)
_MOST_CONDITIONS = 24
_BOUNDS = {
    "adjusted": "are likelihood-ratio bounds, adjusted so that they hold in a small test",
    "likelihood": "are likelihood-ratio bounds",
    "wald": "are Wald's, from a normal approximation, which can be too narrow in a small test",
    "bootstrap": "come from a bootstrap: many fits to the data under random weights",
}


class Origin(NamedTuple):
    """Where the data came from, what was done to them, and the Python that does it again."""

    files: Sequence[SourceFile] = ()
    notes: Sequence[Part] = ()
    doubts: Sequence[Doubt] = ()  # of the reading, which join the verdict
    code: str = ""


def counts(data: LifeData) -> str:
    """How many units there were, and how many failed."""
    running = data.n_units - data.n_failures
    return (
        f"{exact(data.n_units)} units were tested: {exact(data.n_failures)} failed, and "
        f"{exact(running)} did not."
    )


def data_in_brief(data: LifeData) -> list[Part]:
    """The counts, and a row for each stress or history under which units were tested."""
    sentences = [counts(data)]
    if inspected := data.count[data.failed & (data.lower < data.upper)].sum():
        sentences.append(f"Failures known only to lie between two times: {exact(inspected)}.")
    if late := data.count[data.entry > 0].sum():
        sentences.append(f"Units that were watched only from a later age: {exact(late)}.")
    if modes := data.failures_by_mode:
        each = [f"{mode} ({exact(failures)})" for mode, failures in modes.items()]
        sentences.append(f"The failure modes, with their failures, are {listed(each)}.")
    tallies = {"Units": data.count, "Failures": data.count * data.failed}
    return [" ".join(sentences), by_condition("Units on test", data, data.stresses, tallies)]


def by_condition(
    title: str, data: LifeData | Readings, stresses: Stresses, tallies: Mapping[str, Array]
) -> Part:
    """For each stress or history: the sum of each tally over its rows, and their longest time."""
    codes = stresses.codes
    totals = pd.DataFrame(tallies, dtype=float).groupby(codes).sum()
    if len(totals) > _MOST_CONDITIONS:
        longest = amount(exact(data.time.max()), data.time_unit)
        return f"They ran under {len(totals):,} different stresses, for up to {longest}."
    longest, table = pd.Series(data.time).groupby(codes).max(), []
    for code, sums in totals.iterrows():
        words = stress_of_row(data, stresses, int((codes == code).argmax()))
        table.append([words, *map(whole, sums), whole(float(longest[code]))])
    columns = ["Stress", *tallies, titled("Longest time", data.time_unit)]
    return Table(title, pd.DataFrame(table, columns=columns))


def stress_of_row(data: LifeData | Readings, stresses: Stresses, row: int) -> str:
    """One row's stress in words."""
    condition = stresses.of_row(row)
    stress = by_name(condition, stresses.names) if condition else None
    return plain(describe(stress, data.stress_unit, data.time_unit))


def the_test(
    data: LifeData | Readings, brief: Sequence[Part], origin: Origin, pictures: Sequence[Part]
) -> Section:
    """The test and its data in brief."""
    source = [data.credit] if data.credit else []
    return Section("The test and its data", [*brief, *origin.notes, *source, *pictures])


def the_model(findings: LifeFindings) -> Section:
    """The model, and all that it takes for granted."""
    parts: list[Part] = []
    for single in findings.singles:
        opening = [] if single.mode is None else [f"Mode {single.mode}:"]
        parts.append(" ".join([*opening, *terms.in_sentences(single.fit.model.spec)]))
    parts += [*_assumptions(findings), method(findings)]
    parts += findings.once(figures.life_against_stress)
    parts += findings.once(figures.modes_in_use)
    return Section(THE_MODEL, parts)


def _assumptions(findings: LifeFindings) -> list[str]:
    fit, specs = findings.fit, [single.fit.model.spec for single in findings.singles]
    general = ["Units are taken to fail independently, and in use in the same way as on test."]
    if findings.use is not None and all(spec.sigma_law is None for spec in specs):
        general.append("Stress changes the length of life, but not the shape of its distribution.")
    varies = [one.fit.model.spec.condition(one.use).levels is None for one in findings.singles]
    if any(spec.stress_effect == KHAMIS_HIGGINS for spec in specs):
        general.append("After a step, the hazard is that of the new stress (Khamis-Higgins).")
    elif fit.data.stresses.levels is None or any(varies):
        general.append(
            "Under a changing stress, the share of life that is used up at each level adds up "
            "(cumulative exposure), and the change itself does no harm."
        )
    if isinstance(fit, ModesFit):
        general.append(
            "A unit fails by whichever mode comes first, and one that is weak in one mode is no "
            "weaker in another."
        )
    own = [plain(each) for each in fit.assumed]
    for single in findings.singles:
        spec, whose = single.fit.model.spec, "" if single.mode is None else f"mode {single.mode}'s "
        if spec.distribution.sigma is not None:
            own.append(f"{whose}Weibull shape = 1, which is what the exponential means")
        if callable(spec.sigma_law):
            own.append(f"{whose}sigma is a given function of the stress")
    own += [f"mode {mode} has been designed out" for mode in designed_out(findings)]
    return [" ".join(general), assumed(own)]


def assumed(phrases: Sequence[str]) -> str:
    """A sentence on what was assumed of the parameters."""
    if not phrases:
        return "Every parameter was estimated from the data alone."
    return f"Assumed, and not found by this test: {listed(phrases)}."


def method(findings: Findings) -> str:
    """How the estimates and their bounds were found."""
    limit = "They allow for chance, but not for a wrong model."
    if findings.answer.method == POSTERIOR:
        return (
            "The data and the likely ranges were combined by Bayes's rule. Each estimate is a "
            f"posterior median, and its bounds are credible bounds. {limit}"
        )
    return (
        "The estimates are those of maximum likelihood. Their bounds "
        f"{_BOUNDS[findings.answer.method]}. {limit}"
    )


def checks(findings: LifeFindings) -> Section:
    """Each test of the model, whether it passed or not, and the residuals."""
    parts: list[Part] = [ON_CHECKS]
    for single in findings.singles:
        parts += _checks_of(findings, single)
    return Section("Checks", [*parts, *figures.residuals(findings)])


def _checks_of(findings: LifeFindings, single: Single) -> list[Part]:
    found: list[Any] = []
    with noting():
        if isinstance(single.fit, OneMode):
            left_out = stresses_left_out(findings.fit.data, single.fit)
            found.append(("Assumptions", [check.text for check in left_out]))
        found += single.fit.checks(single.use).sections
    return [table_of_checks(single.titled("Checks"), found)]


def table_of_checks(title: str, found: Iterable[tuple[str, Iterable]]) -> Table:
    """From each heading of a fit's checks, with the texts under it."""
    rows = [[head, plain(text)] for head, texts in found for text in texts if text != NO_CHECK]
    return Table(title, pd.DataFrame(rows, columns=["Subject", "Finding"]))


def repeating(origin: Origin) -> Section:
    """The source files, the version and the Python."""
    parts: list[Part] = [f"This report was made with altkit {__version__}."]
    if origin.files:
        frame = pd.DataFrame({"Source file": [file.short_name for file in origin.files]})
        frame["SHA-256 checksum"] = [file.checksum for file in origin.files]
        parts.append(Table("Source files", frame))
    if origin.code:
        beside = ", with the source files where it names them" if origin.files else ""
        parts += [f"This Python repeats the analysis{beside}.", Code(origin.code)]
    return Section("To repeat this analysis", parts)
