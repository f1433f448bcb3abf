"""What `check` says to the answers that students give, foreseen or not."""

import numpy as np
import pandas as pd
import pytest

import altkit as alt
from altkit.course import check
from altkit.course.keys import Number, Slip

PUMP = alt.LifeModel("weibull", intercept=np.log(20_000), sigma=1 / 1.5)
WARRANTY = 20_000 * (-np.log(0.98)) ** (1 / 1.5)


def lasting(age, more):
    return np.exp((age / 10_000) ** 2 - ((age + more) / 10_000) ** 2)


@pytest.mark.parametrize(
    ("exercise", "answer", "reply"),
    [
        ("1.1a", " a ", "Right."),
        ("1.1a", "C", "the hazard rises"),
        ("1.1a", "D", 'one of these letters, with its quotes: "A", "B", "C"'),
        ("1.1a", 1, "one of these letters"),
        ("1.1b", WARRANTY, "Right."),
        ("1.1b", 1480, "Right."),
        ("1.1b", pd.Series([WARRANTY]), "Right."),
        ("1.1b", alt.Estimate(WARRANTY, 1, 2e3, "life", 0.05, "wald"), "Right."),
        ("1.1b", alt.Estimate(2e3, WARRANTY, 3e3, "life", 0.05, "wald"), "as its .lower"),
        ("1.1b", 1.02 * WARRANTY, "a little too high"),
        ("1.1b", WARRANTY / 2, "That is too low"),
        ("1.1b", np.inf, "That is too high"),
        ("1.1b", 100 * WARRANTY, "percentage"),
        ("1.1b", np.nan, "not a number"),
        ("1.1b", "1484 h", "is text"),
        ("1.1b", None, "should be made of numbers"),
        ("1.1b", PUMP.quantile, "Call it"),
        ("1.1b", (1, 484), "no comma"),
        ("1.1b", PUMP, "is a LifeModel"),
        ("1.1b", [], "you gave 0 numbers"),
        ("1.1b", [WARRANTY, WARRANTY], "asks for one number, and you gave 2"),
        ("1.1b", [1, ...], "No answer yet."),
        ("1.1c", lasting, "Right."),
        ("1.1c", lambda age, more: 1 - lasting(age, more), "the chance that it fails"),
        ("1.1c", lambda age, more: 0.5, "(4000, 1000), your function gives 0.5, and should give"),
        ("1.1c", lambda age, more: round(lasting(age, more), 2), "Did you round"),
        ("1.1c", lambda age: age, "stopped with TypeError"),
        ("1.1c", lambda age, more: None, "returns nothing"),
        ("1.1c", lambda age, more: ..., "No answer yet."),
        ("1.1c", 0.9, "Hand in the function itself"),
        ("1.1d", 12_000, "asks for a model"),
        ("1.1d", alt.LifeModel("weibull", alt.Power(), intercept=1, slope=-1, sigma=1), "stress"),
        ("1.1d", alt.LifeModel("weibull", intercept=np.log(12_000), sigma=1), "Right."),
        ("1.1d", alt.LifeModel("weibull", intercept=13_000, sigma=1), "leave out np.log"),
        ("1.3d", alt.LifeModel("weibull", intercept=9000, sigma=0.7), "leave out np.log"),
        ("1.4b", 0.263, "Check z"),
        ("1.4d", [30, 8000], "still to spend"),
        ("1.6d", 1000 / 20**4 * np.sqrt(-np.log(0.9)), "not the intercept"),
        ("2.1e", 31, "The estimate reaches 90%"),
        ("2.1e", 60, "Try a cooler one"),
        ("2.2b", 1 - np.exp(-np.exp(0.8 / 0.5)), "take ln w"),
        ("2.2e", alt.Steps([2.25, np.nextafter(2.8, 3)], [40]), "Right."),
        ("2.2e", alt.Steps([2.25, 2.8], [55]), "change sooner"),
        ("2.3d", 15.67, "belongs to a ramp"),
        ("2.3e", alt.Ramp(0, 0.2), "How else can a ramp save time"),
        ("2.4e", alt.Custom(lambda volts: volts**-4.0), "the other way"),
        ("2.7d", 95, "`seal.cdf` gives more"),
        ("2.8e", [0.8, np.nextafter(0.05, 0)], "Right."),
        ("0c", np.nan, "Not yet."),
        ("0c", -400, "Not yet."),
    ],
)
def test_reply(exercise, answer, reply, capsys):
    check(exercise, answer)
    said = capsys.readouterr()
    assert reply in said.out and not said.err
    assert said.out.startswith("Right.") == (reply == "Right.")


def test_a_list_is_told_which_of_its_numbers_is_off():
    with pytest.raises(Slip, match="The number in place 2 is too low"):
        Number([1, 2, 3], "", {}).mark([1, 1, 5])


@pytest.mark.parametrize("name", ["1.1z", "9.9a", "1.1", "", "1.1a ", None, 1.1])
def test_an_unknown_exercise_is_an_error(name):
    with pytest.raises(alt.AltError, match="The course has no exercise"):
        check(name, ...)
