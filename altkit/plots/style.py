"""One look for every figure."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from ..base.summary import rounded

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "os^Dv<>P"
INK = "#333333"


def axes(
    ax: Axes | None = None, *, title: str = "", xlabel: str = "", ylabel: str = "", log: str = ""
) -> Axes:
    """Axes in the kit's style: `ax`, or new ones. `log` names the log axes: "x", "y" or "xy"."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(7, 4), layout="constrained")[1]
    ax.set_prop_cycle(color=list(COLOURS))
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_axisbelow() is not True:
        ax.set_axisbelow(True)
        ax.grid(color="#e8e8e8")
    ax.set_title(title, loc="left", fontsize=11, parse_math=False)
    ax.set_xlabel(xlabel, parse_math=False)
    ax.set_ylabel(ylabel, parse_math=False)
    for name, axis, set_scale in ("x", ax.xaxis, ax.set_xscale), ("y", ax.yaxis, ax.set_yscale):
        if name in log and axis.get_scale() != "log":
            set_scale("log")
            axis.set_major_locator(_RoundLogTicks())
            axis.set_major_formatter(lambda value, _: _short(value))
            axis.set_minor_locator(ticker.NullLocator())
        elif name not in log and axis.get_scale() == "log":
            set_scale("linear")
    return ax


def legend(ax: Axes, **options: Any) -> None:
    """A legend whose labels stay text, whatever dollar signs they hold."""
    if ax.get_legend_handles_labels()[0]:
        for text in ax.legend(**{"fontsize": 8, "framealpha": 0.8, **options}).get_texts():
            text.set_parse_math(False)


def titled(name: str, unit: str) -> str:
    """An axis label with its unit."""
    return f"{name} ({unit})" if unit else name


def _short(value: float) -> str:
    return (
        rounded(value)
        if 1e-4 <= value < 1e5
        else f"{value:.2g}".replace("e+0", "e").replace("e+", "e")
    )


class _RoundLogTicks(ticker.LogLocator):
    """Powers of ten, with round numbers between them where the axis is short."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        decades = np.log10(vmax / vmin)
        if decades < 0.8:
            return ticker.MaxNLocator(5).tick_values(vmin, vmax)
        self.set_params(subs=(1, 2, 5) if decades < 2.3 else (1,), numticks=7)
        return super().tick_values(vmin, vmax)
