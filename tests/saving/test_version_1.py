"""The sample files of version 1 must open, whole, in every release. Never write them again."""

import hashlib
import re

import numpy as np
import pytest
import saved_things as things
from course import ROOT
from saved_things import FAILED, MODES, SAMPLES, TIMES, VOLTS, assert_same, made, members_of
from scipy import stats
from workbook import two_schedules_and_two_modes

import altkit as alt
from altkit.saving.kinds import BY_NAME

CHECKSUMS = {
    "values": "fe53515aa062f2e8",
    "data": "d08b62788c7e9cbd",
    "models": "89d94f52f8318d96",
    "fits": "134799b25bcf47e3",
    "posterior": "e4c55bfbb52667e2",
    "plans": "014523aee1e64c6e",
    "planner": "b78c19b7355df9ef",
    "workbenches": "ebcb5d55b7df30f6",
}
X, Y = np.log(VOLTS), np.log(TIMES)


def sample(name):
    return alt.load(SAMPLES / f"{name}.altkit")


def kinds_in(file):
    text = members_of(file.read_bytes())["altkit.json"].decode()
    return set(re.findall(r'"\$type":"(.*?)"', text))


@pytest.mark.parametrize("name", CHECKSUMS)
def test_the_samples_are_as_they_were_first_written(name):
    content = (SAMPLES / f"{name}.altkit").read_bytes()
    assert hashlib.sha256(content).hexdigest()[:16] == CHECKSUMS[name]


def test_every_kind_has_a_sample_and_a_line_in_the_manual_with_its_fields():
    assert set(BY_NAME) <= set().union(*map(kinds_in, SAMPLES.parent.glob("version-*/*.altkit")))
    lines = (ROOT / "docs" / "saving.md").read_text("utf-8").splitlines()
    rows = [line.split("|")[1:3] for line in lines if line.startswith("| `")]
    for name, kind in BY_NAME.items():
        (fields,) = [fields for names, fields in rows if f"`{name}`" in names]
        assert set(kind.fields) <= set(re.findall("`(.*?)`", fields)), name


@pytest.mark.parametrize("maker", [things.values, things.models, things.fits])
def test_a_sample_is_what_the_same_calls_make(maker):
    assert_same(sample(maker.__name__), made(maker))


def test_data():
    found, wanted = sample("data"), made(things.data)
    for name in "every column", "bare":
        assert_same(found[name], wanted[name])

    data = found["read"]
    assert data.to_frame().values.tolist() == [[410.5, 410.5, 1, 85], [1000, np.inf, 1, 60]]
    assert data.report.columns["Remark"] == "ignored" and "2 rows hold 2 units" in str(data.report)
    again = alt.read_life_data(things.CSV, **data.report.arguments)
    assert again.to_frame().equals(data.to_frame())
    (question,) = found["read with a doubt"].report.questions
    assert question.assumed.arguments == {"ignore": ["Lot"]}


def test_lognormal_fits_against_least_squares():
    fits = sample("fits")
    slope, intercept = np.polyfit(X, Y, 1)
    sigma = np.std(Y - slope * X)
    np.testing.assert_allclose(fits["lognormal"].params, [intercept, slope, sigma], 1e-7)
    life = np.exp(intercept + slope * np.log(5) + sigma * stats.norm.ppf(0.1))
    assert fits["lognormal"].quantile(0.1, method="likelihood").value == pytest.approx(life, 1e-7)

    assert slope < -2  # so the bound holds it
    on_edge = [np.mean(Y + 2 * X), -2, np.std(Y + 2 * X)]
    np.testing.assert_allclose(fits["bounded"].params, on_edge, 1e-7)

    line = np.polyfit(np.log([10, 20]), np.log([Y[:6].std(), Y[6:].std()]), 1)
    np.testing.assert_allclose(fits["log-linear"].params, [intercept, slope, *line], 1e-6)


def test_exponential_fits_against_exposure_over_failures():
    fits = sample("fits")
    exposure = TIMES.clip(max=500) * 10**2 + (TIMES - 500).clip(min=0) * 20**2
    assert fits["held"].params["intercept"] == pytest.approx(np.log(exposure.sum() / 11), 1e-8)

    seal = FAILED & (np.array(MODES) == "seal")
    assert list(fits["modes"].fits) == ["seal"]
    for volts in 10, 20:
        mean = TIMES[volts == VOLTS].sum() / seal[volts == VOLTS].sum()
        assert fits["modes"].fits["seal"].model.mean_life(volts) == pytest.approx(mean, 1e-7)


def test_the_other_fits_pass_through_the_means_of_their_logs():
    fits = sample("fits")
    spacings = np.array([[10 * 20, 9 * 30], [8 * 4, 7 * 3]])
    means = np.exp(np.log(spacings).mean(axis=1) + np.euler_gamma)
    np.testing.assert_allclose([fits["tls"].mean_life(s).value for s in (0.5, 1)], means, 1e-12)

    medians = fits["degradation"].model.median([0, 10, 10], [200, 200, 250])
    np.testing.assert_allclose(medians, stats.gmean(things.STRENGTHS.reshape(3, 2), axis=1), 1e-7)


