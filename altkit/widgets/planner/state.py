"""The planner in an .altkit file. docs/planner.md describes its state."""

import re
from collections.abc import Mapping
from typing import Any

from ... import saving
from ...base import validate
from ...base.errors import AltError
from ...base.files import SourceFile
from ...base.summary import listed
from ...fitting.priors.results import Posterior
from ...models.life_model import LifeModel
from ...planning.shortlist import KINDS
from ...planning.units import Units, units_of
from ...saving.kinds.kind import check_fields, check_items
from . import settings
from .desk import Desk
from .search import Search
from .source import Source
from .stresses import raised

_KIND = "planner"
_STATE = {
    "model": LifeModel | None,
    "posterior": Posterior | None,
    "time_unit": str,
    "stress_unit": str | dict,
    "searched": dict,
    "units": dict,
    "checked": str | None,
    "settings": dict,
    "kind": str,
}
# Every release has saved these settings. Any other that a file lacks takes its starting text.
_ALWAYS_SAVED = {"p", "precision", "confidence", "length", "failures", "steps"}
_SAME_UNITS = 0.01  # the search stops within this part of the fewest units


def as_tool(desk: Desk) -> saving.Tool:
    """All that is needed to show the same again."""
    search = desk.search or Search(desk.source, desk.settings)
    has_plans = search.plans.result is not None
    state = {
        "model": desk.source.model,
        "posterior": desk.source.posterior,
        "time_unit": desk.source.units.time,
        "stress_unit": desk.source.units.stress,
        "searched": settings.of_search(search.settings),
        "units": _units_needed(search),
        "checked": search.checked if has_plans else None,
        "settings": {name: text for name, text in desk.settings.items() if name != "kind"},
        "kind": desk.settings["kind"],
    }
    return saving.Tool(_KIND, state)


def take_file(desk: Desk, file: SourceFile) -> None:
    """Go on from a planner that was saved."""
    tool = saving.from_bytes(file, file.name)
    if not isinstance(tool, saving.Tool) or tool.kind != _KIND:
        raise AltError(
            f"{file.name} was not saved by the planner. It holds other work of altkit's."
        )
    difference = take_up(desk, tool.state)
    desk.view = {"name of the plan": file.name}
    desk.notice = f"Opened {file.name}. {difference}".strip()


def take_up(desk: Desk, state: Mapping[str, Any]) -> str:
    """Put a saved state on the desk, and search again. Return a sentence if the answer differs."""
    try:
        state = _upgraded(state)
        check_fields(state, _STATE)
        check_items(state["units"].values(), int)
        source = _source(state)
        searched = _settings(state["searched"], source)
        typed = _settings(state["settings"] | {"kind": state["kind"]}, source)
        if state["checked"] is not None:
            validate.choice(state["checked"], "The plan checked", KINDS)
    except (TypeError, ValueError) as error:
        raise AltError("The saved planner is damaged: its settings are not valid.") from error
    search = Search(source, searched)
    search.checked = state["checked"]
    before, now = state["units"], _units_needed(search)
    desk.source, desk.settings, desk.search = source, typed, search
    if _agree(now, before):
        return ""
    return (
        "The planner's search was run again, and its answer has changed. It was "
        f"{_in_words(before)}, and is now {_in_words(now)}."
    )


def _source(state: Mapping[str, Any]) -> Source:
    model, posterior = state["model"], state["posterior"]
    if model is None:
        return Source(None, None, Units())
    return Source(
        model, posterior, units_of(model, model, state["time_unit"], state["stress_unit"])
    )


def _settings(saved: Mapping[str, str], source: Source) -> dict[str, str]:
    if not set(saved) >= _ALWAYS_SAVED:
        raise ValueError("some settings are missing")
    return settings.starting(source) | settings.checked(saved, source)


def _upgraded(state: Mapping[str, Any]) -> dict[str, Any]:
    """Version 1 of the format had the titles of two axes, such as "Time (h)", in place of units."""
    state = dict(state)
    if "labels" not in state:
        return state
    time, stress = (re.sub(r"^\w+( \((.*)\))?$", r"\2", each) for each in state.pop("labels"))
    state |= {"posterior": None, "time_unit": time, "stress_unit": stress}
    model = state.get("model")
    source = Source.of(model if isinstance(model, LifeModel) else None)
    # It did not know the unit of typed times, and had boxes for one stress even if it refused more.
    dropped = ["use", "lowest", "highest"] if len(raised(source.stresses)) > 1 else []
    for key in "searched", "settings":
        kept = {
            name: text for name, text in dict(state.get(key, {})).items() if name not in dropped
        }
        state[key] = {"time_unit": ""} | kept
    return state


def _units_needed(search: Search) -> dict[str, int]:
    found = search.plans.result
    return {} if found is None else dict(found.units)


def _agree(now: Mapping[str, int], before: Mapping[str, int]) -> bool:
    return set(now) == set(before) and all(
        abs(n - before[kind]) <= n * _SAME_UNITS for kind, n in now.items()
    )


def _in_words(needed: Mapping[str, int]) -> str:
    return listed([f"{n:,} units ({kind})" for kind, n in needed.items()]) or "no plan"
