"""What other models would answer. Each is fitted once, whatever is asked of it afterwards."""

import itertools
from dataclasses import replace
from weakref import WeakKeyDictionary

import pandas as pd

from ..base.errors import AltError
from ..base.plain import capitalised
from ..base.progress import task
from ..fitting.comparison import fit_rival, usual_relations
from ..fitting.priors.results import Posterior
from ..fitting.results import LifeFit
from ..fitting.summary import model_title
from ..models.distributions import DISTRIBUTIONS
from ..models.predictor import LinearPredictor, Relations
from ..plots.style import titled
from .answer import scale_of
from .findings import Findings, Single, noting
from .parts import Part, Section, Table, amount, digits_to_tell_apart, number

_SHOWN = 5  # of the best models
_AS_GOOD = 2  # in AIC: the data cannot choose among models so close
_OPENING = (
    "Other models were fitted to the same data, with nothing held or assumed. They are ranked by "
    "Akaike's criterion, AIC, which is lower for a better fit. The data cannot choose among "
    f"models within about {_AS_GOOD} of the best, so the spread of their answers is doubt that "
    "no interval shows."
)
_fitted: WeakKeyDictionary[LifeFit | Posterior, list[LifeFit]] = WeakKeyDictionary()


def other_models(findings: Findings) -> Section:
    """For each model, its best rivals and their answers."""
    parts = [part for single in findings.singles for part in _ranking(findings, single)]
    return Section("Other models", [_OPENING, *parts])


def relations_to_try(fit: LifeFit | Posterior) -> list[Relations]:
    """A fit's own relations, and the usual ones for its stresses."""
    own = fit.model.relation
    if own is None:
        return [None]
    return [own, *(each for each in usual_relations(fit.data) if each != own)]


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


def _ranking(findings: Findings, single: Single) -> list[Part]:
    rivals = _rivals(single.fit)
    if not rivals:
        return [f"{single.titled('No model can be fitted to the data alone')}."]
    scale, unit = scale_of(findings)
    target = replace(findings.target, stress=single.use)  # type: ignore[type-var]
    rows, close = [], []
    for rank, rival in enumerate(rivals):
        gap, is_own = rival.aic - rivals[0].aic, rival.model.spec == single.fit.model.spec
        if rank >= _SHOWN and gap > _AS_GOOD and not is_own:
            continue
        try:
            with noting():
                value = scale * rival.estimate(target).value
        except AltError:  # such as a mean life that is infinite
            rows.append([_title(rival, is_own), round(gap, 1), "none"])
            continue
        rows.append([_title(rival, is_own), round(gap, 1), value])
        if gap <= _AS_GOOD:
            close.append(value)

    answer = "Answer" if single.mode is None else "Answer for this mode alone"
    frame = pd.DataFrame(rows, columns=["Model", "AIC above the best", titled(answer, unit)])
    parts: list[Part] = [Table(single.titled("Other models"), frame)]
    if len(close) > 1:
        ends = [min(close), max(close)]
        digits = digits_to_tell_apart([*ends, scale])
        low, high = (amount(number(each, digits), unit) for each in ends)
        parts.append(f"The {len(close)} best models give answers from {low} to {high}.")
    return parts


def _title(rival: LifeFit, is_own: bool) -> str:
    title = capitalised(model_title(rival.model.spec))
    return f"{title} (the one chosen)" if is_own else title
