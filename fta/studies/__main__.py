"""`python -m fta.studies FILE [--json]`, the same as `hazardlog calculate`."""

import sys

from fta.studies.command import main

sys.exit(main(sys.argv[1:]))
