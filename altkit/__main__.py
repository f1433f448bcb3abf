"""`python -m altkit`: the same as the `altkit` command, for where that is not on the path."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
