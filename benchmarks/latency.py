"""p50 and p99 of reading a bill and a dispute over HTTP, on a small ledger and a large one.

    python -m benchmarks.latency [--sizes 10000 100000] [--clients 50] [--seconds 20]

Each client asks again as soon as it is answered, so the times include the wait behind the
others. The ledgers take turns, so that a busy moment on the machine falls on both. It exits
with 1 if a request failed, or the largest ledger was over 1.5 times slower than the smallest.
"""

import argparse
import json
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from random import Random
from statistics import quantiles
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

from benchmarks import retailer
from kenshin import Ledger

MOST_SLOWDOWN = 1.5
ROUNDS = 4


def prepare(folder, size):
    """A billed ledger with a tenth of its readings corrected. Returns it, a token and the paths."""
    db = folder / "ledger.db"
    retailer.build(db, folder, size)
    disputed = Random(size).sample(range(size), max(size // 10, 1))
    with Ledger(db, actor="benchmark") as ledger:
        ledger.record([retailer.reading(index, 1, 950) for index in disputed], reason="Misread")
        ledger.run(retailer.run_date(1))
        token = ledger.access.create_token("reader").token

    def bill(index):
        return f"/v1/contracts/{retailer.contract_id(index)}/bills/{retailer.FIRST_MONTH}"

    disputes = [f"{bill(index)}/dispute" for index in disputed]
    return db, token, {"bill": list(map(bill, range(size))), "dispute": disputes}


@contextmanager
def serving(db):
    """Yields the port of a `kenshin serve` on loopback."""
    log = db.with_suffix(".log")
    command = [sys.executable, "-m", "api.cli", "--db", db, "serve", "--port", "0"]
    with log.open("wb") as output, subprocess.Popen(command, stderr=output) as server:
        try:
            deadline = perf_counter() + 60
            while "Ctrl-C" not in (said := log.read_text(encoding="utf-8")):
                if server.poll() is not None or perf_counter() > deadline:
                    sys.exit(f"The server did not start: {said}")
                sleep(0.05)
            yield int(said.partition("127.0.0.1:")[2].split()[0])
        finally:
            server.terminate()


def load(port, token, paths, *, clients, seconds, seed):
    """The seconds that each request took, with None for one that failed."""
    deadline, headers = perf_counter() + seconds, {"Authorization": f"Bearer {token}"}

    def client(number):
        random, times = Random(f"{seed} {number}"), []
        with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
            while (started := perf_counter()) < deadline:
                try:
                    connection.request("GET", random.choice(paths), headers=headers)
                    answer = connection.getresponse()
                    answer.read()
                except (OSError, HTTPException):
                    return [*times, None]
                times.append(perf_counter() - started if answer.status == 200 else None)
        return times

    with ThreadPoolExecutor(clients) as pool:
        return [each for times in pool.map(client, range(clients)) for each in times]


def measure(sizes, clients, seconds):
    times = defaultdict(list)
    with ExitStack() as stack:
        servers = {}
        for size in sizes:
            print(f"Building {size:,} contracts", file=sys.stderr)
            db, token, paths = prepare(Path(stack.enter_context(TemporaryDirectory())), size)
            servers[size] = stack.enter_context(serving(db)), token, paths
        for turn in range(ROUNDS + 1):
            for size, (port, token, paths) in servers.items():
                for what, choices in paths.items():
                    taken = load(
                        port, token, choices, clients=clients, seconds=seconds / ROUNDS, seed=turn
                    )
                    # The first round warms the server up: only its failures count.
                    times[what, size] += [each for each in taken if turn or each is None]
    return [summary(what, size, taken) for (what, size), taken in sorted(times.items())]


def summary(what, size, taken):
    answered = [1000 * each for each in taken if each is not None]
    if len(answered) < 2:
        sys.exit(f"Too few requests for a {what} were answered on {size:,} contracts.")
    percentiles = quantiles(answered, n=100, method="inclusive")
    return {
        "request": what,
        "contracts": size,
        "answered": len(answered),
        "errors": len(taken) - len(answered),
        "p50_ms": round(percentiles[49], 1),
        "p99_ms": round(percentiles[98], 1),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--clients", type=int, default=50)
    parser.add_argument("--seconds", type=float, default=20, help="for each row")
    parser.add_argument("--out", type=Path, help="also write the rows here, as JSON")
    options = parser.parse_args()
    rows = measure(sorted(set(options.sizes)), options.clients, options.seconds)
    print("| request | contracts | answered | errors | p50, ms | p99, ms | p50 ÷ | p99 ÷ |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    smallest, holds = {}, True
    for row in rows:
        base = smallest.setdefault(row["request"], row)
        ratios = [row[name] / base[name] for name in ("p50_ms", "p99_ms")]
        holds = holds and not row["errors"] and max(ratios) <= MOST_SLOWDOWN
        print("|", " | ".join([*map(str, row.values()), *(f"{r:.2f}" for r in ratios)]), "|")
    if options.out:
        options.out.write_text(json.dumps(rows, indent=2) + "\n", encoding="utf-8")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
