"""What the sample files hold, and what it means for a loaded object to be the same."""

import dataclasses
import io
import json
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import altkit as alt
from altkit.base.files import SourceFile
from altkit.planning.wrong_model import Misspecification
from altkit.saving import Tool

SAMPLES = Path(__file__).parent / "version-1"
INF = float("inf")

TIMES = np.array([812.0, 1460, 655, 2210, 1105, 930, 141, 96, 305, 188, 77, 230])
VOLTS = np.repeat([10.0, 20.0], 6)
MODES = ["seal", "wire", "seal", "seal", "wire", "wire"] * 2
FAILED = np.arange(12) != 3
MODEL = alt.LifeModel("weibull", alt.Power(), intercept=39.2, slope=-9, sigma=0.5)
B10 = alt.Quantile(0.1, stress=20)
STEPS = alt.Steps([10, 20], [500])
CSV = b"Hours;State;Temp (C);Remark\n410,5;F;85;x\n1000;S;60;y\n"
AGES, HEATS = np.repeat([0.0, 10, 10], 2), np.repeat([200.0, 200, 250], 2)
STRENGTHS = np.array([12.1, 11.4, 10.2, 9.1, 4.4, 5.3])


def values():
    source = SourceFile(CSV, "lab/lot 7.csv")
    state = {
        "plain": [None, True, -3, 2**70, 0.1, 2.0, -0.0, 5e-324, "", "°C 試験 😀"],
        "not finite": (INF, -INF, float("nan")),
        "halves": "\ud83d\ude00 \udc80",
        "keys": {2.5: "a", 1: "b", False: "c", "$type": "d"},
        "history": STEPS,
        "files": [source, source, SourceFile(b"")],
    }
    return {"state": state, "column": np.array([1.5, INF])}


def data():
    log = alt.Logged([0, 50, 400], [20, 85.5, 60])
    every = alt.LifeData.from_intervals(
        [10, 0, 30, 200],
        [10, 20, 45.5, INF],
        stress={
            "temp": [log, alt.Cycle(log, 100), log, 70],
            "volts": [1, 2, 2, 3.5],
            "vendor": pd.Categorical(["B", "A", "B", "B"], categories=["B", "C", "A"]),
        },
        count=[1, 2, 0.5, 7],
        entry=[0, 5, 0, 100],
        mode=[2, 1, None, None],
        use_stress={"temp": 25, "volts": alt.Ramp(0, 0.1, 1), "vendor": "A"},
        time_unit="h",
        stress_unit={"temp": "°C", "volts": "V"},
        name="Lot 7",
        credit="Made up",
        caveat="Not real",
    )
    doubtful = b"Hours,State,Temp (C),Lot\n1,F,85,7\n2,F,85,7\n5,F,60,9\n9,S,60,7\n8,F,85,9\n"
    return {
        "every column": every,
        "bare": alt.LifeData([3, 4]),
        "read": alt.read_life_data(CSV),
        "read with a doubt": alt.read_life_data(doubtful),
    }


def models():
    relations = {
        "temp": alt.Eyring("F"),
        "volts": alt.Quadratic(alt.Power()),
        "vendor": alt.Factor("B", ["A", "B"]),
    }
    slopes = {"slope_temp": 0.7, "slope_volts": -2, "curvature_volts": 0.1, "slope_vendor[A]": 0.3}
    return {
        "power": MODEL,
        "several": alt.LifeModel(
            "lognormal",
            relations,
            interactions=[("temp", "volts")],
            **slopes | {"intercept": -5, "slope_temp:volts": 0.01, "sigma": 0.8},
        ),
        "changing sigma": alt.LifeModel(
            "weibull",
            alt.Linear(),
            stress_effect="khamis-higgins",
            intercept=9,
            slope=-0.2,
            sigma_intercept=-0.5,
            sigma_slope=0.01,
        ),
        "degradation": alt.degradation.Model(2.473, 2.96e11, 16652.6, 0.451),
        "relations": [alt.Arrhenius("K"), alt.Factor()],
        "histories": [alt.Constant(5), alt.Ramp(0, 2)],
        "targets": [
            B10,
            alt.MeanLife(STEPS),
            alt.Reliability(100, 20, "logit"),
            alt.Hazard(100),
            alt.AccelerationFactor(40, 20),
        ],
        "estimate": alt.Estimate(50.5, 40.25, INF, "B10 life", 0.1, "adjusted", "lower", "h"),
    }


