"""Runs many seeds on SQLite. It is quickest with TMPDIR on a memory disk."""

import argparse
import traceback
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from kenshin import Ledger
from tests.simulation.simulation import simulate


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.simulation", description=__doc__)
    parser.add_argument("--seeds", type=int, default=100, help="how many to run")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()

    tally, failed = Counter(), []
    for seed in range(arguments.first, arguments.first + arguments.seeds):
        with TemporaryDirectory() as folder, Ledger(Path(folder) / "ledger.db") as ledger:
            try:
                tally += simulate(seed, ledger)
            except Exception:
                traceback.print_exc()
                failed.append(seed)
        if (done := seed - arguments.first + 1) % 50 == 0:
            print(f"{done:,} seeds, {len(failed)} failed", flush=True)
    for name, count in sorted(tally.items()):
        print(f"{count:>9,} {name}")
    print(f"{arguments.seeds - len(failed):,} seeds passed; failed: {failed or 'none'}")
    return 1 if failed else 0


if __name__ == "__main__":
    raise SystemExit(main())
