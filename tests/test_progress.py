"""Slow work shows one bar, and quick work none. The wait is changed, so that nothing is timed."""

import pytest

import altkit as alt
from altkit.base import progress

DATA = alt.datasets.load("light_bulbs")
FIT = alt.fit(DATA, "weibull", alt.Power())
B10 = alt.Quantile(0.1, 2)
WORK = {
    "Fitting": lambda: alt.fit(DATA, "weibull", alt.Power()),
    "Finding the bounds": lambda: FIT.estimate(B10, method="adjusted"),
    "Bootstrap draws": lambda: FIT.estimate(B10, method="bootstrap", draws=50, rng=1),
    "Checking the model": lambda: alt.fit(DATA, "weibull", alt.Power()).verdict(),
    "Comparing models": lambda: alt.compare_models(DATA, distributions="weibull"),
    "Simulating": lambda: alt.simulate(alt.Plan(DATA.stress, 140), FIT, B10, 500, 5, rng=1),
    "Searching for the best plan": lambda: alt.optimize_constant(FIT, B10, 140, [None, 3]),
    "Reading": lambda: alt.read_life_data(b"Hours,Status,Volts\n5,F,2\n9,S,3\n"),
}


@pytest.mark.parametrize("label", WORK)
def test_a_bar_appears_only_after_the_wait(label, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_REDRAW", 0)
    for wait, shown in (1e9, False), (0, True):
        monkeypatch.setattr(progress, "PATIENCE", wait)
        WORK[label]()
        assert (label in capsys.readouterr().err) == shown


def test_a_task_within_a_task_shares_its_bar_and_an_error_clears_it(monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr(progress, "_REDRAW", 0)
    placed = []
    with pytest.raises(alt.AltError), progress.task("Outer", 3, place=placed.append):
        FIT.estimate(B10, method="bootstrap", draws=50, rng=1)
        FIT.quantile(2, stress=2)
    (bar,) = placed
    assert bar.comm is None  # which is so of a widget that is closed


def test_a_warning_still_points_at_the_users_line():
    with pytest.warns(alt.AltWarning) as caught:
        alt.fit(alt.LifeData([9, 7, 8, 3, 1, 2], stress=[1] * 3 + [2] * 3), "weibull", alt.Power())
    assert caught[0].filename == __file__
