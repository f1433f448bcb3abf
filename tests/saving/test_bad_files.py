"""A file opens whole or gets an `AltError`, and what cannot be stored is refused by name."""

import collections
import copy
import json
import os
import pickle
import re
import struct
import tracemalloc
import warnings
import zipfile

import numpy as np
import pytest
import saved_things as things
from saved_things import MODEL, SAMPLES, document_of, made, members_of, with_document, zipped
from scipy import stats

import altkit as alt
from altkit.base.files import SourceFile
from altkit.base.plain import plain
from altkit.saving import Tool, archive, from_bytes, to_bytes

NAMES = ["values", "data", "models", "fits", "posterior", "plans", "paths"]
DATA = alt.LifeData(things.TIMES, stress=things.VOLTS, mode=things.MODES)
JUNK = [None, True, -1, 0, 2.5, 1e308, 10**400, "", "x", [], [[]], [1, "a"], {}, {"$type": "power"}]


def sample(name):
    folder = SAMPLES.with_name("version-3") if name == "paths" else SAMPLES
    return (folder / f"{name}.altkit").read_bytes()


def refusal(content):
    """The message for a file that does not open. It must be free of Python."""
    with pytest.raises(alt.AltError, match="^Cannot open lot 7: ") as caught:
        from_bytes(content, "lot 7")
    assert not re.search(r"alt\.|=|Error|None|\(\)", str(caught.value))
    return str(caught.value)


def places(tree):
    """Each (container, key) of a JSON tree, with at most three items of any list."""
    if isinstance(tree, dict | list):
        for key in tree if isinstance(tree, dict) else range(min(len(tree), 3)):
            yield tree, key
            yield from places(tree[key])


@pytest.mark.parametrize("name", NAMES)
def test_random_damage_to_the_bytes(name):
    rng, whole = np.random.default_rng(NAMES.index(name)), sample(name)
    wanted, refused = from_bytes(whole, name), 0
    for trial in range(300):
        content, at = bytearray(whole), rng.integers(len(whole))
        if trial % 4 == 0:
            content[at] ^= 1 << rng.integers(8)
        elif trial % 4 == 1:
            content[-rng.integers(1, 120)] = rng.integers(256)  # in the zip's directory
        elif trial % 4 == 2:
            content[at : at + rng.integers(20)] = rng.bytes(rng.integers(20))
        else:
            del content[at:]
        try:
            found = from_bytes(bytes(content), name)
        except alt.AltError:
            refused += 1
        else:
            things.assert_same(found, wanted)
    assert 200 < refused < 300


@pytest.mark.parametrize("name", NAMES)
def test_random_changes_to_the_json_give_an_alterror_or_a_working_object(name):
    rng, whole, refused = np.random.default_rng(NAMES.index(name)), sample(name), 0
    for _ in range(150):
        document = document_of(whole)
        every = list(places(document))
        (parent, key), (other, its_key) = (every[j] for j in rng.integers(len(every), size=2))
        junk = [*JUNK, copy.deepcopy(other[its_key])]
        parent[key] = junk[rng.integers(len(junk))]
        with warnings.catch_warnings(action="ignore"):
            try:
                found = from_bytes(with_document(whole, document), name)
            except alt.AltError:
                refused += 1
            else:
                things.assert_same(from_bytes(to_bytes(found), name), found, rtol=1e-7)
    assert refused > 50


