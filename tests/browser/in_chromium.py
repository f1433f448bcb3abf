"""The course in a real browser. The name keeps `pytest tests` from running it: name the file."""

import hashlib
import re

import nbformat
import openpyxl
import pytest
from course import WITH_EXPLORER, explorer_cells, short
from filling import filled
from lab import running
from playwright.sync_api import expect
from wearing import HEAT, drift, readings
from workbook import two_schedules_and_two_modes

import altkit as alt
from altkit.reporting.parts import number
from altkit.saving import from_bytes


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with running(tmp_path_factory.mktemp("lab")) as lab:
        yield lab


@pytest.mark.parametrize("lesson", WITH_EXPLORER, ids=short)
def test_each_explorer_fits_the_window_and_none_of_its_text_is_cut(lab, lesson):
    lab.run(lesson.name, tagged="explorer")
    images = lab.notebook.locator("img.widget-image")
    expect(images).to_have_count(sum("Explorer(" in source for source in explorer_cells(lesson)))
    room = lab.notebook.locator(".jp-WindowedPanel-outer").bounding_box()
    for image in images.all():
        expect(image).not_to_have_js_property("naturalWidth", 0)
        explorer = image.locator("..")
        assert explorer.bounding_box()["height"] <= room["height"]
        assert image.evaluate("image => image.clientWidth / image.naturalWidth") > 0.9
        cut = explorer.locator(".widget-label, .widget-readout, .widget-html").evaluate_all(
            "all => all.filter(each => each.scrollWidth > each.clientWidth).map(e => e.textContent)"
        )
        assert cut == []


def test_an_exercise_answers_back_and_its_hint_unfolds(lab):
    lab.run("00_start.ipynb")
    hint = lab.notebook.locator("details").filter(has_text="What does the customer want")
    expect(hint.locator("p")).to_be_hidden()
    hint.locator("summary").click()
    expect(hint.locator("p")).to_be_visible()
    cell = lab.notebook.locator(".jp-CodeCell").filter(has_text='check("0a"')
    for letter, reply in ("A", "Not yet."), ("B", "Right."):
        cell.locator(".cm-content").fill(f'check("0a", "{letter}")')
        cell.locator(".cm-content").press("Control+Enter")
        expect(cell.locator(".jp-OutputArea")).to_contain_text(reply)


def pixels(image):
    expect(image).not_to_have_js_property("naturalWidth", 0)
    return image.evaluate("""image => {
        const canvas = document.createElement("canvas");
        [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
        canvas.getContext("2d").drawImage(image, 0, 0);
        return canvas.toDataURL();
    }""")


def test_a_slider_moves_the_figure_and_the_numbers(lab):
    fit = alt.fit(alt.datasets.load("light_bulbs"), "weibull", alt.Power())
    before, after = (fit.model.cdf(140, alt.Steps([2.25, volts], [96])) for volts in (2.44, 2.0))
    lab.run("2_2_step_stress.ipynb")
    explorer = lab.notebook.locator(".widget-vbox").last
    numbers, image = explorer.locator(".widget-html"), explorer.locator("img.widget-image")
    expect(numbers).to_contain_text(f"{before:.0%} fail by 140 h.")
    drawn, address = pixels(image), image.get_attribute("src")
    explorer.locator(".noUi-handle").first.press("Home")
    expect(numbers).to_contain_text(f"{after:.0%} fail by 140 h.")
    expect(image).not_to_have_attribute("src", address)
    assert pixels(image) != drawn


