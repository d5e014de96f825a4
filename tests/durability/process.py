"""The kenshin command as a real process, with small shards and a mishap at a chosen statement.

    python -m tests.durability.process MISHAP STATEMENT ARGUMENTS...

MISHAP is `kill` (SIGKILL), `pause` (say so, then wait for a line) or `count` (none: print how
many statements there were). STATEMENT is a number, or a method and the number of its call.
"""

import atexit
import os
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

SHARD_SIZE = 8
MID_RUN = "append_events:4"
LITTLE_MEMORY = "KENSHIN_TEST_LITTLE_MEMORY"


def start(db, *arguments, mishap="count", at=0, **options):
    command = [sys.executable, "-m", __name__, mishap, str(at), "--db", db, *map(str, arguments)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(
        command, cwd=Path(__file__).parents[2], encoding="utf-8", **pipes, **options
    )


def paused(db, *arguments):
    process = start(db, *arguments, mishap="pause", at=MID_RUN)
    assert process.stdout.readline() == "paused\n"
    return process


def finish(process):
    """Its exit status, standard output and standard error."""
    output, errors = process.communicate("go on\n", timeout=120)
    assert "Traceback" not in errors
    return process.returncode, output, errors


def statements(db, *arguments):
    status, _, errors = finish(start(db, *arguments))
    assert status == 0
    return int(errors.split()[-1])


def _main():
    from api.cli import main
    from kenshin.billing import run
    from kenshin.importing import arrivals, scratch

    mishap, at, seen = sys.argv.pop(1), sys.argv.pop(1), Counter()

    def counted(method):
        def statement(*arguments, **options):
            seen[method.__name__] += 1
            now = at in (str(seen.total()), f"{method.__name__}:{seen[method.__name__]}")
            if now and mishap == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            if now and mishap == "pause":
                print("paused", flush=True)
                input()
            return method(*arguments, **options)

        return statement

    if sys.argv[2].startswith("postgresql"):
        from kenshin.store.postgres import PostgresTransaction as Transaction
    else:
        from kenshin.store.sqlite import SqliteTransaction as Transaction
    for name in ("execute", "insert", "append_events"):
        setattr(Transaction, name, counted(getattr(Transaction, name)))
    run.SHARD_SIZE = SHARD_SIZE
    if os.environ.get(LITTLE_MEMORY):  # So that a small import goes the way of a large one.
        scratch.BYTES_IN_MEMORY, scratch.ITEMS_IN_MEMORY, arrivals._PERIODS_A_ROUND = 1, 10, 10
        scratch.Scratch.read = counted(scratch.Scratch.read)
    if mishap == "count":
        atexit.register(lambda: print(seen.total(), file=sys.stderr))
    main()


if __name__ == "__main__":
    _main()
