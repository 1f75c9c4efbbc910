"""`python -m exactfr` is the `exactfr` command."""

import sys

from exactfr.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
