"""What the workbench and the report show has no Python in it, and speaks of powers and shapes."""

import pickle
import re
import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import altkit as alt
from altkit.base.plain import plain
from altkit.models.predictor import LinearPredictor
from altkit.models.wording import describe

pytestmark = pytest.mark.filterwarnings("ignore::altkit.AltWarning")
PYTHON = re.compile(r"\w=|alt\.|LifeData|DataFrame|\bdict\b|[][{}]|\w_\w|\w\(|\binf\b|row 0")
BULBS, DEVICE = alt.datasets.load("light_bulbs"), alt.datasets.load("device_a")
SOLAR, IC = alt.datasets.load("solar_lighting"), alt.datasets.load("ic_device")
POWER, HEAT = alt.Power(), alt.Arrhenius("C")
DAY = alt.Cycle(alt.Steps([85, 25], [8]), 24)
SHORT_LOG = alt.Logged([0, 1], [2, 2.1])
TIMES = [410, 620, 700, 950, 90, 130, 180, 240]
TWO_LEVELS = alt.LifeData(TIMES, stress={"volts": [10] * 4 + [20] * 4})
ONE_LEVEL = alt.LifeData(TIMES, stress={"volts": 10})
VOLTS = {"volts": POWER}


def shown(message):
    """The plain text, once it is seen to have no Python outside the names that it quotes."""
    text = plain(message)
    assert not PYTHON.search(re.sub(r"(?<!\w)'[^']*'", "", text)), text
    return text


def bulbs(**options):
    return alt.fit(BULBS, "weibull", POWER, **options)


def hot_only():
    return alt.LifeData(TIMES, [False] * 4 + [True] * 4, {"volts": [10] * 4 + [20] * 4})


def vendor_without_failures():
    data = alt.LifeData(TIMES, [False] * 4 + [True] * 4, {"vendor": list("BBBBAAAA")})
    return alt.fit(data, "weibull", {"vendor": alt.Factor()})


def rare_mode():
    data = alt.LifeData(TIMES, stress=[10] * 4 + [20] * 4, mode=["seal"] * 7 + ["wire"])
    return alt.fit_modes(data, "weibull", POWER)


def one_history_fails():
    steps = [alt.Steps([20, 30], [100])] * 4 + [alt.Steps([5, 6], [100])] * 4
    return alt.fit(alt.LifeData([101] * 4 + [150] * 4, [1] * 4 + [0] * 4, steps), "weibull", POWER)


def axes():
    return Figure().subplots()


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: alt.Steps([1, 2, 3], [5, 4]), "must be positive and increasing, and one is not"),
        (lambda: alt.Steps([1, 2], [5, 6]), "2 levels and 2 change times"),
        (lambda: alt.Ramp(0, 0), "rate cannot be 0"),
        (lambda: alt.Ramp(5, -1), "never comes to a limit"),
        (lambda: alt.Cycle(alt.Steps([1, 2], [5]), 0), "A cycle's period must be positive"),
        (lambda: alt.fit(DEVICE, "weibull"), "Choose a relation"),
        (lambda: alt.fit(BULBS, "weibull"), "hold it at that value"),
        (lambda: alt.fit(ONE_LEVEL, "weibull", VOLTS), "If the power for volts is known"),
        (lambda: alt.fit(hot_only(), "weibull", VOLTS), "the power for volts runs to plus inf"),
        (lambda: alt.fit(alt.LifeData([5, 5, 5]), "weibull"), "Weibull shape runs to infinity"),
        (lambda: alt.fit(alt.LifeData([5, 5, 5]), "lognormal"), "sigma runs to zero"),
        (lambda: alt.fit(alt.LifeData([1, 2], stress=[0, 1]), "weibull", POWER), "a linear rel"),
        (lambda: alt.fit(alt.LifeData([1], stress=alt.Ramp(-1, 1)), "weibull", POWER), "a ramp"),
        (vendor_without_failures, "a value or a range for the effect of vendor B"),
        (one_history_fails, "No unit failed under 5, then 6 from 100"),
        (rare_mode, "The mode 'wire', with 1 of the 8 failures, cannot be fitted by itself. All"),
        (lambda: alt.fit_modes(BULBS, "weibull", POWER), "in a column of the file"),
        (lambda: alt.fit_modes(SOLAR, {1: "weibull", 3: "weibull"}), "modes are 1 and 2"),
        (lambda: bulbs(bounds={"slope": (-3, -8)}), "The range of the power leaves it no room"),
        (
            lambda: bulbs(fixed={"slope": -9}, bounds={"slope": (-8, -3)}),
            "The power is held at 9, outside its bounds (from 3 to 8)",
        ),
        (lambda: alt.fit(BULBS, "exponential", POWER, fixed={"sigma": 0.5}), "held at 2, but"),
        (lambda: alt.posterior(ONE_LEVEL, "weibull", VOLTS), "the power for volts a likely range"),
        (lambda: alt.posterior(hot_only(), "weibull", VOLTS), "no upper limit on the power for"),
        (lambda: alt.fit(TWO_LEVELS, "weibull", VOLTS).quantile(0.1), "use stress is needed"),
        (lambda: alt.fit(ONE_LEVEL, "weibull").quantile(0.1, DAY), "for a cycle of 24: 85, then"),
        (lambda: bulbs().quantile(0.1, SHORT_LOG), "B10 life under a log of 2 readings"),
        (lambda: bulbs().reliability(100, SHORT_LOG), "repeat it as a cycle"),
        (lambda: bulbs().quantile(0.1, -2), "The stress -2 is outside"),
        (lambda: bulbs().quantile(0.1, alpha=0.9), "50% or more"),
        (lambda: alt.plots.life_stress(bulbs(), DAY, ax=axes()), "needs a constant use stress."),
        (lambda: alt.plots.life_stress(alt.fit(ONE_LEVEL, "weibull")), "Fit a relation"),
        (lambda: alt.plots.by_level(bulbs(), SHORT_LOG, ax=axes()), "repeat it as a cycle"),
        (lambda: alt.plots.history(alt.LifeData(TIMES)), "there is no history."),
    ],
)
def test_errors(call, words):
    with pytest.raises(alt.AltError) as raised:
        call()
    assert words in shown(raised.value)
    assert words in shown(pickle.loads(pickle.dumps(raised.value)))


