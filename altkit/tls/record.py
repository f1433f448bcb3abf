"""The record of a failure-step test: check it, draw one, or turn it into life data."""

from typing import Unpack

import numpy as np

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.validate import Column, Seed, refuse_rows, warn_if_misaligned
from ..fitting.data import Labels, LifeData
from ..models.histories import Steps, slack
from ..models.life_model import LifeModel


def checked_steps(levels: Column, failures: Column) -> tuple[Array, Array]:
    """The levels that have failures, and their counts. A level with none is skipped."""
    warn_if_misaligned(levels, failures)
    levels = validate.finite_column(levels, "levels")
    failures = validate.finite_column(failures, "failures")
    if len(levels) != len(failures):
        raise AltError(
            f"There are {len(levels)} levels and {len(failures)} counts of failures. "
            "Give one count for each level."
        )
    bad = (failures < 0) | (failures % 1 != 0) | (failures > 2**53)
    refuse_rows(bad, "failures is not a whole number of 0 or more", failures)
    if not failures.any():
        raise AltError("There are no failures at any level.")
    return levels[failures > 0], failures[failures > 0].astype(int)


def checked_times(times: Column, failures: Array) -> Array:
    """The failure times, if they are in order and as many as the counts say."""
    times = validate.finite_column(times, "times")
    if len(times) != failures.sum():
        raise AltError(
            f"The counts of failures add up to {failures.sum()}, but there are {len(times)} times. "
            "Give the times of failures only; if units were still running, n is the number tested."
        )
    refuse_rows(times <= 0, "The failure time is not positive", times)
    advice = "Count every time from the start of the test, not of its step, and sort them."
    early = np.diff(times, prepend=0.0) < -slack(times)
    refuse_rows(early, "The times are out of order: one is below the one before", times, advice)
    return times


def running(n: int | None, failures: Array) -> Array:
    """The number of units on test just before each failure."""
    total = int(failures.sum())
    n = total if n is None else validate.whole(n, f"With {total} failures, n (units tested)", total)
    return n - np.arange(total)


def life_data(
    times: Column,
    levels: Column,
    failures: Column,
    *,
    n: int | None = None,
    **labels: Unpack[Labels],
) -> LifeData:
    """A failure-step test as `LifeData`, for `alt.fit` and the plots.

    The arguments are those of `fit`, and `labels` those of `LifeData`, such as `use_stress`.

    >>> life_data([20, 50, 54, 57], levels=[24, 30], failures=[2, 2], n=10).stress
    Steps(levels=(24.0, 30.0), change_times=(50.0,))
    """
    levels, failures = checked_steps(levels, failures)
    times, left = checked_times(times, failures).copy(), running(n, failures)[-1] - 1
    changes = np.cumsum(failures)[:-1]
    for first in changes:  # a failure tied with a change belongs just after it, at its own level
        times[first:] = np.maximum(times[first:], np.nextafter(times[:first].max(), np.inf))
    steps = Steps(levels, [times[:first].max() for first in changes])
    if not left:
        return LifeData(times, stress=steps, **labels)
    failed = np.arange(len(times) + 1) < len(times)
    count = np.where(failed, 1, left)
    return LifeData(np.append(times, times.max()), failed, steps, count, **labels)


def sample(
    model: LifeModel, levels: Column, failures: Column, *, n: int | None = None, rng: Seed = None
) -> Array:
    """Draw the failure times of one test of `n` units, whose life need not be exponential.

    >>> import altkit as alt
    >>> model = alt.LifeModel("exponential", alt.Linear(), intercept=9, slope=-4)
    >>> sample(model, levels=[0.5, 1], failures=[6, 3], n=20, rng=1).shape
    (9,)
    """
    if not isinstance(model, LifeModel):
        raise AltError(f"model must be an alt.LifeModel, not {model!r:.60}.")
    levels, failures = checked_steps(levels, failures)
    units = running(n, failures)
    hazard = np.cumsum(validate.generator(rng).exponential(size=len(units)) / units)
    blocks: list[Array] = []
    for p in np.split(-np.expm1(-hazard), np.cumsum(failures)[:-1]):
        so_far = Steps(levels[: len(blocks) + 1], [block[-1] for block in blocks])
        blocks.append(model.quantile(p, so_far))
    return np.concatenate(blocks)