def test_a_messy_workbook_reaches_a_report_and_comes_back_after_a_restart(lab, tmp_path):
    workbook = tmp_path / "lot 12.xlsx"
    modes = alt.fit_modes(two_schedules_and_two_modes(workbook), "weibull", alt.Power())
    life = modes.quantile(0.1, stress=15, method="adjusted")
    value, lower, upper = map(number, [life.value, life.lower, life.upper])
    answer = re.compile(f"B10 life at 15 V\\s*{value} h\\s*95% .*?: {lower} h to {upper} h")

    lab.run("5_1_your_data.ipynb")
    lab.upload("Upload a file", workbook)
    lab.click("no unit of the test")
    expect(lab.bench).to_contain_text("the header does not say what that means")
    lab.click("is a unit still running")
    lab.set("When the test began", "2025-03-03 08:00")
    lab.click("how long each step")
    expect(lab.bench).to_contain_text("80 units were tested: 55 failed")
    lab.click("Next: Model")
    lab.click("Next: Answer")
    lab.set("Use stress (V)", "15")
    lab.click("Give each mode its own model")
    expect(lab.bench).to_contain_text(answer)

    lab.click("Next: Report")
    expect(lab.control("Title")).to_be_in_viewport()
    lab.set("Title", "Film capacitors <b>PN 4471-B</b>")
    report = lab.folder / "lot 12 report.html"
    report.write_text("my work")
    lab.click("Save report")
    expect(lab.bench).to_contain_text("lot 12 report.html exists")
    assert report.read_text() == "my work"
    lab.click("Replace it")
    expect(lab.bench).to_contain_text("Saved lot 12 report.html")
    with lab.page.expect_download() as download:
        lab.bench.get_by_role("link", name="Download tables").click()
    download.value.save_as(tmp_path / "tables.xlsx")
    summary = dict(list(openpyxl.load_workbook(tmp_path / "tables.xlsx")["Summary"].values)[1:])
    assert summary["Lower"] == pytest.approx(life.lower, rel=1e-6)

    page = lab.page.context.browser.new_page()
    page.set_content(report.read_text(encoding="utf-8"))
    expect(page.locator(".first")).to_contain_text(answer)
    expect(page.locator("h1")).to_have_text("Film capacitors <b>PN 4471-B</b>")
    expect(page.locator("body")).to_contain_text(hashlib.sha256(workbook.read_bytes()).hexdigest())
    expect(page.locator(".first img")).not_to_have_js_property("naturalWidth", 0)
    page.close()

    lab.click("Save…")
    lab.click("Save analysis")
    expect(lab.bench).to_contain_text("Saved lot 12.altkit")
    lab.restart()
    expect(lab.bench).to_contain_text("Your last analysis in this folder was of lot 12.xlsx")
    lab.click("Open…")
    lab.set("Saved in this folder", "lot 12.altkit")
    expect(lab.bench).to_contain_text("Opened lot 12.altkit.")
    expect(lab.bench).to_contain_text(answer)
    expect(lab.bench).not_to_contain_text("does not give the answer")

    lab.restart()
    lab.click("Resume it")
    expect(lab.bench).to_contain_text(answer)
    lab.click("4. Report")
    expect(lab.control("Title")).to_have_value("Film capacitors <b>PN 4471-B</b>")


def test_degradation_readings_reach_a_report_and_come_back_after_a_restart(lab, tmp_path):
    file, table = tmp_path / "simulated drift.csv", drift()
    table.to_csv(file, index=False)
    paths = alt.degradation.fit_paths(readings(table), HEAT, time_scale="sqrt")
    life = number(paths.quantile(0.1, stress=55, of_initial=1.1).value)
    answer = re.compile(f"at 55 °C, where a unit fails above 110% of the initial value\\s*{life} h")

    lab.run("5_1_your_data.ipynb")
    lab.upload("Upload a file", file)
    expect(lab.bench).to_contain_text("18 specimens were measured repeatedly")
    expect(lab.bench.locator("img")).not_to_have_js_property("naturalWidth", 0)
    lab.click("Next: Model")
    lab.click("Next: Answer")
    lab.set("Use stress (°C)", "55")
    lab.set("The threshold is", "A part of the initial value")
    lab.set("Of the initial value (%)", "110")
    lab.click("See the ranking")
    expect(lab.bench).to_contain_text("AIC above the best")
    lab.click("Use value against the square root of time")
    expect(lab.bench).to_contain_text(answer)
    lab.click("Each specimen")
    expect(lab.bench).to_contain_text("R18")

    lab.click("Next: Report")
    with lab.page.expect_download() as download:
        lab.bench.get_by_role("link", name="Download report").click()
    page = lab.page.context.browser.new_page()
    page.set_content(download.value.path().read_text(encoding="utf-8"))
    expect(page.locator(".first")).to_contain_text(answer)
    expect(page.locator(".first img")).not_to_have_js_property("naturalWidth", 0)
    page.close()

    lab.restart()
    lab.click("Resume it")
    expect(lab.bench).to_contain_text(answer)