def fits():
    complete = alt.LifeData(TIMES, stress=VOLTS, use_stress=5)
    censored = alt.LifeData(TIMES, FAILED, VOLTS, mode=MODES)
    stepped = alt.LifeData(TIMES, FAILED, STEPS)
    held = {"wire": {"slope": -2}}
    return {
        "lognormal": alt.fit(complete, "lognormal", alt.Power()),
        "bounded": alt.fit(complete, "lognormal", alt.Power(), bounds={"slope": (-2, None)}),
        "held": alt.fit(stepped, "exponential", alt.Power(), fixed={"slope": -2}),
        "log-linear": alt.fit(complete, "lognormal", alt.Power(), "log-linear"),
        "modes": alt.fit_modes(censored, "exponential", alt.Power(), fixed=held).without("wire"),
        "tls": alt.tls.fit([20, 50, 54, 57], [0.5, 1], [2, 2], degree=1, n=10, resolution=1),
        "degradation": alt.degradation.fit(AGES, HEATS, STRENGTHS, time_unit="weeks"),
    }


def posterior():
    complete, priors = alt.LifeData(TIMES, stress=VOLTS), {"slope": stats.norm(-3, 0.2)}
    return alt.posterior(complete, "lognormal", alt.Power(), 0.5, priors=priors, draws=256, rng=1)


def plans():
    exponential = alt.LifeModel("exponential", alt.Linear(), intercept=5, slope=-2)
    mean, ageing = alt.MeanLife(0), models()["degradation"]
    return {
        "plan": alt.Plan([(32, 0.7), (alt.Ramp(0, 0.02, 40), 0.3)], 2400, [600, 1200]),
        "optimum": alt.optimize_constant(exponential, mean, levels=[0.5, 1]),
        "robust": alt.optimize_robust(
            exponential, "exponential", alt.Linear(), mean, 50, levels=[0.5, 1]
        ),
        "degradation": alt.degradation.optimize_plan(
            ageing, 0.1, 150, 2, end=64, highest=275, n=99
        ),
        "standard": alt.degradation.optimize_standard_plan(q=0.1, p_f=4e-5, p_d=5e-5, p_h=0.1),
    }


def laboratory_plans():
    """What version 2 added."""
    truths = {"steep": MODEL, 2: MODEL.replace(intercept=32, slope=-7)}
    limits = {"end": 2400, "bounds": (20, 40), "resolution": 2, "chambers": 2}
    return {
        "test": alt.plan_test(truths, B10, n=100, time_unit="h", stress_unit="kV", **limits),
        "demonstration": alt.plan_demonstration(
            MODEL, alt.Reliability(10_000, 20), 0.99, stress=30, end=500, time_unit="h"
        ),
    }


HEAT = alt.Arrhenius("C")
WEAR_CSV = b"Specimen,Hours,Wear (mm)\nA,0,0.1\nA,50,1.2\nB,0,0.2\nB,50,1.7\nC,0,0\nC,50,1.1\n"
HOURS, OWNERS = np.tile([0.0, 100, 200, 300], 4), np.repeat([7, 3, 5, 4], 4)
DRIFTS = np.array([1, 22, 39, 61, 9, 41, 68, 99, -6, 21, 44, 70, 4, 17, 35, 49]) / 10
ERRORS = np.tile([1, -1, -1, 1], 4) * np.repeat([0.1, -0.2, 0.15, -0.05], 4)  # with no trend


def paths():
    """What version 3 added. All the values are made up."""
    Readings, fit_paths = alt.degradation.Readings, alt.degradation.fit_paths
    log = alt.Logged([0, 50, 400], [20, 85.5, 60])
    lots = pd.Categorical(["B", "A", "B", "B"], categories=["B", "C", "A"])
    stress = {"temp": [log, alt.Cycle(log, 100), STEPS, 70], "volts": [1, 2, 2, 3.5], "lot": lots}
    relations = {"temp": HEAT, "volts": alt.Power(), "lot": alt.Factor("B", ["A", "B"])}
    slopes = {"slope_temp": 0.7, "slope_volts": -2, "slope_lot[A]": 0.3, "slope_temp:volts": 0.01}
    parallel = np.repeat([1.0, 2, 4, 3], 4) + 0.02 * HOURS + ERRORS
    destroyed = Readings(AGES, STRENGTHS, HEATS, at_most=STRENGTHS < 5)
    return {
        "every column": Readings(
            [0, 20, 30, 200],
            [9.5, 9, -1, 4],
            stress,
            at_least=[True, False, False, False],
            at_most=[False, False, True, False],
            use_stress={"temp": 25, "volts": alt.Ramp(0, 0.1, 1), "lot": "A"},
            time_unit="h",
            value_unit="MPa",
            stress_unit={"temp": "°C", "volts": "V"},
            name="Lot 7",
            credit="Made up",
            caveat="Not real",
        ),
        "read": alt.read_degradation(WEAR_CSV),
        "model": alt.degradation.PathModel(
            relations,
            "log",
            "power",
            reference={"temp": 125, "volts": 3, "lot": "A"},
            interactions=[("temp", "volts")],
            **slopes | {"a": 2, "b": -0.01, "power": 0.6, "sd_b": 0.002, "sigma": 0.1},
        ),
        "plan": alt.degradation.PathPlan(
            [[0, 100], [50], [0, 10, 20], [400]], stress, [1, 2, 3, 1]
        ),
        "repeated": fit_paths(Readings(HOURS, DRIFTS, specimen=OWNERS)),
        "on the edge": fit_paths(Readings(HOURS, parallel, specimen=OWNERS)),
        "held": fit_paths(destroyed, HEAT, "log", "sqrt", fixed={"slope": 0.7}, reference=150),
    }


