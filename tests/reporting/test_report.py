"""A report says what the fit says, in the field's words, and keeps the user's text as text."""

import hashlib
import io
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from clicks import PYTHON, words
from scipy import stats

import altkit as alt
from altkit.reporting import figures
from altkit.reporting.parts import number

pytestmark = pytest.mark.filterwarnings("ignore::altkit.AltWarning")

BOLTZMANN = 8.617333262e-5  # eV / K
DEVICES, HEAT = alt.datasets.load("device_a"), alt.Arrhenius("C")
FIT = alt.fit(DEVICES, "weibull", HEAT)
VOLTS, PARTS = np.repeat([10.0, 20.0], 30), np.tile(["PN 4471-B", "nMOS", "=1+1"], 20)
LIFE = 1e5 / VOLTS**2 * np.random.default_rng(1).weibull(2, 60)
MODES = np.tile(["seal", "wire"], 30)


@pytest.fixture
def undrawn(monkeypatch):
    """For speed, where no picture is looked at."""
    monkeypatch.setattr(figures, "picture", lambda *_: [])


def quick(fit, target=None, **options):
    return alt.report(fit, target, method="wald", **options)


def first_page(report):
    return words(report.html.partition("<section>")[0])


def ends(estimate):
    return pytest.approx([estimate.value, estimate.lower, estimate.upper])


def test_a_whole_report(tmp_path):
    (source := tmp_path / "lot 7.csv").write_bytes(b"Hours\n1\n")
    cover = {"title": "Device A", "author": "Lab 2", "date": "2026-03-01", "notes": "Lot 7"}
    report = alt.report(FIT, source=source, code="fit = alt.fit(data)", **cover)
    page, text = first_page(report), words(report.html)
    assert all(each in page for each in [*cover.values(), "B10 life at 10 °C", "Verdict"])
    assert all(doubt.plain in page for doubt in FIT.verdict()) and "Probability plot" in page
    assert re.findall("<h2>(.*?)</h2>", report.html) == [
        "Answer",
        "Verdict",
        "The test and its data",
        "The model, and what was assumed",
        "Parameters",
        "Acceleration factors",
        "Percentiles",
        "Checks",
        "Other models",
        "To repeat this analysis",
    ]
    assert not PYTHON.search(text), PYTHON.search(text)
    assert not re.search(r'(src|href)="(?!data:)|<script|<link', report.html)
    assert hashlib.sha256(b"Hours\n1\n").hexdigest() in text and str(tmp_path) not in text
    assert f"altkit {alt.__version__}" in text and "<pre>fit = alt.fit(data)" in report.html

    tables, bounds = report.tables, FIT.conf_int(method="adjusted")
    parameters = tables["Parameters"].set_index("Parameter")
    energy, sigma = ([FIT.params[name], *bounds.loc[name]] for name in ("slope", "sigma"))
    assert list(parameters.loc["Activation energy (eV)"]) == pytest.approx(energy)
    assert list(parameters.loc["Weibull shape"]) == pytest.approx(1 / np.array(sigma)[[0, 2, 1]])
    kelvin = np.array([10, 40, 60, 80]) + 273.15
    factors = np.exp(energy[0] / BOLTZMANN * (1 / kelvin[0] - 1 / kelvin))
    assert list(tables["Acceleration factors"]["Acceleration factor"]) == pytest.approx(factors)
    percentiles = tables["Percentiles"].set_index("Failed")
    assert list(percentiles.loc["1%"]) == ends(FIT.quantile(0.01, method="adjusted"))
    assert tables["Units on test"]["Units"].sum() == DEVICES.n_units


@pytest.mark.parametrize(
    "side, place, outcome, why",
    [
        ("two-sided", lambda life: life.lower * 0.999, "Met", "so does the lower end"),
        ("two-sided", lambda life: life.lower * 1.001, "Not demonstrated", "interval does not"),
        ("two-sided", lambda life: life.value * 1.001, "Not met", "chance alone"),
        ("two-sided", lambda life: life.upper * 1.001, "Not met", "so is its upper bound"),
        ("lower", lambda life: life.lower * 0.999, "Met", "so does the lower bound"),
        ("lower", lambda life: life.value * 1000, "Not met", "The estimate is below that."),
        ("upper", lambda life: life.value / 1000, "Not demonstrated", "only a lower bound can"),
    ],
)
def test_only_a_lower_bound_meets_a_requirement(undrawn, side, place, outcome, why):
    report = quick(FIT, side=side, requirement=place(FIT.quantile(0.1, side=side)))
    assert repr(report).endswith(f"Requirement: {outcome}.") and why in first_page(report)


def test_a_high_reliability_is_never_shown_as_certain(undrawn):
    fit = alt.fit(DEVICES, "lognormal", HEAT)
    report = quick(fit, alt.Reliability(3000), requirement=0.9999)
    assert 0.9999 < fit.reliability(3000).value < 1
    assert "100%" not in first_page(report)
    assert ">100</td>" not in report.html.partition("<h2>Other models")[2]
    assert "at least 99.99%" in first_page(report)


