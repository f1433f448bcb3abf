"""The small parts that the explorers, the planner and the workbench are built from."""

import html
from collections.abc import Sequence
from typing import Any

import ipywidgets
import numpy as np
from IPython.display import display

CRASHED = "This setting raised an error. See the log console."
NO_CONTROLS = "If the controls are missing or do not respond, run the cells down to this one."
# Where a widget has died with its kernel, JupyterLab shows "model not found" as bare text. A hint
# stands above each widget, and its style hides such an output that follows it.
_HINT = """<style>
.jp-OutputArea-child:has(.altkit-hint) + * .jupyter-widgets.jp-OutputArea-output:not(:has(*))
  {{display: none}}
</style><p class="altkit-hint"><i>{}</i></p>"""


def slider(
    label: str, value: float, low: float, high: float, step: float, *, heavy: bool = False
) -> ipywidgets.Widget:
    """A slider, of whole numbers if all four are. A `heavy` one redraws only on release."""
    options = {"value": value, "min": low, "max": high, "step": step, **_labelled(label)}
    if all(isinstance(number, int) for number in (value, low, high, step)):
        return ipywidgets.IntSlider(continuous_update=not heavy, **options)
    digits = f".{len(np.format_float_positional(step).partition('.')[2])}f"
    return ipywidgets.FloatSlider(continuous_update=not heavy, readout_format=digits, **options)


def choice(label: str, options: Sequence[Any], value: Any = None) -> ipywidgets.Widget:
    """A drop-down list of values, or of (text, value) pairs. It starts at the first."""
    return ipywidgets.Dropdown(
        options=options, **_labelled(label), **({} if value is None else {"value": value})
    )


def row(*children: ipywidgets.Widget, **layout: str) -> ipywidgets.HBox:
    """Widgets side by side, on as many lines as they need."""
    return ipywidgets.HBox(children, layout={"flex_flow": "row wrap", **layout})


def as_html(text: str) -> str:
    """Text as HTML that shows it unchanged."""
    return f'<div style="white-space: pre-wrap; line-height: 1.5">{html.escape(text)}</div>'


def show_with_hint(bundle: dict[str, Any], hint: str = NO_CONTROLS) -> None:
    """Display a widget. It dies with its kernel, so a plain line above says how to revive it."""
    display({"text/html": _HINT.format(html.escape(hint))}, raw=True)
    display(bundle, raw=True)


def _labelled(label: str) -> dict[str, Any]:
    return {
        "description": label,
        "style": {"description_width": "150px"},
        "layout": {"width": "400px"},
    }
