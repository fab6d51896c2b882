import sys

from pslib.cli import main

sys.exit(main())
