"""The flyby command, with Parquet."""

import os
import sys

from flyby import _engine
from flyby._host import Host


def main() -> int:
    words = [os.fsencode(word) for word in sys.argv[1:]]
    host = Host((word.partition("=")[0] for word in sys.argv[1:]), words)
    return _engine.main(host, words)


if __name__ == "__main__":
    sys.exit(main())
