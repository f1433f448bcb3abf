"""From a file to a report with no code.

`analysis/` holds the record of what the user chose, and all that follows from it. It knows nothing
of controls. `screen/` shows an analysis, and turns each click into a new record.
"""

from .bench import Workbench

__all__ = ["Workbench"]
