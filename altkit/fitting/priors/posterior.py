"""From life data and priors to a posterior, or to the reason that there is none."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...base import validate
from ...base.arrays import Array
from ...base.errors import AltError, warn
from ...base.plain import Worded, joined, opening
from ...base.progress import task
from ...base.validate import Seed
from ...inference.posterior.density import LogPosterior
from ...inference.posterior.prior import Prior
from ...inference.posterior.sampling import sample
from ...inference.posterior.survey import Improper, survey
from ...inference.problem import Held
from ...inference.search import find_maximum
from ...models.life_model import LifeModel
from ...models.predictor import Interactions, Relations
from ...models.specification import CUMULATIVE, LOCATION, SCALE, Sigma, Specification
from .. import assumptions, causes, refusals
from ..assumptions import Fixed
from ..data import LifeData
from ..fit import specified
from ..likelihood import LifeLikelihood
from ..problem import LifeMaximum, LifeProblem
from ..refusals import STILL_SHOWN
from ..rows import rows_of
from ..shortcuts import by_shortcut
from ..unanchored import MIXED
from ..verdict import Judge
from .doubts import conflict, few_draws
from .results import Posterior

_MOST_DRAWS = 2**22
_STARTS, _SPREAD = 8, 1.5  # starts across the priors, which go a little beyond where draws would
_IMPROPER = "The posterior is improper, which means that its probabilities cannot add up to 1"
_A_PRIOR = Worded("a prior", "a likely range")


@task("Finding the posterior")
def posterior(
    data: LifeData,
    distribution: str,
    relation: Relations = None,
    sigma: Sigma = None,
    *,
    priors: Mapping[str, Any] | None = None,
    stress_effect: str = CUMULATIVE,
    interactions: Interactions = (),
    fixed: Fixed = None,
    draws: int = 32768,
    rng: Seed = None,
) -> Posterior:
    """What to believe of a life model, given the data and what was known before the test.

    Parameters
    ----------
    priors : a frozen scipy distribution for each parameter that something is known of
        A parameter with none is flat, and sigma is flat in its log. For a range, give
        `scipy.stats.uniform(low, width)`. Any part of sigma's prior below 0 is cut off.
    draws, rng : the number of weighted draws, and their seed

    The other arguments are those of `alt.fit`. Raises `AltError` if the posterior is improper:
    if the data and the priors together leave some parameter without limit.

    >>> import altkit as alt
    >>> from scipy import stats
    >>> data, known = alt.datasets.load("ic_device"), {"slope": stats.norm(0.8, 0.04)}
    >>> belief = alt.posterior(data, "lognormal", alt.Arrhenius("C"), priors=known, rng=1)
    >>> round(belief.quantile(0.1, stress=100).value / 1e6, 1)
    2.3
    """
    spec, held = specified(data, distribution, relation, sigma, stress_effect, interactions)
    held, _ = assumptions.checked(spec, held, fixed, None)
    known = _checked_priors(spec, held, priors)
    draws, generator = validate.whole(draws, "draws", 100, _MOST_DRAWS), validate.generator(rng)

    # The usual coordinates have none for the intercept itself, which a prior on it needs.
    anchored = MIXED.isdisjoint([*held, *known])
    if not data.n_failures and anchored:
        raise AltError(
            f"{_IMPROPER}: there are no failures, so nothing limits how long life may be. "
            + Worded(
                "Give the intercept a prior, and every other parameter too.",
                "Run the test for longer, or at a higher stress.",
            )
            + " "
            + STILL_SHOWN
        )
    likelihood = LifeLikelihood(spec, rows_of(data, spec.predictor), anchored=anchored)
    alone = LifeProblem(likelihood, held)
    with np.errstate(all="ignore"):
        without_priors = search_alone(alone)
        density = _density(_quick(likelihood, without_priors), held, known)
        starts = _starts(density, alone, without_priors)
    try:
        patches = survey(density, starts)
    except Improper as tail:
        raise _improper(density, tail) from None
    if patches is None:
        raise AltError(
            "The data have probability zero wherever the priors allow. Check their units."
        )

    weighted = sample(density, patches, draws, generator)
    middle = density.params(weighted.quantile(weighted.theta, [0.5]))[0]
    model = LifeModel.from_vector(spec, middle)
    doubts = [*conflict(density, weighted, without_priors), *few_draws(weighted)]
    fitted = without_priors if without_priors is not None and without_priors.exists[0] else None
    result = Posterior(
        data,
        model,
        known,
        pd.DataFrame(weighted.params[weighted.resampled(draws, generator)], columns=spec.index),
        weighted,
        assumptions.in_words(spec, alone),
        Judge(data, model, likelihood, fitted, doubts),
    )
    for message in result.warnings:
        warn(message)
    return result


def _checked_priors(
    spec: Specification, held: Held, priors: Mapping[str, Any] | None
) -> dict[str, Prior]:
    known = {}
    for name, frozen in validate.pairs(
        {} if priors is None else priors, "priors", "{name: distribution}"
    ):
        words = spec.words_for(assumptions.known_name(spec, name, "priors"))
        if name in held:
            is_held = opening(words.the) + " is held at " + words.number(held[name])
            raise AltError(is_held + ", so it cannot have " + _A_PRIOR + " too.")
        known[name] = Prior.of(frozen, words.the, positive=name in LifeLikelihood.positive)
    return known


@np.errstate(all="ignore")
def search_alone(alone: LifeProblem) -> LifeMaximum | None:
    """The best that the data can do without the priors. It need not be a maximum."""
    if not alone.likelihood.size[0] or not alone.axes.size:
        return None
    found = by_shortcut(alone) if alone.identified else None
    return find_maximum(alone) if found is None else found


def _quick(likelihood: LifeLikelihood, found: LifeMaximum | None) -> LifeLikelihood:
    """The likelihood with its shortcuts: steps for a long log, and a table of exposures."""
    quick = copy.copy(likelihood if found is None else found.nearby.problem.likelihood)
    quick.standardise = quick.standardise.tabulated()
    return quick


def _density(likelihood: LifeLikelihood, held: Held, priors: dict[str, Prior]) -> LogPosterior:
    medians = {name: float(prior.value(np.zeros(1))[0]) for name, prior in priors.items()}
    flat = LifeProblem(likelihood, {**held, **medians})
    if not flat.identified:
        names, spec = refusals.tangled(flat), likelihood.spec
        apart = " apart from each other" if len(names) > 1 else ""
        raise AltError(
            f"{_IMPROPER}: the stresses in these data say nothing of "
            + spec.list_of(names)
            + f"{apart}. Give "
            + spec.list_of(names[-1:])
            + " "
            + _A_PRIOR
            + "."
        )
    if flat.likelihood.size[0] and (cause := causes.level_without_failures(flat)):
        raise AltError(f"{_IMPROPER}. " + cause.fact + ". " + cause.remedy + ".")

    # The usual first coordinate, alpha, is the intercept in units of sigma (see `standardised`).
    # So a flat intercept has a density of sigma in it, whose log is the last coordinate.
    tilt = np.zeros(len(likelihood.names))
    if likelihood.anchored:
        tilt[SCALE] = 1
    return LogPosterior(flat, priors, tilt)


def _starts(density: LogPosterior, alone: LifeProblem, found: LifeMaximum | None) -> Array:
    """Points across the priors, and those that the data alone favour."""
    medians = np.zeros((1, len(density.priors)))
    spread = _SPREAD * np.random.default_rng(0).normal(size=(_STARTS, len(density.priors)))
    scores = np.vstack([medians, spread])

    # Each point of the priors is tried with flat slopes of 0, and with those of the data's best.
    flats = [np.zeros(density.problem.axes.shape[1])]
    if found is not None:
        flats.append(density.u_of(found.top.theta)[0, density.flat])
    u = np.array([[*own, *flat] for own in scores for flat in flats])

    # `start` suits the intercept and sigma to the slopes. If those have priors, try both.
    suited = density.u_of(alone.start(density.theta(u), np.zeros(len(u), int)))
    u[:, density.flat] = suited[:, density.flat]
    starts = [u, suited] if found is None else [u, suited, density.u_of(found.ends.theta)]
    return np.unique(np.nan_to_num(np.vstack(starts), posinf=0, neginf=0), axis=0)


def _improper(density: LogPosterior, tail: Improper) -> AltError:
    """The error for a tail that never dies away, with any cause that shows in the data."""
    problem = density.problem
    assert isinstance(problem, LifeProblem)
    moves = problem.axes[:, tail.coordinate - len(density.priors)] * tail.side
    j = int(np.abs(moves / problem.large_change).argmax())
    name = problem.likelihood.names[j]
    flat = [each for each in problem.likelihood.names[LOCATION + 1 :] if each not in problem.held]
    cause = causes.in_the_data(problem) if problem.likelihood.size[0] else None
    words = problem.likelihood.words_for(name)
    limit = words.way(moves[j] > 0, "upper", "lower") + " limit on " + words.the + ". "
    fact = cause.fact + ". " if cause else ""
    takers = joined(" or ", [problem.likelihood.words_for(each).the for each in flat or [name]])
    remedy = "Give " + _A_PRIOR + " to " + takers + "."
    return AltError(f"{_IMPROPER}: the data set no " + limit + fact + remedy)