GOOD = b"Hours,State,Volts\n410,F,10\n620,F,10\n90,F,20\n1000,S,10\n"
RAMPS = b"Breakdown (kV),Rate (kV/s)\n41,0.5\n43,0.5\n50,2\n52,2\n"


@pytest.mark.parametrize(
    "file, options, words",
    [
        (GOOD, {"time": "Age"}, "The time, 'Age', must be one of the columns"),
        (GOOD, {"header": 9}, "The header row, 9, is not"),
        (GOOD, {"sheet": "Lot 7"}, "There is no sheet 'Lot 7'"),
        (GOOD, {"start": "2024-01-01"}, "A start date is for"),
        (GOOD, {"readouts": [100, 500]}, "not among the times of the readouts"),
        (GOOD, {"time": "Hours", "lower": "Volts"}, "only one of those"),
        (GOOD, {"schedule": b"\n"}, "The schedule must be a sheet or a file"),
        (GOOD, {"encoding": "utf-32"}, "Give its encoding"),
        (GOOD + b"1,000,F,10\n", {}, "or give the separator"),
        (GOOD + b"soon,F,10\n", {}, "a number with a decimal point"),
        (GOOD + b"0,F,10\n", {}, "at time 0 in row 6. No life model"),
        (b"Hours,Censor\n410,0\n1000,1\n", {}, "the header does not say what that means."),
        (b"From (h),To (min)\n1,200\n2,300\n", {}, "The columns 'From (h)' and 'To (min)'"),
        (b"PK\x03\x04 and no more", {}, "no sound workbook. Save"),
        (RAMPS, {"rate_scale": -1}, "The multiplier of the rates must be positive"),
        (RAMPS, {"ramp_limit": 45}, "limit in row 4 (50) and in 1 more"),
    ],
)
def test_errors_of_the_reader(file, options, words):
    with pytest.raises(alt.AltError) as raised:
        alt.read_life_data(file, **options)
    assert words in shown(raised.value)
    for question in raised.value.questions:
        assert shown(question.text) == plain(raised.value)
        assert all(shown(choice.label) for choice in question.choices)


def test_an_error_leaves_out_the_doubts_that_may_explain_it():
    file = b"Breakdown (kV),Rate (V/s)\n41,500\n43,500\n50,0\n"
    with pytest.raises(alt.AltError, match="A doubt may be the cause") as raised:
        alt.read_life_data(file)
    assert shown(raised.value).endswith("A ramp's rate cannot be 0. A steady stress is no ramp.")


def test_the_readers_report():
    file = b"Hours,State,Lot\n410,F,A\n620,F,B\n90,F,A\n1000,S,B\n"
    schedule = b"Start (h),Voltage (V)\n0,24\n600,30\n"
    report = alt.read_life_data(file, schedule=schedule, skip=[4], ignore=["Lot"]).report
    assert shown(report.notes[-1]).endswith("'Voltage (V)': 24 V, then 30 V from 600 h.")
    assert shown(report.skipped[4]) == "left out as chosen"
    assert "Each ramp starts from 0." in map(shown, alt.read_life_data(RAMPS).report.notes)


