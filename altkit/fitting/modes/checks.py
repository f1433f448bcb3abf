"""The check that only a failure mode needs: that a stress it leaves out does not act on it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from ...base.errors import AltError
from ...base.verdict import Doubt
from ...inference.search import find_maximum
from ...models.predictor import LinearPredictor
from ...models.relations import Factor, Linear
from ..checks import Check, failed_check, judged
from ..data import LifeData
from ..likelihood import LifeLikelihood
from ..problem import LifeProblem
from ..ratio_tests import p_in_words
from ..results import LifeFit
from ..rows import rows_of


def stresses_left_out(data: LifeData, fit: LifeFit) -> list[Check]:
    """For each of the data's stresses that the mode's `fit` lacks: would it be better with it?"""
    names, used = data.stresses.names, fit.model.spec.predictor.names
    if used is None or (names is None and used):
        return []  # it has a relation for the one stress that there is
    checks = []
    for name in [name for name in data.stresses.keys if name not in used]:
        with suppress(AltError):  # the stress does not vary, or this model cannot take it
            checks.append(_check(name or "the stress", _pvalue(data, fit, name)))
    return checks


def _check(stress: str, pvalue: float) -> Check:
    finding = f"life depends on {stress}, for which this mode was given no relation"
    remedy = "An answer at another stress may be far off. Give the mode a relation."
    doubt = Doubt("failed check", failed_check(pvalue, finding), remedy, check="left out")
    return judged(f"No effect of {stress}: " + p_in_words(pvalue), pvalue, doubt)


def _pvalue(data: LifeData, fit: LifeFit, name: str | None) -> float:
    """The likelihood-ratio test against the same model with a straight line in one more stress."""
    old, spec = fit.maximum.problem, fit.model.spec
    added = Factor() if name in data.stresses.in_text else Linear()
    if name is None:
        stresses, predictor = data.stresses, LinearPredictor.of(added)
    else:
        relations = {str(own): relation for own, relation in spec.predictor.named} | {name: added}
        stresses = data.stresses.only(list(relations))
        predictor = LinearPredictor.of(relations, spec.predictor.given_interactions)
    spec = replace(spec, predictor=stresses.with_levels(predictor))
    rows = rows_of(fit.data.changed(np.arange(len(data)), stress=stresses), spec.predictor)
    likelihood = LifeLikelihood(spec, rows, anchored=old.likelihood.anchored)
    problem = LifeProblem(likelihood, old.held, old.ranges)
    if not problem.identified or not (df := len(spec.names) - len(old.likelihood.names)):
        raise AltError("The stress does not vary apart from the others.")
    return float(special.chdtrc(df, 2 * max(find_maximum(problem).llf - fit.maximum.llf, 0)))
