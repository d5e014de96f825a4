"""Follows Kenshin's journal feed into a SQLite file, and reconciles it with the trial balance.

    KENSHIN_TOKEN=... python examples/follow_journal.py http://127.0.0.1:8000 books.db

Run it as often as you like. Each page and its cursor are committed together, so wherever it
is stopped, no entry is lost or posted twice. It needs only the standard library.
"""

import json
import os
import sqlite3
import sys
from collections import Counter
from contextlib import closing
from typing import Any
from urllib.request import Request, urlopen

SCHEMA = """
CREATE TABLE IF NOT EXISTS lines (
    entry, line, date, account, role, tax_percent, debit, credit, PRIMARY KEY (entry, line));
CREATE TABLE IF NOT EXISTS place AS SELECT 0 AS cursor;
"""


def get(url: str) -> Any:
    headers = {"Authorization": f"Bearer {os.environ['KENSHIN_TOKEN']}"}
    with urlopen(Request(url, headers=headers), timeout=60) as response:
        return json.load(response)


def catch_up(server: str, books: sqlite3.Connection) -> None:
    (cursor,) = books.execute("SELECT cursor FROM place").fetchone()
    while (page := get(f"{server}/v1/journal?after={cursor}&limit=1000"))["items"]:
        lines = [
            {**entry, **line, "line": number}
            for entry in page["items"]
            for number, line in enumerate(entry["lines"], 1)
        ]
        cursor = page["next"]
        with books:
            books.executemany(
                "INSERT INTO lines VALUES"
                " (:entry, :line, :date, :account, :role, :tax_percent, :debit, :credit)",
                lines,
            )
            books.execute("UPDATE place SET cursor = ?", [cursor])


def differences(trial: Any, books: sqlite3.Connection) -> dict[tuple[str, int | None], int]:
    """By role and tax rate, since an account's name can change."""
    gaps: Counter[tuple[str, int | None]] = Counter()
    for account in trial["accounts"]:
        gaps[account["role"], account["tax_percent"]] += account["balance"]
    ours = "SELECT role, tax_percent, sum(debit - credit) FROM lines WHERE entry <= ? GROUP BY 1, 2"
    for role, tax_percent, balance in books.execute(ours, [trial["last_entry"]]):
        gaps[role, tax_percent] -= balance
    return {account: yen for account, yen in gaps.items() if yen}


def main(server: str, path: str) -> int:
    # The trial balance comes first, so that the feed has passed it even while a run is writing.
    trial = get(f"{server}/v1/trial-balance")
    with closing(sqlite3.connect(path)) as books:
        books.executescript(SCHEMA)
        catch_up(server, books)
        gaps = differences(trial, books)
    for (role, _), yen in gaps.items():
        print(f"{role} differs from the trial balance by {yen:,} yen.")
    if not gaps:
        print(f"Agrees with the trial balance at entry {trial['last_entry']}.")
    return 1 if gaps else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
