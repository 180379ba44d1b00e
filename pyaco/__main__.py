"""`python -m pyaco`, the same as the command."""

import sys

from pyaco._cli import main

if __name__ == "__main__":
    sys.exit(main())
