"""Legends cover nothing, as measured on the pixels of rendered figures."""

from unittest import mock

import numpy as np
import pytest
from course import explorers
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.legend import Legend
from shipped import RELATIONS, fitted

import altkit as alt
from altkit.reporting import figures


def assert_legends_are_clear(figure):
    """Draw all but the legends and the grid. Where a legend stands, the page must be blank."""
    canvas = FigureCanvasAgg(figure)
    for ax in figure.axes:
        ax.grid(False)
    with mock.patch.object(Legend, "draw"):
        canvas.draw()
    ink = np.asarray(canvas.buffer_rgba())[::-1, :, :3].min(axis=2) < 255
    boxes = [ax.get_legend().get_window_extent() for ax in figure.axes if ax.get_legend()]
    assert boxes
    for box in boxes:
        left, bottom, right, top = np.round(box.extents).astype(int)
        assert ink[bottom:top, left:right].sum() == 0
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)
        assert box.count_overlaps(boxes) == 1  # itself


def filled(ax, labels, **options):
    """Axes with data everywhere."""
    alt.plots.axes(ax, title="A title", xlabel="x", ylabel="y")
    ax.axhspan(0, 1e7)
    for label in labels:
        ax.plot([0, 1], [0, 1e7], label=label)
    alt.plots.legend(ax, **options)
    return ax


@pytest.mark.parametrize("name", RELATIONS)
def test_no_legend_covers_a_shipped_data_set(name):
    assert_legends_are_clear(fitted(name).plot())
    figure, panels = pyplot.subplots(1, 3, figsize=(12, 3.8))
    alt.plots.history(fitted(name), panels[0])
    alt.plots.residuals(fitted(name), panels[1])
    alt.plots.residuals(fitted(name), panels[2], kind="groups")
    assert_legends_are_clear(figure)


def test_no_legend_covers_degradation_data():
    table = alt.datasets.load("dielectric_strength")
    fit = alt.degradation.fit(table["time_weeks"], table["temp_C"], table["strength_kV"])
    assert_legends_are_clear(fit.plot(150, threshold=2))


@pytest.mark.parametrize(
    "lesson", ["1_6_acceleration.ipynb", "2_1_constant_stress.ipynb", "2_2_step_stress.ipynb"]
)
def test_no_legend_covers_an_explorer_and_redrawing_does_not_shrink_it(lesson):
    (explorer,) = explorers(lesson)
    first = bytes(explorer.image.value)
    explorer.update()
    assert bytes(explorer.image.value) == first
    assert_legends_are_clear(explorer.figure)


def test_no_legend_covers_the_workbench_or_its_report(monkeypatch):
    seen, draw = [], figures.drawn
    monkeypatch.setattr(figures, "drawn", lambda *given: seen.append(draw(*given)) or seen[-1])
    alt.widgets.Workbench().report()
    assert len(seen) == 4
    for figure, _ in seen:
        assert_legends_are_clear(figure)


@pytest.mark.parametrize("layout", [None, "constrained", "tight"])
@pytest.mark.parametrize("loc", ["best", "lower right"])
def test_long_labels_and_many_entries_stay_in_their_panel(layout, loc):
    figure, panels = pyplot.subplots(1, 2, figsize=(9, 4), layout=layout)
    filled(panels[0], [r"a long label with $\bad$ signs " * 5, "short"], loc=loc)
    filled(panels[1], [f"line {k}" for k in range(90)], loc=loc)
    assert_legends_are_clear(figure)
    *named, rest = panels[1].get_legend().get_texts()
    assert rest.get_text() == f"and {90 - len(named)} more"


def test_panels_that_share_a_y_axis_keep_one_height():
    figure, panels = pyplot.subplots(1, 2, sharey=True, layout="constrained")
    filled(panels[0], ["one", "two"])
    assert_legends_are_clear(figure)
    assert panels[1].bbox.intervaly == pytest.approx(panels[0].bbox.intervaly)


def test_the_data_get_their_room_back_when_the_legend_goes():
    ax = filled(pyplot.subplots()[1], ["one"])
    ax.figure.canvas.draw()
    whole = ax.get_position(original=True).height
    assert ax.get_position().height < whole
    ax.get_legend().remove()
    ax.figure.canvas.draw()
    assert ax.get_position().height == pytest.approx(whole)
