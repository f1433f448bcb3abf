"""Draw the data of many runs of one test: as rows, and the group of each row.

Each path is a group, and `units` says how many units it has.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ..base.validate import Array
from ..fitting.likelihood import Rows
from ..models.life_model import LifeModel
from ..models.stresses import Path, Stresses
from ..models.track import end_of
from .expected import expected_rows
from .stages import stage_chances


def draw_counts(
    model: LifeModel,
    paths: list[Path],
    looks: Array,
    units: Sequence[int],
    runs: int,
    rng: Generator,
) -> tuple[Rows, Array]:
    """Under inspection: the units that fail between each two `looks`, and those that are left."""
    rows, group = expected_rows(model, paths, looks[-1], looks)
    count = np.zeros((runs, len(group)))
    for j, size in enumerate(units):
        p = rows.count[0, group == j]
        count[:, group == j] = rng.multinomial(size, p / p.sum(), runs)
    return replace(rows, count=count), group


def draw_times(
    model: LifeModel,
    paths: list[Path],
    stop: float,
    units: Sequence[int],
    runs: int,
    rng: Generator,
) -> tuple[Rows, Array]:
    """Under a continuous watch: a row for each unit that may fail, then one for the survivors."""
    form, times, counts = model._form, [], []
    for path, size, chances in zip(paths, units, stage_chances(model, paths, stop), strict=True):
        p = np.sort(rng.random((runs, size)), axis=1).clip(1e-300)
        failed = p < chances.sum()
        time = np.full((runs, size + 1), min(stop, end_of(path), 1e250))
        life = form.time(model._batch, path, form.distribution.ppf(p[failed])[None])[0]
        time[:, :-1][failed] = np.minimum(life, stop)
        times.append(time)
        counts.append(np.column_stack([failed, size - failed.sum(axis=1)]))
    group = np.repeat(np.arange(len(paths)), np.add(units, 1))
    lower, running = np.hstack(times), np.append(np.diff(group) > 0, True)
    upper = np.where(running, np.inf, lower)
    return Rows(lower, upper, 1.0 * np.hstack(counts), Stresses.along(paths, group)), group
