"""Programs written against release d4d470c keep working, and get the same answers."""

import importlib
import json

import pytest
from recording import HERE, MODULES, arguments, cases, look_up, outcome

CALLS = json.loads((HERE / "calls.json").read_text())
RESULTS = json.loads((HERE / "results.json").read_text())


@pytest.mark.parametrize("name", MODULES)
def test_a_released_module_can_be_imported(name):
    assert importlib.import_module(f"altkit.{name}") is look_up(f"alt.{name}")


def by_position(listed):
    return [each for each in listed if each[1] == "POSITIONAL_OR_KEYWORD"]


@pytest.mark.parametrize("name", CALLS)
def test_a_released_call_keeps_its_arguments(name):
    thing, released = look_up(name), CALLS[name]  # a name that is gone raises here
    if released is not None:
        now = arguments(thing)
        assert by_position(now)[: len(by_position(released))] == by_position(released)
        assert [each for each in released if each not in now] == []
        added = [each for each in now if each not in released and "VAR" not in each[1]]
        assert [argument for argument, _, default in added if default is None] == []


@pytest.mark.parametrize("name", RESULTS)
def test_a_released_result_is_unchanged(name):
    expected = [
        pytest.approx(each, rel=1e-5, abs=1e-12, nan_ok=True) if isinstance(each, float) else each
        for each in RESULTS[name]
    ]
    assert outcome(cases()[name]) == expected


def test_the_released_constants_remain():
    assert look_up("alt.__version__") and len(look_up("alt.plots.COLOURS")) >= 8
