"""The sample file of version 3 must open, whole, in every release. Never write it again."""

import hashlib

import numpy as np
import pytest
import saved_things as things
from saved_things import DRIFTS, HOURS, assert_same, document_of, made, with_document

import altkit as alt
from altkit.saving import archive, from_bytes, to_bytes

SAMPLE = things.SAMPLES.with_name("version-3") / "paths.altkit"


def changed(name, change):
    """The sample, loaded after a change to the record of this name."""
    document = document_of(SAMPLE.read_bytes())
    change(document["content"][name])
    return from_bytes(with_document(SAMPLE.read_bytes(), document), "lot 7")


def test_the_sample_is_as_it_was_first_written():
    assert hashlib.sha256(SAMPLE.read_bytes()).hexdigest()[:16] == "1875a984285e978c"


@pytest.mark.parametrize(
    "name", ["every column", "model", "plan", "repeated", "on the edge", "held"]
)
def test_the_sample_is_what_the_same_calls_make(name):
    assert_same(alt.load(SAMPLE)[name], made(things.paths)[name])


def test_readings_from_a_file():
    readings = alt.load(SAMPLE)["read"]
    assert readings.specimen.tolist() == list("AABBCC") and readings.value_unit == "mm"
    assert readings.value.tolist() == [0.1, 1.2, 0.2, 1.7, 0, 1.1]
    again = alt.read_degradation(things.WEAR_CSV, **readings.report.arguments)
    assert again.to_frame().equals(readings.to_frame())


def test_the_fits():
    work = alt.load(SAMPLE)
    b, a = np.polyfit(HOURS, DRIFTS, 1)  # which is the fit, since all specimens share their times
    assert work["repeated"].params[["a", "b"]].tolist() == pytest.approx([a, b])

    edge = work["on the edge"]
    assert edge.params["sd_b"] == 0 and np.isnan(edge.bse["sd_b"]) and "sd_b" in edge.on_edge
    held = work["held"]
    assert (held.params["slope"], held.bse["slope"], held.model.reference) == (0.7, 0, 150)


def test_an_older_release_says_that_the_file_is_newer(monkeypatch):
    content = to_bytes(made(things.paths))
    monkeypatch.setattr(archive, "VERSION", 2)
    with pytest.raises(alt.AltError, match="saved by a newer altkit"):
        from_bytes(content, "lot 7")


@pytest.mark.parametrize(
    ("part", "name", "words"),
    [("params", "sd_b", "sd_b was 1e-06, and is now 0"), ("bse", "sd_b", "1e-06, and is now nan")],
)
def test_a_fit_that_was_not_on_the_edge_before_warns(part, name, words):
    with pytest.warns(alt.AltWarning, match=f"the path fit at on the edge differs .*{words}"):
        changed("on the edge", lambda fit: fit["results"][part].update({name: 1e-6}))


@pytest.mark.parametrize(
    ("name", "change", "kind"),
    [
        ("model", lambda model: model["params"].pop("sd_a"), "path model"),
        ("model", lambda model: model["params"].update(correlation=1.5), "path model"),
        ("model", lambda model: model.update(reference=None), "path model"),
        ("plan", lambda plan: plan.update(readouts=plan["readouts"][:1]), "path plan"),
        ("plan", lambda plan: plan.update(readouts=[0, 10, 20, 30]), "path plan"),
        ("held", lambda fit: fit["fixed"].update(shape=2), "path fit"),
        ("held", lambda fit: fit.update(time_scale="cubic"), "path fit"),
        ("read", lambda data: data["specimen"]["values"].pop(), "readings"),
        ("read", lambda data: data["value"]["values"].pop(), "readings"),
        ("every column", lambda data: data["at_most"].update(values=[0, 0, 2, 0]), "readings"),
        ("every column", lambda data: data["at_most"].update(values=[1]), "readings"),
    ],
)
def test_a_record_that_makes_no_sense_is_refused(name, change, kind):
    with pytest.raises(alt.AltError, match=f"damaged. The {kind} at {name} cannot be made"):
        changed(name, change)
