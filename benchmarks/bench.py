"""What every measure is handed: the releases, ledgers to start from, and the table to print in."""

import os
import shutil
from functools import cached_property
from pathlib import Path

from benchmarks import retailer
from benchmarks.releases import CHECKOUT, Release, first_release


def stored_bytes(db):
    """Of a closed SQLite ledger."""
    return Path(db).stat().st_size


class Bench:
    """A shared machine's speed drifts, so the two sides of each ratio take turns."""

    def __init__(self, folder, *, size, rounds, first_tree=None):
        self.size, self.rounds = size, rounds  # `size` is the contracts of a run.
        self.ours = Release("ours", CHECKOUT).compiled()
        self.folder = folder / "scratch"  # Emptied after each measure.
        self._kept, self._first_tree = folder, first_tree
        self.clear()

    @cached_property
    def first(self):
        return first_release(self._first_tree)

    def clear(self):
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir()

    def ledger(self, release, *, size=None, stage="read"):
        """A release's own ledger of the invented retailer, made once. Change only a `copy` of it.

        It has the contracts ("contracts"), also their first readings ("read"), or also the
        bills for those ("billed").
        """
        size = size or self.size
        db = self._kept / f"{release.name}-{size}-{stage}.db"
        if db.exists():
            return db
        if stage == "contracts":
            office = retailer.write_facts(
                self.folder / "office.jsonl", [retailer.ISSUER, *retailer.indices(1)]
            )
            command = (
                "import",
                retailer.write_contracts(self.folder / "contracts.csv", size),
                office,
            )
        elif stage == "read":
            shutil.copy(self.ledger(release, size=size, stage="contracts"), db)
            command = "import", retailer.write_readings(self.folder / "first.csv", size, 1)
        else:
            shutil.copy(self.ledger(release, size=size, stage="read"), db)
            command = "run", "--date", retailer.run_date(1)
        release.kenshin(db, *command)
        return db

    def copy(self, db):
        """A copy of a closed SQLite ledger, in place of the last copy of it."""
        copy = Path(shutil.copy(db, self.folder / f"copy-of-{db.name}"))
        with copy.open("r+b") as file:  # Or the first commit would wait for the copying.
            os.fsync(file.fileno())
        return copy

    def heading(self):
        print("| measure | figures | ratio | range |\n|---|---|--:|--:|", flush=True)

    def figure(self, measure, figure):
        """A row that is no ratio."""
        print(f"| {measure} | {figure} | | |", flush=True)

    def ratio(self, measure, shown, above, below, *, rounds=None):
        """Calls `below`, `above`, `below`, ... and prints the round whose ratio is the median.

        `shown` formats its two figures, as "{:,.0f} ÷ {:,.0f} bills/s".
        """
        pairs, before = [], below()
        for _ in range(rounds or self.rounds):
            measured, after = above(), below()
            pairs.append((measured, (before + after) / 2))
            before = after
        self.compare(measure, shown, *pairs)

    def compare(self, measure, shown, *pairs):
        """Prints figures that are already measured: one pair will do for sizes in bytes."""
        pairs = sorted(pairs, key=lambda pair: pair[0] / pair[1])
        ratios, middle = [a / b for a, b in pairs], len(pairs) // 2
        spread = f"{ratios[0]:.2f}–{ratios[-1]:.2f}" if len(pairs) > 1 else ""
        figures = shown.format(*pairs[middle])
        print(f"| {measure} | {figures} | {ratios[middle]:.2f} | {spread} |", flush=True)
