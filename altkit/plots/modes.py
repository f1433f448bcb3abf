"""The probability plot of each failure mode, and of all together."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from ..base.errors import AltError
from ..fitting.modes.results import ModesFit
from ..models.competing import own_stress
from ..models.conditions import Stress
from . import fits, samples, view
from .legends import legend, note
from .paper import ALWAYS_SHOWN, MARGIN, fitted_line, percent_axis, positions
from .style import MARKERS, MODE_COLOURS, axes

_CURVE_POINTS = 120  # enough for the bend where one mode takes over from another


def by_mode(
    modes: ModesFit, stress: Stress | None = None, ax: Axes | None = None, alpha: float = 0.05
) -> Axes:
    """A probability plot of each mode at the use `stress`, and of all together with a Wald band.

    A mode's own model carries its times to that stress, and other modes' failures count as
    survivors. The paper is that of the modes' distribution. If they have different ones it is
    log-logistic, and their lines bend. The default stress is the data's use stress, or else the
    mildest with a failure.
    """
    if not isinstance(modes, ModesFit):
        raise AltError(f"A plot by mode needs the result of alt.fit_modes, not {modes!r:.60}.")
    use, paper = fits.use_stress(modes, stress), modes.law.distribution
    together = modes.law.condition(use)
    conditions = [
        fit.model.spec.condition(own_stress(use, fit.model.spec)) for fit in modes.fits.values()
    ]
    carried = list(map(samples.carried, modes.fits.values(), conditions))
    points = [positions(paper, sample) for sample in carried]
    heights = np.concatenate([paper.ppf(ALWAYS_SHOWN), *(each.z for each in points)])
    z = np.linspace(heights.min() - MARGIN, heights.max() + MARGIN, _CURVE_POINTS)

    time = f"Equivalent time at {fits.use_name(modes, stress)}" if modes.takes_stress else "Time"
    ax = axes(
        ax,
        title=f"Probability plot by mode{view.where(modes, use)}",
        xlabel=view.time_label(modes.data, time),
        ylabel=f"Percent failed, on {paper.title} paper",
        log="x",
    )
    looks = zip(cycle(MODE_COLOURS), cycle(MARKERS))
    for (mode, fit), condition, own in zip(modes.fits.items(), conditions, points, strict=True):
        spec, (colour, marker) = fit.model.spec, next(looks)
        own_z = spec.distribution.inverse_logsf(paper.logsf(z))  # the same fractions failed
        times = spec.time(fit.model.batch, condition, own_z[None])[0]
        ax.plot(times[times < np.inf], z[times < np.inf], color=colour, linewidth=1)
        label = f"mode {mode} ({spec.distribution.title})"
        ax.plot(own.times, own.z, marker, color=colour, markersize=4, alpha=0.8, label=label)
    fitted_line(ax, modes, together, z, alpha, label=view.all_modes(modes), linestyle="--")
    percent_axis(ax, paper, z[0], z[-1])
    note(ax, *samples.entry_notes(carried))
    legend(ax)
    return ax
