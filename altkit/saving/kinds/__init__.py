"""Every kind of object that a file can hold, by its name in the file and by its class.

A record says what a user would give to make the object, and never how the engine keeps it. So the
engine is free to change. A change to a record needs a new version of the format.
"""

from . import columns, data, fits, models, paths, plans, posteriors, reports, tools

_KINDS = [
    *models.KINDS,
    *columns.KINDS,
    *data.KINDS,
    *reports.KINDS,
    *fits.KINDS,
    *posteriors.KINDS,
    *plans.KINDS,
    *paths.KINDS,
    *tools.KINDS,
]
BY_NAME = {kind.name: kind for kind in _KINDS}
BY_CLASS = {own: kind for kind in _KINDS for own in kind.classes}