@pytest.mark.parametrize("name", NAMES)
def test_any_missing_or_unknown_field_is_refused(name):
    whole, seen = sample(name), set()
    for record, key in list(places(document_of(whole))):
        kind = record.get("$type") if isinstance(record, dict) else None
        if kind and key != "$type" and (kind, key) not in seen:
            seen.add((kind, key))
            fewer = {field: value for field, value in record.items() if field != key}
            for changed in fewer, record | {"extra": 1}:
                document = {"format": "altkit", "version": 1, "content": changed}
                assert "cannot be made" in refusal(with_document(whole, document))
    assert len(seen) >= 8


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"$type": "os.system"}', "no kind that altkit knows"),
        ('{"a": [{"$type": ["power"]}]}', "part at a / 0 is of no kind"),
        ("NaN", "notation"),
        ("1e999", "too large"),
        ('{"a": 1, "a": 2}', "notation"),
        ('{"$type": "dict", "keys": [1, 1.0], "values": [1, 2]}', "dict cannot be made"),
        ('{"$type": "column", "values": [1, true]}', "column cannot be made"),
        ('{"$type": "constant", "level": "5"}', "constant cannot be made"),
        ('{"$type": "tool", "kind": "shell", "state": {}}', "tool cannot be made"),
        ('{"$type": "file", "name": "a", "sha256": "0"}', "source files is missing"),
        ("[" * 100 + "]" * 100, "deeper than the limit of 100"),
        ("[" * 100_000, "deeper than the limit of 100"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_json(content, message):
    text = '{"format": "altkit", "version": 1, "content": ' + content + "}"
    assert message in refusal(zipped({"altkit.json": text}))


@pytest.mark.parametrize("name", ["ttest_ind", "binom", "rv_continuous", "__loader__", "norm.fit"])
def test_a_prior_can_name_only_a_continuous_distribution(name):
    document = document_of(sample("posterior"))
    document["content"]["priors"]["slope"]["name"] = name
    assert "posterior cannot be made" in refusal(with_document(sample("posterior"), document))


@pytest.mark.parametrize("name, value", [("sigma", -0.5), ("slope", "nan")])
def test_a_draw_must_be_a_possible_value(name, value):
    document = document_of(sample("posterior"))
    document["content"]["weighted_draws"][name]["values"][0] = value
    assert "posterior cannot be made" in refusal(with_document(sample("posterior"), document))


def test_other_files_and_other_versions():
    for content in b"", things.CSV, pickle.dumps(MODEL), zipped({"sheet.xml": "<a/>"}):
        assert "not an altkit file" in refusal(content)
    newer = {"format": "altkit", "version": 4, "something new": {"$type": "spline"}}
    message = refusal(zipped({"altkit.json": json.dumps(newer), "new/part": "x"}))
    assert "newer altkit, in version 4" in message
    for version in 0, True, "1", 1.0:
        document = {"format": "altkit", "version": version, "content": 1}
        assert "no version number" in refusal(zipped({"altkit.json": json.dumps(document)}))


def test_source_files_are_checked():
    members = members_of(to_bytes(SourceFile(things.CSV, "a.csv")))
    _, source = members
    assert "changed or added" in refusal(zipped(members | {source: things.CSV + b"7;F;85;z"}))
    assert "changed or added" in refusal(zipped(members | {"../note.txt": b"x"}))
    assert "refers to" in refusal(zipped(members | members_of(to_bytes(1))))
    assert "compressed in a way" in refusal(zipped(members, zipfile.ZIP_BZIP2))
    assert from_bytes(zipped(members | {"files/": b""}), "zipped by hand") == things.CSV


@pytest.mark.parametrize(
    ("limit", "value", "within", "beyond"),
    [
        ("MOST_BYTES", 9000, SourceFile(bytes(8000)), SourceFile(bytes(9000))),
        ("MOST_BYTES", 9000, [], [SourceFile(bytes(5000), name) for name in "ab"]),
        ("MOST_JSON_BYTES", 900, "x" * 800, "x" * 900),
        ("MOST_MEMBERS", 2, [SourceFile(b"a")], [SourceFile(b"a"), SourceFile(b"b")]),
        ("MOST_CONTAINERS", 5, [[], [], [], "[[[]]]"], [[], [], [], []]),
        ("MOST_DEPTH", 3, [['\\"[[[', "\\"]], [["\\", []]]),
    ],
    ids=["size", "copies", "json", "members", "containers", "depth"],
)
def test_each_limit_holds_for_loading_and_for_saving(monkeypatch, limit, value, within, beyond):
    content = to_bytes(beyond)
    monkeypatch.setattr(archive, limit, value)
    assert "limit of" in refusal(content)
    with pytest.raises(alt.AltError, match="^Cannot save .*limit of"):
        to_bytes(beyond)
    assert from_bytes(to_bytes(within), "within") == within


def test_a_member_that_hides_its_size_is_not_unpacked():
    content = bytearray(zipped({"altkit.json": bytes(50_000_000)}))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 100)
    tracemalloc.start()
    try:
        assert "damaged" in refusal(bytes(content))
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("fit", "part", "name", "words"),
    [
        ("lognormal", "params", "slope", "slope was"),
        ("modes", "params", "seal: slope", "seal: slope was"),
        ("tls", "bse", "slope", "the standard error of slope was"),
        ("degradation", "llf", None, "the log-likelihood was"),
    ],
)
def test_a_fit_that_comes_out_differently_warns(fit, part, name, words):
    def changed_by(factor):
        document = document_of(sample("fits"))
        results = document["content"][fit]["results"]
        parent, key = (results, part) if name is None else (results[part], name)
        parent[key] *= factor
        return from_bytes(with_document(sample("fits"), document), "lot 7")

    changed_by(1 + 1e-8)
    with pytest.warns(alt.AltWarning, match=f"In lot 7, the .* at {fit} differs .*: {words}"):
        changed_by(1.002)


