"""A plan's schedule, and its workbook on the way to the laboratory and back."""

import io
import warnings

import numpy as np
import pytest
from filling import by_group, cell, filled, rows_of
from openpyxl import load_workbook

import altkit as alt
from altkit.planning.schedule import schedule_of

POWER = alt.LifeModel("weibull", alt.Power(), intercept=27.5, slope=-6, sigma=0.5)
HEAT = alt.LifeModel("lognormal", alt.Arrhenius("C"), intercept=-14, slope=0.65, sigma=0.7)
END, READOUTS = 1000, [168, 1000 / 3, 500]


def both(temp, volts):
    return {"temp": temp, "volts": volts}


TWO = alt.LifeModel(
    "weibull",
    both(alt.Arrhenius("C"), alt.Power()),
    intercept=2.5,
    slope_temp=0.3,
    slope_volts=-2.5,
    sigma=0.6,
)
VENDORS = alt.LifeModel(
    "weibull",
    {"Load": alt.Power(), "vendor": alt.Factor(levels=["A", "=1+1"])},
    intercept=27.5,
    slope_Load=-6,
    sigma=0.5,
    **{"slope_vendor[=1+1]": 0.4},
)
RAMP, STEPS = alt.Ramp(10, 0.0437, 40), alt.Steps([26, 34.8, 30], [250, 2000 / 3])
DAILY = alt.Cycle(alt.Steps([36, 20], [8]), 24)
WAVE = alt.Cycle(alt.Logged([0, 30, 70, 100], [20, 38, 38, 20]), 100)
LOG = alt.Logged([0, 100, 450, 800, 1200], [20, 33, 33, 28, 41])
PLANS = {
    "constant": (HEAT, [(94.65123456789, 0.7), (120, 0.3)]),
    "one level": (POWER, 32),
    "no share": (POWER, [(20, 0), (30, 0.5), (25, 0), (40, 0.5)]),
    "one group left": (POWER, [(20, 0), (STEPS, 1)]),
    "twins": (POWER, [(30, 0.3), (30, 0.3), (40, 0.4)]),
    "steps": (POWER, STEPS),
    "steps and constant": (POWER, [(STEPS, 0.5), (36, 0.25), (alt.Steps([30, 40], [2e3]), 0.25)]),
    "ramp": (POWER, RAMP),
    "ramps": (POWER, [(alt.Ramp(0, 0.05), 0.4), (alt.Ramp(5, 0.03, 50), 0.3), (RAMP, 0.3)]),
    "ramp to the end": (POWER, [(alt.Ramp(7, 31 / END, 38), 0.5), (33, 0.5)]),
    "falling ramp": (POWER, [(alt.Ramp(38, -0.02, 25), 0.5), (STEPS, 0.5)]),
    "two stresses": (TWO, [(both(85, 5), 0.4), (both(125, 5), 0.3), (both(85, 10), 0.3)]),
    "one of two is the same": (TWO, [(both(85, 8), 0.5), (both(125, 8), 0.5)]),
    "both change": (
        TWO,
        [
            (both(alt.Steps([85, 105, 125], [300, 800]), alt.Ramp(2, 0.0123, 10)), 0.4),
            (both(alt.Ramp(60, 0.1, 125), alt.Steps([5, 8], [400])), 0.3),
            (both(alt.Ramp(60, 0.07), alt.Ramp(4, 0.01, 9)), 0.3),
        ],
    ),
    "factor": (
        VENDORS,
        [
            ({"Load": STEPS, "vendor": "A"}, 0.4),
            ({"Load": 30, "vendor": "=1+1"}, 0.3),
            ({"Load": RAMP, "vendor": "=1+1"}, 0.3),
        ],
    ),
    "cycle": (POWER, [(DAILY, 0.5), (36, 0.5)]),
    "cycle of ramps": (POWER, [(WAVE, 0.5), (36, 0.5)]),
    "log": (POWER, [(LOG, 0.5), (alt.Logged([0, END], [25, 40]), 0.5)]),
}


def planned(kind, readouts=None, end=END):
    model, groups = PLANS[kind]
    return alt.Plan(groups, end, readouts), model


def opened(content):
    return load_workbook(io.BytesIO(content))


def read(content, **arguments):
    with warnings.catch_warnings(action="error"):
        return alt.read_life_data(content, **arguments)


def in_code(content, plan):
    """The results in a workbook, under the stresses of the plan itself."""
    rows = []
    for group, own in by_group(rows_of(opened(content)["Results"])).items():
        stress, before = plan.profiles[group - 1], 0
        for row in own:
            if "Status" in row:
                time = cell(row, "Time").value
                rows += [(time, time if row["Status"].value == "failed" else np.inf, stress, 1)]
                continue
            time = cell(row, "Readout").value
            leaving = (row["Removed"].value or 0) + row["Survivors"].value * (row is own[-1])
            rows += [(before, time, stress, row["New failures"].value)]
            rows += [(time, np.inf, stress, leaving)]
            before = time
    lower, upper, stress, count = map(list, zip(*(row for row in rows if row[3]), strict=True))
    if isinstance(stress[0], dict):
        stress = {name: [each[name] for each in stress] for name in stress[0]}
    return alt.LifeData.from_intervals(lower, upper, stress, count)


def assert_same(data, wanted, until=END):
    for name in "lower", "upper", "count":
        np.testing.assert_allclose(getattr(data, name), getattr(wanted, name), rtol=1e-14)
    assert data.stresses.names == wanted.stresses.names
    assert data.stresses.labels == wanted.stresses.labels or len(wanted.stresses.labels) == 0
    for time in np.linspace(0.013, 0.9993, 60) * until:
        times = np.full(len(data.lower), time)
        np.testing.assert_allclose(data.stresses.at(times), wanted.stresses.at(times), rtol=1e-12)


@pytest.mark.parametrize("readouts", [None, READOUTS, [END]], ids=["watched", "inspected", "once"])
@pytest.mark.parametrize("kind", PLANS)
def test_a_filled_workbook_reads_back_as_the_plan(kind, readouts):
    plan, model = planned(kind, readouts)
    least = np.count_nonzero(plan.fractions)
    for seed, n in enumerate([least, least + 1, 6, 10, 23, 77]):
        empty = schedule_of(plan, model, n, time_unit=["h", "", "cycles"][seed % 3]).workbook()
        content = filled(empty, model, seed)
        data = read(content)
        assert data.n_units == n
        assert_same(data, in_code(content, plan))
