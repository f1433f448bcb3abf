"""The model that a test's data will be fitted with, which need not be the true one."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..base import validate
from ..base.errors import AltError
from ..fitting.rows import Rows
from ..inference.problem import Held
from ..models.conditions import Condition, Stress, check_range
from ..models.distributions import get_distribution
from ..models.life_model import LifeModel
from ..models.predictor import LinearPredictor, Relations
from ..models.relations import Factor
from ..models.specification import LOG_LINEAR, SLOPES, Sigma, Specification
from .information import Known, held_by, names_in, slopes_of


def analysis(
    truth: LifeModel,
    distribution: str | None,
    relation: Relations | None,
    stress_effect: str | None,
    known: Known,
    sigma: Sigma,
) -> tuple[Specification, Held]:
    """The model to fit and its held parameters. What is None, or `known`, is as in the truth."""
    law, known = truth.spec.sigma_law, names_in(known)
    held = held_by(truth, known)
    distribution = truth.distribution if distribution is None else distribution
    whole = "sigma" in known or "sigma_scale" in known
    if isinstance(sigma, str):
        validate.choice(sigma, "sigma, if it is no number or function,", ["constant", LOG_LINEAR])
        if whole:
            raise AltError(f"sigma cannot be both known and, with sigma={sigma!r}, estimated.")
        sigma = None if sigma == "constant" else sigma
    elif sigma is None and whole:
        sigma = partial(_sigma_at, truth) if law == LOG_LINEAR else held.get("sigma", law)
    elif sigma is None and get_distribution(distribution).sigma is None:
        sigma = law
    interactions = truth.interactions if relation is None else []
    relation = truth.relation if relation is None else relation
    effect = truth.stress_effect if stress_effect is None else stress_effect
    spec, fixed = Specification.of(distribution, relation, sigma, effect, interactions)
    spec = replace(spec, predictor=_with_true_levels(spec.predictor, truth.spec.predictor))
    slopes = {name: held[name] for name in known if name not in ("sigma", "sigma_scale")}
    for name in slopes:
        if name not in spec.names[SLOPES]:
            raise AltError(
                f"The fit cannot hold {name} at a known value; only a slope of its own, or sigma."
            )
        if not np.isclose(_term(spec, name), _term(truth.spec, name), atol=0):
            raise AltError(
                f"The truth's {name} is in other units than the fit's, since their relations "
                "transform the stress differently. Leave it out of known=."
            )
    return spec, slopes | fixed


def untested(conditions: list[Condition], truth: LifeModel) -> Held:
    """The slopes of stresses that stay at one level while others vary. A fit leaves those out."""
    spans = np.ptp(np.hstack([condition.extremes for condition in conditions]), axis=1)
    idle = set(np.flatnonzero(spans == 0).tolist()) if spans.any() else set()
    return {name: truth.params[name] for name in slopes_of(truth, idle)}


def _with_true_levels(predictor: LinearPredictor, true: LinearPredictor) -> LinearPredictor:
    """A factor that was given no levels has those of the truth's."""
    relations = list(predictor.relations)
    for j, relation in enumerate(relations):
        if isinstance(relation, Factor):
            other = true.relations[predictor.positions_in(true.names)[j]]
            if not isinstance(other, Factor):
                raise AltError("A stress can be fitted as a factor only if it is one in the truth.")
            relations[j] = Factor(relation.reference, other.levels)
    return replace(predictor, relations=tuple(relations))


def _sigma_at(model: LifeModel, stress: Stress) -> float:
    lowest, _ = Condition.of(stress, model.spec.predictor).extremes.T
    _, sigma = model.spec.mu_and_sigma(model.batch, lowest[:, None, None])
    return float(sigma[0, 0])


def _term(spec: Specification, slope: str) -> float:
    """What a slope multiplies, at one stress that every relation allows."""
    terms = spec.predictor.features(np.full((len(spec.predictor.relations), 1), 500.0))[0]
    return terms[spec.predictor.slope_names.index(slope.removeprefix("sigma_")), 0]


def arranged(rows: Rows, truth: LifeModel, spec: Specification) -> Rows:
    """Rows drawn under the truth, with their stresses checked and ordered for the fitted model."""
    true_predictor = truth.spec.predictor
    labels = [each.levels if isinstance(each, Factor) else () for each in true_predictor.relations]
    stresses = replace(rows.stresses, names=true_predictor.names)
    stresses = replace(stresses, labels=tuple(labels) if any(labels) else ())
    stresses = stresses.ordered(spec.predictor)
    by_name = dict(zip(true_predictor.names or (), true_predictor.relations, strict=False))
    for j, relation in enumerate(spec.predictor.relations):
        true = by_name.get((spec.predictor.names or [""])[j], true_predictor.relations[0])
        if relation.root == true.root:
            continue
        for code, condition in enumerate(stresses.groups.conditions):
            check_range(relation, condition[j])
            if relation.root.rests_at_zero and condition[j].extremes[0] == 0:
                times = rows.upper[(rows.upper < np.inf) & (stresses.groups.codes == code)]
                if np.any(condition[j](times) == 0):
                    raise AltError(
                        "Under the truth units fail at a stress of 0, where a power law says "
                        "that none can. Keep the stress above 0, or fit another relation."
                    )
    return replace(rows, stresses=stresses)