class Mine(alt.Power):
    pass


class MyData(alt.LifeData):
    pass


class MyNormal(type(stats.norm)):
    pass


def by_stress(stress):
    return 0.5


def believed(prior):
    return alt.posterior(DATA, "lognormal", alt.Power(), priors={"slope": prior}, draws=100)


@pytest.mark.parametrize(
    ("maker", "message"),
    [
        (
            lambda: {"fits": [1, alt.fit(DATA, "weibull", alt.Custom(np.sqrt, "root"))]},
            "the Custom relation 'root', at thing['fits'][1].relation.",
        ),
        (lambda: MODEL.replace(sigma=by_stress), "the function by_stress, at thing.sigma."),
        (lambda: alt.fit(DATA, "weibull", alt.Power(), by_stress), "by_stress, at thing.sigma."),
        (lambda: alt.Quadratic(Mine()), "subclass Mine, at thing.base."),
        (lambda: MyData([1, 2]), "subclass MyData."),
        (lambda: collections.OrderedDict(), "subclass OrderedDict."),
        (lambda: [alt.Power], "the class Power, at thing[0]. Are its brackets missing?"),
        (lambda: Tool("planner", {2.5: {1}}), "the class set, at thing.state[2.5]."),
        (lambda: np.datetime64(1, "ns"), "the class datetime64."),
        (lambda: np.eye(2), "the shape (2, 2)"),
        (lambda: 10**700, "over 600 digits"),
        (lambda: alt.fit_modes(DATA, "weibull", alt.Power()).fits["seal"], "one failure mode"),
        (lambda: believed(stats.Normal(mu=-3, sigma=1)), "the prior of slope (Normal)"),
        (lambda: believed(MyNormal(name="norm")(-3, 1)), "the prior of slope (norm)"),
        (lambda: alt.LifeData([1], name=7), "name must be"),
    ],
)
def test_what_cannot_be_stored_is_refused_by_name_and_nothing_is_written(tmp_path, maker, message):
    thing = made(maker)
    with pytest.raises(alt.AltError, match=f"^Cannot save .*{re.escape(message)}") as caught:
        alt.save(thing, tmp_path / "a.altkit")
    assert "thing" not in plain(caught.value) and not os.listdir(tmp_path)


def test_a_list_that_holds_itself_is_refused():
    ring = []
    ring += [ring, ring]
    with pytest.raises(alt.AltError, match="nested deeper"):
        to_bytes(ring)


def test_a_file_is_replaced_only_when_asked_and_only_by_a_whole_one(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "lot 7.altkit"
    alt.save(1, path)
    with pytest.raises(alt.AltError, match="exists"):
        alt.save(2, path)
    with pytest.raises(alt.AltError, match="True or False"):
        alt.save(2, path, overwrite="no")
    with monkeypatch.context() as patch, pytest.raises(alt.AltError, match="No space"):
        patch.setattr(os, "fsync", full_disk)
        alt.save(2, path, overwrite=True)
    assert alt.load(path) == 1 and os.listdir(tmp_path) == [path.name]
    alt.save(2, str(path), overwrite=True)
    assert alt.load(str(path)) == 2


def test_bad_paths(tmp_path):
    for path, message in (tmp_path / "no", "no such file"), (tmp_path, "not a file"), (7, "a name"):
        with pytest.raises(alt.AltError, match=message):
            alt.load(path)
    with pytest.raises(alt.AltError, match="The file comes second"):
        alt.save("a.altkit", MODEL)