def test_a_warning_of_the_reader_leaves_its_choices_to_buttons():
    with pytest.warns(alt.AltWarning, match="give ignore=") as caught:
        alt.read_life_data(
            b"Hours,Volts,Lot\n410,10,A\n620,10,B\n90,20,A\n100,20,B\n", status=False
        )
    warning = caught[0].message
    assert shown(warning) == shown(warning.questions[0].text)


@pytest.mark.parametrize(
    "stress, unit, words",
    [
        (alt.Steps([24, 30], [600]), "V", "24 V, then 30 V from 600"),
        (
            alt.Steps(range(1, 41), range(1, 40)),
            "V",
            "40 steps between 1 and 40 V, the last from 39",
        ),
        (
            alt.Ramp(0, 0.5, 40),
            "kV",
            "a ramp from 0 kV, rising by 0.5 kV per unit of time to 40 kV",
        ),
        (alt.Ramp(9, -2, 1), "", "a ramp from 9, falling by 2 per unit of time to 1"),
        (DAY, "°C", "a cycle of 24: 85 °C, then 25 °C from 8"),
        (alt.Logged([0, 1, 2], [20, 85, 30]), "°C", "a log of 3 readings from 20 to 85 °C"),
        (
            {"temp": DAY, "volts": 5, "lot": "B"},
            {"temp": "°C", "volts": "V"},
            "temp: a cycle of 24: 85 °C, then 25 °C from 8; volts 5 V; lot B",
        ),
    ],
)
def test_histories_in_words(stress, unit, words):
    assert shown(describe(stress, unit)) == words


def test_titles_of_parameters():
    relations = {"temp": HEAT, "volts": alt.Quadratic(POWER), "lot": alt.Factor(levels=["A", "B"])}
    predictor = LinearPredictor.of(relations, [("volts", "lot")])
    assert [predictor.title_of(name) for name in ["intercept", *predictor.slope_names]] == [
        "intercept",
        "activation energy for temp",
        "slope for volts",
        "curvature for volts",
        "effect of lot B",
        "interaction of volts and lot B",
    ]


@pytest.mark.parametrize(
    "options, words",
    [
        ({"fixed": {"slope": -5}}, "power = 5"),
        ({"fixed": {"sigma": 0.5}}, "Weibull shape = 2"),
        ({"bounds": {"slope": (-8, -3)}}, "power from 3 to 8"),
        ({"bounds": {"slope": (None, 0)}}, "power at least 0"),
        ({"bounds": {"slope": (-20, None)}}, "power at most 20"),
        ({"bounds": {"sigma": (1 / 3, 1)}}, "Weibull shape from 1 to 3"),
        ({"bounds": {"sigma": (None, 1)}}, "Weibull shape at least 1"),
    ],
)
def test_assumptions_are_of_powers_and_shapes(options, words):
    fit = bulbs(**options)
    assert [shown(each) for each in fit.assumed] == [words]
    assert shown(fit.quantile(0.1).assumed).startswith(words)


def test_other_assumptions_keep_their_numbers():
    fit = alt.fit(DEVICE, "lognormal", HEAT, 0.5, bounds={"slope": (0.3, 1.2)})
    assert list(map(shown, fit.assumed)) == ["sigma = 0.5", "activation energy from 0.3 to 1.2 eV"]
    modes = alt.fit_modes(SOLAR, "weibull", alt.Arrhenius("K"), fixed={2: {"slope": 0.4}})
    assert list(map(shown, modes.assumed)) == ["mode 2's activation energy = 0.4 eV"]


def conflicting():
    return alt.posterior(
        TWO_LEVELS, "weibull", VOLTS, priors={"slope_volts": stats.norm(-10, 0.5)}, draws=200, rng=1
    )


def without_heat():
    return alt.fit_modes(SOLAR, "weibull", {1: alt.Arrhenius("K"), 2: None})


