"""The course in a real browser. The name keeps `pytest tests` from running it: name the file."""

import nbformat
import pytest
from lab import running
from playwright.sync_api import expect
from workbook import messy_workbook

import altkit as alt


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with running(tmp_path_factory.mktemp("lab")) as lab:
        yield lab


def test_lesson_1_runs_and_shows_its_explorer(lab):
    lab.run("01_constant_stress.ipynb")
    expect(lab.notebook.locator("img.widget-image")).not_to_have_js_property("naturalWidth", 0)


def pixels(image):
    expect(image).not_to_have_js_property("naturalWidth", 0)
    return image.evaluate("""image => {
        const canvas = document.createElement("canvas");
        [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
        canvas.getContext("2d").drawImage(image, 0, 0);
        return canvas.toDataURL();
    }""")


def test_a_slider_of_lesson_2_moves_the_figure_and_the_numbers(lab):
    fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
    before, after = (fit.model.cdf(140, alt.Steps([2.25, volts], [96])) for volts in (2.44, 2.0))
    lab.run("02_step_stress.ipynb")
    numbers, image = (lab.notebook.locator(each) for each in (".widget-html", "img.widget-image"))
    expect(numbers).to_contain_text(f"{before:.0%} fail by 140 h.")
    drawn, address = pixels(image), image.get_attribute("src")
    lab.notebook.locator(".noUi-handle").first.press("Home")
    expect(numbers).to_contain_text(f"{after:.0%} fail by 140 h.")
    expect(image).not_to_have_attribute("src", address)
    assert pixels(image) != drawn


def test_a_messy_workbook_reaches_a_report_with_no_code(lab, tmp_path):
    clean = messy_workbook(tmp_path / "lot 12.xlsx")
    answer = repr(
        alt.fit(clean, "weibull", alt.Power()).quantile(0.1, stress=24, method="adjusted")
    )
    lab.run("12_your_data.ipynb")
    bench = lab.notebook.locator(".jp-OutputArea-output > .widget-vbox")
    lab.upload("Upload data", tmp_path / "lot 12.xlsx")
    for asked, label, value in [
        ("is empty: an unknown status", "Rows to skip", "13"),
        ("does not say what that means", "Status '0' means", "failed"),
        ("is 1.0: an unknown status", "Status '1' means", "still running"),
        ("holds dates", "Start date, or its column", "2025-03-03 08:00"),
        ("the test starts at 0", "Times of the schedule or log", "Time (h): how long it lasts"),
        ("type one number", "Use stress (V)", "24"),
    ]:
        expect(bench).to_contain_text(asked)
        expect(bench).to_contain_text(f"▸ {label}")
        lab.set(label, value)
    expect(bench).to_contain_text(answer)
    expect(lab.control("Status '1' means")).to_have_value("still running")
    expect(lab.control("Sheet")).to_have_value("Auto: Bench 2")

    report = lab.folder / "report.html"
    report.write_text("my work")
    bench.get_by_role("button", name="Save report").click()
    expect(bench).to_contain_text("report.html exists")
    assert report.read_text() == "my work"
    bench.get_by_role("button", name="Replace it").click()
    expect(bench).to_contain_text("Saved report.html")

    page = lab.page.context.browser.new_page()
    page.set_content(report.read_text(encoding="utf-8"))
    expect(page.locator("body")).to_contain_text(answer)
    expect(page.locator("body")).to_contain_text("Step test <b>lot 12</b>")
    expect(page.locator("img")).not_to_have_js_property("naturalWidth", 0)
    page.close()


def test_slow_work_shows_a_bar_that_leaves_no_trace(lab):
    # The cell works until the test has seen the bar, so nothing depends on the speed.
    source = """from pathlib import Path
from altkit.base.progress import task, tick
with task("Waiting", 4) as work:
    work.done = 1
    while not Path("seen").exists():
        tick()
print("done")"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, lab.folder / "slow.ipynb")
    lab.open("slow.ipynb")
    lab.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    output = lab.notebook.locator(".jp-OutputArea")
    expect(output).to_contain_text("1/4")
    (lab.folder / "seen").touch()
    expect(output).to_have_text("done")
    assert "widget-view" not in lab.page.evaluate("JSON.stringify(panel.model.toJSON().cells)")
