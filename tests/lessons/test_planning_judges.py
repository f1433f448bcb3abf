"""The open problems of Parts 3 to 5 take answers on their limits, and give advice that applies."""

import pytest

import altkit as alt
from altkit.course import check

HAIR = 1e-12  # what arithmetic can add to a number that is meant to be on a limit
SLOW, FAST = alt.Ramp(25 + HAIR, 0.003 - HAIR, 40 + HAIR), alt.Ramp(25, 0.1, 40)
FILE = """Time (h),Status,Count,Temperature (°C)
640,failed,1,100
300,running,1,100
800,running,4,100
90,failed,1,130
210,failed,1,130
380,failed,1,130
800,running,1,130"""


def rectangle(hot, high, end):
    points = [{"temp": temp, "volts": volts} for temp in (95, hot) for volts in (16, high)]
    return alt.Plan(zip(points, [0.4, 0.2, 0.2, 0.2], strict=True), end=end)


def ramps(*rates):
    return alt.Plan([(alt.Ramp(25, rate, 40), 1 / len(rates)) for rate in rates], end=2400)


@pytest.mark.parametrize(
    "exercise, answer",
    [
        ("3.1d", alt.Plan([(40, 0.7), (80 + HAIR, 0.3)], end=8000 + HAIR)),
        ("3.2d", alt.Plan([(46, 0.6), (56 - HAIR, 1 - 0.9), (80 + HAIR, 0.3)], end=5000 + HAIR)),
        ("3.3d", alt.Plan([(90 - HAIR, 0.65), (120 + HAIR, 0.35)], end=4032 + HAIR)),
        ("3.4d", rectangle(hot=125 + HAIR, high=30 + HAIR, end=1000 + HAIR)),
        ("4.1d", alt.Plan([(28, 0.8), (40 + HAIR, 0.2)], end=10 + HAIR)),
        ("4.2d", alt.Plan([(SLOW, 0.7), (FAST, 0.3)], end=2400 + HAIR)),
        ("4.2d", alt.Plan([(alt.Ramp(25, 1, 32), 0.7), (alt.Ramp(25, 1, 40), 0.3)], end=2400)),
        ("4.4e", alt.Plan(alt.Steps([24 - HAIR, 26], [650]), end=1000 + HAIR)),
        ("4.5d", {1 - 0.8: 8, 0.6: 5, 1 + HAIR: 2}),
        (
            "4.6d",
            alt.degradation.Plan(
                [0, 64 + HAIR, 64, 8 - HAIR], [150, 257, 275, 275 + HAIR], [0.19, 0.51, 0.15, 0.15]
            ),
        ),
        ("5.1e", FILE.replace("Time (h)", "hours").replace("(°C)", "(C)")),
    ],
)
def test_an_answer_on_a_limit_is_right(exercise, answer, capsys):
    check(exercise, answer)
    assert capsys.readouterr().out.startswith("Right.")


@pytest.mark.parametrize(
    "exercise, answer, advice",
    [
        ("3.1d", alt.Plan([(40, 0.5), (80, 0.5)], end=8000), "units. Try other shares"),
        ("3.1d", alt.Plan([(40, 0.7), (80, 0.3)], end=5000), "Use all the time"),
        ("3.2d", alt.Plan([(40, 0.55), (59, 0.2), (80, 0.25)], end=5000), "warmer low level"),
        ("3.2d", alt.Plan([(55, 0.6), (65, 0.1), (80, 0.3)], end=5000), "cooler low level"),
        ("4.1d", alt.Plan([(28, 0.8), (40, 0.2)], end=2), "Use all of the 10 hours"),
        ("4.2d", ramps(3, 50), "Rates are in kV/s"),
        ("4.2d", ramps(0.02), "No single ramp"),
        ("4.5d", {0.2: 2, 0.6: 3, 1: 10}, "Those levels will do"),
        ("4.5d", {0.3: 7, 0.65: 6, 1: 2}, "No allocation is enough"),
        ("4.6d", alt.degradation.Plan([8, 64, 64], [250, 257, 275], [40, 66, 22]), "them new"),
        ("4.6d", alt.degradation.Plan([0, 64, 64, 16], [150, 257, 275, 275]), "warm group"),
        ("5.1e", FILE.replace("(h)", "(min)"), "times are in hours"),
        ("5.1e", FILE.replace("(°C)", "(F)"), "ovens are in °C"),
        ("5.1e", FILE.replace("running", "still working"), "as failed or running"),
        ("5.1e", FILE.replace("Temperature (°C)", "Oven"), "Head the ovens' column"),
        ("5.1e", FILE.replace(",100", ",110"), "a temperature differs"),
    ],
)
def test_the_advice_fits_the_answer(exercise, answer, advice, capsys):
    check(exercise, answer)
    reply = capsys.readouterr().out
    assert reply.startswith("Not yet.") and advice in reply
