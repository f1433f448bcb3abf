"""The maximum for all the failure modes together, climbed from that of each by itself."""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from ...base.arrays import Array
from ...base.errors import AltError
from ...base.plain import Worded
from ...inference.likelihood import joined
from ...inference.maximum import Maximum
from ...inference.problem import Problem
from ...inference.scan import Scan
from ...inference.search import climb_to_highest, find_maximum
from ...models.competing import Cause, Competing
from ...models.specification import SLOPES
from ..data import LifeData
from ..data_columns import Mode
from ..problem import LifeMaximum
from ..results import LifeFit
from ..rows import Rows
from .likelihood import ModesLikelihood, Outcomes

_MOST_CUTS = 5  # one new cutting nearly always does


class ModesProblem(Problem):
    """Each mode's own problem, side by side."""

    likelihood: ModesLikelihood

    def __init__(self, likelihood: ModesLikelihood, alone: dict[Mode, LifeMaximum]) -> None:
        problems = {mode: found.problem for mode, found in alone.items()}
        held: dict[str, float] = {}
        ranges: dict[str, tuple[float, float]] = {}
        for mode, problem in problems.items():
            held |= {f"{mode}: {name}": value for name, value in problem.held.items()}
            ranges |= {f"{mode}: {name}": ends for name, ends in problem.ranges.items()}
        every = np.arange(len(likelihood.names))
        slopes = np.concatenate([every[own][SLOPES] for own in likelihood.columns])
        axes = block_diag(*(problem.slope_axes[SLOPES] for problem in problems.values()))
        super().__init__(likelihood, held, slopes, axes, ranges)
        self.parts = list(zip(problems.values(), likelihood.columns, strict=True))
        self.near = np.hstack([found.top.theta for found in alone.values()])

    @property
    def needs_scan(self) -> bool:
        """Each mode's slopes have been scanned already."""
        return False

    def first_guess(self, runs: Array) -> Array:
        return self.near.repeat(len(runs), axis=0)

    def allows(self, theta: Array) -> Array:
        return np.logical_and.reduce([part.allows(theta[:, own]) for part, own in self.parts])

    def move(self, theta: Array, step: Array) -> Array:
        return np.hstack([part.move(theta[:, own], step[:, own]) for part, own in self.parts])


def maximise_together(data: LifeData, fits: dict[Mode, LifeFit]) -> Maximum[ModesProblem]:
    """With exact times this only confirms the modes' own maxima. Inspections move it a little."""
    alone = {mode: fit.maximum.nearby for mode, fit in fits.items()}
    causes, start = [], 0
    for fit in fits.values():
        causes.append(Cause(fit.model.spec, slice(start, start + len(fit.params))))
        start += len(fit.params)
    entry = data.entry[None] if data.entry.any() else None
    likelihood = ModesLikelihood(
        {str(mode): found.problem.likelihood for mode, found in alone.items()},
        Competing(tuple(causes), data.stresses.names),
        Rows(data.lower[None], data.upper[None], data.count[None], data.stresses, entry),
        *_distinct_outcomes(data, list(fits)),
        near=np.hstack([found.top.theta for found in alone.values()]),
    )
    found = _with_slices_to_suit(find_maximum(ModesProblem(likelihood, alone)))
    if not found.exists[0]:
        raise AltError(
            "Each mode can be fitted by itself, but their joint likelihood has no single finite "
            "maximum: the inspections are too far apart to tell the modes' timing. Hold a sigma "
            "or a slope " + Worded("with fixed=", "at a known value") + ", or inspect more often."
        )
    return replace(found, scan=_scans_together(found, list(alone.values())))


def _with_slices_to_suit(found: Maximum[ModesProblem]) -> Maximum[ModesProblem]:
    """The slices were cut for the start. If they do not suit the top, cut anew and climb on."""
    for _ in range(_MOST_CUTS if found.problem.likelihood.slack else 0):
        likelihood = found.problem.likelihood.cut_for(found.top.theta)
        change = abs(likelihood(found.top.theta).value[0] - found.llf)
        if not change > likelihood.slack / 10:
            break
        found = climb_to_highest(found.problem.over(likelihood), found.top.theta, likelihood.runs)
    return found


def _distinct_outcomes(data: LifeData, modes: list[Mode]) -> tuple[Outcomes, Array]:
    """Equal rows as one, with their counts, since each interval is cut into many slices."""
    mode = np.full(len(data), -1)
    for j, name in enumerate(modes):
        mode[data.mode == name] = j
    used = np.flatnonzero(data.count > 0)
    keys = np.column_stack([data.lower, data.upper, data.entry, data.stresses.codes, mode])[used]
    _, first, which = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    rows, count = used[first], np.bincount(which.ravel(), data.count[used])
    return Outcomes(rows, data.lower[rows], data.upper[rows], mode[rows]), count[None]


def _scans_together(found: Maximum[ModesProblem], alone: list[LifeMaximum]) -> Scan | None:
    """Each mode's scan, with the other modes at their best. A bound looks there for far hills."""
    scans = []
    for each, own in zip(alone, found.problem.likelihood.columns, strict=True):
        if each.scan is not None:
            # Moving one mode from its best costs the whole as much as it costs that mode.
            theta = found.top.theta.repeat(each.scan.value.size, axis=0)
            theta[:, own] = each.scan.theta[0]
            score = np.zeros(theta.shape)
            score[:, own] = each.scan.score[0]
            value = each.scan.value[0] - each.llf + found.llf
            scans.append(Scan(theta, value, each.scan.hills[0], score))
    return Scan(*(part[None] for part in joined(scans))) if scans else None
