"""Compare a model with others: by AIC, and by tests of its assumptions."""

import itertools
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from ..base import units
from ..base.errors import AltError, AltWarning, warn
from ..base.progress import task
from ..models.distributions import DISTRIBUTIONS, get_distribution
from ..models.predictor import LinearPredictor, Relations
from ..models.relations import Arrhenius, Eyring, Factor, Linear, Power, Relation
from ..models.targets import Quantile, Target, as_target
from ..models.wording import unit_of
from . import ratio_tests
from .data import LifeData
from .fit import fit as fit_data
from .ratio_tests import RatioTest
from .results import LifeFit

_NUMBERS = ("llf", "aic", "delta_aic", "value", "lower", "upper")


def compare_models(
    data: LifeData,
    target: Target | None = None,
    distributions: Sequence[str] = tuple(DISTRIBUTIONS),
    relations: Relations | list[Relations] | tuple[Relations, ...] | None = None,
    alpha: float = 0.05,
) -> pd.DataFrame:
    """Fit each distribution with each relation, and rank them by AIC, with a Wald answer for each.

    The `target` is the B10 life at the data's use stress unless given. The `relations` are the
    usual ones for the data's `stress_unit` unless given as a list; if that unit is not known, a
    warning says what was not tried. A model that cannot be fitted comes last, with the reason as
    its `note`. The warnings of each fit go there too.
    """
    if not isinstance(data, LifeData):
        raise AltError(f"data must be an alt.LifeData, not a {type(data).__name__}.")
    if target is None and data.stress is None:
        target = Quantile(0.1)
    elif target is None and data.use_stress is not None:
        target = Quantile(0.1, data.use_stress)
    if target is None:
        raise AltError(
            "Give a target, such as target=alt.Quantile(0.1, 45) for the B10 life at a stress of "
            "45: there is no use stress. Or store one with the data, by use_stress= in "
            "alt.LifeData."
        )
    target = as_target(target)
    if relations is None:
        relations = usual_relations(data)
        for message in not_tried(data):
            warn(message)
    several = relations if isinstance(relations, list | tuple) else [relations]
    predictors = [LinearPredictor.of(relation) for relation in several]
    names = [distributions] if isinstance(distributions, str) else distributions
    names = [get_distribution(name).name for name in names]
    rows = []
    with task("Comparing models", len(names) * len(predictors)) as progress:
        for name, predictor in itertools.product(names, predictors):
            rows.append(_row(fit_rival(data, name, predictor), target, alpha))
            progress.done += 1
    table = pd.DataFrame(rows, columns=["distribution", "relation", *_NUMBERS, "note"])
    if table["value"].isna().all():
        raise AltError(
            f"No model gives an answer. {rows[0]['note'] if rows else 'None was named.'}"
        )
    table["delta_aic"] = table["aic"] - table["aic"].min()
    return table.sort_values("aic", kind="stable", ignore_index=True)


class Rival(NamedTuple):
    """One model of a comparison: its fit and its warnings, or None and the reason."""

    distribution: str
    predictor: LinearPredictor
    fit: LifeFit | None
    notes: list[str]


def fit_rival(data: LifeData, distribution: str, predictor: LinearPredictor) -> Rival:
    """Try one model, with nothing held."""
    with warnings.catch_warnings(record=True, action="always", category=AltWarning) as caught:
        try:
            fit = fit_data(data, distribution, predictor.given)
        except AltError as error:
            return Rival(distribution, predictor, None, [str(error)])
    return Rival(distribution, predictor, fit, [str(each.message) for each in caught])


def _row(rival: Rival, target: Target, alpha: float) -> dict[str, str | float]:
    """One model's row of the ranking, as far as it gets."""
    row: dict[str, str | float] = {"distribution": rival.distribution}
    row["relation"] = rival.predictor.title
    if rival.fit is None:
        return row | {"note": rival.notes[0]}
    row |= {"llf": rival.fit.llf, "aic": rival.fit.aic}
    with warnings.catch_warnings(record=True, action="always", category=AltWarning) as caught:
        try:
            answer = rival.fit.estimate(target, alpha)
        except AltError as error:
            return row | {"note": str(error)}
    notes = [*rival.notes, *(str(each.message) for each in caught)]
    row |= {"value": answer.value, "lower": answer.lower, "upper": answer.upper}
    return row | {"note": " ".join(dict.fromkeys(notes))}


def usual_relations(data: LifeData) -> list[Relations]:
    """The relations that are commonly fitted to stresses in the data's units."""
    names = data.stresses.names

    def usual(name: str | None) -> list[Relation]:
        if name in data.stresses.in_text:
            return [Factor()]
        if scale := units.temperature_scale(unit_of(data.stress_unit, name)):
            return [Arrhenius(scale), Eyring(scale), Linear()]
        return [Power(), Linear()]

    if names is None:
        return [*usual(None)]
    if not names:
        return [None]
    return [{name: usual(name)[end] for name in names} for end in (0, -1)]


def not_tried(data: LifeData) -> list[str]:
    """What the usual relations leave out, for each stress whose unit is not known."""
    messages = []
    for name in data.stresses.keys:
        if name in data.stresses.in_text:
            continue
        unit = unit_of(data.stress_unit, name)
        if not units.usual(unit):
            stress = f"the stress {name!r}" if name else "the stress"
            why = f"{unit!r}, the unit of {stress}, is unknown" if unit else f"{stress} has no unit"
            messages.append(
                f"Arrhenius and Eyring were not tried, since {why}. If it is a temperature, give "
                'the data a stress_unit such as "°C". Or list the relations to try.'
            )
    return messages


def curvature_test(fit: LifeFit, which: str | None = None) -> RatioTest:
    """Test a straight relation against its quadratic. `which` picks one of several stresses."""
    return ratio_tests.curvature(_as_fit(fit).maximum.nearby, which)


def common_shape_test(fit: LifeFit) -> RatioTest:
    """Test one sigma against one for each stress level, or for each history.

    Each group has its own location under both, so a wrong relation does not count against sigma.
    Groups with too few failures to fit are left out. With over 20 constant levels, or for a
    Khamis-Higgins fit to one history, the alternative is a sigma that is log-linear in stress.
    """
    return ratio_tests.common_shape(_as_fit(fit).maximum.nearby)


def factor_test(fit: LifeFit, which: str | None = None) -> RatioTest:
    """Test whether the levels of an `alt.Factor` differ. `which` picks one of several factors."""
    return ratio_tests.factor(_as_fit(fit).maximum.nearby, which)


def _as_fit(fit: object) -> LifeFit:
    if not isinstance(fit, LifeFit):
        raise AltError(f"fit must be the result of alt.fit, not {fit!r:.60}.")
    return fit
