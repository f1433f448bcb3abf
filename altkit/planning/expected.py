"""The data that a test is expected to give: rows whose counts are probabilities.

Under continuous watch the rows are quadrature nodes in z, split wherever a history jumps or bends.
Under inspection they are the intervals. Many conditions are handled at once, so that an optimiser
can weigh hundreds of plans in one pass.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError
from ..fitting.rows import Rows
from ..models.conditions import Condition
from ..models.expectation import NO_SURVIVORS, panel_edges, panel_nodes
from ..models.exposure.inverse import FAR_ENOUGH, FOR_EVER
from ..models.life_model import LifeModel
from ..models.stresses import Stresses
from .spells import check_exposure, spells_of, z_at

_NO_CHANCE = 1e-200  # a row this unlikely is left out
_FEW_SPELLS = 8  # for each condition; with more, the spells themselves make the panels fine enough


class _Outcomes(NamedTuple):
    """What may happen to a unit: a failure between two times, or survival."""

    lower: Array
    upper: Array
    chance: Array
    code: Array  # the number of the unit's condition


@np.errstate(all="ignore")
def expected_rows(
    model: LifeModel, conditions: list[Condition], end: float, inspections: Array | None
) -> tuple[Rows, Array]:
    """The expected data of one unit under each condition, and the condition of each row.

    `inspections` are the same for all, or have a row for each condition.
    """
    if inspections is None:
        lower, upper, chance, code = _watched(model, conditions, end)
    else:
        lower, upper, chance, code = _inspected(model, conditions, inspections)
    kept = (chance > _NO_CHANCE) & (upper > 0)
    stresses = Stresses.under(conditions, code[kept])
    return Rows(lower[None, kept], upper[None, kept], chance[None, kept], stresses), code[kept]


def _inspected(model: LifeModel, conditions: list[Condition], inspections: Array) -> _Outcomes:
    """A failure in each interval, or survival."""
    count = len(conditions)
    times = np.broadcast_to(inspections, (count, inspections.shape[-1]))
    starts, never = np.hstack([np.zeros((count, 1)), times]), np.full((count, 1), np.inf)
    z = z_at(model, conditions, starts)
    z_next = np.hstack([z[:, 1:], never])
    return _Outcomes(
        lower=starts.ravel(),
        upper=np.hstack([times, never]).ravel(),
        chance=np.exp(model.spec.distribution.log_between(z, z_next)).ravel(),
        code=np.repeat(np.arange(count), starts.shape[1]),
    )


def _watched(model: LifeModel, conditions: list[Condition], end: float) -> _Outcomes:
    """A failure at each quadrature node, or survival."""
    distribution, horizons = model.spec.distribution, _horizons(model, conditions, end)
    spells, top = spells_of(model, conditions, horizons), distribution.span[1]
    kinked = not np.all(spells.z[:, 0] == -np.inf)
    graded = kinked and len(spells.z) < _FEW_SPELLS * len(conditions)
    edges = panel_edges(distribution, spells.z, top, graded=graded)
    edges = edges.clip(spells.z[:, :1], spells.z[:, 1:])
    spell, panel = np.nonzero(edges[:, 1:] > edges[:, :-1])
    z, weights = panel_nodes(edges[spell, panel], edges[spell, panel + 1])
    spell, z = np.repeat(spell, z.shape[1]), z.ravel()
    log_density, _, _ = distribution.density(z)

    z_last = np.full(len(conditions), -np.inf)
    np.maximum.at(z_last, spells.code, spells.z[:, 1])
    check_exposure(z_last)
    running = np.where(z_last < top, np.exp(distribution.logsf(z_last)), 0)
    if np.any((running > NO_SURVIVORS) & (horizons < end)):
        raise AltError(
            "The test is to run until all units fail, but some outlast its log or never fail. "
            "Give the plan an end."
        )
    time = np.minimum(spells.time(spell, z), horizons[spells.code[spell]])
    return _Outcomes(
        lower=np.append(time, horizons),
        upper=np.append(time, np.full(len(conditions), np.inf)),
        chance=np.append(weights.ravel() * np.exp(log_density) * spells.weight[spell], running),
        code=np.append(spells.code[spell], np.arange(len(conditions))),
    )


def _horizons(model: LifeModel, conditions: list[Condition], end: float) -> Array:
    """How far to follow each condition: to the end, or until next to no unit is left."""
    horizons = np.full(len(conditions), min(end, FOR_EVER))
    beyond_all = np.full((1, 1), model.spec.distribution.span[1] + 0.01)
    for code, condition in enumerate(conditions):
        if condition.periods or (end == np.inf and not condition.settles):
            time = model.spec.time(model.batch, condition, beyond_all)[0, 0]
            horizons[code] = np.nanmin([time, end, condition.end, FAR_ENOUGH])
    return horizons