def test_the_posterior_against_the_conjugate_normal():
    belief = sample("posterior")
    from_data, from_prior = 12 * X.var() / 0.5**2, 1 / 0.2**2
    mean = np.average([np.polyfit(X, Y, 1)[0], -3], weights=[from_data, from_prior])
    spread = (from_data + from_prior) ** -0.5
    error = spread / np.sqrt(belief.ess)  # of a mean of so many draws
    assert belief.params["slope"] == pytest.approx(mean, abs=error)
    assert belief.bse["slope"] == pytest.approx(spread, abs=error)
    assert belief.draws.shape == (256, 3)
    assert belief.assumed == ["sigma = 0.5", "a prior for slope"]
    assert belief.priors["slope"].frozen.stats() == pytest.approx((-3, 0.04))
    assert "few draws" in [doubt.kind for doubt in belief.warnings]


def test_plans():
    plans = sample("plans")
    assert plans["plan"] == alt.Plan([(32, 0.7), (alt.Ramp(0, 0.02, 40), 0.3)], 2400, [600, 1200])

    # ln mean(0) = 2 ln mean(0.5) - ln mean(1). So the shares are 2:1, and the variance is (2 + 1)².
    best, robust = plans["optimum"], plans["robust"]
    assert (*best.plan.fractions, best.variance) == pytest.approx((2 / 3, 1 / 3, 9), 1e-4)
    table = best.sensitivity({"steeper": best.model.replace(slope=-4)})
    np.testing.assert_allclose(table, [[9, 9, 1]], 1e-6)
    assert robust.amse == pytest.approx(9 / 50, 1e-6)
    assert robust.cases[0].sandwich.loc["intercept", "intercept"] == pytest.approx(9, 1e-6)

    assert plans["standard"].scaled_variance == pytest.approx(409.3, abs=0.05)  # Lee's Table 1
    ageing = plans["degradation"]
    variance = ageing.plan.variance(things.models()["degradation"], 0.1, 150, 2, n=99)
    assert sum(ageing.counts) == 99 and ageing.variance == pytest.approx(variance, 1e-12)


def test_the_planner():
    tool = sample("planner")
    assert tool.result.model == things.MODEL and tool.result.target == things.B10
    best = alt.optimize_constant(things.MODEL, things.B10, 2400, [None, 40])
    units = best.variance * (stats.norm.ppf(0.975) / np.log(2)) ** 2
    assert tool.result.units["Constant"] == np.ceil(units)
    assert "Constant plan:" in tool.text and tool.text.startswith("Out of date")
    assert (tool.controls["p"].value, tool.kind.value) == ("0.01", "Step")


def test_a_workbench_with_two_schedules_and_two_modes(tmp_path):
    bench = sample("workbenches")["modes"]
    clean = two_schedules_and_two_modes(tmp_path / "lot.xlsx")
    np.testing.assert_allclose(bench.fit.data.time, clean.time)
    assert list(bench.fit.data.stress) == list(clean.stress)

    distributions = {"seal": "lognormal", "dielectric": "weibull"}
    modes = alt.fit_modes(clean, distributions, alt.Power(), fixed={"seal": {"slope": -4}})
    wanted = modes.without("dielectric").reliability(2000, 15, 0.1, "likelihood", side="lower")
    summary = dict(bench.report().tables["Summary"].values)
    assert summary["Lower"] == pytest.approx(100 * wanted.lower, 1e-6)
    assert "at least 90%" in summary["Requirement"]
    cover = [summary[item] for item in ("Title", "Author", "Date", "Notes")]
    assert cover == ["PN 4471-B", "Laboratory 2", "2026-12-01", "=1+1\nSimulated data"]


def test_a_workbench_with_a_second_file_a_prior_and_a_level_left_out():
    bench = sample("workbenches")["prior"]
    data = alt.LifeData(TIMES, stress=alt.Steps([10, 20, 30], [500, 2000])).without_level(30)
    assert list(bench.fit.data.time) == list(data.time)
    assert bench.fit.data.use_stress == alt.Cycle(alt.Steps([8, 5], [8]), 24)
    assert bench.fit.priors["slope"].frozen.interval(0.95) == pytest.approx((-3, -1))
    assert bench.fit.priors["sigma"].frozen.support() == (0.5, 2)
    assert list(bench.report().tables["Source files"]["Source file"]) == ["lot.csv", "steps.csv"]
    assert bench.text.startswith("B1 life")


def test_a_posteriors_answer_may_move_only_as_far_as_other_draws_would_move_it():
    bench = sample("workbenches")["prior"]
    state, fit = bench.saved().state, bench.fit
    priors = {name: prior.frozen for name, prior in fit.priors.items()}
    other = alt.posterior(fit.data, fit.model.distribution, alt.Power(), priors=priors, rng=7)
    life = other.quantile(0.01)
    drawn = [float(life.value), float(life.lower), float(life.upper)]
    assert drawn != pytest.approx(state["answer"], rel=1e-4)
    assert type(bench).restored(state | {"answer": drawn}).text == bench.text  # with no warning
    with pytest.warns(alt.AltWarning, match="does not give the answer that was saved"):
        type(bench).restored(state | {"answer": [1.15 * each for each in drawn]})


def test_a_workbench_with_two_stresses():
    bench, data = sample("workbenches")["example"], alt.datasets.load("glass_capacitors")
    heat, volts = data.stresses.names
    relations = {heat: alt.Eyring("C"), volts: alt.Factor()}
    with pytest.warns(alt.AltWarning, match="life grows"):  # at one of the voltages
        fit = alt.fit(data, "weibull", relations, interactions=[(heat, volts)])
    wanted = fit.mean_life({heat: alt.Steps([150, 160], [100]), volts: "200"})
    assert bench.text.splitlines()[0] == repr(wanted)
