"""What other models would answer. Each is fitted once, whatever is asked of it afterwards."""

import itertools
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import pandas as pd

from ..base.errors import AltError
from ..base.plain import capitalised
from ..base.progress import task
from ..base.summary import digits_to_tell_apart
from ..fitting.comparison import fit_rival, usual_relations
from ..fitting.priors.results import Posterior
from ..fitting.results import LifeFit
from ..fitting.summary import model_title
from ..models.distributions import DISTRIBUTIONS
from ..models.predictor import LinearPredictor, Relations
from ..plots.style import titled
from .answer import scale_of
from .findings import Findings, LifeFindings, Single, noting
from .parts import Part, Section, Table, amount, number

_SHOWN = 5  # of the best models
_AS_GOOD = 2  # in AIC: the data cannot choose among models so close
_NO_ANSWER = "no finite answer"  # as for the mean of a distribution with a very long tail
HEADING = "Other models"
ON_AIC = (
    "They are ranked by Akaike's criterion, AIC, which is lower for a better fit. The data cannot "
    f"choose among models within about {_AS_GOOD} of the best, so the spread of their answers is "
    "doubt that no interval shows."
)
_OPENING = f"Other models were fitted to the same data, with nothing held or assumed. {ON_AIC}"
_fitted: WeakKeyDictionary[LifeFit | Posterior, list[LifeFit]] = WeakKeyDictionary()


class Ranked(NamedTuple):
    """One model among its rivals."""

    fit: Any
    gap: float  # its AIC, less that of the best
    answer: float | None


def other_models(findings: LifeFindings) -> Section:
    """For each model, its best rivals and their answers."""
    parts = [part for single in findings.singles for part in _ranking(findings, single)]
    has_table = any(isinstance(part, Table) for part in parts)
    return Section(HEADING, [_OPENING, *parts] if has_table else parts)


def in_brief(findings: LifeFindings) -> list[str]:
    """A paragraph for the first page, on how far the answer rests on the choice of model."""
    said = []
    for single in findings.singles:
        said += sentences(findings, single, _ranked(findings, single))
    return paragraph(said, HEADING)


def paragraph(said: list[str], heading: str) -> list[str]:
    """What was said of the rivals, if anything, with the heading under which they are ranked."""
    opening = (
        "No check can prove a model right, and the bounds hold only if it is. So others were tried "
        f"(see “{heading}”)."
    )
    return [" ".join([opening, *said])] if said else []


def relations_to_try(fit: LifeFit | Posterior) -> list[Relations]:
    """A fit's own relations, and the usual ones for its stresses."""
    own = fit.model.relation
    if own is None:
        return [None]
    by_title: dict[str, Relations] = {}  # a fitted factor knows its levels, and so equals no other
    for each in [own, *usual_relations(fit.data)]:
        by_title.setdefault(LinearPredictor.of(each).title, each)
    return list(by_title.values())


def _rivals(fit: LifeFit | Posterior) -> list[LifeFit]:
    """Every distribution with every relation that can be fitted, the best first."""
    if fit not in _fitted:
        predictors = [LinearPredictor.of(each) for each in relations_to_try(fit)]
        pairs, fits = list(itertools.product(DISTRIBUTIONS, predictors)), []
        with task("Comparing models", len(pairs)) as progress:
            for distribution, predictor in pairs:
                if rival := fit_rival(fit.data, distribution, predictor).fit:
                    fits.append(rival)
                progress.done += 1
        _fitted[fit] = sorted(fits, key=lambda each: each.aic)
    return _fitted[fit]


def _with_own(rivals: list[LifeFit], own: LifeFit | Posterior) -> list[LifeFit]:
    """The fit itself among its rivals, in place of any that is the same. A posterior has no AIC."""
    if isinstance(own, Posterior):
        return rivals
    if not own.assumed:  # otherwise the rival of the same form differs, by assuming nothing
        rivals = [each for each in rivals if each.model.spec != own.model.spec]
    return sorted([own, *rivals], key=lambda each: each.aic)


def _ranking(findings: LifeFindings, single: Single) -> list[Part]:
    ranked = _ranked(findings, single)
    if not ranked:
        return [f"{single.titled('No model can be fitted to the data alone')}."]
    rows = []
    for each in ranked:
        answer = _NO_ANSWER if each.answer is None else each.answer
        rows.append([_title(each.fit, each.fit is single.fit), round(each.gap, 1), answer])
    whose = "Answer" if single.mode is None else "Answer for this mode alone"
    columns = ["Model", "AIC above the best", titled(whose, scale_of(findings)[1])]
    table = Table(single.titled(HEADING), pd.DataFrame(rows, columns=columns))
    return [table, *sentences(findings, single, ranked)]


def _ranked(findings: LifeFindings, single: Single) -> list[Ranked]:
    """The best few models, any others that fit as well, and the one that was chosen."""
    rivals, (scale, _) = _with_own(_rivals(single.fit), single.fit), scale_of(findings)
    target = replace(findings.target, stress=single.use)  # type: ignore[type-var]
    ranked = []
    for rank, rival in enumerate(rivals):
        gap = rival.aic - rivals[0].aic
        if rank < _SHOWN or gap <= _AS_GOOD or rival is single.fit:
            answer = None
            with suppress(AltError), noting():  # such as a mean life that is infinite
                answer = scale * rival.estimate(target).value
            ranked.append(Ranked(rival, gap, answer))
    return ranked


def sentences(findings: Findings, single: Single, ranked: list[Ranked]) -> list[str]:
    """What the models that fit best would answer, unless the chosen one is the only such."""
    best = [each for each in ranked if each.gap <= _AS_GOOD]
    if all(each.fit is single.fit for each in best):
        return []
    opening = "The" if single.mode is None else f"For mode {single.mode} alone, the"
    text = f"{opening} {_what_they_give(findings, best)}."
    if any(each.fit is single.fit and each.gap > _AS_GOOD for each in ranked):
        text += " The chosen model fits less well."
    return [text]


def _what_they_give(findings: Findings, best: list[Ranked]) -> str:
    """As in "2 models that fit best give answers from 40 h to 50 h"."""
    answers = sorted(each.answer for each in best if each.answer is not None)
    who = "model that fits best gives"
    if len(best) > 1:
        who = f"{len(best)} models that fit best give"
    if not answers:
        return f"{who} {_NO_ANSWER}"
    scale, unit = scale_of(findings)
    certain = scale  # a reliability of 99.97% must not be shown as 100%
    digits = digits_to_tell_apart([answers[0], answers[-1], certain])
    low, high = (amount(number(each, digits), unit) for each in (answers[0], answers[-1]))
    given = low if len(answers) == 1 else f"answers from {low} to {high}"
    if len(answers) < len(best):
        given += f", or {_NO_ANSWER}"
    return f"{who} {given}"


def _title(rival: LifeFit, is_own: bool) -> str:
    title = capitalised(model_title(rival.model.spec))
    if not is_own:
        return title
    return f"{title} (the one chosen{', with what was assumed' if rival.assumed else ''})"
