"""The workbench and the planner. Each says for itself what its state is."""

from dataclasses import replace
from typing import Any, NamedTuple

from ...base import validate
from .kind import simple


class Tool(NamedTuple):
    """A saved "workbench" or "planner". It comes from `saved`, and `restored` takes its state."""

    kind: str
    state: dict[str, Any]


def is_tool(thing: object) -> bool:
    """True for a tool, but not for a user's subclass, which would come back without its changes."""
    own = type(thing)
    if not (hasattr(own, "saved") and hasattr(own, "restored")):
        return False
    return "saved" in vars(own) or own.__module__.startswith("altkit.")


def _tool(kind: str, state: dict[str, Any]) -> Tool:
    return Tool(validate.choice(kind, "The tool", ["workbench", "planner"]), state)


KINDS = [replace(simple("tool", Tool, kind=str, state=dict), build=_tool)]
