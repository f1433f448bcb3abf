"""Every control of every explorer visibly changes its picture."""

import re

import numpy as np
import pytest
from course import WITH_EXPLORER, explorers, plotted, short

import altkit as alt

VISIBLE = 150  # pixels: about what a short line or two large dots cover


def picture(explorer):
    """The pixels of what is plotted, without the titles, ticks, grid, legends and notes."""
    words = [
        each for ax in explorer.axes for each in (ax.xaxis, ax.yaxis, ax.get_legend(), *ax.texts)
    ]
    words = [each for each in words if each is not None and each.get_visible()]
    for each in words:
        each.set_visible(False)
    explorer.figure.canvas.draw()
    pixels = np.array(explorer.figure.canvas.buffer_rgba(), dtype=int)[::-1]
    for each in words:
        each.set_visible(True)
    inside = np.zeros(pixels.shape[:2], bool)
    for ax in explorer.axes:
        left, bottom, right, top = ax.bbox.extents.astype(int)
        inside[bottom:top, left:right] = True
    return pixels * inside[..., None]


def idle_controls(explorer):
    """Move each control to its ends or options, and list the settings that show no change."""
    first, text, idle = picture(explorer), explorer.text, []
    for name, control in explorer.controls.items():
        trait = "index" if hasattr(control, "options") else "value"
        usual = getattr(control, trait)
        ends = range(len(control.options)) if trait == "index" else (control.min, control.max)
        for end in set(ends) - {usual}:
            setattr(control, trait, end)
            if explorer.result is None:
                assert explorer.text.startswith("No answer: ")
                continue
            assert np.isfinite(plotted(explorer)).any() and not re.search(r"\bnan\b", explorer.text)
            if np.sum(abs(picture(explorer) - first).max(axis=2) > 40) < VISIBLE:
                idle.append((name, end))
        setattr(control, trait, usual)
    assert explorer.text == text
    return idle


@pytest.mark.parametrize("path", WITH_EXPLORER, ids=short)
def test_every_control_visibly_changes_its_picture(path):
    shown = explorers(path)
    assert shown
    for explorer in shown:
        assert explorer.result is not None
        first = plotted(explorer)
        assert idle_controls(explorer) == []
        np.testing.assert_allclose(plotted(explorer), first)


def test_a_control_that_changes_only_words_or_ticks_is_seen():
    def draw(result, ax):
        bend, stretch = result
        ax.plot([0, stretch, 2 * stretch], [0, bend, 1], "k", label=f"stretched by {stretch}")
        ax.set_title(f"Stretched by {stretch}")
        ax.legend()
        return f"{bend} and {stretch}"

    controls = {name: alt.widgets.slider(name, 1, 1, 4, 1) for name in ("bend", "stretch")}
    explorer = alt.widgets.Explorer(
        lambda **given: tuple(given.values()), draw, panels=1, **controls
    )
    assert idle_controls(explorer) == [("stretch", 4)]