def test_a_fit_leads_to_a_schedule_whose_results_are_fitted_in_turn(lab, tmp_path):
    truth = alt.fit(alt.datasets.load("device_a"), "weibull", alt.Arrhenius("C")).model
    lab.run("5_1_your_data.ipynb")
    lab.set("Or try an example", alt.datasets.titles()["device_a"])
    lab.click("3. Answer")
    lab.settle()
    lab.click("Plan the next test")
    expect(lab.bench).to_contain_text("To estimate the B10 life at 10 °C")

    # Each box keeps the focus that Tab gave it, though the whole workbench is drawn again.
    lab.set("Units to test", "120")
    expect(lab.bench).to_contain_text("Out of date")
    lab.settle()
    expect(lab.control("Length of the test (h)")).to_be_focused()
    lab.set("Chambers", "2")
    lab.set("Set in steps of (°C)", "5")
    lab.set("Failures are seen", "At regular readouts")
    lab.set("A readout every (h)", "500")
    lab.click("Find the best plans")
    expect(lab.bench).to_contain_text("Constant: 120 units")
    with lab.page.expect_download() as download:
        lab.bench.get_by_role("link", name="Download schedule").click()

    results = tmp_path / "simulated results.xlsx"
    results.write_bytes(filled(download.value.path().read_bytes(), truth, rng=1))
    data = alt.read_life_data(results)
    assert data.n_units == 120 and all(level % 5 == 0 for level in data.stress)
    assert all(time % 500 == 0 for time in data.time)
    life = alt.fit(data, "weibull", alt.Arrhenius("C")).quantile(0.1, 10, method="adjusted")
    assert life.lower < truth.quantile(0.1, 10) < life.upper

    lab.click("1. Data")
    lab.upload("Upload a file", results)
    expect(lab.bench).to_contain_text(f"120 units were tested: {data.n_failures:g} failed")
    lab.click("3. Answer")
    lab.set("Use stress (°C)", "10")
    expect(lab.bench).to_contain_text(re.compile(f"B10 life at 10 °C\\s*{number(life.value)} h"))


def test_a_download_holds_the_text_whose_typing_its_own_click_ended(lab):
    lab.run("5_1_your_data.ipynb")
    lab.click("4. Report")
    link = lab.bench.get_by_role("link", name="Download report")
    for title in "First title", "Second title":
        expect(link).to_be_visible()
        lab.settle()
        lab.control("Title").fill(title)
        with lab.page.expect_download() as download:
            link.click()
        assert f"<h1>{title}</h1>" in download.value.path().read_text(encoding="utf-8")


def test_a_click_on_the_words_of_a_tick_ticks_it(lab):
    lab.run("5_1_your_data.ipynb")
    lab.click("2. Model")
    lab.bench.get_by_text("Leave out a level").first.click()
    words = lab.bench.get_by_text("2.44 V", exact=True)
    expect(words).to_be_visible()
    words.click(force=True)  # which lands on the box's label, as a mouse's would
    expect(lab.bench.locator(".altkit-tick input").last).to_be_checked()


@pytest.mark.parametrize(
    ("lesson", "hint"),
    [
        ("00_start.ipynb", "run the cells down to this one"),
        ("5_1_your_data.ipynb", "It will offer to resume your work"),
        ("5_2_your_plan.ipynb", "run the cells down to this one"),
    ],
)
def test_a_widget_whose_kernel_has_gone_says_what_to_do(lab, lesson, hint):
    lab.run(lesson)
    expect(lab.notebook.locator(".widget-vbox").first).to_be_visible()
    lab.page.evaluate("panel.context.save()")
    lab.open(lesson)
    expect(lab.notebook.get_by_text(hint).first).to_be_visible()
    error = lab.notebook.get_by_text("model not found")
    expect(error.first).to_be_attached()
    expect(error.filter(visible=True)).to_have_count(0)


def test_an_upload_of_over_ten_megabytes_arrives_whole(lab, tmp_path):
    rows = [f"{100 + unit},F,{20 + unit % 3},{'seen ' * 200}" for unit in range(12_000)]
    large = tmp_path / "large.csv"
    large.write_text("\n".join(["Hours,Status,Volts,Remark", *rows]))
    assert large.stat().st_size > 12e6
    lab.run("5_1_your_data.ipynb")
    lab.upload("Upload a file", large)
    expect(lab.bench).to_contain_text("12,000 units were tested")
    (copy,) = (lab.folder / ".altkit-recent").glob("large.csv *")
    assert from_bytes(copy.read_bytes(), "copy").state["source"] == large.read_bytes()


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