def test_the_users_text_stays_text(tmp_path):
    data = alt.LifeData(LIFE, stress={"v": VOLTS, "part": PARTS}, name="$\\bad$ <i>")
    fit = alt.fit(data, "weibull", {"v": alt.Power(), "part": alt.Factor()})
    cover = {"title": "=SUM(A1)", "author": "<script>x</script>", "notes": "@home\x00 +1"}
    report = quick(fit, alt.Quantile(0.1, {"v": 5, "part": "nMOS"}), **cover)
    assert not re.search("<(script|i>)", report.html) and "could not be drawn" not in report.html
    assert all(f"v 10, part {part}" in words(report.html) for part in PARTS[:3])

    book = openpyxl.load_workbook(report.save(tmp_path / "tables.xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    summary = dict(list(book["Summary"].values)[1:])
    assert (summary["Title"], summary["Author"]) == (cover["title"], cover["author"])
    assert summary["Estimate"] == pytest.approx(fit.quantile(0.1, {"v": 5, "part": "nMOS"}).value)
    assert len(book.sheetnames) == len(report.tables)


def test_a_factor_is_no_acceleration_and_makes_no_model_twice(undrawn):
    data = alt.LifeData(LIFE, stress={"v": VOLTS, "part": PARTS})
    fit = alt.fit(data, "weibull", {"v": alt.Power(), "part": alt.Factor()})
    tables = quick(fit, alt.Quantile(0.1, {"v": 5, "part": "nMOS"})).tables
    factors = tables["Acceleration factors"]
    assert list(factors["Stress on test"]) == ["v 10, part nMOS", "v 20, part nMOS"]
    wanted = (np.array([10, 20]) / 5) ** -fit.params["slope_v"]
    assert list(factors["Acceleration factor"]) == pytest.approx(wanted)
    assert tables["Other models"]["Model"].is_unique


def test_a_factor_alone_has_its_levels_as_they_are_spelt(undrawn):
    fit = alt.fit(alt.LifeData(LIFE, stress=PARTS), "weibull", alt.Factor())
    tables = quick(fit, alt.Quantile(0.1, "nMOS")).tables
    assert set(tables["Units on test"]["Stress"]) == set(PARTS)


def test_every_step_of_a_cycle_has_its_acceleration_factor(undrawn):
    cycles = [alt.Cycle(alt.Steps([2 * volts, 5], [1]), 2) for volts in VOLTS]
    fit = alt.fit(alt.LifeData(LIFE, stress=cycles), "weibull", alt.Power())
    table = quick(fit, alt.Quantile(0.1, 2)).tables["Acceleration factors"]
    assert list(table["Stress on test"]) == ["5", "20", "40"]


@pytest.mark.parametrize(
    "options, said",
    [
        ({}, "Every parameter was estimated from the data alone."),
        ({"fixed": {"slope": 0.9}}, "not found by this test: activation energy = 0.9 eV."),
        ({"bounds": {"sigma": (0.25, 2)}}, "Weibull shape from 0.5 to 4."),
        ({"sigma": lambda _: 1.0}, "sigma is a given function of the stress."),
        ({"sigma": "log-linear"}, "Every parameter was estimated"),
        ({"distribution": "exponential"}, "Weibull shape = 1"),
    ],
)
def test_what_was_assumed_is_said_and_the_chosen_model_is_the_one_reported(undrawn, options, said):
    fit = alt.fit(DEVICES, relation=HEAT, **{"distribution": "weibull", **options})
    report = quick(fit)
    assert said in words(report.html)
    others = report.tables["Other models"]
    (answer,) = others[others["Model"].str.contains("the one chosen")]["Answer (h)"]
    assert answer == fit.quantile(0.1).value


def test_page_one_says_what_models_that_fit_better_would_answer(undrawn):
    fit = alt.fit(alt.LifeData(LIFE, stress=VOLTS, use_stress=5), "exponential", alt.Power())
    ranking = alt.compare_models(fit.data, alt.Quantile(0.1, 5))
    best = ranking["value"][ranking["aic"] <= ranking["aic"].min() + 2]
    said = f"The {len(best)} models that fit best give answers from {number(best.min())} to "
    assert f"{said}{number(best.max())}. The chosen model fits less well." in first_page(quick(fit))


@pytest.mark.parametrize(
    "seed, size, said",
    [
        (4, 40, "The 2 models that fit best give 2,210, or no finite answer."),
        (5, 150, "fits best gives no finite answer. The chosen model fits less well."),
    ],
)
def test_a_better_model_counts_even_if_its_mean_is_infinite(undrawn, seed, size, said):
    lives = 100 * np.exp(1.3 * np.random.default_rng(seed).logistic(size=size))
    report = quick(alt.fit(alt.LifeData(lives), "lognormal"), alt.MeanLife())
    assert report.tables["Other models"]["Answer"][0] == "no finite answer"
    assert said in first_page(report)


@pytest.mark.parametrize("p, rows", [(1 - 0.9, 7), (0.15, 8), (1e-14, 8)])
def test_the_percentile_that_was_asked_for_has_one_row(undrawn, p, rows):
    table = quick(FIT, alt.Quantile(p)).tables["Percentiles"]
    assert len(table) == rows and FIT.quantile(p).value in list(table["Life (h)"])


def test_the_checks_hold_the_test_of_a_stress_that_a_mode_leaves_out(undrawn):
    data = alt.LifeData(LIFE, stress=VOLTS, mode=MODES, use_stress=5)
    report = quick(alt.fit_modes(data, "weibull", {"seal": alt.Power(), "wire": None}))
    assert "given no relation" in first_page(report) and "none to test" not in report.html
    finding = report.tables["Checks, mode wire"]["Finding"][0]
    assert finding == "No effect of the stress: p < 0.001. The data speak against it."


def test_page_one_names_the_model_and_writes_a_vast_ratio_as_books_do(undrawn):
    fit = alt.fit(alt.LifeData(LIFE, stress=VOLTS), "weibull", alt.Power())
    page = first_page(quick(fit, alt.Quantile(0.1, 1e-6)))
    assert "Model: Weibull life, inverse power." in page
    assert re.search(r"×10¹. times the longest time", page)


def test_a_posterior(undrawn):
    priors = {"slope": stats.norm(0.7, 0.05)}
    belief = alt.posterior(DEVICES, "weibull", HEAT, priors=priors, rng=1)
    report = alt.report(belief)
    assert list(report.tables["Percentiles"].set_index("Failed").loc["10%"]) == ends(
        belief.quantile(0.1)
    )
    assert "95% credible interval" in first_page(report)
    assert "activation energy likely (95%) from 0.602 to 0.798 eV" in first_page(report)
    assert "the one chosen" not in report.html
    with pytest.raises(alt.AltError, match="method"):
        alt.report(belief, method="junk")


def test_modes():
    data = alt.LifeData(LIFE, stress=VOLTS, mode=MODES, use_stress=5)
    modes = alt.fit_modes(data, "weibull", alt.Power())
    tables = quick(modes).tables
    assert list(tables["Percentiles"].set_index("Failed").loc["10%"]) == ends(modes.quantile(0.1))
    power = tables["Parameters, mode seal"].set_index("Parameter").loc["Power", "Estimate"]
    assert power == pytest.approx(-modes.params["seal: slope"], rel=1e-12)
    assert list(tables["Failure modes"].iloc[:, 2]) == pytest.approx(100 * modes.shares(5, 0.1))
    assert "Mode seal is taken to be designed out" in first_page(quick(modes.without("seal")))
    with pytest.raises(alt.AltError, match="would misstate the test"):
        alt.report(modes.fits["seal"])


def test_page_one_has_a_level_left_out_and_the_readers_open_question(undrawn):
    rows = [f"{t},{10 * (1 + unit % 3)},{unit % 4}" for unit, t in enumerate(LIFE)]
    data = alt.read_life_data("\n".join(["Hours,Volts,Lot", *rows]).encode(), use_stress=5)
    page = first_page(quick(alt.fit(data.without_level(30), "weibull", alt.Power())))
    assert "The column 'Lot' is not used" in page
    assert "30 V was left out of the analysis, and with it 20 of the units and 20 of the" in page


def test_a_report_is_saved_whole_and_replaces_nothing_unasked(undrawn, in_empty_folder):
    report, mine = quick(FIT, title=None, author=None), Path("mine.html")
    assert "None" not in first_page(report)
    mine.write_text("my work")
    for path, options, said in [
        (mine, {}, "exists"),
        (mine, {"overwrite": "no"}, "True or False"),
        ("report.pdf", {}, "open the page in a browser"),
        (io.BytesIO(), {}, "needs a name or a path"),
        ("folder.html/", {}, "is a folder"),
    ]:
        with pytest.raises(alt.AltError, match=said):
            report.save(path, **options)
    assert list(Path().iterdir()) == [mine] and mine.read_text() == "my work"
    assert report.save(mine, overwrite=True).read_text("utf-8") == report.html


@pytest.mark.parametrize(
    "call, said",
    [
        (lambda: alt.report(FIT.model), "needs the result of alt.fit"),
        (lambda: alt.report(FIT, 0.1), "target is an alt.Quantile"),
        (lambda: alt.report(FIT, requirement=-1), "The requirement"),
        (lambda: alt.report(FIT, alt.Reliability(100), requirement=99), "The requirement"),
        (lambda: alt.report(FIT, source="gone.csv"), "Cannot read gone.csv"),
        (
            lambda: alt.report(alt.fit(alt.LifeData(LIFE, stress=VOLTS), "weibull", alt.Power())),
            r"alt.Quantile\(0.1, stress=",
        ),
    ],
)
def test_bad_input_is_named(call, said):
    with pytest.raises(alt.AltError, match=said):
        call()
