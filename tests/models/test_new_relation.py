"""A relation written as the architecture page says works under every history, with no more code."""

import re
from dataclasses import dataclass

import numpy as np
import pytest
from course import ROOT
from scipy import integrate

import altkit as alt
from altkit.models import relations

PAGE = (ROOT / "docs" / "architecture.md").read_text("utf-8")
SCOPE = dict(vars(relations))
exec(re.search(r"```py\n(@dataclass.*?)```", PAGE, re.DOTALL)[1], SCOPE)
RELATION = SCOPE["SquareRoot"]()
MODEL = alt.LifeModel("weibull", RELATION, intercept=12, slope=-1.5, sigma=0.5)
HISTORIES = [12, alt.Steps([10, 15, 20], [300, 500]), alt.Ramp(4, 0.03, 22)]


def test_the_package_offers_whatever_the_relations_file_lists():
    assert set(relations.__all__) <= set(alt.__all__)
    assert all(getattr(alt, name) is getattr(relations, name) for name in relations.__all__)


def test_its_exposure_is_the_integral():
    ramp = HISTORIES[-1]
    area, _ = integrate.quad(lambda t: np.exp(-12 + 1.5 * np.sqrt(ramp(t))), 0, 700, points=[600])
    assert MODEL.exposure(700, ramp) == pytest.approx(area, rel=1e-9)


def test_it_is_fitted_and_planned():
    plan = alt.Plan([(each, 1 / 3) for each in HISTORIES], end=800)
    fit = alt.fit(plan.sample(MODEL, 3000, rng=1), "weibull", RELATION)
    assert (abs(fit.params - MODEL.params) < 3 * fit.bse).all()
    expected = np.sqrt(np.linalg.inv(3000 * plan.information(MODEL)).diagonal())
    np.testing.assert_allclose(fit.bse, expected, rtol=0.1)
    assert "Weibull life, square root" in str(fit.summary())


def test_its_range_is_checked():
    with pytest.raises(alt.AltError, match="square root relation needs a stress above 0"):
        alt.fit(alt.LifeData([1, 2, 3], stress=[4, 9, -1]), "weibull", RELATION)


@dataclass(frozen=True)
class Humidity(relations.Relation):
    title, least, greatest = "humidity", 0.0, 100.0

    def x(self, stress):
        return np.log(100 / np.asarray(stress) - 1)


DAMP = alt.LifeModel("weibull", Humidity(), intercept=6, slope=0.5, sigma=0.5)


def test_a_ramp_to_near_the_upper_end_keeps_its_digits():
    # The integral of √(s / (100 - s)) is 100 arcsin √(s / 100) - √(s (100 - s)).
    s = np.array([40, 99.99])
    area = np.diff(100 * np.arcsin(np.sqrt(s / 100)) - np.sqrt(s * (100 - s)))[0]
    assert DAMP.exposure(59.99, alt.Ramp(40, 1, 99.99)) == pytest.approx(area / np.exp(6), rel=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: DAMP.cdf(1, 100), "needs a stress above 0 and below 100"),
        (lambda: DAMP.cdf(1, alt.Steps([50, 120], [1])), "stress 120 .* below 100"),
        (lambda: DAMP.cdf(1, alt.Ramp(40, 1)), "give it a limit"),
        (lambda: alt.optimize_ramp(DAMP, alt.Quantile(0.1, 30), 500, start=40), "ramp a limit"),
    ],
)
def test_the_upper_end_is_checked(call, message):
    with pytest.raises(alt.AltError, match=message):
        call()
