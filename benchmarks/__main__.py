"""Kenshin's speed beside PySAM's and its own first release's, as one Markdown table."""

import argparse
import os
import platform
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import importing, invoices, latency, month, running
from benchmarks.bench import Bench

# By name, functions that take a Bench and print one row or a few.
MEASURES = {
    **running.MEASURES,
    **importing.MEASURES,
    **invoices.MEASURES,
    **latency.MEASURES,
}
ON_REQUEST = month.MEASURES | running.SLOW_MEASURES


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "measures",
        nargs="*",
        help=f"default: {', '.join(MEASURES)}; only if named: {', '.join(ON_REQUEST)}",
    )
    parser.add_argument("--size", type=int, default=20_000, help="contracts in a run")
    parser.add_argument("--rounds", type=int, default=3, help="for each ratio")
    parser.add_argument("--first-release", type=Path, help="its tree, to save installing it")
    options = parser.parse_args()
    known = MEASURES | ON_REQUEST
    if unknown := [name for name in options.measures if name not in known]:
        parser.error(f"no measure {unknown[0]}; choose from {', '.join(known)}")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"Python {platform.python_version()} on {machine}\n")
    with TemporaryDirectory() as folder:
        bench = Bench(
            Path(folder), size=options.size, rounds=options.rounds, first_tree=options.first_release
        )
        bench.heading()
        for name in options.measures or MEASURES:
            started = time.perf_counter()
            known[name](bench)
            bench.clear()
            print(f"({name} took {time.perf_counter() - started:.0f} s)", file=sys.stderr)


if __name__ == "__main__":
    main()
