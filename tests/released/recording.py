"""What a release offers and answers, as plain data. The tests beside this file compare with it.

To record a release, check it out, `make site` there, and run this with it first on the path:

    PYTHONPATH=<the checkout>:tests python tests/released/recording.py

After a deliberate change of a message or a result, run it on this checkout with `--corrected`.
"""

import dataclasses
import inspect
import json
import re
import sys
import warnings
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import altkit as alt

HERE = Path(__file__).parent
MODULES = ["datasets", "degradation", "plots", "tls", "widgets"]
DISTRIBUTIONS = ["weibull", "lognormal", "loglogistic", "frechet", "exponential"]
RELATIONS = {
    "device_a": alt.Arrhenius("C"),
    "glass_capacitors": {"temp": alt.Arrhenius("C"), "volts": alt.Power()},
    "ic_device": alt.Eyring("C"),
    "insulating_fluid": alt.Quadratic(alt.Power()),
    "insulating_oil": alt.Power(),
    "light_bulbs": alt.Power(),
}
MODEL = alt.LifeModel("weibull", alt.Power(), intercept=14, slope=-3, sigma=0.5)
HOT = alt.LifeModel("lognormal", alt.Arrhenius("C"), intercept=-1.5, slope=0.2, sigma=0.6)
B10 = alt.Quantile(0.1, 5)
STEPS = alt.Steps([10, 15, 20], [500, 700])
HISTORIES = {
    "constant": 12,
    "steps": STEPS,
    "ramp": alt.Ramp(0, 0.03, 20),
    "falling ramp": alt.Ramp(20, -0.02, 8),
    "log": alt.Logged(np.linspace(0, 9000, 91), 14 + 5 * np.sin(np.arange(91))),
    "cycle": alt.Cycle(alt.Steps([20, 0, 9], [20, 30]), 70),
}
PLANS = {
    "constant": alt.Plan([(10, 0.5), (15, 0.2), (20, 0.3)], 1000),
    "steps": alt.Plan(STEPS, 800),
    "inspected": alt.Plan(STEPS, 800, inspections=np.arange(100, 801, 100)),
    "ramps": alt.Plan([(alt.Ramp(0, 0.01), 0.5), (alt.Ramp(5, 0.1, 20), 0.5)], 1500),
    "log and cycle": alt.Plan([(HISTORIES["log"], 0.5), (HISTORIES["cycle"], 0.5)], 900),
}


@cache
def result_classes():
    """The classes that the API page lists but no module exports."""
    plan = PLANS["constant"]
    fit = alt.fit(alt.datasets.load("insulating_fluid"), "weibull", alt.Power())
    results = [
        alt.curvature_test(fit),
        alt.optimize_constant(MODEL, B10, 1000, [10, 20]),
        alt.equivalence(plan, MODEL, B10),
        alt.simulate(plan, MODEL, B10, 100, runs=2, rng=1),
        alt.misspecification(plan, MODEL, "lognormal", alt.Power(), B10),
        alt.optimize_robust(MODEL, "weibull", alt.Power(), B10, 100, 800, [10, 20]),
    ]
    return {type(result).__name__: type(result) for result in results}


def look_up(name):
    """The thing that a name such as "alt.LifeFit.quantile" or "Optimum.plan" stands for."""
    first, *rest = name.split(".")
    thing = alt if first == "alt" else result_classes()[first]
    for part in rest:
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else []
        thing = None if part in [field.name for field in fields] else getattr(thing, part)
    return thing


def arguments(thing):
    """The name, the kind and the default of each argument."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(thing).parameters.values()
        if each.name != "self"
    ]


def calls(page):
    """Each name on the site's API page, and each field of a class, with its arguments or None."""
    found = {}
    for name, signature in re.findall(r'<dt [^>]*id="altkit([\w.]+)">(.*?)</dt>', page, re.S):
        heading = f"alt{name}"
        thing = look_up(heading)
        found[heading] = arguments(thing) if "sig-param" in signature else None
        if dataclasses.is_dataclass(thing):
            names = [field.name for field in dataclasses.fields(thing)]
            found |= {f"{heading}.{name}": None for name in names if not name.startswith("_")}
    return found


def bounds(estimate):
    return [estimate.value, estimate.lower, estimate.upper, estimate.label]


def fitted(fit):
    return [list(fit.params.index), fit.params, fit.bse, fit.llf, fit.aic, fit.bic]


def answers(fit, stress, method):
    options = {"method": method, "rng": 1, "draws": 99}
    b10 = fit.quantile(0.1, stress, **options)
    return [
        bounds(b10),
        bounds(fit.reliability(b10.value / 2, stress, side="lower", **options)),
        bounds(fit.mean_life(stress, alpha=0.1, **options)),
        fit.conf_int(**options),
    ]


def data_set(name, distribution):
    fit = alt.fit(alt.datasets.load(name), distribution, RELATIONS[name])
    return [fitted(fit), fit.cov_params("sandwich"), fit.residuals()[:5], str(fit.summary())]


def data_set_answers(name, method):
    data = alt.datasets.load(name)
    stress = data.use_stress or {"temp": 150, "volts": 100}
    return answers(alt.fit(data, "weibull", RELATIONS[name]), stress, method)


def data_set_checks(name):
    data = alt.datasets.load(name)
    target = alt.Quantile(0.1, data.use_stress or {"temp": 150, "volts": 100})
    ranking = alt.compare_models(data, target).dropna()
    return [str(alt.fit(data, "lognormal", RELATIONS[name]).checks()), ranking["aic"]]


