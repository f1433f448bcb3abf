"""The plot of the hazard: the rate at which the units that are still running fail."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from ..base import units, validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..fitting.modes.results import ModesFit
from ..models.competing import own_stress
from ..models.conditions import Condition, Stress
from ..models.histories import Logged
from ..models.law import Law
from . import fits, view
from .fits import AnyFit
from .legends import legend, note
from .style import INK, MODE_COLOURS, axes, titled

_FRACTIONS = np.array([0.001, 0.01, 0.1, 0.5, 0.9])  # failed: the default ages span these
_EARLIEST = 1e-3  # as a part of the last age: where a curve starts if nothing else says
_POINTS = 150  # evenly in age, and as many again evenly in its log
_MOST_CYCLES, _MOST_READINGS = 10, 50  # with more in view, the points would miss the changes
_STRETCHES = 40  # over which a hazard that changes faster than that is averaged
_DEEPEST = 100  # a mode is followed down to this many times below the band of all together


def hazard(
    fit: AnyFit,
    stress: Stress | None = None,
    ax: Axes | None = None,
    alpha: float = 0.05,
    *,
    ages: Sequence[float] | None = None,
    unit: str | None = None,
) -> Axes:
    """The hazard against age at the use `stress`, with its band; for several modes, each one's too.

    Parameters
    ----------
    stress : a number or a history, optional
        By default the data's use stress, or else the mildest with a failure. Under a cycle or a
        log that changes too often to draw, the hazard is averaged, as the legend then says.
    ages : the first and the last age to show, optional
        By default from 0.1% failed to 90%, or to the end of a log. From 0, the axis is linear.
    unit : "FIT", optional
        Failures in a billion hours. By default the hazard is per unit of the data's time.
    """
    if not isinstance(fit, ModesFit):
        fits.require_one_model(fit)
    factor, unit_name = units.rate_unit(fit.data.time_unit, unit)
    use, (law, params) = fits.use_stress(fit, stress), fits.law_of(fit)
    condition = law.condition(use)
    first, last = _usual_ages(law, params, condition) if ages is None else _checked(ages)
    grid = _Grid.of(condition, first, last)

    def rates(log_hazard: Array) -> Array:
        """A unit at rest has no hazard, which is a gap on a log axis."""
        with np.errstate(over="ignore"):
            return np.where(log_hazard > -np.inf, factor * np.exp(log_hazard), np.nan)

    low, line, high = rates(fit.band(lambda p: grid.log_hazard(law, p, condition), alpha))
    if not np.any(line > 0):
        raise AltError(
            "The hazard is 0 at all these ages under this stress."
            + Worded(" Give other ages=.", "")
        )
    ax = axes(
        ax,
        title=f"Hazard{view.where(fit, use)}",
        xlabel=view.time_label(fit.data, "Age"),
        ylabel=titled("Hazard", unit_name),
        log="xy" if first > 0 else "y",
    )
    if isinstance(fit, ModesFit):
        for (mode, each), colour in zip(fit.fits.items(), cycle(MODE_COLOURS)):
            spec = each.model.spec
            own = grid.log_hazard(spec, each.model.batch, spec.condition(own_stress(use, spec)))
            ax.plot(grid.ages, rates(own[0]), color=colour, linewidth=1.2, label=f"mode {mode}")
        ax.plot(grid.ages, line, "--", color=INK, label=view.all_modes(fit))
    else:
        ax.plot(grid.ages, line, color=INK, label="hazard")
    band = fits.band_name(fit, alpha)
    ax.fill_between(grid.ages, low, high, color=INK, alpha=0.12, linewidth=0, label=band)
    _limit_depth(ax, np.array([low, line, high]))
    ax.set_xlim(first, last)
    if grid.edges is not None:
        note(ax, "averaged over the quick changes of stress")
    legend(ax)
    return ax


@dataclass(frozen=True)
class _Grid:
    """The ages of a curve's points. With `edges`, each is the middle of a stretch between two."""

    ages: Array
    edges: Array | None = None

    @classmethod
    def of(cls, condition: Condition, first: float, last: float) -> "_Grid":
        first = first or _EARLIEST * last
        edges = np.geomspace(first, last, _STRETCHES + 1)
        periods = [each for each in condition.periods if last - first > _MOST_CYCLES * each]
        readings = [each.knots(last) for each in condition if isinstance(each, Logged)]
        if periods:  # whole cycles, so that each stretch has the same mix of stresses
            edges = np.unique(np.floor(edges / max(periods))) * max(periods)
        elif all(np.sum(times > first) <= _MOST_READINGS for times in readings):
            ages = np.geomspace(first, last, _POINTS), np.linspace(first, last, _POINTS)
            return cls(np.union1d(*ages))
        return cls((edges[:-1] + edges[1:]) / 2, edges)

    @np.errstate(all="ignore")
    def log_hazard(self, law: Law, params: Array, condition: Condition) -> Array:
        """ln of the hazard at each age, or of its mean over each stretch."""
        if self.edges is None:
            return law.log_hazard(params, condition, self.ages[None])
        # The mean hazard from a to b is (ln R(a) - ln R(b)) / (b - a).
        log_running = law.distribution.logsf(law.z(params, condition, self.edges[None]))
        return np.log(-np.diff(log_running) / np.diff(self.edges))


def _usual_ages(law: Law, params: Array, condition: Condition) -> tuple[float, float]:
    """From early life to late, as far as the history goes."""
    times = law.time(params, condition, law.distribution.ppf(_FRACTIONS)[None])[0]
    times = np.minimum(times, condition.end)
    times = times[times < np.inf]
    if not len(times):
        raise AltError(
            "Hardly any unit ever fails under this stress."
            + Worded(" Give ages=(first, last).", "")
        )
    first, last = float(times[0]), float(times[-1])
    return first if first < last else _EARLIEST * last, last


def _checked(ages: Sequence[float]) -> tuple[float, float]:
    ends = validate.finite_column(ages, "ages")
    if len(ends) != 2 or not 0 <= ends[0] < ends[1]:
        raise AltError(
            f"ages must be the first and the last age to show, as in (0, 87600), not {ages!r:.60}."
        )
    return float(ends[0]), float(ends[1])


def _limit_depth(ax: Axes, band: Array) -> None:
    """Keep a mode that hardly matters yet from squeezing the rest into the top of the plot."""
    shown = band[(band > 0) & (band < np.inf)]
    if ax.get_ylim()[0] < (floor := shown.min() / _DEEPEST):
        ax.set_ylim(floor, 2 * shown.max())
