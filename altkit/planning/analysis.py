"""The model that a test's data will be fitted with, which need not be the true one."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..base import validate
from ..base.errors import AltError
from ..fitting.likelihood import Rows
from ..models.distributions import get_distribution
from ..models.life_model import LifeModel
from ..models.relations import Power
from ..models.specification import LOG_LINEAR, Form, Held
from ..models.stresses import check_range, path_of
from .information import held_by, names_in


def analysis(
    truth: LifeModel, distribution: Any, relation: Any, stress_effect: Any, known: Any, sigma: Any
) -> tuple[Form, Held]:
    """The form to fit and its held parameters. Whatever is None, or `known`, is as in the truth."""
    law, known = truth._form.sigma_law, names_in(known)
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
    relation = truth.relation if relation is None else relation
    effect = truth.stress_effect if stress_effect is None else stress_effect
    form, fixed = Form.of(distribution, relation, sigma, effect)
    slopes = {name: held[name] for name in known if name not in ("sigma", "sigma_scale")}
    for name in slopes:
        if name not in form.names[1:-1]:
            raise AltError(
                f"The fit cannot hold {name} at a known value; only a slope of its own, or sigma."
            )
        if not np.isclose(_term(form, name), _term(truth._form, name), atol=0):
            raise AltError(
                f"The truth's {name} is in other units than the fit's, since their relations "
                "transform the stress differently. Leave it out of known=."
            )
    return form, slopes | fixed


def _sigma_at(model: LifeModel, stress: Any) -> float:
    levels = np.array([[[history.extremes[0]]] for history in path_of(stress, model._form.design)])
    return float(model._form.mu_and_sigma(model._batch, levels)[1][0, 0])


def _term(form: Form, slope: str) -> float:
    """What a slope multiplies, at one stress that every relation allows."""
    terms = form.design.features(np.full((len(form.design.relations), 1), 500.0))[0]
    return terms[form.design.slope_names.index(slope.removeprefix("sigma_")), 0]


def arranged(rows: Rows, truth: LifeModel, form: Form) -> Rows:
    """Rows drawn under the truth, with their stresses checked and ordered for the fitted form."""
    true_design = truth._form.design
    stresses = replace(rows.stresses, names=true_design.names).ordered(form.design)
    by_name = dict(zip(true_design.names or (), true_design.relations, strict=False))
    for j, relation in enumerate(form.design.relations):
        true = by_name.get((form.design.names or [""])[j], true_design.relations[0])
        if relation.root == true.root:
            continue
        for code, path in enumerate(stresses.groups[0]):
            check_range(relation, path[j])
            if isinstance(relation.root, Power) and path[j].extremes[0] == 0:
                times = rows.upper[(rows.upper < np.inf) & (stresses.groups[1] == code)]
                if np.any(path[j](times) == 0):
                    raise AltError(
                        "Under the truth units fail at a stress of 0, where a power law says "
                        "that none can. Keep the stress above 0, or fit another relation."
                    )
    return replace(rows, stresses=stresses)
