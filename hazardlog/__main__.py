import sys

from hazardlog.site.cli import main

sys.exit(main())
