"""The planner's pictures. Fixed margins are far quicker than a fitted layout."""

import io
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from ... import plots
from ...planning.shortlist import KINDS, Shortlist
from ...planning.simulation import Simulation
from ...planning.units import Units
from ...plots import plans as plan_plots
from ...reporting.parts import Picture
from .stresses import Stress

_DPI = 100
_WIDE, _NARROW, _TALL, _SHORT = 10.5, 7.0, 3.6, 2.9  # inches
_LEFT, _RIGHT, _BELOW, _ABOVE = 0.85, 0.2, 0.55, 0.35  # inches around each panel


def plans(found: Shortlist, stresses: Sequence[Stress], units: Units) -> Picture:
    """Stress against time: a row for each stress, and a column for each kind that has a plan."""
    kinds = [kind for kind in KINDS if kind in found.tests]
    width = _WIDE * len(kinds) / len(KINDS) if len(kinds) > 1 else _NARROW
    height = _TALL if len(stresses) == 1 else _SHORT
    figure, rows = _panels(len(stresses), len(kinds), width, height)
    for stress, row in zip(stresses, rows, strict=True):
        for kind, ax in zip(kinds, row, strict=True):
            test = found.tests[kind]
            ax.sharey(row[0])  # before it is drawn on, so that the scale takes in every plan
            plots.plan(
                test.plan,
                found.model,
                ax,
                which=stress.name,
                time_unit=units.time,
                stress_unit=units.stress,
            )
            title = f"{kind}: {test.n:,} units"
            plots.axes(ax, title=title, xlabel=ax.get_xlabel(), ylabel=ax.get_ylabel())
            ax.locator_params("x", nbins=4)
    caption = "A cross marks each 2% of the units that is expected to fail."
    if any(plan.inspections for plan in found.plans.values()):
        caption += " A dotted line is a readout."
    return _picture(figure, caption)


def simulation(runs: Simulation, units: Units) -> Picture:
    """The simulated estimates."""
    figure, rows = _panels(1, 1, _NARROW, _TALL)
    plan_plots.simulation(runs, rows[0][0], time_unit=units.time, stress_unit=units.stress)
    return _picture(figure, "The estimates from simulated tests, against the curve of the theory.")


def _panels(rows: int, columns: int, width: float, row_height: float) -> tuple[Figure, Any]:
    height = rows * row_height
    figure = Figure(figsize=(width, height))
    figure.subplots_adjust(
        left=_LEFT / width,
        right=1 - _RIGHT / width,
        bottom=_BELOW / height,
        top=1 - _ABOVE / height,
        wspace=(_LEFT + _RIGHT) / (width / columns - _LEFT - _RIGHT),
        hspace=(_BELOW + _ABOVE) / (row_height - _BELOW - _ABOVE),
    )
    return figure, figure.subplots(rows, columns, squeeze=False)


def _picture(figure: Figure, caption: str) -> Picture:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=_DPI, metadata={"Software": None})
    return Picture(png.getvalue(), caption, (figure.get_figwidth(), figure.get_figheight()))