@pytest.mark.parametrize(
    "fit, words, check",
    [
        (lambda: bulbs(bounds={"slope": (-30, -20)}), "at power = 20: the data", ""),
        (lambda: bulbs(bounds={"sigma": (0.1, 0.25)}), "at Weibull shape = 4: the data", ""),
        (lambda: bulbs(fixed={"slope": -25}), "what was assumed of the power", "held"),
        (lambda: bulbs(fixed={"slope": 3}), "physical sign.", ""),
        (lambda: bulbs(sigma=0.2), "Let the Weibull shape be estimated", "held"),
        (lambda: alt.fit(IC, "lognormal", HEAT), "differs between stresses", "shape"),
        (lambda: alt.fit(DEVICE, "weibull", alt.Arrhenius("K")), "but the Arrhenius relation", ""),
        (lambda: alt.fit(SOLAR, "weibull", HEAT), "set the temperature scale to K", ""),
        (lambda: alt.fit(SOLAR, "weibull", alt.Arrhenius("K")), "its own model.", ""),
        (lambda: alt.fit(TWO_LEVELS, "weibull", VOLTS), "Rely on the adjusted bounds", ""),
        (lambda: alt.fit(alt.LifeData([1, 2, 4]), "weibull"), "but on the adjusted bounds", ""),
        (lambda: alt.fit(alt.LifeData([1, 2, 4], count=9), "weibull"), "times are readouts", ""),
        (conflicting, "the power for volts is from 9.02 to 11, but the data alone ask for 2.0", ""),
        (conflicting, "Give narrower likely ranges", ""),
        (without_heat, "Mode 2: A check of the model fails", "left out"),
    ],
)
def test_doubts(fit, words, check):
    verdict = fit().verdict()
    for doubt in verdict:
        assert shown(doubt) == f"{shown(doubt.reason)} {shown(doubt.remedy)}"
    assert [doubt.check for doubt in verdict if words in plain(doubt)] == [check]


def test_a_curvature_names_its_check():
    stress = np.repeat([1, 2, 3], 8)
    data = alt.LifeData(np.tile(np.arange(8, 16), 3) * np.repeat([100, 90, 5], 8), stress=stress)
    assert [doubt.check for doubt in alt.fit(data, "weibull", POWER).verdict()] == ["curvature"]


def test_a_modes_doubt_names_it_and_keeps_its_twin():
    (doubt,) = alt.fit_modes(SOLAR, "weibull", alt.Arrhenius("K")).warnings
    assert doubt.mode == 1 and 'method="adjusted"' in doubt and "adjusted bounds" in shown(doubt)


def test_the_record_of_the_checks():
    fit = alt.fit(TWO_LEVELS, "weibull", VOLTS, 0.25, fixed={"slope_volts": -2})
    sections = fit.checks({"volts": DAY}).sections
    text = " ".join(shown(part) for _, parts in sections for part in parts)
    assert "The Weibull shape is 4:" in text and "The power for volts is 2:" in text


def test_warnings_of_an_answer():
    data = alt.LifeData([3, 40, 41, 90], stress=alt.Steps([1, 2], [39]), count=[1, 1, 1, 1])
    fit = alt.fit(data, "weibull", POWER)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit.quantile(0.1, 1)
        bulbs(bounds={"slope": (-30, -20)}).quantile(0.1, method="adjusted")
        bulbs().quantile(0.1, alt.Logged([0, 80], [2, 2]), method="likelihood")
    text = " ".join(shown(each.message) for each in caught)
    assert "The estimate of the power is on the edge" in text and "the adjusted bounds" in text
    assert "upper bound of the B10 life under a log of 2 readings" in text


def test_an_open_bound_of_sigma_is_the_other_bound_of_the_shape():
    data = alt.LifeData.from_intervals([0, 10, 0, 20], [10, None, 20, None], count=[2, 3, 3, 2])
    fit = alt.fit(data, "weibull")
    with pytest.warns(alt.AltWarning) as caught:
        fit.conf_int(method="likelihood")
    twins = {str(each.message): shown(each.message) for each in caught}
    said = twins["The data do not close the upper bound of the sigma, so it is given as inf."]
    assert (
        said == "The data do not close the lower bound of the Weibull shape, so it is given as 0."
    )


def test_figures_name_histories_in_words_that_tell_them_apart():
    many = alt.Steps(np.linspace(20.25, 40.25, 12), np.arange(1, 12) * 50)
    steps = [alt.Steps([24, 30], [600])] * 3 + [alt.Steps([24, 30], [100])] * 3 + [many] * 2
    fit = alt.fit(alt.LifeData(TIMES, None, steps, time_unit="h"), "weibull", POWER)
    _, labels = alt.plots.by_level(fit, DAY, ax=axes()).get_legend_handles_labels()
    assert {"steps 24, 30 (the last from 600 h)", "12 steps, 20.25 to 40.25"} <= set(labels)
    assert alt.plots.hazard(fit, DAY, ax=axes()).get_title("left") == "Hazard under cycle, 25 to 85"


def test_the_plot_of_a_prior_has_no_engine_name():
    ax = alt.plots.prior(conflicting(), ax=axes())
    assert ax.get_xlabel() == "slope for volts (minus the power)"
    assert shown(ax.get_title("left")) == "Prior and posterior of slope for volts"