def made(maker):
    """What a function above makes. Such small tests give many warnings."""
    with warnings.catch_warnings(action="ignore", category=alt.AltWarning):
        return maker()


def facts(thing):
    """All that a user can see of an object, by name, or None for a value that has no parts."""
    if isinstance(thing, alt.LifeData):
        names = "lower upper count entry mode stress use_stress time_unit stress_unit name credit"
        seen = {name: getattr(thing, name, None) for name in [*names.split(), "caveat", "report"]}
        return seen | {"levels": thing.stresses.labels}
    if isinstance(thing, alt.degradation.Readings):
        names = "time value specimen at_least at_most stress use_stress time_unit value_unit report"
        names += " stress_unit name credit caveat"
        seen = {name: getattr(thing, name, None) for name in names.split()}
        return seen | {"levels": thing.stresses.labels}
    if isinstance(thing, alt.degradation.PathFit):
        names = "data model bse llf aic assumed on_edge warnings"
    elif isinstance(thing, alt.degradation.PathModel):
        names = "relation interactions value_scale time_scale reference params"
    elif isinstance(thing, alt.degradation.PathPlan):
        names = "readouts stress fractions"
    elif isinstance(thing, alt.LifeFit):
        names = "data model bse llf aic assumed warnings"
    elif isinstance(thing, alt.ModesFit):
        names = "data params bse llf aic assumed warnings fits"
    elif isinstance(thing, alt.Posterior):
        return {"priors": repr(thing.priors), "ends": thing.conf_int(0.2)} | {
            name: getattr(thing, name)
            for name in ("data", "model", "draws", "params", "bse", "ess", "assumed", "warnings")
        }
    elif isinstance(thing, alt.tls.TLSFit):
        names = "params bse spacings degree relation use_stress warnings"
    elif isinstance(thing, alt.degradation.DegradationFit):
        names = "time temperature value time_unit value_unit model bse llf warnings"
    elif isinstance(thing, alt.LifeModel):
        names = "distribution relation interactions stress_effect params"
    elif isinstance(thing, Misspecification):
        names = "model bias variance n A B sandwich"
    elif dataclasses.is_dataclass(thing):
        names = " ".join(each.name for each in dataclasses.fields(thing) if each.compare)
    else:
        return None
    return {name: getattr(thing, name) for name in names.split()}


def assert_same(found, wanted, rtol=0.0):
    """The same types, order and values throughout. With no `rtol`, to the last bit."""
    if isinstance(wanted, np.generic):
        wanted = wanted.item()
    if isinstance(found, np.generic):
        found = found.item()
    if isinstance(wanted, str):
        assert isinstance(found, str) and found == wanted
        return
    assert type(found) is type(wanted)
    if (parts := facts(wanted)) is not None:
        assert_same(facts(found), parts, rtol)
    elif isinstance(wanted, dict):
        assert_same(list(found.items()), list(wanted.items()), rtol)
    elif isinstance(wanted, list | tuple):
        for pair in zip(found, wanted, strict=True):
            assert_same(*pair, rtol)
    elif isinstance(wanted, pd.Series | pd.DataFrame):
        assert [list(axis) for axis in found.axes] == [list(axis) for axis in wanted.axes]
        assert_same(found.to_numpy(), wanted.to_numpy(), rtol)
    elif isinstance(wanted, np.ndarray):
        assert_same(found.tolist(), wanted.tolist(), rtol)
    elif isinstance(wanted, SourceFile):
        assert (bytes(found), found.name) == (bytes(wanted), wanted.name)
    elif isinstance(wanted, float) and rtol:
        np.testing.assert_allclose(found, wanted, rtol, atol=1e-12)
    else:
        assert repr(found) == repr(wanted)


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def document_of(content):
    return json.loads(members_of(content)["altkit.json"])


def with_document(content, document):
    """The same file with other JSON, as a well-formed zip."""
    text = document if isinstance(document, str) else json.dumps(document)
    return zipped(members_of(content) | {"altkit.json": text})


def workbench(state):
    return Tool("workbench", state)
