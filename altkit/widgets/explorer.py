"""The base of every explorer: controls wired to a compute function and a draw function."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import ipywidgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..base.errors import AltError, AltWarning
from .parts import CRASHED, as_html, row, show_with_hint


class Explorer:
    """Redraw a figure and a line of numbers whenever a control moves.

    Parameters
    ----------
    compute : takes each control's value by name, and returns any result
    draw : takes the result, then one axes for each of `panels`, and returns the line of numbers
    controls : ipywidgets, such as those of `slider` and `choice`

    An `AltError` shows in place of the figure, and an `AltWarning` beside the numbers. Where there
    is no kernel, the explorer shows as a picture with its numbers.
    """

    def __init__(
        self,
        compute: Callable[..., Any],
        draw: Callable[..., str],
        *,
        panels: int = 2,
        **controls: ipywidgets.Widget,
    ) -> None:
        self.compute, self.draw, self.controls = compute, draw, controls
        self.result: Any = None
        self.text = ""
        width = 9.6 if panels > 1 else 7.0
        self.figure = Figure(figsize=(width, 3.8), dpi=90)
        self._canvas = FigureCanvasAgg(self.figure)
        self.figure.subplots_adjust(0.9 / width, 0.14, 0.975, 0.91, wspace=0.14 * panels)
        self.axes: list[Axes] = list(self.figure.subplots(1, panels, squeeze=False)[0])
        self.image = ipywidgets.Image(
            format="png", layout={"max_width": f"min(100%, {90 * width:.0f}px)"}
        )
        self.status = ipywidgets.HTML()
        self.widget = ipywidgets.VBox([row(*controls.values()), self.status, self.image])
        for control in controls.values():
            control.observe(self.update, names="value")
        self.update()

    def update(self, _change: object = None) -> None:
        """Compute and draw for the controls as they stand."""
        for ax in self.axes:
            _wipe(ax)
        self.result, self.text = None, CRASHED
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", AltWarning)
                result = self.compute(**{name: c.value for name, c in self.controls.items()})
                text = self.draw(result, *self.axes)
            notes = dict.fromkeys(f"Warning: {each.message}" for each in caught)
            self.result, self.text = result, "\n".join([text, *notes])
        except AltError as error:
            self.text = f"No answer: {error}"
        finally:  # whatever happened, the last setting's figure and numbers must not stay up
            for ax in self.axes:
                ax.set_visible(self.result is not None)
            self.status.value = as_html(self.text)
            self.image.value = self._png()

    def _png(self) -> bytes:
        buffer = io.BytesIO()
        self._canvas.print_png(
            buffer, pil_kwargs={"compress_level": 1}, metadata={"Software": None}
        )
        return buffer.getvalue()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        view = self.widget._repr_mimebundle_(**options)
        return {**view, "image/png": bytes(self.image.value), "text/plain": self.text}

    def _ipython_display_(self) -> None:
        show_with_hint(self._repr_mimebundle_())


def _wipe(ax: Axes) -> None:
    """Remove what was drawn but keep the ticks, which are most of the cost of `ax.clear()`."""
    for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images, ax.get_legend()]:
        if artist is not None and artist.axes is not None:  # a contour takes its labels with it
            artist.remove()
    ax.containers.clear()
    ax.dataLim.set_points(np.array([[np.inf, np.inf], [-np.inf, -np.inf]]))
    ax.ignore_existing_data_limits = True
    ax.set_autoscale_on(True)
