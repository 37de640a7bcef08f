"""python start.py simulate FIRST COUNT"""

import sys

from seeds.command import main

if __name__ == "__main__":
    sys.exit(main())
