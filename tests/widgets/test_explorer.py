"""What an explorer does with errors and warnings."""

import pytest

import altkit as alt
from altkit.base.errors import warn


def small_explorer():
    def compute(level):
        if level == 0:
            raise alt.AltError("<b>no</b> stress")
        if level == 1:
            warn("low")
        return 6 // (level - 5)

    def draw(result, ax):
        ax.plot([0, result])
        return f"result {result}"

    return alt.widgets.Explorer(compute, draw, panels=1, level=alt.widgets.slider("s", 3, 0, 5, 1))


def test_explorer_shows_errors_and_warnings_as_text_and_recovers():
    explorer = small_explorer()
    explorer.controls["level"].value = 0
    assert "No answer: &lt;b&gt;no&lt;/b&gt; stress" in explorer.status.value
    assert not explorer.axes[0].get_visible()
    explorer.controls["level"].value = 1
    assert explorer.text == "result -2\nWarning: low"
    assert explorer.axes[0].get_visible() and len(explorer.axes[0].lines) == 1


def test_explorer_does_not_hide_a_bug_or_keep_the_last_answer_up():
    explorer = small_explorer()
    with pytest.raises(ZeroDivisionError):
        explorer.controls["level"].value = 5
    assert "result" not in explorer.status.value


def test_labelled_contours_can_be_redrawn():
    def draw(top, ax):
        ax.clabel(ax.contour([[0, 1], [1, top]], [0.5]))
        return ""

    top = alt.widgets.slider("top", 3, 2, 5, 1)
    explorer = alt.widgets.Explorer(lambda top: top, draw, panels=1, top=top)
    top.value = 4
    assert len(explorer.axes[0].texts) == len(explorer.axes[0].collections) == 1
