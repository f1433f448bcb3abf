"""Programs written against release d4d470c keep working, and get the same answers.

`corrected.json` holds the cases that have changed since. A test limits what may differ in them.
"""

import importlib
import json

import pytest
from recording import HERE, MODULES, arguments, cases, look_up, nearly, outcome

CALLS = json.loads((HERE / "calls.json").read_text())
RESULTS = json.loads((HERE / "results.json").read_text())
CORRECTED = json.loads((HERE / "corrected.json").read_text())


@pytest.mark.parametrize("name", MODULES)
def test_a_released_module_can_be_imported(name):
    assert importlib.import_module(f"altkit.{name}") is look_up(f"alt.{name}")


def by_position(listed):
    return [each for each in listed if each[1] == "POSITIONAL_OR_KEYWORD"]


@pytest.mark.parametrize("name", CALLS)
def test_a_released_call_keeps_its_arguments(name):
    thing, released = look_up(name), CALLS[name]  # a name that is gone raises here
    if released is not None:
        required = [argument for argument, _, default in released if default is None]
        now = [  # an argument that was required may since have gained a default
            [argument, kind, None if argument in required else default]
            for argument, kind, default in arguments(thing)
        ]
        assert by_position(now)[: len(by_position(released))] == by_position(released)
        assert [each for each in released if each not in now] == []
        added = [each for each in now if each not in released and "VAR" not in each[1]]
        assert [argument for argument, _, default in added if default is None] == []


@pytest.mark.parametrize("name", RESULTS)
def test_a_released_result_is_unchanged(name):
    assert outcome(cases()[name]) == nearly(CORRECTED.get(name, RESULTS[name]))


@pytest.mark.parametrize("name", CORRECTED)
def test_a_correction_changes_only_words_and_wald_bounds_on_reliability(name):
    by_wald = "'wald'" in name or name.startswith("changing_sigma")

    def numbers(values):
        labels = [j for j, each in enumerate(values) if str(each).startswith("reliability at")]
        lower_bounds = [j - 2 for j in labels if by_wald]  # once on the logit, and now on z
        return [x for j, x in enumerate(values) if j not in lower_bounds and not isinstance(x, str)]

    assert numbers(CORRECTED[name]) == nearly(numbers(RESULTS[name]))


def test_the_released_constants_remain():
    assert look_up("alt.__version__") and len(look_up("alt.plots.COLOURS")) >= 8
