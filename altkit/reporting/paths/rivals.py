"""What other scales would answer. Each pair is fitted once, whatever is asked of it afterwards."""

import numpy as np
import pandas as pd

from ...base.plain import capitalised, plain
from ...base.summary import listed
from ...degradation import comparison
from ...degradation.problem import PathMaximum
from ...degradation.results import PathFit
from ...degradation.specification import TIME_SCALES, VALUE_SCALES
from ...inference.estimate import Estimate
from ...plots.style import titled
from .. import rivals
from ..answer import confidence, scale_of
from ..findings import noting
from ..parts import Part, Section, Table
from .findings import PathFindings

SCALES = "Ranking of the scales"


def ranking(findings: PathFindings) -> pd.DataFrame:
    """The table of `compare_scales`, with the answer to any question. Also `words` and `is_own`."""
    fit = findings.fit

    def answer(found: PathMaximum) -> Estimate:
        return findings.estimate_by("wald", PathFit(found), findings.target, "two-sided")

    with noting():
        table = comparison.ranking(fit.rivals, answer)
    pairs = list(zip(table["value_scale"], table["time_scale"], strict=True))
    table["words"] = [f"{VALUE_SCALES[value]} against {TIME_SCALES[time]}" for value, time in pairs]
    table["is_own"] = [pair == (fit.model.value_scale, fit.model.time_scale) for pair in pairs]
    return table


def fitted(findings: PathFindings) -> pd.DataFrame:
    """The rows of the `ranking` that could be fitted, the best first."""
    return findings.once(ranking).dropna(subset="aic")


def other_scales(findings: PathFindings) -> Section:
    """Every pair of scales, with its answer."""
    scale, unit = scale_of(findings)
    rows = []
    for row in fitted(findings).itertuples():
        title = capitalised(row.words) + (" (the one chosen)" if row.is_own else "")
        value = "none" if np.isnan(row.value) else scale * row.value
        rows.append([title, round(row.delta_aic, 1), value, scale * row.lower, scale * row.upper])
    columns = ["Scales", "AIC above the best", titled("Answer", unit), "Lower", "Upper"]
    opening = (
        f"The same readings were fitted on other scales of value and of time. {rivals.ON_AIC} "
        f"Lower and upper are the ends of a rough (Wald) {confidence(findings)} interval."
    )
    if findings.fit.assumed:
        opening += " Of what you assumed, the other scales keep only what means the same on them."
    parts: list[Part] = [opening, Table(SCALES, pd.DataFrame(rows, columns=columns))]
    return Section(SCALES, [*parts, *_sentences(findings), *_notes(findings.once(ranking))])


def in_brief(findings: PathFindings) -> list[str]:
    """A paragraph for the first page, on how far the answer rests on the choice of scales."""
    return rivals.paragraph(_sentences(findings), SCALES)


def _sentences(findings: PathFindings) -> list[str]:
    (scale, _), ranked = scale_of(findings), []
    for row in fitted(findings).itertuples():
        answer = None if np.isnan(row.value) else scale * row.value
        ranked.append(rivals.Ranked(findings.fit if row.is_own else None, row.delta_aic, answer))
    return rivals.sentences(findings, findings.singles[0], ranked)


def _notes(table: pd.DataFrame) -> list[str]:
    """Why some scales have no fit or no answer. A reason that several share stands once."""
    by_note: dict[tuple[str, str], list[str]] = {}
    for row in table.itertuples():
        if row.note:
            lacks = (
                "No fit" if np.isnan(row.aic) else "No answer" if np.isnan(row.value) else "Note"
            )
            by_note.setdefault((lacks, plain(row.note)), []).append(f"“{row.words}”")
    return [f"{lacks} for {listed(each)}: {note}" for (lacks, note), each in by_note.items()]
