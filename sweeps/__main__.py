"""`python -m sweeps`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).parents[1])  # not the current folder, which may have a `core` of its own
    from sweeps.cli import main

    sys.exit(main())
