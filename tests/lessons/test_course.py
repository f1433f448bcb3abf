"""What nbval cannot see: that every cell was recorded, and that every control works."""

import re

import nbformat
import numpy as np
import pytest
from course import NOTEBOOKS, explorer_cells, explorers, line, plotted

import altkit as alt
from altkit.base.errors import warn

WITH_EXPLORER = [path for path in NOTEBOOKS if "Explorer(" in path.read_text(encoding="utf-8")]


def short(path):
    return f"{path.parent.name}/{path.stem}"


@pytest.mark.parametrize("path", NOTEBOOKS, ids=short)
def test_notebook_is_recorded_whole_and_clean(path):
    notebook, text = nbformat.read(path, as_version=4), path.read_text(encoding="utf-8")
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert "widgets" not in notebook.metadata
    assert not re.search(r"widget-view|NBVAL_|nbval-(skip|ignore)|site-packages|ipykernel_", text)
    for output in (output for cell in code for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr"
    for cell in code:
        if "Explorer(" in cell.source:
            assert cell.source in explorer_cells(path)
            assert "image/png" in cell.outputs[-1].data
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    for link in re.findall(r"\]\(([^)]+\.ipynb)\)", prose):
        assert (path.parent / link).exists()


@pytest.mark.parametrize("path", WITH_EXPLORER, ids=short)
def test_every_control_works_to_its_ends(path):
    shown = explorers(path.name)
    assert shown
    for explorer in shown:
        assert explorer.result is not None
        first = explorer.text, plotted(explorer)
        for name, control in explorer.controls.items():
            trait = "index" if hasattr(control, "options") else "value"
            usual = getattr(control, trait)
            ends = range(len(control.options)) if trait == "index" else (control.min, control.max)
            for end in set(ends) - {usual}:
                setattr(control, trait, end)
                drawn = plotted(explorer)
                if explorer.result is None:
                    assert explorer.text.startswith("No answer: ")
                    continue
                assert np.isfinite(drawn).any() and not re.search(r"\bnan\b", explorer.text)
                moved = explorer.text != first[0] or not np.array_equal(drawn, first[1], True)
                assert moved, f"{name} = {end} changed nothing"
            setattr(control, trait, usual)
        assert explorer.text == first[0]
        np.testing.assert_allclose(plotted(explorer), first[1])


def test_constant_stress_explorer_draws_the_chosen_fit():
    (explorer,) = explorers("01_constant_stress.ipynb")
    explorer.controls["distribution"].value = "weibull"
    temperature, life = line(explorer.axes[1], "B10")
    assert (temperature[0], life[0]) == pytest.approx((10, 64128.2), rel=1e-5)


def test_step_explorer_bends_the_cdf_at_the_change():
    (explorer,) = explorers("02_step_stress.ipynb")
    explorer.controls["second"].value, explorer.controls["change"].value = 2.0, 40
    time, stepped = line(explorer.axes[1], "with the step")
    steady = line(explorer.axes[1], "2.25 V")[1]
    np.testing.assert_allclose(stepped[time <= 40], steady[time <= 40])
    assert np.all(stepped[time > 40] < steady[time > 40])


def test_ramp_explorer_follows_the_power_of_the_rate():
    (explorer,) = explorers("03_ramp_stress.ipynb")
    before = line(explorer.axes[0], "model")[0]
    explorer.controls["log_rate"].value = 3.0
    after = line(explorer.axes[0], "model")[0]
    np.testing.assert_allclose(after / before, 10 ** (1 / 17.428938), rtol=1e-6)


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
