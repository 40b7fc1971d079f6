"""Lets `python -m pdrstudio` stand in for the `pdrstudio` command."""

import sys

from pdrstudio.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
