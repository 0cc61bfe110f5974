"""`python -m fastpc`."""

import sys

from fastpc._doors._cli import main

if __name__ == "__main__":
    sys.exit(main())
