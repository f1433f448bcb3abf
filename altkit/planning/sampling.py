"""Draw the data of many runs of one test: as rows, and the group of each row.

Each condition is a group, and `units` says how many units it has.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ..base.arrays import Array
from ..fitting.rows import Rows
from ..models.conditions import Condition
from ..models.exposure.inverse import FOR_EVER
from ..models.life_model import LifeModel
from ..models.stresses import Stresses
from .expected import expected_rows
from .stages import stage_chances


def draw_counts(
    model: LifeModel,
    conditions: list[Condition],
    looks: Array,
    units: Sequence[int],
    runs: int,
    rng: Generator,
) -> tuple[Rows, Array]:
    """Under inspection: the units that fail between each two `looks`, and those that are left."""
    rows, group = expected_rows(model, conditions, looks[-1], looks)
    count = np.zeros((runs, len(group)))
    for j, size in enumerate(units):
        p = rows.count[0, group == j]
        count[:, group == j] = rng.multinomial(size, p / p.sum(), runs)
    return replace(rows, count=count), group


def draw_times(
    model: LifeModel,
    conditions: list[Condition],
    stop: float,
    units: Sequence[int],
    runs: int,
    rng: Generator,
) -> tuple[Rows, Array]:
    """Under a continuous watch: a row for each unit that may fail, then one for the survivors."""
    spec, times, counts = model.spec, [], []
    for condition, size, chances in zip(
        conditions, units, stage_chances(model, conditions, stop), strict=True
    ):
        p = np.sort(rng.random((runs, size)), axis=1).clip(1e-300)
        failed = p < chances.sum()
        time = np.full((runs, size + 1), min(stop, condition.end, FOR_EVER))
        life = spec.time(model.batch, condition, spec.distribution.ppf(p[failed])[None])[0]
        time[:, :-1][failed] = np.minimum(life, stop)
        times.append(time)
        counts.append(np.column_stack([failed, size - failed.sum(axis=1)]))
    group = np.repeat(np.arange(len(conditions)), np.add(units, 1))
    lower, running = np.hstack(times), np.append(np.diff(group) > 0, True)
    upper = np.where(running, np.inf, lower)
    return Rows(lower, upper, 1.0 * np.hstack(counts), Stresses.under(conditions, group)), group
