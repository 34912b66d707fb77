import sys

from fta.parts.mil217.command import main

sys.exit(main(sys.argv[1:]))