def known_model(model, name):
    stress = HISTORIES[name]
    return [
        model.cdf([0, 35, 400, 900], stress),
        model.quantile([0.001, 0.3, 0.9], stress),
        model.acceleration_factor(stress, 5),
        model.mean_life(stress) if name != "log" else None,
    ]


def sampled(name, n):
    fit = alt.fit(PLANS[name].sample(MODEL, n, rng=2), "weibull", alt.Power())
    return [fitted(fit), bounds(fit.quantile(0.1, 5, method="likelihood"))]


def small_test(name, seed):
    data = PLANS[name].sample(MODEL, 8, rng=seed)
    return fitted(alt.fit(data, DISTRIBUTIONS[seed % 5], alt.Power()))


def changing_sigma(name, sigma):
    data = PLANS[name].sample(MODEL, 150, rng=3)
    fit = alt.fit(data, "weibull", alt.Power(), sigma, stress_effect="khamis-higgins")
    return [fitted(fit), answers(fit, 8, "wald"), bounds(fit.quantile(0.1, 8, 0.2, "likelihood"))]


def planned(name):
    plan, reliability = PLANS[name], alt.Reliability(2000, 5, "logit")
    wrong = alt.misspecification(plan, MODEL, "lognormal", alt.Power(), B10, 100)
    runs = alt.simulate(plan, MODEL, B10, 80, runs=20, rng=1)
    return [
        plan.information(MODEL),
        plan.variance(HOT, B10, known=["intercept"]),
        plan.variance(MODEL, reliability, known=["sigma"]),
        plan.units_needed(MODEL, B10, 2),
        plan.expected_failures(MODEL, 100)["failures"],
        [wrong.params, wrong.bias, wrong.variance, wrong.sandwich],
        runs.estimates,
    ]


def optima():
    constant = alt.optimize_constant(MODEL, B10, 300, [None, 20])
    return [
        constant.variance,
        alt.equivalence(constant, MODEL, B10).peak,
        alt.optimize_steps(MODEL, B10, 600, [None, 20]).variance,
        alt.optimize_ramp(MODEL, B10, 900, 20).variance,
        alt.optimize_robust(MODEL, "lognormal", alt.Power(), B10, 100, 800, [10, 20]).amse,
    ]


def degradation(every, method):
    data = alt.datasets.load("dielectric_strength")[::every]
    fit = alt.degradation.fit(data.time_weeks, data.temp_C, data.strength_kV, time_unit="weeks")
    return [
        [fit.params, fit.bse, fit.llf, fit.cov_params(), fit.conf_int(), str(fit.summary())],
        bounds(fit.quantile(0.1, 150, 2, method=method)),
        bounds(fit.failure_probability(32, 275, 2, method=method)),
        alt.degradation.optimize_plan(fit.model, 0.1, 150, 2, end=64, highest=275, n=99).counts,
    ]


def least_squares():
    levels, failures = [0.3, 0.6, 1], [6, 4, 5]
    times = np.random.default_rng(1).exponential(size=15).cumsum()
    fit = alt.tls.fit(times, levels, failures, n=20, use_stress=0.1)
    return [
        [fit.params, fit.bse, fit.cov_params(), fit.conf_int(), str(fit.summary())],
        bounds(fit.mean_life(side="lower")),
        alt.tls.variance(levels, failures),
    ]


def cases():
    """Work to do, by name."""
    methods, sigmas = ["wald", "likelihood", "bootstrap"], [None, 0.4, "log-linear"]
    work = [(data_set, name, each) for name in RELATIONS for each in DISTRIBUTIONS]
    work += [(data_set_answers, name, method) for name in RELATIONS for method in methods]
    work += [(data_set_checks, name) for name in RELATIONS]
    work += [(known_model, model, name) for model in (MODEL, HOT) for name in HISTORIES]
    work += [(sampled, name, n) for name in PLANS for n in (60, 3000)]
    work += [(small_test, name, seed) for name in PLANS for seed in range(10)]
    work += [(changing_sigma, name, sigma) for name in ("constant", "steps") for sigma in sigmas]
    work += [(planned, name) for name in PLANS]
    work += [(degradation, every, method) for every in (1, 9) for method in methods[:2]]
    work += [(optima,), (least_squares,)]
    return {f"{do.__name__}{tuple(given)}": partial(do, *given) for do, *given in work}


def flat(value):
    """Nested results as one list of numbers and text."""
    if isinstance(value, pd.Series | pd.DataFrame | np.ndarray | np.generic):
        value = np.asarray(value).tolist()
    if isinstance(value, list | tuple):
        return [each for part in value for each in flat(part)]
    return [float(f"{value:.10g}") if isinstance(value, float) else value]


def outcome(work):
    """The results of some work, or its refusal, and then its warnings."""
    with warnings.catch_warnings(record=True, action="always", category=alt.AltWarning) as caught:
        try:
            results = flat(work())
        except alt.AltError as error:
            results = [f"AltError: {error}"]
    return results + sorted({f"AltWarning: {each.message}" for each in caught})


def nearly(values):
    return [
        pytest.approx(each, rel=1e-5, abs=1e-12, nan_ok=True) if isinstance(each, float) else each
        for each in values
    ]


def write(name, record):
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items()]
    (HERE / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    results = {name: outcome(work) for name, work in cases().items()}
    if "--corrected" in sys.argv:
        released = json.loads((HERE / "results.json").read_text())
        write("corrected.json", {k: v for k, v in results.items() if v != nearly(released[k])})
    else:
        page = (Path(alt.__file__).parents[1] / "build/site/docs/api.html").read_text("utf-8")
        write("calls.json", calls(page))
        write("results.json", results)
        write("corrected.json", {})
