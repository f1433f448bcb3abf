"""The data that a test is expected to give: rows whose counts are probabilities.

Under continuous watch the rows are quadrature nodes in z, split wherever a history jumps or bends.
Under inspection they are the intervals. Many histories are handled at once, so that an optimiser
can weigh hundreds of plans in one pass.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.errors import AltError
from ..base.validate import Array
from ..fitting.likelihood import Rows
from ..models.histories import Cycle
from ..models.inverse import log_less, time_within
from ..models.life_model import LifeModel
from ..models.specification import KHAMIS_HIGGINS, Form, nodes, panel_edges
from ..models.stairs import steps_of
from ..models.stresses import Path, Stresses
from ..models.track import Track, end_of


class Spells(NamedTuple):
    """Stretches of time within which z is smooth."""

    path: Array
    z: Array  # (spells, 2): at the start and at the end
    weight: Array  # above 1 where one cycle stands for its neighbours too
    time: Callable[[Array, Array], Array]  # (spell, z) -> time


@np.errstate(all="ignore")
def expected_rows(
    model: LifeModel, paths: list[Path], end: float, inspections: Array | None
) -> tuple[Rows, Array]:
    """The expected data of one unit under each path, and the path of each row."""
    if inspections is None:
        lower, upper, count, path = _watched(model, paths, end)
    else:
        lower, upper, count, path = _inspected(model, paths, inspections)
    kept = (count > 1e-200) & (upper > 0)
    stresses = Stresses.along(paths, path[kept])
    return Rows(lower[None, kept], upper[None, kept], count[None, kept], stresses), path[kept]


def _inspected(model: LifeModel, paths: list[Path], inspections: Array) -> tuple[Array, ...]:
    """The lower time, upper time, chance and path of each interval, and of the survivors."""
    z = z_at(model, paths, np.tile(np.append(0.0, inspections), (len(paths), 1)))
    z_next = np.hstack([z[:, 1:], np.full((len(z), 1), np.inf)])
    count = np.exp(model._form.distribution.log_between(z, z_next))
    lower, upper = np.tile([np.r_[0, inspections], np.r_[inspections, np.inf]], len(paths))
    return lower, upper, count.ravel(), np.repeat(np.arange(len(paths)), z.shape[1])


def _watched(model: LifeModel, paths: list[Path], end: float) -> tuple[Array, ...]:
    """The same for a failure at each quadrature node, and for the survivors."""
    distribution, horizons = model._form.distribution, _horizons(model, paths, end)
    spells = (_steps if model._form.by_hazard else _pieces)(model, paths, horizons)
    graded = len(spells.z) < 8 * len(paths) and not np.all(spells.z[:, 0] == -np.inf)
    edges = panel_edges(distribution, spells.z, distribution.span[1], graded=graded)
    edges = edges.clip(spells.z[:, :1], spells.z[:, 1:])
    spell, panel = np.nonzero(edges[:, 1:] > edges[:, :-1])
    z, weights = nodes(edges[spell, panel], edges[spell, panel + 1])
    spell, z = np.repeat(spell, z.shape[1]), z.ravel()
    count = weights.ravel() * np.exp(distribution.density(z)[0]) * spells.weight[spell]
    last = np.full(len(paths), -np.inf)
    np.maximum.at(last, spells.path, spells.z[:, 1])
    _check_exposure(last)
    running = np.where(last < distribution.span[1], np.exp(distribution.logsf(last)), 0)
    if np.any((running > 1e-10) & (horizons < end)):
        raise AltError(
            "The test is to run until all units fail, but some outlast its log or never fail. "
            "Give the plan an end."
        )
    time = np.minimum(spells.time(spell, z), horizons[spells.path[spell]])
    lower, upper = np.append(time, horizons), np.append(time, horizons + np.inf)
    path = np.append(spells.path[spell], np.arange(len(paths)))
    return lower, upper, np.append(count, running), path


def z_at(model: LifeModel, paths: list[Path], times: Array) -> Array:
    """z at finite times (paths, m)."""
    stresses = Stresses.along(paths, np.repeat(np.arange(len(paths)), times.shape[1]))
    z = model._form.z_of_rows(model._batch, stresses, times.reshape(1, -1))
    _check_exposure(z)
    return z.reshape(times.shape)


def _check_exposure(z: Array) -> None:
    if np.isnan(z).any():
        raise AltError(
            "With these planning values the exposure of a ramp from zero stress is infinite. "
            "Life must grow as the stress falls: check the sign of the slope."
        )


def _horizons(model: LifeModel, paths: list[Path], end: float) -> Array:
    """How far to follow each path: to the end, or until next to no unit is left."""
    form, horizons = model._form, np.full(len(paths), min(end, 1e250))
    top = np.full((1, 1), form.distribution.span[1] + 0.01)
    for j, path in enumerate(paths):
        cycles = any(isinstance(history, Cycle) for history in path)
        if cycles or (end == np.inf and not all(history.settles for history in path)):
            time = form.time(model._batch, path, top)[0, 0]
            horizons[j] = np.nanmin([time, end, end_of(path), 1e30])
    return horizons


def _steps(model: LifeModel, paths: list[Path], horizons: Array) -> Spells:
    """The spells when hazards add step by step."""
    form, owner, ends = model._form, [], []
    for j, (path, horizon) in enumerate(zip(paths, horizons, strict=True)):
        starts = steps_of(path)[0] if form.stress_effect == KHAMIS_HIGGINS else np.zeros(1)
        edges = np.append(starts[starts < horizon], horizon)
        owner += [j] * (len(edges) - 1)
        ends.append(np.column_stack([edges[:-1], edges[1:]]))
    owners, times = np.array(owner), np.vstack(ends)
    z = z_at(model, [paths[j] for j in owner], times)

    def time(spell: Array, at: Array) -> Array:
        levels = np.array(
            [[h._level(t) for h in paths[j]] for j, t in zip(owner, times[:, 1], strict=True)]
        )
        return form.time_in_step(
            model._batch, levels.T[:, None, spell], times[spell, 0], z[spell, 0], at
        )[0]

    return Spells(owners, z, np.ones(len(owner)), time)


def _pieces(model: LifeModel, paths: list[Path], horizons: Array) -> Spells:
    """The spells under cumulative exposure: the pieces of a track, in each cycle if it repeats."""
    (intercept, *_, sigma), slopes = model._values, model._batch[:, 1:-1]
    track = Track(model._form.design, paths, horizons.tolist())
    whole = track.whole_pieces()
    log_pieces = whole(slopes).log_w[0]
    parts = []
    for j, period in enumerate(track.periods):
        piece = np.arange(track.offsets[j], track.offsets[j + 1])
        after = np.logaddexp.accumulate(log_pieces[piece])
        log_w = np.column_stack([np.append(-np.inf, after[:-1]), after])
        start, weight = track.start[piece], np.ones(len(piece))
        if period:
            log_last = intercept + sigma * z_at(model, [paths[j]], horizons[j : j + 1, None])[0, 0]
            cycle, weight = _some_cycles(
                model._form, np.ceil(horizons[j] / period), after[-1] - intercept, sigma
            )
            log_w = np.logaddexp(np.log(cycle)[:, None, None] + after[-1], log_w).reshape(-1, 2)
            log_w, start = np.minimum(log_w, log_last), (period * cycle[:, None] + start).ravel()
            piece, weight = np.tile(piece, len(cycle)), np.repeat(weight, len(piece))
        parts.append((np.full(len(piece), j), piece, log_w, start, weight))
    path, piece, log_w, start, weight = (np.concatenate(part) for part in zip(*parts, strict=True))

    def time(spell: Array, z: Array) -> Array:
        left, own = log_less(intercept + sigma * z, log_w[spell, 0])[None], piece[None, spell]
        into = time_within(track, whole, slopes, own, left, log_pieces[own])[0]
        return np.maximum(start[spell] + into, np.nextafter(start[spell], np.inf))

    return Spells(path, (log_w - intercept) / sigma, weight, time)


def _some_cycles(form: Form, count: float, log_cycle: float, sigma: float) -> tuple[Array, Array]:
    """The cycles to follow, and their weights. After 200, one stands for a block of 1%."""
    blocks = 200 * 1.01 ** np.arange(np.log(max(count / 200, 1)) / np.log(1.01))
    edges = np.unique(np.r_[np.arange(min(count, 200)), np.floor(blocks), count - 1, count])
    chosen = np.floor((edges[:-1] + edges[1:] - 1) / 2)
    z = (np.log([edges[:-1], edges[1:], chosen, chosen + 1]) + log_cycle) / sigma
    weight = np.exp(form.distribution.log_between(*z[:2]) - form.distribution.log_between(*z[2:]))
    return chosen, np.where(np.isfinite(weight), weight, 1)
