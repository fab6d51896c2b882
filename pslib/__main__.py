import sys

from pslib.cli.main import main

sys.exit(main())
