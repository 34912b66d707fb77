import sys

from fta.engine.command import main

sys.exit(main(sys.argv[1:]))
