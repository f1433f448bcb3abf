"""Scales, and the numbers along them."""

import itertools
import re
import unicodedata

import numpy as np
import pytest
from course import line
from matplotlib import pyplot
from shipped import RELATIONS, fitted

import altkit as alt


def shown(axis):
    """The tick labels in view."""
    low, high = axis.get_view_interval()
    pairs = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
    return [label for tick, label in pairs if low <= tick <= high]


def number(text):
    text = re.sub("×?10(?=[⁻⁰¹²³⁴-⁹])", lambda found: "e" if "×" in found[0] else "1e", text)
    text = unicodedata.normalize("NFKC", text)
    return float(text.replace(",", "").replace("\N{MINUS SIGN}", "-"))


@pytest.mark.parametrize(
    "log, limits, expected",
    [
        ("y", (90, 9e4), "100 1,000 10,000"),
        ("y", (900, 2e5), "10³ 10⁴ 10⁵"),
        ("y", (0.009, 20), "0.01 0.1 1 10"),
        ("y", (1000.5, 1003.1), "1,000.5 1,001 1,001.5 1,002 1,002.5 1,003"),
        ("y", (48, 104), "50 60 70 80 90 100"),
        ("", (0, 1), "0.0 0.2 0.4 0.6 0.8 1.0"),
        ("", (0, 2.6e6), "0 5×10⁵ 10⁶ 1.5×10⁶ 2×10⁶ 2.5×10⁶"),
    ],
)
def test_an_axis_has_one_format(log, limits, expected):
    ax = alt.plots.axes(log=log)
    ax.set_ylim(limits)
    assert [label.get_text() for label in shown(ax.yaxis)] == expected.split()


@pytest.mark.parametrize("name", RELATIONS)
def test_ticks_are_alike_true_and_apart_on_the_shipped_data(name):
    figure = fitted(name).plot()
    figure.canvas.draw()
    for ax in figure.axes:
        for axis in ax.xaxis, ax.yaxis:
            labels = shown(axis)
            assert (
                len({each.get_text()[-1].isdecimal() for each in labels if each.get_text() != "0"})
                == 1
            )
            assert axis.get_offset_text().get_text() == ""
            for one, following in itertools.pairwise(labels):
                assert not one.get_window_extent().overlaps(following.get_window_extent())
        for label in shown(ax.xaxis):
            assert number(label.get_text()) == pytest.approx(label.get_position()[0])


@pytest.mark.parametrize("end", [0.0008, 8, 8000, 80_000, 1.6e6])
def test_long_numbers_stay_apart_in_a_small_panel(end):
    ax = alt.plots.axes(pyplot.subplots(figsize=(5, 3))[1])
    ax.set_xlim(0, end)
    ax.figure.canvas.draw()
    boxes = [label.get_window_extent() for label in shown(ax.xaxis)]
    assert len(boxes) >= 4 and all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_names_can_still_label_an_axis():
    ax = alt.plots.axes()
    ax.bar(["step", "ramp"], [1, 2])
    assert [label.get_text() for label in shown(ax.xaxis)] == ["step", "ramp"]


@pytest.mark.parametrize("unit, factor, shift", [("C", 1, 0), ("K", 1, 273.15), ("F", 1.8, 32)])
def test_an_arrhenius_line_is_straight_and_keeps_the_users_unit(unit, factor, shift):
    data = fitted("device_a").data
    stress = data.stresses.levels[0] * factor + shift
    data = alt.LifeData(data.time, data.failed, stress, count=data.count)
    ax = alt.plots.life_stress(alt.fit(data, "weibull", alt.Arrhenius(unit)))
    ax.figure.canvas.draw()
    temperature, life = line(ax, "B10")
    assert temperature[[0, -1]] == pytest.approx([stress.min(), stress.max()])
    x, y = ax.transData.transform(np.column_stack([temperature, life])).T
    assert np.all(np.diff(x) > 0)
    np.testing.assert_allclose(y, np.interp(x, x[[0, -1]], y[[0, -1]]))


def test_reused_axes_take_the_scale_of_each_relation():
    data, ax = fitted("device_a").data, alt.plots.axes()
    relations = [alt.Eyring(), alt.Linear(), alt.Arrhenius(), alt.Power(), alt.Arrhenius()]
    scales = ["function", "linear", "function", "log", "function"]
    for relation, scale in zip(relations, scales, strict=True):
        fit = alt.fit(data, "weibull", relation)
        fresh = alt.plots.life_stress(fit, ax=None)
        alt.plots.life_stress(fit, ax=ax)
        assert ax.get_xscale() == scale
        assert ax.get_xlim() == pytest.approx(fresh.get_xlim())
        assert ax.get_xticks() == pytest.approx(fresh.get_xticks())
