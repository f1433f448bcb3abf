"""From planning values and a laboratory's limits to a schedule, with no code.

The text of every field is in one dict of settings, which `settings.py` starts. The forms of
`values.py`, `doubt.py`, `limits.py` and `demonstration.py` turn it into the library's arguments.
`search.py` makes the slow calls, `wording.py` and `pictures.py` say what came of them, and
`screen.py` lays it all out. `tool.py` is the face for code, and `state.py` is what is saved.
"""

from .tool import Planner

__all__ = ["Planner"]
