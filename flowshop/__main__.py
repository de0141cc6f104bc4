import sys

from flowshop.cli.main import main

sys.exit(main())
