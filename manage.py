#!/usr/bin/env python
"""The `hazardlog` command, for use in a checkout."""

import sys

from hazardlog.site.cli import main

if __name__ == "__main__":
    sys.exit(main())
