"""The sample file of version 2 must open, whole, in every release. Never write it again."""

import hashlib

import numpy as np
import pytest
import saved_things as things
from saved_things import B10, MODEL, assert_same, document_of, made, with_document

import altkit as alt
from altkit.saving import from_bytes, to_bytes

SAMPLE = things.SAMPLES.with_name("version-2") / "plans.altkit"


def test_the_sample_is_as_it_was_first_written():
    assert hashlib.sha256(SAMPLE.read_bytes()).hexdigest()[:16] == "074e3346ff539a93"


def test_a_laboratory_test():
    test = alt.load(SAMPLE)["test"]
    truths = test.ideal.truths
    assert truths == {"steep": MODEL, 2: MODEL.replace(intercept=32, slope=-7)}
    variances = [test.plan.variance(truth, B10) for truth in truths.values()]
    assert test.variance == pytest.approx(np.mean(variances))
    assert test.losses()["variance"].tolist() == pytest.approx(variances)
    assert test.instructions.endswith("at 40 kV. Stop at 2,400 h.") and test.n == 100


def test_a_demonstration():
    test = alt.load(SAMPLE)["demonstration"]
    lifetimes = 500 * (30 / 20) ** 9 / 10_000
    assert test.n == np.ceil(np.log(0.05) / np.log(0.99) / lifetimes**2)
    assert (test.model, test.stress, test.end, test.time_unit) == (MODEL, 30, 500, "h")


def test_they_come_back_the_same():
    wanted = made(things.laboratory_plans)
    found = from_bytes(to_bytes(wanted), "plans")
    assert_same(found, wanted)
    assert_same(found["test"].losses(), wanted["test"].losses())


def test_an_optimum_in_a_box_searches_again_within_it():
    relations = {"a": alt.Linear(), "b": alt.Linear()}
    model = alt.LifeModel("weibull", relations, intercept=3, slope_a=-3, slope_b=-2, sigma=1)
    limits = {"bounds": {"a": np.array([0, 1]), "b": (0, 1)}, "chambers": 3, "n_inspections": 2}
    best = alt.optimize_constant(model, alt.Quantile(0.1, {"a": 0, "b": 0}), 1, **limits)
    table = from_bytes(to_bytes(best), "plan").sensitivity({"same": model})
    assert table["ratio"].item() == pytest.approx(1)


def test_only_an_optimum_of_version_1_may_lack_its_truths():
    content = (things.SAMPLES / "plans.altkit").read_bytes()
    assert from_bytes(content, "old")["optimum"].truths == {}
    with pytest.raises(alt.AltError, match="optimum at optimum cannot be made"):
        from_bytes(with_document(content, document_of(content) | {"version": 2}), "new")
