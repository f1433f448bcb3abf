"""Spells: the stretches of time within which z is smooth, so that quadrature is accurate there."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, log_difference
from ..base.errors import AltError
from ..models.conditions import Condition
from ..models.exposure.inverse import time_within
from ..models.exposure.pieces import Pieces
from ..models.khamis_higgins import steps_of
from ..models.life_model import LifeModel
from ..models.specification import KHAMIS_HIGGINS, LOCATION, SCALE, SLOPES
from ..models.stresses import Stresses

_CYCLES_ONE_BY_ONE = 200
_BLOCK = 1.01  # after those, one cycle stands for a block that ends this much later than it starts


class Spells(NamedTuple):
    """The spells of several conditions, each up to its horizon."""

    code: Array  # the number of each one's condition
    z: Array  # (spells, 2): at the start and at the end
    weight: Array  # above 1 where one cycle stands for its neighbours too
    time: Callable[[Array, Array], Array]  # from spells and a z in each, to the time


def spells_of(model: LifeModel, conditions: list[Condition], horizons: Array) -> Spells:
    """Split each condition wherever its stress jumps or bends."""
    return (_steps if model.spec.adds_hazards else _pieces)(model, conditions, horizons)


def z_at(model: LifeModel, conditions: list[Condition], times: Array) -> Array:
    """z at finite times (conditions, m)."""
    stresses = Stresses.under(conditions, np.repeat(np.arange(len(conditions)), times.shape[1]))
    z = model.spec.z_of_rows(model.batch, stresses, times.reshape(1, -1))
    check_exposure(z)
    return z.reshape(times.shape)


def check_exposure(z: Array) -> None:
    """Refuse planning values under which z does not exist."""
    if np.isnan(z).any():
        raise AltError(
            "With these planning values the exposure of a ramp from zero stress is infinite. "
            "Life must grow as the stress falls: check the sign of the slope."
        )


def _steps(model: LifeModel, conditions: list[Condition], horizons: Array) -> Spells:
    """The spells when hazards add step by step."""
    spec, codes, spans, levels = model.spec, [], [], []
    for code, (condition, horizon) in enumerate(zip(conditions, horizons, strict=True)):
        starts = steps_of(condition)[0] if spec.stress_effect == KHAMIS_HIGGINS else np.zeros(1)
        edges = np.append(starts[starts < horizon], horizon)
        codes += [code] * (len(edges) - 1)
        spans.append(np.column_stack([edges[:-1], edges[1:]]))
        levels.append(condition.levels_at(edges[1:]))
    times, in_force = np.vstack(spans), np.hstack(levels)[:, None]
    z = z_at(model, [conditions[code] for code in codes], times)

    def time(spell: Array, at: Array) -> Array:
        start, z_at_start = times[spell, 0], z[spell, 0]
        return spec.time_in_step(model.batch, in_force[..., spell], start, z_at_start, at)[0]

    return Spells(code=np.array(codes), z=z, weight=np.ones(len(codes)), time=time)


def _pieces(model: LifeModel, conditions: list[Condition], horizons: Array) -> Spells:
    """The spells under cumulative exposure: a history's pieces, in each cycle if it repeats."""
    intercept, sigma, slopes = model.values[LOCATION], model.values[SCALE], model.batch[:, SLOPES]
    pieces = Pieces(model.spec.predictor, conditions, horizons)
    whole = pieces.whole()
    log_pieces = whole(slopes).log_w[0]
    parts = []
    for code, period in enumerate(pieces.periods):
        piece = np.arange(pieces.offsets[code], pieces.offsets[code + 1])
        after = np.logaddexp.accumulate(log_pieces[piece])
        log_w = np.column_stack([np.append(-np.inf, after[:-1]), after])  # at both ends of each
        start, weight = pieces.start[piece], np.ones(len(piece))
        if period:
            log_cycle, count = after[-1], np.ceil(horizons[code] / period)
            cycle, weight = _some_cycles(model, count, log_cycle - intercept)
            z_last = z_at(model, [conditions[code]], horizons[[code], None])[0, 0]
            log_w = np.logaddexp(np.log(cycle)[:, None, None] + log_cycle, log_w).reshape(-1, 2)
            log_w = np.minimum(log_w, intercept + sigma * z_last)
            start = (period * cycle[:, None] + start).ravel()
            piece, weight = np.tile(piece, len(cycle)), np.repeat(weight, len(piece))
        parts.append((np.full(len(piece), code), piece, log_w, start, weight))
    codes, piece, log_w, start, weight = map(np.concatenate, zip(*parts, strict=True))

    def time(spell: Array, z: Array) -> Array:
        gained, own = log_difference(intercept + sigma * z, log_w[spell, 0]), piece[None, spell]
        into = time_within(pieces, whole, slopes, own, gained[None], log_pieces[own])[0]
        return np.maximum(start[spell] + into, np.nextafter(start[spell], np.inf))

    return Spells(code=codes, z=(log_w - intercept) / sigma, weight=weight, time=time)


def _some_cycles(model: LifeModel, count: float, log_cycle: float) -> tuple[Array, Array]:
    """The cycles to follow among `count`, each of which adds exp(log_cycle), and their weights."""
    first = _CYCLES_ONE_BY_ONE
    blocks = first * _BLOCK ** np.arange(np.log(max(count / first, 1)) / np.log(_BLOCK))
    edges = np.unique(np.r_[np.arange(min(count, first)), np.floor(blocks), count - 1, count])
    chosen = np.floor((edges[:-1] + edges[1:] - 1) / 2)

    def log_chance(begin: Array, end: Array) -> Array:
        z = (np.log([begin, end]) + log_cycle) / model.values[SCALE]
        return model.spec.distribution.log_between(*z)

    weight = np.exp(log_chance(edges[:-1], edges[1:]) - log_chance(chosen, chosen + 1))
    return chosen, np.where(np.isfinite(weight), weight, 1)
